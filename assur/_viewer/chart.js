// Curves of some quantities against another, or a map of states that one colours. uPlot draws the
// axes and takes the drag that zooms.

// Viridis, by Stéfan van der Walt and Nathaniel Smith.
const RAMP = ["#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725"];

function rampColor(share) {
  const at = Math.min(share * (RAMP.length - 1), RAMP.length - 1.001), [low, high] = RAMP.slice(at | 0);
  const part = (color, i) => parseInt(color.substr(i, 2), 16);
  return `rgb(${[1, 3, 5].map((i) => part(low, i) + (at % 1) * (part(high, i) - part(low, i)))})`;
}

class Chart {
  // `choice` has the numbers of the columns: x, a list for y, and for a map its color.
  constructor(model, choice, chooseRow) {
    Object.assign(this, { choice, chooseRow, row: model.start, stressed: null });
    this.take(model);
    this.area = html("div", { class: "area" });
    this.entries = this.ys.map((column, i) => this.entry(column, i));
    this.legend = html("div", { class: "legend" }, this.color ? this.colorBar() : this.entries.map((x) => x.element));
    this.across = html("p", { class: "across" });
    this.element = html("div", {}, this.area, this.across, this.legend);
  }

  // `earlier` is a model whose curves of the same names are drawn behind, in grey.
  take(model, earlier = null) {
    const { choice } = this, [x, ...ys] = [choice.x, ...choice.y].map((i) => model.columns[i]);
    Object.assign(this, { model, x, ys, color: model.columns[choice.color] });
    // A clockwise cycle's angle falls, and its cursor must still go the slider's way.
    this.falls = choice.x === 0 && x.values.at(-1) < x.values[0] && model.joined;
    this.closes = model.cyclic && x.group !== "Motion";
    const twin = (column) => earlier?.columns.find((each) => titled(each) === titled(column));
    this.ghosts = twin(x) ? ys.map(twin).filter(Boolean).map((y) => [twin(x), y]) : [];
  }

  style(i) {
    const { colors, dashes } = this.model.palette;
    return [colors[i % colors.length], dashes[Math.floor(i / colors.length) % dashes.length]];
  }

  entry(column, i) {
    const [color, dashes] = this.style(i), value = html("b"), dot = html("i", { class: "dot" });
    const line = svg("svg", { width: 24, height: 8 }, svg("path", {
      d: "M0 4H24", stroke: color, "stroke-width": 2, "stroke-dasharray": dashes.map((x) => 2 * x).join(" "),
    }));
    dot.style.background = this.color ? "none" : color;
    const element = html("button", {
      type: "button", title: "Pick out this curve", "aria-pressed": false,
      click: () => this.stress(this.stressed === i ? null : i),
    }, line, html("span", {}, column.name.replace(/^force at /, "")), value);
    return { element, value, dot };
  }

  stress(chosen) {
    this.stressed = chosen;
    this.entries.forEach(({ element, dot }, i) => {
      element.setAttribute("aria-pressed", chosen === i);
      dot.hidden = chosen !== null && chosen !== i;
    });
    this.plot.redraw();
  }

  colorBar() {
    const { values, unit } = this.color, [low, high] = this.shades = bounds([values]);
    const bar = html("i", { class: "ramp" }), lost = this.model.valid.includes(0);
    bar.style.background = `linear-gradient(to right, ${RAMP})`;
    // The largest are drawn last, so that a milder state in the same place cannot hide one.
    this.order = [...values.keys()].sort((a, b) => (Math.abs(values[a]) || 0) - (Math.abs(values[b]) || 0));
    const placeless = this.order.filter((row) => !Number.isFinite(this.x.values[row] + this.ys[0].values[row])).length;
    return [
      html("span", { class: "shades" }, low <= high ? [figure(low, 4), bar, `${figure(high, 4)} ${unit}`] : ""),
      html("span", {}, "here ", this.entries[0].value),
      html("span", { class: "note" }, "Where states overlap, the largest value is on top. ",
        placeless ? `${placeless} states have no place here.` : lost ? "A red cross marks a state with no result." : ""),
    ];
  }

