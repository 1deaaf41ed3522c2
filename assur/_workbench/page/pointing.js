// What the mouse, fingers and keys do on the sheet. They only ever say where; Python says what follows.

// Each tool's key, the spots that it takes, and its hint.
const TOOLS = {
  select: ["v", 0, "Drag a joint, or drop it on another to join them. Click a part to type its figures."],
  bar: ["b", 2, "Drag from one end to the other, or click both. An end on a joint or a link is joined to it."],
  plate: ["p", 3, "Click its three corners."],
  pivot: ["f", 1, "Click a joint to fix it to the frame, or click for a new pivot."],
  slider: ["s", 2, "Click its pin, then along its rail; or then on a link, for a slot in that link."],
  cylinder: ["c", 2, "Click its base, then its eye."],
  point: ["t", 1, "Click on a link, or beside the selected one, for a point that traces its path."],
  spring: ["k", 2, "Click its two ends."],
  driver: ["d", 1, "Click the link that is to be driven."],
  path: ["g", 1, "Click points along the wanted path, then press Find linkages."],
};
const ARROW_KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

class Pointing {
  constructor(sheet, bench) {
    Object.assign(this, { sheet, bench, tool: "select", snap: true, spots: [], fingers: new Map(), press: null, cursor: null });
    assign(sheet.picture, {
      pointerdown: (event) => this.down(event),
      pointermove: (event) => this.move(event),
      pointerup: (event) => this.up(event),
      pointercancel: (event) => this.fingers.delete(event.pointerId) && this.cancel(),
      pointerleave: () => this.press || this.aim(null),
      keydown: (event) => this.key(event) && event.preventDefault(),
      wheel: (event) => this.wheel(event),
    });
  }

  get dragging() {
    return Boolean(this.press?.moved && this.press.point);
  }

  choose(tool) {
    this.cancel();
    this.tool = this.sheet.picture.dataset.tool = tool;
  }

  cancel() {
    if (this.dragging) this.bench.ask({ do: "look" });
    [this.spots, this.press] = [[], null];
    if (this.sheet.view) this.aim(null);
  }

