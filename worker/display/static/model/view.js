/**
 * Which times and rows are in sight. Until the user takes an axis over, it is chosen here:
 * time follows the region's clock, and all rows show if they can be told apart.
 */

import { Axis, clamp } from "./axis.js";
import { GLIDE_MS } from "./motion.js";

const HOUR = 3600;
const EDGE_ROWS = 0.9; // margin above the first row and below the last
const LEAST_EDGE = 11; // the same in drawing units: room for half a name
const CLOCK_AT = 0.2; // share of the width at which the clock is put
const CLOCK_UNTIL = 0.36; // and how far it may run before the diagram moves on
const CROWDED_PITCH = 3.5;
const READABLE_PITCH = 14;
const MOVE_MS = 350;

export class View {
  network = null;
  clock = null;
  /** Whether the time axis is ours to move, and the span the user wants meanwhile, if any. */
  following = true;
  followSpan = null;
  /** "auto", "all" or "manual". */
  rowMode = "auto";

  time = new Axis((start, span) => {
    const [first, last] = this.#timeLimits();
    span = clamp(span, 120, Math.max(24 * HOUR, 2 * (last - first)));
    return { start: clamp(start, first - 0.9 * span, last - 0.1 * span), span };
  });

  rows = new Axis((start, span) => {
    const all = this.#allRows();
    span = clamp(span, Math.min(4, all), all);
    const edge = Math.max(EDGE_ROWS, (LEAST_EDGE * span) / this.rows.length);
    return { start: clamp(start, -edge, this.#depth() + edge - span), span };
  });

  /** Adapt to new data. `animate` is false for the first sight of a region. */
  update(network, clock, animate, rowsChanged) {
    this.network = network;
    this.clock = clock;
    if (this.following) this.#follow(animate ? GLIDE_MS : 0);
    if (!animate || rowsChanged) this.frameRows(animate ? GLIDE_MS : 0);
  }

  frameRows(ms) {
    const { rows } = this;
    const crowded = rows.length / this.#allRows() < CROWDED_PITCH;
    if (this.rowMode === "auto" && crowded) {
      const span = rows.length / READABLE_PITCH;
      if (ms && Math.abs(rows.goal.span - span) < 1) rows.show(rows.goal.start, span, ms);
      else rows.show(this.#busiestDepth(span - 2 * EDGE_ROWS) - EDGE_ROWS, span, ms);
    } else if (this.rowMode === "manual") rows.show(rows.goal.start, rows.goal.span, ms);
    else rows.show(0, Infinity, ms);
  }

  /** Renumber the rows so that most of those in sight stay where they are drawn. */
  holdSteady(places) {
    if (this.showsAllRows()) return;
    const shifts = places
      .filter(({ y }) => y !== null && y >= this.rows.start && y <= this.rows.end)
      .map(({ depth, y }) => depth - y)
      .sort((a, b) => a - b);
    const shift = shifts[shifts.length >> 1] ?? 0;
    this.rows.shift(shift);
    for (const place of places) if (place.y !== null) place.y += shift;
  }

  showsAllRows() {
    return this.rows.goal.span >= this.#allRows() - 1e-6;
  }

  /** Pan or zoom on the user's behalf: `moveTime` and `moveRows` each get their axis. */
  steer(moveTime, moveRows) {
    if (moveTime) {
      moveTime(this.time);
      this.following = false;
      this.followSpan = this.time.goal.span;
    }
    if (moveRows) {
      moveRows(this.rows);
      this.rowMode = this.showsAllRows() ? "all" : "manual";
    }
  }

  follow(ms = MOVE_MS) {
    this.following = true;
    this.#follow(ms, true);
  }

  fit() {
    const { start, end } = this.network;
    const margin = 0.02 * (end - start) + 60;
    if (start <= end)
      this.steer((time) => time.show(start - margin, end - start + 2 * margin, MOVE_MS));
    this.followSpan = null;
    this.rowMode = "all";
    this.frameRows(MOVE_MS);
  }

  /** Bring depths into sight, magnified to be readable where they leave room for that. */
  revealRows(first, last) {
    const span = Math.max(
      last - first + 4,
      Math.min(this.rows.goal.span, this.rows.length / READABLE_PITCH),
    );
    this.steer(null, (rows) => rows.show((first + last - span) / 2, span, MOVE_MS));
  }

  revealTimes(first, last) {
    const { start, span } = this.time.goal;
    if (first >= start && last <= start + span) return;
    const wanted = Math.max(span, 1.2 * (last - first));
    this.steer((time) => time.show((first + last - wanted) / 2, wanted, MOVE_MS));
  }

  /** Whether the clock is near enough to the trains to be worth following. */
  hasClock() {
    const { start, end } = this.network ?? {};
    return this.clock !== null && this.clock > start - 2 * HOUR && this.clock < end + HOUR;
  }

  #follow(ms, force = false) {
    const { trains } = this.network;
    if (!trains.length) return;
    const { goal } = this.time;
    const [busyStart, busySpan] = this.hasClock()
      ? [null, this.#journeySpan()]
      : this.#busiestTimes();
    const steady = ms && !force && Math.abs(Math.log(busySpan / goal.span)) < 0.3;
    const span = this.followSpan ?? (steady ? goal.span : busySpan);
    const start = busyStart ?? this.clock - CLOCK_AT * span;
    const drift = Math.abs(start - goal.start) / span;
    if (force || !ms || span !== goal.span || drift > CLOCK_UNTIL - CLOCK_AT)
      this.time.show(start, span, ms);
  }

  /** Room for a usual journey and a half. */
  #journeySpan() {
    const journeys = Float64Array.from(this.network.trains, (t) => t.end - t.start).sort();
    return clamp(1.5 * journeys[journeys.length >> 1], 2 * HOUR, 4 * HOUR);
  }

  /** The middle of the timetable, without its thin ends. */
  #busiestTimes() {
    const times = Float64Array.from(this.network.trains.flatMap((train) => train.times)).sort();
    const trim = times.at(-1) - times[0] > 3 * HOUR ? Math.floor(0.04 * times.length) : 0;
    const [first, last] = [times[trim], times.at(-1 - trim)];
    const span = clamp(1.06 * (last - first), 600, 1.3 * this.#journeySpan());
    const middle = last - first > span ? times[times.length >> 1] : (first + last) / 2;
    return [middle - span / 2, span];
  }

  /** The top of the stretch of height `span` with the most calls, by the room that they take. */
  #busiestDepth(span) {
    const { rows, calls } = this.network;
    const weight = (row) => calls[row] * rows[row].gap;
    let [sum, first, most, top] = [0, 0, -1, 0];
    rows.forEach(({ depth }, row) => {
      sum += weight(row);
      while (first < row && rows[first].depth < depth - span) sum -= weight(first++);
      if (sum > most) [most, top] = [sum, rows[first].depth];
    });
    return top;
  }

  #depth() {
    return this.network?.depth ?? 0;
  }

  /** The span that shows every row, with margins. */
  #allRows() {
    const inner = Math.max(0.5, 1 - (2 * LEAST_EDGE) / this.rows.length);
    return Math.max(this.#depth() + 2 * EDGE_ROWS, this.#depth() / inner);
  }

  #timeLimits() {
    const { start, end } = this.network ?? {};
    if (!(start <= end)) return [this.time.start, this.time.end];
    return this.hasClock()
      ? [Math.min(start, this.clock), Math.max(end, this.clock)]
      : [start, end];
  }
}
