// The kinematic scheme at the slider's row, with paths and arrows.

const ARROWS = { velocity: GREEN, acceleration: ORANGE, force: BLUE };
const BORDER = 26;

class Drawing {
  constructor(model, chooseJoint) {
    Object.assign(this, { model, row: model.start, zoom: 1, pan: [0, 0], traced: [] });
    this.scheme = new Scheme(model.scheme, model.unpack);
    this.joints = model.bearings.filter((bearing) => bearing.place).map((bearing) => ({
      place: bearing.place.map((each) => model.unpack(each)),
      bearing,
      element: svg("circle", { class: "joint", "data-joint": bearing.joint, click: () => this.dragged || chooseJoint(bearing) },
        svg("title", {}, `Load on the bearing ${bearing.joint}`)),
    }));
    this.arrows = this.arrowSets();
    this.paths = svg("path", { class: "paths" });
    this.picture = svg("svg", { class: "scheme", role: "img", "aria-label": "Kinematic scheme" },
      this.scheme.lines, this.paths, this.arrows.map((x) => x.element),
      this.scheme.texts, this.joints.map((x) => x.element));
    this.key = html("p", { class: "key" });
    this.boxes = model.where.map((_, row) => this.scheme.boxAt(row));
    this.whole = [0, 1].map((axis) => bounds(this.boxes.map((box) => box[axis])));
    this.element = html("div", { class: "drawing" }, this.picture, this.key, this.tools());
    this.panWithPointer();
  }

  // Call this once the element is in the page, since it has no width before.
  start() {
    this.resize();
    // A machine that unfolds, such as a lift, would start out tiny.
    const gain = this.scaleOf(this.boxes[this.row]) / this.scaleOf(this.whole);
    this.following = this.follow.checked = gain > (this.model.cyclic ? 2.5 : this.model.joined ? 1.8 : 1.2);
    onResize(this.element, () => this.resize());
  }

  tools() {
    const { points } = this.model, traced = points.filter((point) => point.path);
    const paths = html("select", { "aria-label": "Paths", change: () => {
      this.traced = traced.filter((_, i) => paths.value === "all" || paths.value === String(i))
        .map((point) => point.path.map((each) => unpack(each, each.length ? 0 : 1)));
      this.show();
    } }, html("option", { value: "none" }, "No paths"), html("option", { value: "all" }, "All paths"),
    traced.map((point, i) => html("option", { value: i }, `Path of ${point.name}`)));
    const toggles = Object.entries(ARROWS).map(([kind, color]) => checkbox(kind, (on) => {
      for (const set of this.arrows) if (set.kind === kind) set.on = on;
      this.show();
    }, color));
    const follow = checkbox("fit each position", (on) => this.look({ following: on, zoom: 1, pan: [0, 0] }));
    this.follow = follow.firstChild;
    return html("div", { class: "tools" }, traced.length ? paths : "", toggles, follow, html("span", { class: "zoom" },
      button("+", "Zoom into the drawing", () => this.look({ zoom: this.zoom * 1.6 })),
      button("−", "Zoom out of the drawing", () => this.look({ zoom: Math.max(0.3, this.zoom / 1.6) })),
      button("↺", "Show the whole drawing", () => this.look({ zoom: 1, pan: [0, 0] }))));
  }

  look(changes) {
    Object.assign(this, changes);
    // Only a drawing that is zoomed into keeps a finger from scrolling the page.
    this.picture.style.touchAction = this.zoom > 1 ? "none" : "";
    this.show();
  }

  panWithPointer() {
    let from = null;
    assign(this.picture, {
      pointerdown: (event) => { [from, this.dragged] = [[event.clientX, event.clientY], false]; },
      pointermove: (event) => {
        if (!from || !event.buttons || this.zoom <= 1) return;
        const [dx, dy] = [event.clientX - from[0], event.clientY - from[1]];
        if (!(this.dragged ||= Math.hypot(dx, dy) > 4)) return;
        from = [event.clientX, event.clientY];
        this.look({ pan: [this.pan[0] - dx / this.scale, this.pan[1] + dy / this.scale] });
      },
    });
  }

