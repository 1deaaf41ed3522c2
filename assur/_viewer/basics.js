// Numbers and elements, as every part of the viewer needs them.

const INK = "#1c2430", BLUE = "#1f5fa8", RED = "#c0392b", GREEN = "#1e8449", ORANGE = "#d9770b";
const GREY = "#7a8490", FAINT = "#b9bfc7", GRID = "#e3e7ec", FONT = "12px system-ui, sans-serif";

// A series is a constant, or the bytes for each value and their base64.
function unpack(packed, count) {
  if (!Array.isArray(packed)) return new Float64Array(count).fill(packed);
  const text = atob(packed[1]), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new (packed[0] === 4 ? Float32Array : Float64Array)(bytes.buffer);
}

// So many digits, written out as far as a reader can count the zeros.
function figure(value, digits = 6) {
  const short = Number(value.toPrecision(digits));
  if (!Number.isFinite(value) || Math.abs(short) < 1e-8 || Math.abs(short) >= 1e13) return String(short);
  return short.toFixed(Math.max(0, digits - 1 - Math.floor(Math.log10(Math.abs(short)))))
    .replace(/(\.\d*?)0+$/, "$1").replace(/\.$/, "");
}

const amount = (value, unit) => figure(value) + (unit === "°" || !unit ? unit : ` ${unit}`);
const titled = (column) => column.unit ? `${column.name} [${column.unit}]` : column.name;

function bounds(series) {
  let low = Infinity, high = -Infinity;
  for (const values of series) {
    for (const value of values) {
      if (value < low && value > -Infinity) low = value;
      if (value > high && value < Infinity) high = value;
    }
  }
  return [low, high];
}

function roundDown(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * [5, 2, 1].find((step) => step * decade <= value * (1 + 1e-9));
}

function assign(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else element.setAttribute(name, value);
  }
  return element;
}

// Children that are strings become text, so a user's name is never read as markup.
function filled(element, attributes, children) {
  for (const child of children.flat()) element.append(child);
  return assign(element, attributes);
}

const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const button = (text, label, click) =>
  html("button", { type: "button", title: label, "aria-label": label, click }, text);

function checkbox(text, change, color = INK) {
  const input = html("input", { type: "checkbox", change: () => change(input.checked) });
  input.style.accentColor = color;
  return html("label", {}, input, text);
}

const PEN = html("canvas").getContext("2d");

function widthOf(text, font) {
  PEN.font = font;
  return PEN.measureText(text).width;
}

// A line through points, broken where one has no place.
function pathThrough(count, pointAt) {
  let path = "", down = false;
  for (let i = 0; i < count; i++) {
    const [x, y] = pointAt(i), known = Number.isFinite(x + y);
    if (known) path += `${down ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}${down ? "" : "h0"}`;
    down = known;
  }
  return path;
}

// The same for a canvas, which takes numbers faster than it reads them.
function pathOnCanvas(count, pointAt, joined = true) {
  const path = new Path2D();
  for (let i = 0, down = false; i < count; i++) {
    const [x, y] = pointAt(i), known = Number.isFinite(x + y);
    if (known && !down) path.moveTo(x, y);
    if (known) path.lineTo(x + (down ? 0 : 0.01), y);
    down = known && joined;
  }
  return path;
}

function arrowPath([x, y], [dx, dy]) {
  const length = Math.hypot(dx, dy);
  if (!(length > 0.5 && Number.isFinite(x + y + length))) return "";
  const head = Math.min(8, 0.6 * length) / length, [a, b] = [dx * head, dy * head];
  return `M${x} ${y}l${dx} ${dy}m${-a + 0.4 * b} ${-b - 0.4 * a}L${x + dx} ${y + dy}l${-a - 0.4 * b} ${-b + 0.4 * a}`;
}

function onResize(element, react) {
  let width = element.clientWidth;
  new ResizeObserver(() => {
    if (element.clientWidth && element.clientWidth !== width) {
      width = element.clientWidth;
      requestAnimationFrame(react);
    }
  }).observe(element);
}
