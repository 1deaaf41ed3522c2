// The whole workbench: its bars of buttons, its messages, and the parts that follow each answer.

const EXPORTS = { toml: "Model file (.toml)", py: "Script (.py)", html: "Report (.html)", pdf: "Calculation sheet (.pdf)", zip: "Tables (CSV in a .zip)", dxf: "Drawing (.dxf)" };
const EMPTY = { m: "Empty, in metres", mm: "Empty, in millimetres", inch: "Empty, in inches" };
const capitalised = (text) => text[0].toUpperCase() + text.slice(1).replaceAll("_", " ");

class Workbench {
  constructor(element, send, embedded) {
    // `view` is what is shown; `settled` the last that no drag was passing through.
    Object.assign(this, { element, embedded, view: null, settled: null, earlier: null, online: true, risk: "", selected: ["mechanism", ""] });
    this.sheet = new Sheet();
    this.pointing = new Pointing(this.sheet, this);
    this.form = new Form(this);
    this.results = new Results((row) => this.show(row));
    this.line = new Line(send, this);
    this.banners = Object.fromEntries(["lost", "left", "file", "said"].map((name) => [name, html("div", { class: `banner ${name}`, role: "alert", hidden: "" })]));
    [this.status, this.hint] = [html("div", { class: "status", role: "status" }), html("p", { class: "hint" })];
    this.posing = html("div", { class: "posing", hidden: "" }, button("Back to the drawing", "Back to the drawing", () => this.rest()),
      button("Edit in this position", "Edit in this position", () => this.ask({ do: "pose", row: this.sheet.row })));
    this.sheet.element.append(this.hint, this.posing, html("div", { class: "banners" }, Object.values(this.banners)));
    element.classList.add("assur", "workbench", embedded ? "embedded" : "alone");
    element.replaceChildren(html("div", { class: "whole" }, this.fileBar(), this.toolBar(),
      html("div", { class: "board" }, this.sheet.element, this.status, html("div", { class: "under" }, this.results.slider)), this.form.element, this.results.element));
    (embedded ? element : document).addEventListener("keydown", (event) => this.key(event));
    // A button that was clicked would take the next Space for itself.
    element.addEventListener("click", ({ target, detail }) => detail && target.matches("button") && this.sheet.picture.focus({ preventScroll: true }));
    new ResizeObserver(() => this.resize()).observe(this.sheet.element);
    // Another window may have restored or dropped what is on offer here.
    addEventListener("storage", () => this.settled && !this.banners.left.hidden && this.offer(this.offered));
    this.use("select");
    this.ask({ do: "hello" });
    this.line.watch(() => !this.pointing.press && !embedded);
  }

  get safe() {
    return !this.risk;
  }

  get ready() {
    return Boolean(this.view) && this.online;
  }

  menu(label, choose) {
    const select = html("select", { "aria-label": label, change: () => {
      choose(select.value);
      select.value = "";
      this.sheet.picture.focus({ preventScroll: true });
    } }, html("option", { value: "", hidden: "" }, label));
    return select;
  }

  fileBar() {
    const options = (names) => Object.entries(names).map(([value, text]) => html("option", { value }, text));
    const picker = html("input", { type: "file", accept: ".toml", hidden: "", change: async () => {
      const [file] = picker.files;
      if (file) this.open(file.name, new Uint8Array(await file.arrayBuffer()));
      picker.value = "";
    } });
    const exports = filled(this.menu("Export", (name) => this.ask({ do: "export", name })), {}, options(EXPORTS));
    this.fresh = filled(this.menu("New", (name) => this.ask({ do: "new", name })), {}, options(EMPTY));
    this.steps = ["undo", "redo"].map((deed) => button(capitalised(deed), capitalised(deed), () => this.ask({ do: deed })));
    this.title = html("p", { class: "title" });
    return html("div", { class: "files" }, this.fresh, button("Open", "Open", () => picker.click()), picker,
      button("Save", "Save", () => this.ask({ do: "save" })), exports, this.steps, this.title, html("span", { class: "zoom" },
        button("+", "Zoom in", () => this.zoom(1.4)), button("−", "Zoom out", () => this.zoom(1 / 1.4)), button("Fit", "Show all", () => this.fit())));
  }

  toolBar() {
    this.tools = Object.fromEntries(Object.entries(TOOLS).map(([name, [key]]) => [name, html("button",
      { type: "button", title: `Key: ${key.toUpperCase()}`, click: () => this.use(name) }, capitalised(name))]));
    const snap = checkbox("Snap", (on) => { this.pointing.snap = on; });
    snap.firstChild.checked = true;
    return html("div", { class: "tools", role: "toolbar" }, Object.values(this.tools), snap);
  }

  use(tool) {
    this.pointing.choose(tool);
    for (const [name, element] of Object.entries(this.tools)) element.setAttribute("aria-pressed", name === tool);
    this.hint.textContent = TOOLS[tool][2];
    if (!this.view) return;
    this.rest();
    this.sheet.picture.focus({ preventScroll: true });
    if (tool === "path") this.select(["path", ""]);
  }

