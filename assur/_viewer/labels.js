// Finding room for names among the lines of the drawing, in pixels.

const CELL = 4, INKED = 1, TAKEN = 2;
const WAYS = Array.from({ length: 8 }, (_, i) => Math.PI * (i - 1) / 4);
const SPOTS = [5, 13].flatMap((gap) => WAYS.map((way) => [gap, Math.cos(way), Math.sin(way)]));

class Room {
  constructor(width, height) {
    Object.assign(this, { width, height, columns: Math.ceil(width / CELL) + 1 });
    this.cells = new Uint8Array(this.columns * (Math.ceil(height / CELL) + 1));
  }

  ink([x0, y0], [x1, y1]) {
    const steps = Math.min(600, Math.ceil(Math.hypot(x1 - x0, y1 - y0) / CELL)) || 1;
    for (let i = 0; i <= steps; i++) {
      const x = x0 + (x1 - x0) * i / steps, y = y0 + (y1 - y0) * i / steps;
      if (this.holds(x, y, 0, 0)) this.cells[(y / CELL | 0) * this.columns + (x / CELL | 0)] = INKED;
    }
  }

  holds(x, y, wide, tall) {
    return x >= wide && y >= tall && x + wide < this.width && y + tall < this.height;
  }

  * under(x, y, wide, tall) {
    for (let row = (y - tall) / CELL | 0; row <= (y + tall) / CELL; row++) {
      for (let column = (x - wide) / CELL | 0; column <= (x + wide) / CELL; column++) {
        yield row * this.columns + column;
      }
    }
  }

  // Return a label's middle, or null if it would cover another. It keeps its spot if it can, so
  // that it does not flicker as the mechanism moves.
  place(label, [x, y]) {
    const { wide, tall } = label, clear = (way) => Math.max(-1, Math.min(1, 1.5 * way));
    let best = null;
    SPOTS.forEach(([gap, cos, sin], spot) => {
      const at = [x + gap * cos + clear(cos) * wide, y + gap * sin + clear(sin) * tall];
      if (!this.holds(...at, wide, tall)) return;
      let cost = 0.25 * gap - 2.5 * (spot === label.spot);
      for (const cell of this.under(...at, wide, tall)) {
        if (this.cells[cell] === TAKEN) return;
        cost += this.cells[cell];
      }
      if (!best || cost < best.cost) best = { cost, at, spot };
    });
    if (!best) return null;
    for (const cell of this.under(...best.at, wide, tall)) this.cells[cell] = TAKEN;
    label.spot = best.spot;
    return best.at;
  }
}
