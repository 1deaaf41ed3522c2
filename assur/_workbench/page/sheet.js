// The sheet: a grid, the paths, the sketch or the mechanism in motion, and what a gesture adds.

const SYMBOL = 9, MARGIN = 56, GRID_GAP = 20;

class Sheet {
  constructor() {
    Object.assign(this, { scale: 500, middle: [0.3, 0.15], width: 1, height: 1, row: null, marks: {}, spots: new Map() });
    const layers = ["earlier", "traces", "found", "picks", "lines", "texts", "targets", "marks", "handles"];
    this.layers = Object.fromEntries(layers.map((name) => [name, svg("g", { class: name })]));
    this.picture = svg("svg", { class: "sheet", tabindex: 0, role: "application", "aria-label": "Sheet" }, Object.values(this.layers));
    // On a layer of its own, so that a drag does not have it painted again.
    this.ruling = svg("svg", { class: "ruling", "aria-hidden": true });
    this.key = html("p", { class: "place" });
    this.element = html("div", { class: "paper" }, this.ruling, this.picture, this.key);
  }

  seen = ([x, y]) => [this.width / 2 + this.scale * (x - this.middle[0]), this.height / 2 - this.scale * (y - this.middle[1])];
  world = ([left, top]) => [this.middle[0] + (left - this.width / 2) / this.scale, this.middle[1] - (top - this.height / 2) / this.scale];

  get unit() {
    return SYMBOL / this.scale;
  }

  // The grid's step, which is also what snaps.
  get step() {
    return roundDown(GRID_GAP / this.scale);
  }

  snapped(place) {
    return place.map((value) => Number((Math.round(value / this.step) * this.step).toPrecision(12)));
  }

  // `earlier` is the view before the last change.
  take(view, earlier) {
    const way = (path) => ({ ...path, x: unpack(path.x, path.count), y: unpack(path.y, path.count) });
    this.view = view;
    this.paths = view.paths.map(way);
    this.earlier = earlier ? earlier.ways ??= earlier.paths.map(way) : [];
    this.candidates = view.candidates.map((each) => ({ ...each, curve: way(each.curve), bars: way(each.bars) }));
    [this.drawn, this.moving] = [new Scheme(view.sheet, (value) => [value]), null];
    this.paint();
  }

  // Show the mechanism at a row of its motion, or with null the sketch.
  show(row) {
    const { moving } = this.view;
    this.row = moving ? row : null;
    if (this.row !== null) this.moving ??= new Scheme(moving.scheme, (each) => unpack(each, moving.where.length));
    this.paintScheme();
  }

  resize() {
    [this.width, this.height] = [this.picture.clientWidth || 1, this.picture.clientHeight || 1];
    if (this.view) this.paint();
  }

  look(scale, middle) {
    Object.assign(this, { scale: this.bounded(scale), middle });
    this.paint();
  }

  bounded(scale) {
    return Math.max(1e-2 / this.view.metre, Math.min(1e7 / this.view.metre, scale));
  }

  // Zoom, and keep the place under a pixel where it is.
  zoom(factor, pixel = [this.width / 2, this.height / 2], to = pixel) {
    const place = this.world(pixel);
    this.scale = this.bounded(this.scale * factor);
    this.look(this.scale, this.world(to).map((value, axis) => this.middle[axis] + place[axis] - value));
  }

  fit() {
    const { points, targets, metre } = this.view, places = [...points.map(([, ...place]) => place), ...targets];
    const ways = this.candidates.filter((each) => each.shown).flatMap((each) => [each.curve, each.bars]);
    const rims = this.view.sheet.outlines.filter((each) => ["cam", "pitch"].includes(each.style));
    const own = [0, 1].map((axis) => bounds([places.map((place) => place[axis]), ...ways.map((way) => way["xy"[axis]]),
      ...rims.map((rim) => rim.points.filter((_, i) => i % 2 === axis))]));
    const size = Math.max(...own.map(([low, high]) => high - low));
    if (!(size > 0)) return this.look(Math.min(this.width, this.height) / (0.7 * metre), places[0] ?? [0.3 * metre, 0.15 * metre]);
    // A path that runs off without end must not shrink the sketch to a dot.
    const box = own.map(([low, high], axis) => bounds([[low, high], ...this.paths.map((way) => way["xy"[axis]])])
      .map((end) => Math.max(low - 2 * size, Math.min(high + 2 * size, end))));
    const scales = [this.width, this.height].map((room, axis) => Math.max(room - 2 * MARGIN, room / 2) / (box[axis][1] - box[axis][0]));
    this.look(Math.min(...scales), box.map(([low, high]) => (low + high) / 2));
  }

  line(way, attributes) {
    return svg("path", { d: pathThrough(way.count, (i) => this.seen([way.x[i], way.y[i]])), ...attributes });
  }

