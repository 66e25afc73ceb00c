/** A window of `span` units from `start`, shown on `length` units of the screen. */

import { Tween } from "./motion.js";

export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

export class Axis {
  start = 0;
  span = 1;
  length = 1;
  /** Where the axis is, or will be once it stops moving. */
  goal = { start: 0, span: 1 };
  #tween = null;

  /** @param confine takes a wanted start and span, and gives the nearest allowed */
  constructor(confine) {
    this.confine = confine;
  }

  get end() {
    return this.start + this.span;
  }

  at(value) {
    return ((value - this.start) / this.span) * this.length;
  }

  valueAt(position) {
    return this.start + (position / this.length) * this.span;
  }

  show(start, span, ms = 0) {
    const from = { start: this.start, span: this.span };
    const to = (this.goal = this.confine(start, span));
    this.#tween = new Tween(ms, (share) => {
      this.start = from.start + (to.start - from.start) * share;
      this.span = from.span + (to.span - from.span) * share;
    });
  }

  /** Renumber the axis, with nothing moving on the screen. */
  shift(by) {
    this.start += by;
    this.goal = { start: this.goal.start + by, span: this.goal.span };
  }

  pan(distance, ms = 0) {
    const { start, span } = ms ? this.goal : this;
    this.show(start + (distance / this.length) * span, span, ms);
  }

  /** Magnify by `factor`, keeping what is at `position` in place. */
  zoom(factor, position = this.length / 2, ms = 0) {
    const { start, span } = ms ? this.goal : this;
    const wanted = this.confine(start, span / factor).span;
    this.show(start + (position / this.length) * (span - wanted), wanted, ms);
  }

  step() {
    return this.#tween?.step() ?? false;
  }
}
