/**
 * The two canvases of the plot. Where drawing them takes longer than a frame, as it does without
 * a GPU, panning and zooming slide the last picture for a few frames at a time, and draw thinner
 * lines in between.
 */

import { drawGrid } from "./draw/axes.js";
import { traceAll } from "./draw/courses.js";
import { drawOverlay } from "./draw/overlay.js";
import { CanvasPen } from "./draw/pens.js";
import { drawTrains } from "./draw/trains.js";
import { byId } from "./ui/dom.js";

const SLOW_FRAME_MS = 25;
const MOST_SLIDE = 0.14; // of the plot's width or height

export class Plot {
  /** The trains as last drawn. */
  courses = [];
  /** Whether the canvases show a stopgap: an earlier view slid into place, or thinner lines. */
  isRough = false;
  #drawnView = null;
  #frameMs = 0;

  constructor(scene) {
    this.scene = scene;
  }

  /** @param scale screen pixels to a drawing unit */
  drawAll(scale, named, hurry = false) {
    const { scene } = this;
    if (!hurry) this.#timeFrame();
    const pen = this.#pen("trains", scale, true);
    this.courses = traceAll(scene);
    drawGrid(pen, scene, named);
    drawTrains(pen, scene, this.courses, hurry);
    this.drawOverlay(scale);
    this.#drawnView = [scene.view.time, scene.view.rows].map(({ start, end }) => [start, end]);
    this.#transform("");
    this.isRough = hurry;
  }

  drawOverlay(scale) {
    drawOverlay(this.#pen("overlay", scale, false), this.scene, this.courses);
  }

  /** Show the present view, while it is being panned or zoomed. */
  keepUp(scale, named) {
    if (this.#frameMs < SLOW_FRAME_MS) this.drawAll(scale, named);
    else if (!this.#slide(scale)) this.drawAll(scale, named, true);
  }

  #timeFrame() {
    const began = performance.now();
    requestAnimationFrame(() => {
      // A hidden tab has no frames.
      const ms = Math.min(performance.now() - began, 4 * SLOW_FRAME_MS);
      this.#frameMs += 0.4 * (ms - this.#frameMs);
    });
  }

  /** Slide the picture to the present view, if that is near. Returns whether it was. */
  #slide(scale) {
    const { time, rows } = this.scene.view;
    const [x, y] = [time, rows].map((axis, index) => {
      const [from, to] = this.#drawnView[index].map((value) => axis.at(value));
      const isNear =
        Math.max(Math.abs(from), Math.abs(to - axis.length)) < MOST_SLIDE * axis.length;
      return (
        isNear && {
          shift: Math.round(from * scale),
          stretch: ((to - from) / axis.length).toFixed(4),
        }
      );
    });
    if (!x || !y) return false;
    this.#transform(`matrix(${x.stretch}, 0, 0, ${y.stretch}, ${x.shift}, ${y.shift})`);
    return true;
  }

  #transform(transform) {
    this.isRough = Boolean(transform);
    for (const id of ["trains", "overlay"]) byId(id).style.transform = transform;
  }

  #pen(id, scale, opaque) {
    const { time, rows } = this.scene.view;
    return new CanvasPen(byId(id), time.length, rows.length, {
      scale: scale * devicePixelRatio,
      opaque,
    });
  }
}
