// The boxes of the selected part. Python says which there are, and reads what is typed.

class Form {
  constructor(bench) {
    this.bench = bench;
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
    fields.forEach((field, i) => this.boxes[i].show(field));
  }

  // A box whose text was refused keeps that text, and is marked, until it is mended or given up.
  refuse({ section, name, value }) {
    this.forget();
    const input = this.boxes?.find((box) => box.key === `${section}/${name}`)?.input;
    if (input?.type !== "text") return;
    input.setAttribute("aria-invalid", "true");
    if (!input.typed) input.value = value;
  }

  forget() {
    for (const { input } of this.boxes ?? []) {
      if (!input?.hasAttribute("aria-invalid")) continue;
      input.removeAttribute("aria-invalid");
      if (!input.typed) input.value = input.known;
    }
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
    const send = () => {
      if (kind !== "text" || input.typed) set(kind === "flag" ? input.checked : input.value);
      input.typed = false;
    };
    assign(input, { "aria-label": label, input: () => { input.typed = kind === "text"; }, change: send, blur: () => input.typed && send(), keydown: ({ key }) => {
      if (key === "Enter" && input.typed) send();
      if (key === "Escape" && input.typed) [input.value, input.typed] = [input.known, false];
      if (key === "Escape" && input.hasAttribute("aria-invalid")) this.bench.settle();
    } });
    const show = ({ value }) => {
      input.known = value;
      if (kind === "flag") input.checked = value;
      else if (!input.typed && !input.hasAttribute("aria-invalid") && input.value !== value) {
        const whole = kind === "text" && input.matches(":focus") && input.selectionEnd - input.selectionStart === input.value.length;
        input.value = value;
        if (whole) input.select();
      }
    };
    const wide = kind === "choice" && options.some((x) => x.length > 20) ? "long" : "";
    return { element: html("label", { class: `${kind} ${wide}` }, html("span", {}, label), input, kind === "text" ? html("i", {}, unit) : ""), input, show };
  }
}
