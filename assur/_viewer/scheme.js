// Outlines and names that ride on parts, each of which has a pose for each row.

const NAME_ORDER = ["point", "link", "guide"];
const NAME_FONTS = { point: "italic 13px system-ui, sans-serif", link: "13px system-ui, sans-serif" };

class Scheme {
  // A part may have a tint, which its dark lines take, and be dashed.
  constructor(scheme, series) {
    this.poses = scheme.parts.map((part) => part.map((each) => series(each)));
    this.outlines = scheme.outlines.map((outline) => {
      const look = scheme.styles[outline.style], tint = look.width > 1.4 && look.color === INK && scheme.tints?.[outline.part];
      const fill = tint && outline.style === "plate" ? `${tint}30` : look.fill ?? "none";
      const dashes = tint && scheme.dashed?.[outline.part] ? { "stroke-dasharray": "7 6" } : {};
      return { ...outline, look, element: svg("path", { fill, stroke: tint || look.color, ...dashes }) };
    });
    this.names = NAME_ORDER.flatMap((kind) => scheme.names.filter((name) => name.kind === kind)).map((name) => {
      const element = svg("text", { class: name.kind }, name.text);
      if (name.kind === "link") element.style.fill = scheme.tints?.[name.part] ?? "";
      return { ...name, element, wide: widthOf(name.text, NAME_FONTS[name.kind] ?? NAME_FONTS.link) / 2 + 1, tall: 7 };
    });
    [this.lines, this.texts] = [this.outlines, this.names].map((each) => each.map((x) => x.element));
  }

  // Return a function from a part's own axes to the world's.
  placing(part, row) {
    const [x, y, angle, stretch] = this.poses[part].map((each) => each[row]);
    const cos = Math.cos(angle), sin = Math.sin(angle);
    return (u, v) => [x + cos * stretch * u - sin * v, y + sin * stretch * u + cos * v];
  }

  boxAt(row) {
    const xs = [], ys = [], placings = this.poses.map((_, part) => this.placing(part, row));
    for (const { part, points } of this.outlines) {
      const step = 2 * Math.ceil(points.length / 24);
      for (let i = 0; i < points.length; i += step) {
        const [x, y] = placings[part](points[i], points[i + 1]);
        xs.push(x);
        ys.push(y);
      }
    }
    return [bounds([xs]), bounds([ys])];
  }

  // `seen` leads from the world to pixels, and `symbol` is a symbol's size in those.
  paint(row, seen, symbol, room) {
    const placings = this.poses.map((_, part) => this.placing(part, row)), weight = Math.max(0.45, Math.min(1.2, symbol / 8));
    for (const { part, points, look, element } of this.outlines) {
      const corners = Array.from({ length: points.length / 2 }, (_, i) => seen(placings[part](points[2 * i], points[2 * i + 1])));
      const path = pathThrough(corners.length, (i) => corners[i]);
      assign(element, { d: path && path + (look.fill ? "Z" : ""), "stroke-width": look.width * weight });
      if (path) corners.forEach((corner, i) => room.ink(corners.at(i ? i - 1 : look.fill ? -1 : 0), corner));
    }
    for (const name of this.names) {
      const at = room.place(name, seen(placings[name.part](...name.at)));
      assign(name.element, at ? { x: at[0], y: at[1], visibility: "visible" } : { visibility: "hidden" });
    }
  }
}
