// A bearing's load as a polar diagram, and the table of all reactions.

const POLAR_SIZE = 320, POLAR_RADIUS = 138;

class Polar {
  constructor(model) {
    Object.assign(this, { model, row: model.start, local: false });
    this.choice = html("select", { "aria-label": "Bearing", change: () => this.open(model.bearings[this.choice.value]) },
      model.bearings.map((bearing, i) => html("option", { value: i }, `Force at ${bearing.joint} on ${bearing.link}`)));
    const axes = checkbox("in the link's axes", (on) => {
      this.local = on;
      this.open(this.bearing);
    });
    const half = POLAR_SIZE / 2;
    this.picture = svg("svg", { viewBox: `${-half} ${-half} ${POLAR_SIZE} ${POLAR_SIZE}`, role: "img", "aria-label": "Polar load diagram" });
    this.caption = html("p");
    const close = button("×", "Close the polar diagram", () => { this.element.hidden = true; });
    this.element = html("div", { class: "polar", hidden: "" },
      html("div", { class: "tools" }, this.choice, axes, html("span", { class: "zoom" }, close)), this.picture, this.caption);
  }

  open(bearing) {
    const { model } = this, force = model.columns[bearing.world[2]];
    const [x, y] = (this.local ? bearing.local : bearing.world).map((i) => model.columns[i].values);
    const peak = Math.max(0, bounds([force.values])[1]), scale = POLAR_RADIUS / (peak || 1);
    const ring = roundDown((peak || 1) / 2), count = x.length, far = POLAR_RADIUS + 8;
    const rings = Array.from({ length: Math.floor((peak || 1) / ring + 1e-9) }, (_, i) => (i + 1) * ring);
    Object.assign(this, { bearing, force, peak, tip: (row) => [scale * x[row % count], -scale * y[row % count]] });
    const curve = model.joined ? pathThrough(count + model.cyclic, this.tip)
      : model.where.map((_, row) => pathThrough(1, () => this.tip(row))).join("");
    this.arrow = svg("path", { class: "arrows", stroke: RED });
    this.picture.replaceChildren(
      svg("path", { class: "grid", d: `M${-far} 0H${far}M0 ${-far}V${far}` }),
      ...rings.map((value) => svg("circle", { class: "grid", r: value * scale })),
      svg("path", { class: model.joined ? "load" : "load dots", d: curve }), this.arrow,
      svg("text", { x: far + 7 }, "x"), svg("text", { y: -far - 7 }, "y"),
      ...rings.map((value) => svg("text", { y: value * scale }, amount(value, force.unit))));
    this.choice.value = model.bearings.indexOf(bearing);
    this.element.hidden = false;
    this.show();
    this.element.scrollIntoView({ block: "nearest" });
  }

  show(row = this.row) {
    this.row = row;
    if (this.element.hidden) return;
    const { force, peak } = this, where = this.model.where[force.values.indexOf(peak)];
    this.arrow.setAttribute("d", arrowPath([0, 0], this.tip(row)));
    this.caption.textContent = `${amount(force.values[row], force.unit)} here` +
      (where ? `; the peak is ${amount(peak, force.unit)} at ${where}.` : ".");
  }
}

class Reactions {
  constructor(model, chooseJoint) {
    const names = ["fx", "fy", "force", "moment"].map((name, i) =>
      titled({ name, unit: model.columns[model.bearings[0].world[i]].unit }));
    this.cells = [];
    const rows = model.bearings.map((bearing) => html("tr", {},
      html("td", {}, button(bearing.joint, `Polar load at ${bearing.joint} on ${bearing.link}`, () => chooseJoint(bearing))),
      html("td", { "data-name": "on link" }, bearing.link),
      bearing.world.map((column, i) => {
        const cell = html("td", { class: "number", "data-name": names[i] });
        this.cells.push([cell, model.columns[column].values]);
        return cell;
      })));
    const head = html("tr", {}, html("th", {}, "joint"), html("th", {}, "on link"),
      names.map((name) => html("th", { class: "number" }, name)));
    this.element = html("div", { class: "reactions" }, html("h2", {}, "Reactions at this position"),
      html("table", { class: "wide pairs" }, html("thead", {}, head), html("tbody", {}, rows)));
  }

  show(row) {
    for (const [cell, values] of this.cells) cell.textContent = figure(values[row]);
  }
}