  key(event) {
    const typing = event.target.matches?.("input[type=text], select"), command = event.ctrlKey || event.metaKey, key = event.key.toLowerCase();
    const tool = Object.keys(TOOLS).find((name) => TOOLS[name][0] === key), remove = () => this.ask({ do: "delete" });
    const step = (deed) => !event.target.typed && (() => this.ask({ do: deed }));
    const commands = { z: step(event.shiftKey ? "redo" : "undo"), y: step("redo"), s: () => {
      if (typing) this.sheet.picture.focus();  // which sends what was typed
      this.ask({ do: "save" });
    } };
    const plain = { escape: () => this.use("select"), delete: remove, backspace: remove, "+": () => this.zoom(1.4), "=": () => this.zoom(1.4),
      "-": () => this.zoom(1 / 1.4), 0: () => this.fit(), " ": event.target === this.sheet.picture && (() => this.element.querySelector(".play")?.click()) };
    const deed = command ? commands[key] : typing || event.altKey ? null : tool ? () => this.use(tool) : plain[key];
    if (this.embedded) event.stopPropagation();
    if (!deed || !this.view) return;
    event.preventDefault();
    deed();
  }

  ask(request) {
    // What was being typed as the connection went waits for it.
    if (this.online || request.do === "set") this.line.ask(request);
  }

  open(name, bytes, deed = { do: "open" }) {
    if (bytes.length > 0.74 * this.most) this.say("said", `${name} is too large to open from the page; run: assur edit ${name}`, { Close: () => {} });
    else this.ask({ ...deed, name, value: base64Of(bytes) });
  }

  select(part) {
    this.selected = part;
    this.ask({ do: "look", selected: part });
  }

  show(row) {
    this.sheet.show(row);
    this.posing.hidden = this.sheet.row === null;
    this.element.classList.toggle("moving", this.sheet.row !== null);
  }

  rest() {
    this.results.bar?.stop();
    if (this.sheet.row !== null) this.show(null);
  }

  zoom(...how) {
    this.sheet.zoom(...how);
    this.resymbol();
  }

  fit() {
    this.sheet.fit();
    this.resymbol();
  }

  // Symbols keep their size on the screen, so a new zoom needs them drawn anew.
  resymbol() {
    clearTimeout(this.zoomed);
    this.zoomed = setTimeout(() => this.pointing.press?.point || this.line.waiting.length || this.ask({ do: "look" }), 60);
  }

  resize() {
    const hidden = this.sheet.width <= 1;
    this.sheet.resize();
    if (hidden && this.view) this.fit();
  }

  say(banner, text, choices = {}) {
    const element = this.banners[banner];
    element.hidden = !text;
    element.replaceChildren(html("span", {}, text ?? ""), ...Object.entries(choices).map(([label, deed]) => button(label, label, () => {
      element.hidden = label !== "Download";
      deed();
    })));
  }

  // What follows is for the line.

  context() {
    return { revision: this.settled?.revision ?? 0, selected: this.selected, unit: this.view ? this.sheet.unit : 0, at_risk: !this.safe };
  }

  // Save would leave out what a box has had refused, so it asks first.
  allows(request) {
    if (request.do !== "save" || !this.form.refused.size) return true;
    const refusals = [...this.form.refused.values()].map((each) => each.refusal);
    this.say("said", `${refusals.join(" ")} Nothing was saved.`, { "Save without it": () => {
      this.form.giveUp();
      this.ask(request);
    }, Close: () => {} });
    return false;
  }

  waits(request) {
    this.element.setAttribute("aria-busy", Boolean(request) && request.do !== "watch");
  }

  // `replaced` says that another run of the workbench now answers at this address.
  connected(online, replaced = false) {
    if (online === this.online && replaced === Boolean(this.replaced)) return;
    Object.assign(this, { online, replaced });
    this.element.classList.toggle("offline", !online);
    const { text, file, spare } = this.settled ?? {}, choices = text ? { Download: () => download(file ?? "model.toml", fileOf(this.settled)) } : {};
    const trouble = replaced ? "The workbench has been started again, and this tab cannot reach it. Open the new address that it has printed."
      : `Python does not answer. This page goes on trying. If it has stopped, ${this.embedded ? "run the cell" : "run assur edit"} again.`;
    const work = !spare?.needed ? "" : this.safe ? " The new page offers the work that is shown here."
      : ` The unsaved work is in this page alone${text ? ", so download it" : ""}.`;
    this.say("lost", online ? "" : trouble + work, choices);
  }