  paint() {
    const { layers, view } = this;
    const look = String([this.scale, this.middle, this.width, this.height]), moved = look !== this.painted;
    if (moved) this.paintRuling();
    if (moved || this.earlier !== this.paintedEarlier) refill(layers.earlier, ...this.earlier.map((way) => this.line(way, {})));
    [this.painted, this.paintedEarlier] = [look, this.earlier];
    refill(layers.traces, ...this.paths.map((way) => this.line(way, { class: way.traced ? "traced" : "", "data-path": way.name })));
    refill(layers.found, ...this.candidates.map(({ color, shown, curve, bars }) =>
      svg("g", { class: shown ? "candidate shown" : "candidate", stroke: color }, this.line(curve, {}), this.line(bars, { class: "bars" }))));
    refill(layers.targets, ...view.targets.flatMap((place, i) => {
      const [x, y] = this.seen(place);
      return [svg("path", { d: `M${x - 5} ${y - 5}l10 10m0 -10l-10 10` }), svg("text", { x: x + 12, y: y - 10 }, String(i + 1))];
    }));
    this.paintScheme();
    this.mark();
  }

  paintScheme() {
    const { layers, view } = this, still = this.row === null, scheme = still ? this.drawn : this.moving ?? this.drawn;
    // Names keep their side from one answer to the next, or they would flicker in a drag.
    const key = (name) => `${name.kind} ${name.text}`;
    for (const name of scheme.names) name.spot = this.spots.get(key(name));
    scheme.paint(scheme === this.drawn ? 0 : this.row, this.seen, SYMBOL, new Room(this.width, this.height));
    this.spots = new Map(scheme.names.map((name) => [key(name), name.spot]));
    refill(layers.lines, ...scheme.lines);
    refill(layers.texts, ...scheme.texts);
    const chosen = (part) => String(part) === String(view.selected) ? "chosen" : "";
    refill(layers.picks, ...(still ? scheme.outlines : []).flatMap(({ part, look, style, element }) => {
      const tag = view.sheet.tags[part], solid = look.fill && style !== "cam" ? "solid" : "";
      return tag ? svg("path", { d: element.getAttribute("d"), class: `${chosen(tag)} ${solid}`, "data-part": JSON.stringify(tag) }) : [];
    }));
    refill(layers.handles, ...(still ? view.points : []).map(([name, ...place]) => {
      const [cx, cy] = this.seen(place);
      return svg("circle", { cx, cy, r: 10, class: chosen(["point", name]), "data-point": name });
    }));
  }

  paintRuling() {
    const { step, width, height } = this, [left, top] = this.world([0, 0]), [right, bottom] = this.world([width, height]);
    const every = String(step).includes("5") ? 10 : 5, lines = { fine: "", bold: "", axis: "" }, labels = [];
    [[left, right], [bottom, top]].forEach(([low, high], axis) => {
      for (let i = Math.ceil(low / step), most = 400; i * step <= high && most--; i++) {
        const at = this.seen([i * step, i * step])[axis].toFixed(1);
        lines[i === 0 ? "axis" : i % every ? "fine" : "bold"] += axis ? `M0 ${at}H${width}` : `M${at} 0V${height}`;
        if (i % every === 0) labels.push(svg("text", axis ? { x: 4, y: at, class: "left" } : { x: at, y: height - 8 }, figure(i * step, 10)));
      }
    });
    this.ruling.replaceChildren(...Object.entries(lines).map(([kind, d]) => svg("path", { d, class: kind })), ...labels);
  }

  // A gesture's own marks: a `chain` of places, a `ring` on a point to join, and the `cursor`.
  mark() {
    const { chain = [], ring, cursor } = this.marks, [x, y] = cursor ? this.seen(cursor) : [];
    const circle = (place, r, kind) => svg("circle", { cx: this.seen(place)[0], cy: this.seen(place)[1], r, class: kind });
    refill(this.layers.marks, svg("path", { d: pathThrough(chain.length, (i) => this.seen(chain[i])), class: "chain" }),
      ...chain.map((place) => circle(place, 3, "")), ring ? circle(ring, 15, "ring") : "",
      cursor ? svg("path", { d: `M${x - 8} ${y}h16m-8 -8v16` }) : "");
    const where = cursor ? `x ${figure(cursor[0])}, y ${figure(cursor[1])} · ` : "";
    this.key.textContent = `${where}grid ${amount(this.step, this.view.length)}`;
  }

  // Return the nearest point within so many pixels; of two in one place, the selected one.
  pointAt(pixel, within, except) {
    const [kind, selected] = this.view.selected;
    let best = null;
    for (const [name, ...place] of this.view.points) {
      const [x, y] = this.seen(place), miss = Math.hypot(x - pixel[0], y - pixel[1]) - (kind === "point" && name === selected);
      if (name !== except && miss < (best?.miss ?? within)) best = { name, place, miss };
    }
    return best;
  }

  partAt([x, y]) {
    const { left, top } = this.picture.getBoundingClientRect();
    const found = this.picture.getRootNode().elementsFromPoint(left + x, top + y).find((each) => this.layers.picks.contains(each));
    return found && JSON.parse(found.dataset.part);
  }
}
