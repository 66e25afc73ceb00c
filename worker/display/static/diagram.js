/** Puts a scene on the screen, redrawing in each frame only the layers that changed. */

import { drawNames, drawTimes, gutterWidth, namedPlaces } from "./draw/axes.js";
import { RedrawingSvgPen } from "./draw/pens.js";
import { Plot } from "./plot.js";
import { byId, element, setText } from "./ui/dom.js";

const BASE_FONT_PX = 13;
const REST_MS = 120; // after which a rough picture is drawn anew
export const TIMES_HEIGHT = 2.4 * BASE_FONT_PX;

export class Diagram {
  /** Screen pixels to a drawing unit: above 1 on large screens. */
  scale = 1;
  gutter = 150;
  named = [];
  #stale = {};
  #movedAt = 0;
  #frame = 0;
  #box = null;

  constructor(scene) {
    this.scene = scene;
    this.plot = new Plot(scene);
    new ResizeObserver(() => {
      const before = scene.view.rows.length;
      this.measure();
      if (scene.view.rows.length !== before) scene.view.frameRows(0);
      this.#draw();
    }).observe(byId("plot"));
  }

  /** Fit the gutter to the names, and the axes to the room that is left. */
  measure() {
    const { network, view } = this.scene;
    this.scale = parseFloat(getComputedStyle(document.documentElement).fontSize) / BASE_FONT_PX;
    this.gutter = gutterWidth(network.rows, Math.min(290, (0.4 * innerWidth) / this.scale));
    byId("diagram").style.setProperty("--gutter", `${Math.round(this.gutter * this.scale)}px`);
    const { width, height } = (this.#box = byId("plot").getBoundingClientRect());
    view.time.length = Math.max(1, width / this.scale);
    view.rows.length = Math.max(1, height / this.scale);
    this.invalidate({ content: true });
  }

  /** A pointer event's position in drawing units, from the top left corner of the plot. */
  locate({ clientX, clientY }) {
    const { left, top } = this.#box;
    return { x: (clientX - left) / this.scale, y: (clientY - top) / this.scale };
  }

  /** Draw again in the next frame. `changed` may name the `content`, or a move of `rows` or `time`. */
  invalidate(changed = {}) {
    for (const [part, isChanged] of Object.entries(changed)) this.#stale[part] ||= isChanged;
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#draw();
    });
  }

  #draw() {
    const { scene, plot, scale } = this;
    const moving = scene.step();
    const [content, rows, time] = ["content", "rows", "time"].map(
      (part) => this.#stale[part] || moving[part],
    );
    this.#stale = {};
    if (content || rows) this.#drawRows();
    if (content || time) this.#drawTimes();
    if (rows || time) this.#movedAt = performance.now();
    if (content) plot.drawAll(scale, this.named);
    else if (!rows && !time && !plot.isRough) plot.drawOverlay(scale);
    else if (performance.now() - this.#movedAt > REST_MS) plot.drawAll(scale, this.named);
    else plot.keepUp(scale, this.named);
    if (plot.isRough || Object.values(moving).some(Boolean)) this.invalidate();
  }

  #drawTimes() {
    const pen = new RedrawingSvgPen(byId("times"), this.scene.view.time.length, TIMES_HEIGHT);
    drawTimes(pen, this.scene, TIMES_HEIGHT);
    pen.finish();
  }

  #drawRows() {
    this.named = namedPlaces(this.scene);
    const pen = new RedrawingSvgPen(byId("names"), this.gutter, this.scene.view.rows.length);
    drawNames(pen, this.scene, this.named, this.gutter);
    pen.finish();
    this.#drawScrollBar();
  }

  #drawScrollBar() {
    const { network, region, view } = this.scene;
    const total = network.rows.length;
    const percent = (depth) => (100 * depth) / (network.depth + 1);
    const partial = !view.showsAllRows();
    byId("thumb").hidden = !partial;
    Object.assign(byId("thumb").style, {
      top: `${percent(view.rows.start + 0.5)}%`,
      height: `${percent(view.rows.span)}%`,
    });
    const moved = partial ? [...region.moved].filter((place) => place.row !== null) : [];
    const marks = new Set(moved.map((place) => `${Math.floor(percent(place.depth))}%`));
    byId("scroll-marks").replaceChildren(
      ...[...marks].map((top) => element("div", { style: { top } })),
    );
    const shown = network.depths.filter((y) => y > view.rows.start && y < view.rows.end).length;
    setText("rows-shown", partial ? `${shown} of ${total} locations` : "locations");
  }
}
