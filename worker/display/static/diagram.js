/** Puts a scene on the screen, redrawing in each frame only the layers that changed. */

import { drawGrid, drawNames, drawTimes, gutterWidth, namedPlaces } from "./draw/axes.js";
import { traceAll } from "./draw/courses.js";
import { drawOverlay } from "./draw/overlay.js";
import { CanvasPen, RedrawingSvgPen } from "./draw/pens.js";
import { drawTrains } from "./draw/trains.js";
import { byId, element, setText } from "./ui/dom.js";

const BASE_FONT_PX = 13;
export const TIMES_HEIGHT = 2.4 * BASE_FONT_PX;

export class Diagram {
  /** Screen pixels to a drawing unit: above 1 on large screens. */
  scale = 1;
  gutter = 150;
  named = [];
  courses = [];
  #stale = { rows: false, time: false };
  #frame = 0;
  #box = null;

  constructor(scene) {
    this.scene = scene;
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
    this.invalidate();
  }

  /** A pointer event's position in drawing units, from the top left corner of the plot. */
  locate({ clientX, clientY }) {
    const { left, top } = this.#box;
    return { x: (clientX - left) / this.scale, y: (clientY - top) / this.scale };
  }

  /** Draw again in the next frame: what depends on the rows, on the time, and always the overlay. */
  invalidate({ rows = true, time = true } = {}) {
    this.#stale.rows ||= rows;
    this.#stale.time ||= time;
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#draw();
    });
  }

  #draw() {
    const { scene } = this;
    const moved = scene.step();
    const rows = this.#stale.rows || moved.rows;
    const time = this.#stale.time || moved.time;
    this.#stale = { rows: false, time: false };
    const [width, height] = [scene.view.time.length, scene.view.rows.length];
    const scale = this.scale * devicePixelRatio;
    if (rows) {
      this.named = namedPlaces(scene);
      const pen = new RedrawingSvgPen(byId("names"), this.gutter, height);
      drawNames(pen, scene, this.named, this.gutter);
      pen.finish();
      this.#drawScrollBar();
    }
    if (time) {
      const pen = new RedrawingSvgPen(byId("times"), width, TIMES_HEIGHT);
      drawTimes(pen, scene, TIMES_HEIGHT);
      pen.finish();
    }
    if (rows || time || moved.flash) {
      const pen = new CanvasPen(byId("trains"), width, height, { scale, opaque: true });
      this.courses = traceAll(scene);
      drawGrid(pen, scene, this.named);
      drawTrains(pen, scene, this.courses);
    }
    drawOverlay(new CanvasPen(byId("overlay"), width, height, { scale }), scene, this.courses);
    if (Object.values(moved).some(Boolean)) this.invalidate({ rows: false, time: false });
  }

  #drawScrollBar() {
    const { network, region, view } = this.scene;
    const total = network.rows.length;
    const share = (rows) => `${(100 * rows) / total}%`;
    const partial = !view.showsAllRows();
    byId("thumb").hidden = !partial;
    Object.assign(byId("thumb").style, { top: share(view.rows.start + 0.5), height: share(view.rows.span) });
    const moved = partial ? [...region.moved].filter((place) => place.row !== null) : [];
    const marks = new Set(moved.map((place) => `${Math.floor((100 * place.row) / total)}%`));
    byId("scroll-marks").replaceChildren(...[...marks].map((top) => element("div", { style: { top } })));
    const shown = Math.min(total, Math.round(view.rows.span));
    setText("rows-shown", partial ? `${shown} of ${total} locations` : "locations");
  }
}