  start() {
    const ticks = (_, values, __, ___, step) => values.map((x) => figure(Math.abs(x) < step / 1e6 ? 0 : x, 12));
    const axis = { stroke: "#5c6672", font: FONT, values: ticks, grid: { stroke: GRID, width: 1 }, ticks: { show: false }, gap: 3 };
    const degrees = [1e-4, 1e-3, 0.01, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 45, 90, 180, 360, 720, 1800, 3600];
    const [low, high] = bounds([this.x.values]), turns = this.x.unit === "°" && high - low < 2e4 && high - low > 1;
    const widest = (_, texts) => 12 + 7.2 * Math.max(3, ...(texts ?? []).map((text) => text.length));
    const scale = { time: false, range: (_, from, to) => [from ?? 0, to ?? 1], auto: false };
    this.plot = new uPlot({
      ...this.size(), mode: 2, padding: [8, 18, 0, 0], legend: { show: false },
      scales: { x: { ...scale, dir: this.falls ? -1 : 1 }, y: scale },
      axes: [{ ...axis, size: 22, space: 62, ...(turns && { incrs: degrees, space: 44 }) }, { ...axis, size: widest, space: 28 }],
      series: [{}, { facets: [{ scale: "x" }, { scale: "y" }], paths: () => null }],
      cursor: { x: false, y: false, points: { show: false }, dataIdx: () => null,
        drag: { x: true, y: true, uni: 24, dist: 6, setScale: false }, bind: { dblclick: () => () => this.reset() } },
      hooks: { draw: [(plot) => this.draw(plot)], setSelect: [(plot) => this.select(plot)] },
    }, [null, [[0], [0]]], this.area);
    this.cursor = html("i", { class: "cursor" });
    this.plot.over.append(this.color ? "" : this.cursor, ...this.entries.map((entry) => entry.dot));
    this.plot.over.addEventListener("click", (event) => this.pick(event));
    this.reset();
    onResize(this.area, () => {
      this.plot.setSize(this.size());
      this.reset();
    });
  }

  size() {
    const width = this.area.clientWidth;
    return { width, height: this.color ? Math.min(340, 0.85 * width) : this.ys.length > 6 || this.closes ? 240 : 170 };
  }

  reset() {
    const padded = (series, share) => {
      const [low, high] = bounds(series), pad = high - low > 1e-9 * Math.abs(high) ? share * (high - low) : Math.abs(high) / 10 || 1;
      return low <= high ? [low - pad, high + pad] : [0, 1];
    };
    // Earlier curves get room only as far as they do not flatten the present ones.
    const curves = this.ys.map((y) => y.values), [least, most] = bounds(curves), span = most - least;
    const ghosts = this.ghosts.length ? bounds(this.ghosts.map(([, y]) => y.values)).map((end) => Math.max(least - span, Math.min(most + span, end))) : [];
    const ranges = [padded([this.x.values], this.x.group === "Motion" && this.model.joined ? 0 : 0.05), padded([...curves, ghosts], 0.06)];
    // A path or a workspace keeps its true shape.
    const { width, height } = this.plot, room = [width - 62, height - 30];
    if (/ x$/.test(this.x.name) && this.ys.every((y) => / y$/.test(y.name))) {
      const scale = Math.max(...ranges.map(([low, high], i) => (high - low) / room[i]));
      ranges.forEach(([low, high], i) => { ranges[i] = [-1, 1].map((side) => (low + high + side * scale * room[i]) / 2); });
    }
    this.look(ranges);
  }

  look(ranges) {
    if (!ranges.every(([low, high]) => high - low > 1e-11 * Math.max(Math.abs(low), Math.abs(high)))) return;
    this.ranges = ranges;
    this.plot.batch(() => ranges.forEach(([min, max], i) => this.plot.setScale("xy"[i], { min, max })));
  }

  // Zoom about the slider's row. Curves over the motion keep their height.
  zoom(factor) {
    const at = [this.x, this.ys[this.stressed ?? 0]].map((column) => column.values[this.row]);
    this.look(this.ranges.map(([low, high], i) => {
      const middle = at[i] >= low && at[i] <= high ? at[i] : (low + high) / 2;
      return i && this.x.group === "Motion" ? [low, high] : [low, high].map((end) => middle + (end - middle) / factor);
    }));
  }

  select(plot) {
    const { left, top, width, height } = plot.select;
    if (!width || !height) return;
    const ends = (from, span, key) => [from, from + span].map((x) => plot.posToVal(x, key)).sort((a, b) => a - b);
    this.look([ends(left, width, "x"), ends(top, height, "y")]);
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  }

