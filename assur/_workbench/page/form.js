// The boxes of the selected part. Python says which there are, and reads what is typed.

const placeOf = (...names) => JSON.stringify(names);

class Form {
  constructor(bench) {
    // By their places: the boxes that have sent text, and those whose text was refused.
    Object.assign(this, { bench, sent: new Set(), refused: new Map() });
    this.menu = html("select", { "aria-label": "Part", change: () => bench.select(this.parts[this.menu.value][0]) });
    this.body = html("div");
    this.element = html("section", { class: "form", "aria-label": "Properties" }, this.menu, this.body);
  }

  take({ parts, selected, form }) {
    if (parts !== this.parts) this.menu.replaceChildren(...parts.map(([, title], i) => html("option", { value: i }, title)));
    this.parts = parts;
    this.menu.value = parts.findIndex(([part]) => String(part) === String(selected));
    const fields = form.flatMap(([section, each]) => each.map((field) => ({ ...field, section })));
    const shape = JSON.stringify([selected, fields.map((x) => [x.section, x.kind, x.kind === "note" || x.label, x.options, x.unit])]);
    // The same boxes stay, so that the focus and what is being typed are not lost.
    if (shape !== this.shape) this.lay(fields, selected);
    this.shape = shape;
    this.forgetGone(selected, fields);
    fields.forEach((field, i) => this.boxes[i].show(field));
  }

  // A box whose text was refused keeps that text, and is marked, until it is mended or given up.
  answered(request, { refusal, selected }) {
    const place = placeOf(request.selected, request.section, request.name);
    if (refusal && this.sent.has(place)) this.refused.set(place, { refusal, value: request.value });
    else this.refused.delete(place);
    if (!refusal && request.name === "Name" && selected) this.followRenaming(request.selected, selected);
  }

  followRenaming(before, after) {
    this.refused = new Map([...this.refused].map(([place, refused]) => {
      const [part, ...box] = JSON.parse(place);
      return [String(part) === String(before) ? placeOf(after, ...box) : place, refused];
    }));
  }

  // A box that is gone, as with its part, cannot be mended.
  forgetGone(selected, fields) {
    const shown = fields.map((field) => placeOf(selected, field.section, field.label));
    for (const place of [...this.refused.keys()]) {
      const part = String(JSON.parse(place)[0]);
      const exists = part === String(selected) ? shown.includes(place) : this.parts.some(([each]) => String(each) === part);
      if (!exists) this.refused.delete(place);
    }
  }

  // Without a place, all that were refused.
  giveUp(place) {
    if (place) this.refused.delete(place);
    else this.refused.clear();
    this.take(this.bench.view);
    this.bench.entitle();
    this.bench.say("said", "");
  }

  lay(fields, selected) {
    const focused = this.boxes?.find((box) => box.input?.matches(":focus"))?.key;
    this.boxes = fields.map((field) => ({ ...this.box(field, selected), key: `${field.section}/${field.label}` }));
    this.body.replaceChildren(...fields.flatMap((field, i) =>
      [field.section && field.section !== fields[i - 1]?.section ? html("h3", {}, field.section) : "", this.boxes[i].element]));
    const again = this.boxes.find((box) => box.key === focused)?.input;
    again?.focus();
    again?.select?.();
    if (focused && !again) this.bench.sheet.picture.focus({ preventScroll: true });
  }

  box({ kind, label, section, unit, options }, selected) {
    const set = (value) => this.bench.ask({ do: "set", selected, section, name: label, value });
    if (kind === "note") {
      const element = html("p", { class: "note" });
      return { element, show: (field) => { element.textContent = field.label; } };
    }
    if (kind === "button") {
      const input = html("button", { type: "button", click: () => set("") }, label);
      return { element: input, input, show() {} };
    }
    const input = kind === "choice" ? html("select", options.length > 1 ? {} : { disabled: "" }, options.map((x) => html("option", { value: x }, x)))
      : html("input", kind === "flag" ? { type: "checkbox" } : { type: "text", autocomplete: "off", autocapitalize: "off", spellcheck: "false" });
    // A box that is `typed` in has text of its own, which Python has not seen yet.
    const place = placeOf(selected, section, label);
    const send = () => {
      if (kind === "text") this.sent.add(place);
      if (kind !== "text" || input.typed) set(kind === "flag" ? input.checked : input.value);
      input.typed = false;
    };
    assign(input, { "aria-label": label, input: () => { input.typed = kind === "text"; }, change: send, blur: () => input.typed && send(), keydown: ({ key }) => {
      if (key === "Enter" && input.typed) send();
      if (key === "Escape" && input.typed) [input.value, input.typed] = [input.known, false];
      if (key === "Escape" && this.refused.has(place)) this.giveUp(place);
    } });
    const show = (field) => {
      const refused = this.refused.get(place), value = refused?.value ?? field.value;
      input.known = field.value;
      input.setAttribute("aria-invalid", Boolean(refused));
      if (kind === "flag") input.checked = value;
      else if (!input.typed && input.value !== value) {
        const whole = kind === "text" && input.matches(":focus") && input.selectionEnd - input.selectionStart === input.value.length;
        input.value = value;
        if (whole) input.select();
      }
    };
    const wide = kind === "choice" && options.some((x) => x.length > 20) ? "long" : "";
    return { element: html("label", { class: `${kind} ${wide}` }, html("span", {}, label), input, kind === "text" ? html("i", {}, unit) : ""), input, show };
  }
}
