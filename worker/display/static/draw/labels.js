/** Each train's label along its course, where it hides no other label and few other trains. */

import { formatDelay } from "../model/zone.js";
import { shorten, textWidth } from "./pens.js";

const SIZE = 10.5;
const CELL = 5;
const LIFT = 7.5; // from the course to the middle of the letters
const STRAIGHT = 4; // how far a course may stray from a line and still carry a label
const CLOCK_ROOM = 22; // kept free along the top, where the clock's own label travels
const MOST_HIDDEN = 0.2; // share of a label's length under which other trains may pass

export function drawLabels(pen, { view, theme, clock }, courses, alpha) {
  const sheet = new Sheet(view, clock === null ? CELL : CLOCK_ROOM);
  for (const { runs } of courses) for (const path of runs) sheet.addCourse(path);
  const tolerance = view.rows.length / view.rows.span < SIZE ? 0 : MOST_HIDDEN;
  const late = ({ train }) => Number(train.isOffPlan);
  for (const { train, runs, jumps } of [...courses].sort((a, b) => late(b) - late(a))) {
    const bold = train.isOffPlan;
    const delay = bold ? ` ${formatDelay(train.greatestDelay).replace(" min", "")}` : "";
    const text = shorten(train.label, 110, SIZE) + delay;
    const length = textWidth(text, SIZE, bold);
    const spot = sheet.claimBest(
      spots(runs.length ? runs : jumps, length),
      length,
      bold ? 1 : tolerance,
    );
    if (!spot) continue;
    const style = {
      size: SIZE,
      bold,
      alpha,
      angle: spot.angle,
      align: "middle",
      halo: theme.paper,
    };
    pen.text(text, spot.x, spot.y, { colour: theme.line(train.line), ...style });
  }
}

const [FREE, COURSE, LABEL] = [0, 1, 2];

/** The plot as a grid of cells. It moves with the diagram, so that panning moves no label. */
class Sheet {
  constructor({ time, rows }, headroom) {
    this.headroom = headroom;
    [this.width, this.height] = [time.length, rows.length];
    [this.left, this.top] = [time, rows].map(
      (axis) => (((axis.at(0) % CELL) + CELL) % CELL) - CELL,
    );
    this.columns = Math.ceil(this.width / CELL) + 2;
    this.cells = new Uint8Array(this.columns * (Math.ceil(this.height / CELL) + 2));
  }

  addCourse(path) {
    for (let i = 2; i < path.length; i += 2) {
      for (const cell of this.#along(...path.slice(i - 2, i + 2))) {
        if (cell !== null) this.cells[cell] = COURSE;
      }
    }
  }

  /** The first of the spots that hide least, now taken; null if all hide more than `tolerance`. */
  claimBest(candidates, length, tolerance) {
    let best = null;
    for (const spot of candidates) {
      const [dx, dy] = [Math.cos(spot.angle), Math.sin(spot.angle)].map(
        (d) => (d * (length + CELL)) / 2,
      );
      const cells = this.#along(spot.x - dx, spot.y - dy, spot.x + dx, spot.y + dy);
      if (cells.some((cell) => cell === null || this.cells[cell] === LABEL)) continue;
      const hidden = cells.filter((cell) => this.cells[cell] !== FREE).length / cells.length;
      if (hidden <= tolerance && hidden < (best?.hidden ?? Infinity))
        best = { spot, cells, hidden };
      if (hidden === 0) break;
    }
    for (const cell of best?.cells ?? []) {
      for (let row = -2; row <= 2; row++) {
        const middle = cell + row * this.columns;
        this.cells.fill(LABEL, Math.max(0, middle - 2), Math.max(0, middle + 3));
      }
    }
    return best?.spot ?? null;
  }

  /** The cells along a straight line; null where it is at the plot's edge or beyond. */
  #along(x0, y0, x1, y1) {
    const length = Math.min(Math.hypot(x1 - x0, y1 - y0), this.width + this.height);
    const steps = Math.ceil(length / CELL) || 1;
    const cells = [];
    for (let step = 0; step <= steps; step++) {
      const [x, y] = [x0 + ((x1 - x0) * step) / steps, y0 + ((y1 - y0) * step) / steps];
      const inside =
        x > CELL && x < this.width - CELL && y > this.headroom && y < this.height - CELL;
      const [column, row] = [Math.floor((x - this.left) / CELL), Math.floor((y - this.top) / CELL)];
      cells.push(inside ? column + this.columns * row : null);
    }
    return cells;
  }
}

/** Above a course's straight stretches of about `length`, in running order. */
function* spots(paths, length) {
  for (const path of paths) {
    for (let from = 0; from < path.length - 2; from += 2) {
      const [x0, y0] = [path[from], path[from + 1]];
      let to = from + 2;
      while (to < path.length - 2 && Math.hypot(path[to] - x0, path[to + 1] - y0) < length) to += 2;
      const span = Math.hypot(path[to] - x0, path[to + 1] - y0);
      if (span < 0.9 * length) break;
      const [dx, dy] = [(path[to] - x0) / span, (path[to + 1] - y0) / span];
      let stray = 0;
      for (let i = from + 2; i < to; i += 2) {
        stray = Math.max(stray, Math.abs((path[i] - x0) * dy - (path[i + 1] - y0) * dx));
      }
      if (stray > STRAIGHT) continue;
      const lift = LIFT + stray / 2;
      const angle = Math.atan2(dy, dx);
      for (const share of span > 2.5 * length ? [0.5, 0.25, 0.75] : [0.5]) {
        yield {
          x: x0 + dx * span * share + lift * dy,
          y: y0 + dy * span * share - lift * dx,
          angle,
        };
      }
    }
  }
}
