/**
 * Two pens with the same strokes, so that the screen and the SVG download share all drawing code.
 * A path is a flat list of coordinates: x0, y0, x1, y1 and so on.
 */

export const FONT = 'system-ui, "Segoe UI", "Liberation Sans", sans-serif';

const ruler = document.createElement("canvas").getContext("2d");
const widths = new Map();

export function textWidth(text, size, bold = false) {
  const key = `${bold} ${text}`;
  if (!widths.has(key)) {
    if (widths.size > 50_000) widths.clear();
    ruler.font = `${bold ? 600 : 400} 100px ${FONT}`;
    widths.set(key, ruler.measureText(text).width / 100);
  }
  return widths.get(key) * size;
}

/** `text`, with its end replaced by an ellipsis if it is wider than `room`. */
export function shorten(text, room, size, bold) {
  if (textWidth(text, size, bold) <= room) return text;
  const letters = [...text].slice(0, 80);
  while (letters.length && textWidth(`${letters.join("")}…`, size, bold) > room) letters.pop();
  return `${letters.join("")}…`;
}

export class CanvasPen {
  /** Clears the canvas and gives it `scale` pixels to the unit. */
  constructor(canvas, width, height, scale) {
    const size = [Math.round(width * scale), Math.round(height * scale)];
    if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
    this.context = canvas.getContext("2d");
    this.context.setTransform(scale, 0, 0, scale, 0, 0);
    this.context.clearRect(0, 0, width, height);
    this.context.lineJoin = "bevel";
    this.context.textBaseline = "middle";
    /** The widest stroke that browsers draw on their fast path. */
    this.hairline = 1 / scale;
  }

  stroke(paths, { colour, width = 1, alpha = 1, dash = [] }) {
    const { context } = this;
    this.#trace(paths);
    context.globalAlpha = alpha;
    context.strokeStyle = colour;
    context.lineWidth = width;
    if (dash.length) context.setLineDash(dash);
    context.stroke();
    if (dash.length) context.setLineDash([]);
  }

  fill(paths, style) {
    this.#trace(paths);
    this.#filling(style).fill();
  }

  box(x, y, width, height, { radius = 0, ...style }) {
    if (!radius) return this.#filling(style).fillRect(x, y, width, height);
    this.context.beginPath();
    this.context.roundRect(x, y, width, height, radius);
    this.#filling(style).fill();
  }

  dot(x, y, radius, { outline, width = 1.5, ...style }) {
    const context = this.#filling(style);
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    context.fill();
    if (!outline) return;
    context.strokeStyle = outline;
    context.lineWidth = width;
    context.stroke();
  }

  text(text, x, y, { size, bold = false, align = "start", angle = 0, halo, ...style }) {
    const context = this.#filling(style);
    context.save();
    context.translate(x, y);
    context.rotate(angle);
    context.font = `${bold ? 600 : 400} ${size}px ${FONT}`;
    context.textAlign = align === "middle" ? "center" : align;
    if (halo) {
      context.strokeStyle = halo;
      context.lineWidth = 3;
      context.strokeText(text, 0, 0);
    }
    context.fillText(text, 0, 0);
    context.restore();
  }

  #trace(paths) {
    const { context } = this;
    context.beginPath();
    for (const path of paths) {
      context.moveTo(path[0], path[1]);
      for (let i = 2; i < path.length; i += 2) context.lineTo(path[i], path[i + 1]);
    }
  }

  #filling({ colour, alpha = 1 }) {
    this.context.fillStyle = colour;
    this.context.globalAlpha = alpha;
    return this.context;
  }
}

const NOT_IN_XML = /[\p{Cc}\p{Cs}\ufffe\uffff]/gu;
const round = (number) => Math.round(100 * number) / 100;
const pathData = (paths) => paths.map((path) => `M${path.map(round).join(" ")}`).join("");

export function svgElement(tag, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, typeof value === "number" ? round(value) : value);
  }
  return element;
}

export class SvgPen {
  hairline = 0.6;

  /** Empties the svg element and gives it a coordinate system. */
  constructor(svg, width, height) {
    this.svg = svg;
    svg.setAttribute("viewBox", `0 0 ${round(width)} ${round(height)}`);
    svg.setAttribute("font-family", FONT);
    svg.replaceChildren();
  }

  stroke(paths, { colour, width = 1, alpha, dash }) {
    if (!paths.length) return;
    this.#add("path", {
      d: pathData(paths), fill: "none", stroke: colour, "stroke-width": width,
      "stroke-opacity": alpha, "stroke-dasharray": dash?.join(" "), "stroke-linejoin": "round",
    });
  }

  fill(paths, { colour, alpha }) {
    this.#add("path", { d: pathData(paths), fill: colour, "fill-opacity": alpha });
  }

  box(x, y, width, height, { colour, alpha, radius }) {
    this.#add("rect", { x, y, width, height, rx: radius, fill: colour, "fill-opacity": alpha });
  }

  dot(cx, cy, r, { colour, alpha, outline, width = 1.5 }) {
    const stroke = outline && { stroke: outline, "stroke-width": width };
    this.#add("circle", { cx, cy, r, fill: colour, "fill-opacity": alpha, ...stroke });
  }

  text(text, x, y, { size, bold, align, angle, halo, colour, alpha }) {
    const outline = halo && { stroke: halo, "stroke-width": 3, "paint-order": "stroke", "stroke-linejoin": "round" };
    const transform = angle ? `rotate(${round((angle * 180) / Math.PI)} ${round(x)} ${round(y)})` : undefined;
    this.#add("text", {
      x, y: y + 0.35 * size, transform, fill: colour, "fill-opacity": alpha, "font-size": size,
      "font-weight": bold ? 600 : undefined, "text-anchor": align, ...outline,
    }).textContent = text.replace(NOT_IN_XML, " ");
  }

  #add(tag, attributes) {
    return this.svg.appendChild(svgElement(tag, attributes));
  }
}
