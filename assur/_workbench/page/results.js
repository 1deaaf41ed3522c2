// The peaks and the charts, with those from before the last change in grey; and the slider.

class Results {
  // `moved` is told the slider's row.
  constructor(moved) {
    Object.assign(this, { moved, charts: [], row: 0 });
    this.main = html("div", { class: "main", "aria-live": "polite" });
    this.plots = html("div", { class: "plots" });
    this.table = html("table", { class: "peaks" });
    this.element = html("section", { class: "results", "aria-label": "Results" }, this.main, this.plots, this.table);
    this.slider = html("div", { class: "slider" });
  }

  take(view, earlier) {
    const [model, before] = [view, earlier].map((each) => each?.curves && {
      ...each.curves, start: 0, columns: each.curves.columns.map((column) => ({ ...column, values: unpack(column.values, each.curves.count) })),
    });
    this.model = model;
    this.row = Math.min(this.row, (model?.count ?? 1) - 1);
    const index = model?.columns[0].values, choices = model?.charts ?? [];
    const shape = JSON.stringify([choices, model?.columns.map(titled), model?.joined, index?.at(-1) < index?.[0]]);
    if (shape !== this.shape) this.lay(choices);
    this.shape = shape;
    for (const chart of this.charts) {
      chart.take(model, before);
      chart.row = this.row;
      chart.reset();
    }
    this.showPeaks(view.peaks, earlier?.peaks ?? [], view.faults.length);
  }

  lay(choices) {
    for (const chart of this.charts) chart.plot.destroy();
    this.charts = choices.map((choice) => new Chart(this.model, { x: 0, y: choice.y }, (row) => this.bar?.choose(row)));
    this.plots.replaceChildren(...this.charts.map((chart, i) => html("div", { class: "chart" },
      html("h3", {}, titled({ name: choices[i].title, unit: chart.ys[0].unit })), chart.element)));
    for (const chart of this.charts) {
      chart.across.dataset.title = titled(chart.x);
      chart.start();
    }
  }

  showPeaks(rows, earlier, faulty) {
    const before = (row) => earlier.find((each) => each.name === row.name && each.peak !== row.peak)?.peak ?? "";
    const cells = (tag, name, ...figures) => html("tr", {}, html(tag, {}, name), figures.map((x) => html(tag, { class: "number" }, x)));
    const peaks = rows.filter((row) => row.main).map((row) => html("p", {}, `${row.name}, peak`,
      html("span", {}, html("b", { class: "peak" }, row.peak), ` ${row.unit}`, row.si ? ` (${row.si})` : "", ` at ${row.at} `,
        html("span", { class: "before" }, before(row) && `was ${before(row)}`))));
    refill(this.main, peaks, !rows.length ? html("p", { class: "note" }, "The motor moment and the joint loads appear once the sketch can move.")
      : faulty ? html("p", { class: "fault" }, "The figures are incomplete. The message under the sheet says why.") : []);
    refill(this.table, rows.length ? cells("th", "", "peak", "was", "at", "RMS") : [],
      rows.map((row) => cells("td", titled(row), row.peak, before(row), row.at, row.rms)));
  }

  // The slider needs the whole motion, which does not come with a drag.
  offer(moving) {
    this.bar?.stop();
    this.bar = moving && controls({ ...this.model, where: moving.where }, (row) => {
      this.row = row;
      for (const chart of this.charts) chart.show(row);
      if (this.bar) this.moved(row);
    });
    this.slider.replaceChildren(this.bar?.element ?? "");
    const [bar, row] = [this.bar, this.row];
    this.bar = null;
    bar?.choose(row);
    this.bar = bar;
  }
}
