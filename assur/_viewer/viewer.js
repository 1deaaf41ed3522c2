// The whole view: one slider, and the parts that follow it.

const PLAY_MS = 4000;

function modelOf(data) {
  const series = (packed) => unpack(packed, data.where.length);
  const columns = data.columns.map((column) => ({ ...column, values: series(column.values) }));
  return { ...data, columns, valid: series(data.valid), unpack: series };
}

// When each row comes in a run from 0 to 1, so that uneven rows do not jolt the play.
function paceOf(model) {
  const clock = model.columns.findLast((column) => column.group === "Motion").values, last = clock.length - 1;
  return Array.from(clock, (value, row) => model.joined ? (value - clock[0]) / (clock[last] - clock[0]) : row / last);
}

function controls(model, show) {
  const pace = paceOf(model), where = html("b", { class: "where" });
  const slider = html("input", { type: "range", min: 0, max: pace.length - 1, "aria-label": "Position" });
  const efforts = model.efforts.map((i) => [model.columns[i], html("b", { class: "effort" })]);
  let request = null;
  const go = (row) => {
    slider.value = row;
    slider.setAttribute("aria-valuetext", where.textContent = model.where[row]);
    for (const [column, element] of efforts) element.textContent = amount(column.values[row], column.unit);
    show(row);
  };
  const stop = () => {
    cancelAnimationFrame(request);
    [request, play.textContent] = [null, "Play"];
  };
  const play = html("button", { type: "button", class: "play", click: () => {
    if (request !== null) return stop();
    const length = model.joined ? PLAY_MS : Math.max(PLAY_MS, 80 * pace.length);
    const began = performance.now() - length * pace[slider.value];
    const step = () => {
      const share = ((performance.now() - began) / length) % 1;
      go(Math.max(0, pace.findIndex((each) => each >= share)));
      request = requestAnimationFrame(step);
    };
    play.textContent = "Pause";
    step();
  } }, "Play");
  const choose = (row) => {
    stop();
    go(row);
  };
  slider.addEventListener("input", () => choose(Number(slider.value)));
  const element = html("div", { class: "controls" }, pace.length > 1 ? html("div", {}, play, slider) : "",
    html("p", { class: "readout" }, "At ", where, efforts.flatMap(([column, value]) => [" · ", html("span", {}, `${column.name} `, value)])));
  return { element, choose, stop };
}

// Fill an element with the view of a result. Returns a function that moves it to a row.
function mount(element, data) {
  const model = modelOf(data), pickers = new Set(), polar = new Polar(model);
  const parts = [Drawing, Reactions].map((Part) => new Part(model, (bearing) => polar.open(bearing)));
  const [drawing, reactions] = parts, charts = html("div", { class: "charts" });
  const bar = controls(model, (row) => [...parts, polar, ...pickers].forEach((part) => part.show(row)));
  const add = (choice) => {
    const picker = new Picker(model, choice, bar.choose, () => pickers.delete(picker) && picker.element.remove());
    more.before(picker.element);
    pickers.add(picker);
    picker.row = drawing.row;
    picker.choose();
  };
  const more = html("button", { type: "button", click: () => add(model.charts[0]) }, "Add a chart");
  if (model.charts.length) charts.append(more);
  element.classList.add("assur");
  element.replaceChildren(bar.element, html("div", { class: "panes" },
    html("div", { class: "machine" }, drawing.element, polar.element), charts, reactions.element));
  drawing.start();
  model.charts.forEach(add);
  bar.choose(model.start);
  return bar.choose;
}