  // Each kind has one scale for the whole motion, which a few huge values must not set.
  arrowSets() {
    const { model } = this, series = (numbers) => numbers.slice(0, 2).map((i) => model.columns[i].values);
    const sets = ["velocity", "acceleration"].map((kind) => ({
      kind, unit: model.points.length ? model.columns[model.points[0][kind][0]].unit : "",
      each: model.points.map((point) => [series(point.place), series(point[kind])]),
    }));
    const force = { kind: "force", unit: model.columns[model.bearings[0].world[0]].unit };
    sets.push({ ...force, each: this.joints.map((joint) => [joint.place, series(joint.bearing.world)]) });
    sets.push({ ...force, color: RED, each: model.loads.map((load) => [load.place, load.force].map((both) => both.map((x) => model.unpack(x)))) });
    return sets.map((set) => {
      const vectors = sets.filter((other) => other.kind === set.kind).flatMap((other) => other.each);
      const largest = model.where.map((_, row) => bounds([vectors.map(([, [x, y]]) => Math.hypot(x[row], y[row]))])[1])
        .filter(Number.isFinite).sort((a, b) => a - b);
      const usual = largest[Math.floor(0.97 * largest.length)] || largest.at(-1) || 0;
      return { ...set, usual, element: svg("path", { class: `arrows ${set.kind}`, stroke: set.color ?? ARROWS[set.kind] }) };
    });
  }

  scaleOf([[left, right], [bottom, top]]) {
    const border = BORDER + (this.arrows.some((set) => set.on) ? 0.4 * this.arrowLength : 0);
    return Math.min((this.width - 2 * border) / (right - left), (this.height - 2 * border) / (top - bottom));
  }

  resize() {
    const [[left, right], [bottom, top]] = this.whole;
    this.width = this.element.clientWidth;
    const wanted = (this.width - 2 * BORDER) * (top - bottom) / (right - left) + 2 * BORDER;
    this.height = Math.round(Math.max(200, Math.min(wanted || 0, 0.62 * innerHeight, 1.1 * this.width)));
    this.arrowLength = 0.22 * Math.min(this.width, this.height);
    assign(this.picture, { viewBox: `0 0 ${this.width} ${this.height}`, height: this.height });
    this.show();
  }

  show(row = this.row) {
    this.row = row;
    const box = this.following && this.model.valid[row] ? this.boxes[row] : this.whole;
    const scale = this.scale = this.zoom * this.scaleOf(box);
    const [midX, midY] = box.map(([low, high], axis) => (low + high) / 2 + this.pan[axis]);
    const seen = ([x, y]) => [this.width / 2 + scale * (x - midX), this.height / 2 - scale * (y - midY)];
    const symbol = scale * this.model.scheme.unit;
    this.scheme.paint(row, seen, symbol, new Room(this.width, this.height));
    this.paths.setAttribute("d", this.traced.map(([x, y]) =>
      pathThrough(Math.max(x.length, y.length), (i) => seen([x[i % x.length], y[i % y.length]]))).join(""));
    this.showArrows(seen);
    for (const { place: [x, y], element } of this.joints) {
      const [cx, cy] = seen([x[row], y[row]]);
      assign(element, Number.isFinite(cx + cy) ? { cx, cy, r: Math.max(7, Math.min(14, 1.6 * symbol)) } : { r: 0 });
    }
  }

  showArrows(seen) {
    const { row } = this, keys = [];
    for (const set of this.arrows) {
      const scale = this.arrowLength / set.usual;
      set.element.setAttribute("d", !set.on ? "" : set.each.map(([[x, y], [u, v]]) =>
        arrowPath(seen([x[row], y[row]]), [scale * u[row], -scale * v[row]])).join(""));
      if (!set.on || set.color) continue;
      const round = roundDown(set.usual / 2), bar = html("i");
      Object.assign(bar.style, { width: `${round * scale}px`, color: ARROWS[set.kind] });
      const note = set.kind === "force" ? ", on the later link; loads are red" : "";
      keys.push(html("span", {}, set.usual ? [bar, amount(round, set.unit) + note] : `no ${set.kind}`));
    }
    this.key.replaceChildren(...(keys.length ? keys : ["Click a joint to see its load as a polar diagram."]));
  }
}
