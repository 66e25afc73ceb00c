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
  /** Gives the canvas `scale` pixels to the unit. Unless it is `opaque`, it is cleared. */
  constructor(canvas, width, height, { scale, opaque = false }) {
    const size = [Math.round(width * scale), Math.round(height * scale)];
    if (canvas.width !== size[0] || canvas.height !== size[1]) {
      [canvas.width, canvas.height] = size;
      // A canvas stretched by even a fraction of a pixel is blurred, and slow without a GPU.
      [canvas.style.width, canvas.style.height] = size.map(
        (pixels) => `${pixels / devicePixelRatio}px`,
      );
    }
    this.scale = scale;
    this.context = canvas.getContext("2d", { alpha: !opaque });
    this.context.setTransform(scale, 0, 0, scale, 0, 0);
    if (!opaque) this.context.clearRect(0, 0, width + 1, height + 1);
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
    if (!radius) {
      const snap = (value) => Math.round(value * this.scale) / this.scale;
      return this.#filling(style).fillRect(...[x, y, width, height].map(snap));
    }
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

function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    const text = typeof value === "number" ? `${round(value)}` : value;
    if (text === undefined) element.removeAttribute(name);
    else if (text !== element.getAttribute(name)) element.setAttribute(name, text);
  }
  return element;
}

export function svgElement(tag, attributes) {
  return setAttributes(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes);
}

export class SvgPen {
  hairline = 0.6;

  /** Draws into an svg element, which gets a coordinate system. */
  constructor(svg, width, height) {
    this.svg = svg;
    setAttributes(svg, { viewBox: `0 0 ${round(width)} ${round(height)}`, "font-family": FONT });
  }

  stroke(paths, { colour, width = 1, alpha, dash }) {
    if (!paths.length) return;
    this.add("path", {
      d: pathData(paths),
      fill: "none",
      stroke: colour,
      "stroke-width": width,
      "stroke-opacity": alpha,
      "stroke-dasharray": dash?.join(" "),
      "stroke-linejoin": "round",
    });
  }

  fill(paths, { colour, alpha }) {
    this.add("path", { d: pathData(paths), fill: colour, "fill-opacity": alpha });
  }

  box(x, y, width, height, { colour, alpha, radius }) {
    this.add("rect", { x, y, width, height, rx: radius, fill: colour, "fill-opacity": alpha });
  }

  dot(cx, cy, r, { colour, alpha, outline, width = 1.5 }) {
    const stroke = outline && { stroke: outline, "stroke-width": width };
    this.add("circle", { cx, cy, r, fill: colour, "fill-opacity": alpha, ...stroke });
  }

  text(text, x, y, { size, bold, align, angle, halo, colour, alpha }) {
    const outline = halo && {
      stroke: halo,
      "stroke-width": 3,
      "paint-order": "stroke",
      "stroke-linejoin": "round",
    };
    const turn = angle ? ` rotate(${round((angle * 180) / Math.PI)})` : "";
    const attributes = {
      transform: `translate(${round(x)} ${round(y)})${turn}`,
      y: 0.35 * size,
      fill: colour,
      "fill-opacity": alpha,
      "font-size": size,
      "font-weight": bold ? 600 : undefined,
      "text-anchor": align,
      ...outline,
    };
    this.add("text", attributes, text.replace(NOT_IN_XML, " "));
  }

  add(tag, attributes, text = "") {
    this.svg.appendChild(svgElement(tag, attributes)).textContent = text;
  }
}

/** Redraws an svg element on the screen. Setting text is slow, so texts that stay are only moved. */
export class RedrawingSvgPen extends SvgPen {
  #shapes = [];
  #texts = [];

  add(tag, attributes, text) {
    if (tag === "text") this.#texts.push({ attributes, text });
    else this.#shapes.push(svgElement(tag, attributes));
  }

  /** Replace the last drawing by this one, with the texts on top. */
  finish() {
    if (!this.svg.firstChild) this.svg.append(svgElement("g", {}), svgElement("g", {}));
    const [shapes, texts] = this.svg.children;
    shapes.replaceChildren(...this.#shapes);
    const wanted = new Set(this.#texts.map(({ text }) => text));
    for (const element of [...texts.children])
      if (!wanted.has(element.textContent)) element.remove();
    this.#texts.forEach(({ attributes, text }, index) => {
      const there = texts.children[index] ?? null;
      if (there?.textContent === text) setAttributes(there, attributes);
      else texts.insertBefore(svgElement("text", attributes), there).textContent = text;
    });
    while (texts.children.length > this.#texts.length) texts.lastChild.remove();
  }
}