  take(answer, request) {
    if (answer.library) this.greet(answer);
    if (request.do === "set") this.form.answered(request, answer);
    else if (answer.fit || request.do === "revert") this.form.refused.clear();
    if (answer.sheet) this.follow(answer, request);
    else if (answer.saved !== undefined && answer.saved !== this.settled?.saved) this.ask({ do: "look" });
    if (answer.library || (request.do === "restore" && !answer.refusal)) this.offer();
    if (answer.download) download(answer.download.name, bytesOf(answer.download.content));
    const said = [answer.refusal ?? [], answer.notices, this.risk || []].flat();
    if (!["look", "watch"].includes(request.do) || answer.refusal) this.say("said", said.join(" "), { Close: () => {} });
    if (request.do === "drag" || answer.changed === undefined) return;
    const load = { "Load that version": () => this.ask({ do: "revert" }) }, mine = { "Download this one": () => this.ask({ do: "export", name: "toml" }) };
    if (answer.another) {
      this.say("file", `${answer.another} Nothing was saved.`, { "Replace it": () => this.ask({ do: "save", name: "replace" }), ...mine, Cancel: () => {} });
    } else if (answer.conflict) {
      this.say("file", `${answer.conflict} Nothing was saved.`,
        { "Overwrite it": () => this.ask({ do: "save", name: request.name ?? "", value: true }), ...load, ...mine, Cancel: () => {} });
    } else if (answer.changed !== this.changed || (this.asked && request.do !== "export" && !PASSING.includes(request.do))) {
      // A question about saving is about the model that was on the sheet then.
      this.say("file", answer.changed ? `${this.settled.file} has changed on disk.` : "", { ...load, "Keep mine": () => {} });
      this.asked = false;
    }
    this.asked ||= Boolean(answer.another || answer.conflict);
    this.changed = answer.changed;
  }

  greet(answer) {
    [this.most, this.spares] = [answer.most, new Spares(answer)];
    this.fresh.append(html("optgroup", { label: "Library" }, answer.library.map((value) => html("option", { value }, capitalised(value)))));
  }

  // Offer the unsaved work that has this key, or else the newest.
  offer(key) {
    const all = this.spares.others(this.settled), place = Math.max(0, all.findIndex((each) => each.key === key)), left = all[place];
    this.offered = left?.key;
    if (!left) return this.say("left", "");
    const count = all.length > 1 ? ` (${place + 1} of ${all.length})` : "";
    const next = all.length > 1 ? { Next: () => this.offer(all[(place + 1) % all.length].key) } : {};
    this.say("left", `There is unsaved work from ${new Date(left.time).toLocaleString()}${count}.`, {
      Restore: () => {
        this.restoring = left;
        this.open("the unsaved work", fileOf(left), { do: "restore", version: left.version ?? "" });
      },
      Download: () => download(this.settled.file ?? "model.toml", fileOf(left)),
      Discard: () => {
        this.spares.forget(left.key);
        this.offer();
      },
      ...next,
    });
  }

  entitle() {
    const { file, title } = this.settled, name = file ?? (title || "No file"), saved = this.settled.saved && !this.form.refused.size;
    this.title.replaceChildren(html("b", {}, name), saved ? "" : " · not saved");
    if (!this.embedded) document.title = `${saved ? "" : "• "}${name} – assur`;
  }

  follow(answer, request) {
    const passing = answer.revision === undefined, first = !this.settled, changed = !passing && answer.revision !== this.settled?.revision;
    if (changed) this.earlier = answer.fit ? null : this.settled;
    this.view = passing ? { ...this.settled, ...answer, moving: null, ways: null } : answer;
    // A part that was picked while this answer was on its way stays picked.
    if (!this.line.waiting.some((each) => each.selected)) this.selected = answer.selected;
    const earlier = passing ? this.settled : this.earlier, row = changed || passing ? null : this.sheet.row;
    this.sheet.row = null;
    if (first) this.sheet.resize();
    this.sheet.take(this.view, earlier);
    this.form.take(this.view);
    this.results.take(this.view, earlier);
    this.showStatus(this.view);
    if (passing) return;
    this.settled = answer;
    if (changed) this.results.offer(answer.moving);
    this.show(row);
    this.risk = this.spares.keep(answer);
    // Unless another window has added to that work since it was offered.
    const restored = request.do === "restore" && !answer.refusal && this.safe && this.restoring;
    if (restored && this.spares.read(restored.key)?.text === restored.text) this.spares.forget(restored.key);
    [answer.undo, answer.redo].forEach((can, i) => { this.steps[i].disabled = !can; });
    this.entitle();
    const found = JSON.stringify(answer.candidates.find((each) => each.shown)?.bars);
    if (first || answer.fit || (found && found !== this.found)) this.fit();
    this.found = found;
  }

  showStatus({ structure, faults, doubts }) {
    const terms = (structure?.terms ?? []).flatMap(([text, color], i) => {
      const term = html("b", {}, text);
      term.style.color = color;
      return [i ? " → " : "", term];
    });
    refill(this.status, ...faults.map((text) => html("p", { class: this.view.points.length ? "fault" : "note" }, text)),
      ...doubts.map((text) => html("p", { class: "doubt" }, text)),
      structure ? html("p", { class: "formula" }, terms, html("span", { class: "note" }, ` · ${structure.counts}`)) : "");
  }
}