  pixelOf(event) {
    const { left, top } = this.sheet.picture.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  spotAt(pixel, event, except) {
    const { sheet } = this, point = this.tool !== "path" && sheet.pointAt(pixel, event.pointerType === "touch" ? 22 : 12, except);
    if (point) return { at: point.place, point: point.name };
    const [kind, link] = this.tool === "select" ? [] : sheet.partAt(pixel) ?? (this.tool === "point" ? sheet.view.selected : []);
    const at = this.snap !== event.altKey ? sheet.snapped(sheet.world(pixel)) : sheet.world(pixel);
    return kind === "link" ? { at, link } : { at };
  }

  aim(spot) {
    const chain = this.spots.length ? [...this.spots, spot ?? this.spots.at(-1)].map((x) => x.at) : [];
    this.sheet.marks = { chain, ring: spot?.point && spot.at, cursor: this.cursor = spot?.at ?? null };
    // A drag's marks are painted with its answer, which a frame of their own would only hold up.
    if (!this.dragging) this.sheet.mark();
  }

  place(spot) {
    this.spots.push(spot);
    if (this.spots.length === TOOLS[this.tool][1]) this.bench.ask({ do: "add", name: this.tool, spots: this.spots.splice(0) });
    this.aim(spot);
  }

  down(event) {
    if (!this.bench.ready || event.button === 2) return;
    const { sheet } = this, pixel = this.pixelOf(event);
    sheet.picture.setPointerCapture(event.pointerId);
    sheet.picture.focus({ preventScroll: true });
    this.fingers.set(event.pointerId, pixel);
    if (this.fingers.size > 1) return this.cancel();
    const wasMoving = sheet.row !== null, pans = event.button === 1;
    this.press = { pixel, pans: pans || this.tool === "select" };
    if (pans || (wasMoving && this.tool === "select")) return;
    this.bench.rest();
    const spot = this.press.spot = this.spotAt(pixel, event);
    if (this.tool === "select" && spot.point) {
      // The joint keeps its distance from the pointer, so that taking hold of it does not move it.
      Object.assign(this.press, { point: spot.point, pans: false, grip: sheet.seen(spot.at).map((x, axis) => x - pixel[axis]) });
      this.bench.select(["point", spot.point]);
    }
  }

  move(event) {
    const { sheet, press, fingers } = this, pixel = this.pixelOf(event), before = fingers.get(event.pointerId);
    if (!this.bench.ready) return;
    if (before) fingers.set(event.pointerId, pixel);
    if (before && fingers.size === 2) {
      const other = [...fingers].find(([id]) => id !== event.pointerId)[1];
      const [was, is] = [before, pixel].map(([x, y]) => [Math.hypot(x - other[0], y - other[1]) || 1, [(x + other[0]) / 2, (y + other[1]) / 2]]);
      return this.bench.zoom(is[0] / was[0], was[1], is[1]);
    }
    if (!press) return fingers.size || this.aim(this.spotAt(pixel, event));
    if (!(press.moved ||= Math.hypot(pixel[0] - press.pixel[0], pixel[1] - press.pixel[1]) > (event.pointerType === "touch" ? 8 : 3))) return;
    if (press.pans) return sheet.zoom(1, before, pixel);
    if (press.point) return this.drag("drag", pixel, event);
    if (TOOLS[this.tool][1] > 1 && !this.spots.length) this.place(press.spot);
    this.aim(this.spotAt(pixel, event));
  }

  drag(deed, pixel, event) {
    const { point, grip } = this.press, spot = this.spotAt(pixel.map((x, axis) => x + grip[axis]), event, point);
    this.aim(spot);
    if (deed === "drag" && String(spot.at) === this.press.asked) return;
    this.press.asked = String(spot.at);
    this.bench.ask({ do: deed, selected: ["point", point], spots: [spot] });
  }

  up(event) {
    const { press, sheet } = this, pixel = this.pixelOf(event);
    this.fingers.delete(event.pointerId);
    if (!press) return;
    if (this.dragging) this.drag("move", pixel, event);
    else if (!press.pans && !press.point) this.place(press.moved ? this.spotAt(pixel, event) : press.spot);
    else if (!press.moved && !press.point && event.button === 0) {
      if (sheet.row === null) this.bench.select(sheet.partAt(pixel) ?? ["mechanism", ""]);
      else this.bench.rest();
    }
    this.press = null;
    if (event.pointerType === "touch") this.aim(null);
  }

  wheel(event) {
    // In a notebook the wheel scrolls the page, until the sheet has been clicked.
    if (!this.sheet.view || (this.bench.embedded && !this.sheet.picture.matches(":focus"))) return;
    event.preventDefault();
    this.bench.zoom(Math.exp(-Math.max(-60, Math.min(60, event.deltaY * (event.deltaMode ? 20 : 1))) / 300), this.pixelOf(event));
  }

  // Arrows move the selected point, a tool's cursor or else the view. Enter is a click at the cursor.
  key(event) {
    const { sheet, bench } = this, way = ARROW_KEYS[event.key];
    if (!bench.ready || event.ctrlKey || event.metaKey || !(way || event.key === "Enter")) return false;
    bench.rest();
    const stepped = (place, steps) => place.map((x, axis) => Number((x + way[axis] * steps * sheet.step).toPrecision(12)));
    const steps = event.shiftKey ? 5 : event.altKey ? 0.1 : 1, [kind, name] = sheet.view.selected;
    if (this.tool !== "select") {
      const at = this.cursor ?? sheet.snapped(sheet.middle), to = way ? stepped(at, steps) : at;
      const spot = this.spotAt(sheet.seen(to), { altKey: this.snap });
      if (way) this.aim({ ...spot, at: to, point: String(spot.at) === String(to) ? spot.point : null });
      else this.place(spot.point ? spot : { ...spot, at: to });
    } else if (way && kind === "point") {
      // Counted from where earlier presses have sent it, since their answers may still be on the way.
      const from = bench.line.busy && this.nudged?.name === name ? this.nudged.at : sheet.view.points.find((x) => x[0] === name).slice(1);
      this.nudged = { name, at: stepped(from, steps) };
      bench.ask({ do: "move", spots: [{ at: this.nudged.at }], value: true });
    } else if (way) sheet.look(sheet.scale, stepped(sheet.middle, 5));
    return true;
  }
}