  seen(row, y, canvas = false, x = this.x) {
    return [this.plot.valToPos(x.values[row], "x", canvas), this.plot.valToPos(y.values[row], "y", canvas)];
  }

  pick(event) {
    const box = this.plot.over.getBoundingClientRect(), flat = this.x.group === "Motion" && !this.color;
    const rows = this.order?.slice().reverse() ?? [...this.x.values.keys()];
    let best = [Infinity, this.row];
    for (const y of flat ? [this.ys[0]] : this.ys) {
      for (const row of rows) {
        const [left, top] = this.seen(row, y);
        const miss = Math.hypot(box.left + left - event.clientX, flat ? 0 : box.top + top - event.clientY);
        if (miss < best[0]) best = [miss, row];
      }
    }
    this.chooseRow(best[1]);
  }

  draw({ ctx, bbox }) {
    if (!this.ranges) return;
    ctx.save();
    ctx.beginPath();
    ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
    ctx.clip();
    Object.assign(ctx, { strokeStyle: FAINT, lineWidth: 1.5 * devicePixelRatio });
    for (const [x, y] of this.ghosts) ctx.stroke(pathOnCanvas(y.values.length, (row) => this.seen(row, y, true, x)));
    if (this.color) this.drawMap(ctx, devicePixelRatio);
    else this.ys.forEach((y, i) => this.drawCurve(ctx, devicePixelRatio, y, i));
    ctx.restore();
    this.show();
  }

  drawCurve(ctx, pixel, y, i) {
    const [color, dashes] = this.style(i), count = y.values.length, { joined } = this.model;
    const at = (row) => this.seen(row % count, y, true), width = pixel * (!joined ? 5 : this.stressed === i ? 2.6 : 1.7);
    const step = (row) => Math.hypot(...at(row).map((value, axis) => value - at(row + 1)[axis]));
    // A cycle leaves out its last step, which is drawn if it leads back to the start.
    const closed = this.closes && step(count - 1) <= 2 * Math.max(step(0), step(count - 2));
    const plain = !joined || !dashes.length;
    Object.assign(ctx, { strokeStyle: color, lineWidth: width, lineJoin: "round", lineCap: plain ? "round" : "butt" });
    ctx.globalAlpha = this.stressed === null || this.stressed === i ? 1 : 0.13;
    ctx.setLineDash(plain ? [] : dashes.map((each) => each * width));
    ctx.stroke(pathOnCanvas(count + (closed && joined), at, joined));
  }

  drawMap(ctx, pixel) {
    const [low, high] = this.shades, radius = pixel * Math.max(2.5, Math.min(7, 170 / Math.sqrt(this.order.length)));
    const { values } = this.color, lost = new Path2D();
    for (const row of this.order) {
      const [x, y] = this.seen(row, this.ys[0], true), arm = 0.7 * radius;
      if (!Number.isFinite(x + y)) continue;
      if (Number.isFinite(values[row])) {
        ctx.fillStyle = rampColor((values[row] - low) / (high - low) || 0);
        ctx.beginPath();
        ctx.arc(x, y, radius, 0, 7);
        ctx.fill();
      }
      if (!this.model.valid[row]) lost.addPath(new Path2D(`M${x - arm} ${y - arm}l${2 * arm} ${2 * arm}m0 ${-2 * arm}l${-2 * arm} ${2 * arm}`));
    }
    Object.assign(ctx, { strokeStyle: RED, lineWidth: 1.2 * pixel });
    ctx.setLineDash([]);
    ctx.stroke(lost);
  }

  show(row = this.row) {
    this.row = row;
    const said = (column) => `${column.name} ${amount(column.values[row], column.unit)}`;
    const across = this.color ? `${said(this.x)}, ${said(this.ys[0])}` : said(this.x);
    if (across !== this.across.textContent) this.across.textContent = across;
    this.entries.forEach(({ value, dot }, i) => {
      const column = this.color ?? this.ys[i], [left, top] = this.seen(row, this.ys[i]);
      value.textContent = amount(column.values[row], column.unit);
      dot.style.translate = Number.isFinite(left + top) ? `${left}px ${top}px` : "-99px 0";
      if (Number.isFinite(left)) this.cursor.style.translate = `${left}px 0`;
    });
    this.cursor.hidden = !Number.isFinite(this.x.values[row]);
  }
}
