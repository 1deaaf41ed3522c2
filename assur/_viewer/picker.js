// A chart under the menus that choose what it shows.

// A longer menu is filled when it is first used.
const MOST_OPTIONS = 1500;

class Picker {
  constructor(model, choice, chooseRow, remove) {
    Object.assign(this, { model, choice, chooseRow, remove, row: model.start });
    this.element = html("div", { class: "chart" });
  }

  // Each option is its value, its text and its group's name.
  menu(label, options, chosen, change) {
    const select = html("select", { "aria-label": label, change: () => {
      this.choose(change(select.value));
      this.element.querySelector(`[aria-label="${label}"]`)?.focus();
    } });
    const fill = (some) => {
      const groups = new Map();
      for (const [value, text, group] of some) {
        if (!groups.has(group)) groups.set(group, group ? html("optgroup", { label: group }) : document.createDocumentFragment());
        groups.get(group).append(html("option", { value }, text));
      }
      select.replaceChildren(...groups.values());
      select.value = chosen;
    };
    fill(options.length > MOST_OPTIONS ? options.filter(([value]) => value === chosen) : options);
    // A name that is cut short could lose the end of its unit.
    select.style.width = `${widthOf(select.selectedOptions[0]?.text ?? "", "600 13px system-ui, sans-serif") + 28}px`;
    const complete = () => select.length < options.length && fill(options);
    return assign(select, { focus: complete, pointerdown: complete });
  }

  menus() {
    const { model, choice } = this, { x, y, color } = choice, { unit } = model.columns[y[0]];
    const singles = model.columns.map((column, i) => [String(i), titled(column), column.group]);
    const one = (label, chosen, change) => this.menu(label, singles, String(chosen), (value) => change(Number(value)));
    const across = html("label", {}, "against", one("Against", x, (i) => ({ x: i })));
    if (color !== undefined) {
      return [one("Colour", color, (i) => ({ color: i })),
        html("label", {}, "over", one("Quantity", y[0], (i) => ({ y: [i] }))), across];
    }
    const sets = model.sets.filter((set) => set.columns.length > 1).map((set) =>
      [String(set.columns), titled({ name: set.name, unit: model.columns[set.columns[0]].unit }), ""]);
    if (y.length > 1 && !sets.some(([value]) => value === String(y))) {
      sets.push([String(y), titled({ name: `${y.length} quantities`, unit }), ""]);
    }
    const alike = singles.filter((_, i) => model.columns[i].unit === unit && !y.includes(i));
    const more = this.menu("Add a curve", [["", "and…", ""], ...alike], "", (value) => ({ y: [...y, Number(value)] }));
    more.className = "more";
    return [this.menu("Quantity", [...sets, ...singles], String(y), (value) => ({ y: value.split(",").map(Number) })), more, across];
  }

  // Call this once the element is in the page.
  choose(changes = {}) {
    this.choice = { ...this.choice, ...changes };
    this.chart?.plot.destroy();
    const chart = this.chart = new Chart(this.model, this.choice, this.chooseRow);
    this.element.replaceChildren(html("div", { class: "tools" }, this.menus(), html("span", { class: "zoom" },
      button("+", "Zoom in", () => chart.zoom(2)), button("−", "Zoom out", () => chart.zoom(0.5)),
      button("↺", "Show all", () => chart.reset()), button("×", "Remove this chart", () => {
        chart.plot.destroy();
        this.remove(this);
      }))), chart.element);
    chart.row = this.row;
    chart.start();
  }

  show(row) {
    this.row = row;
    this.chart.show(row);
  }
}
