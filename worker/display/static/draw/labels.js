/** Each train's label along its course, where there is a straight stretch and no other label. */

import { formatDelay } from "../model/zone.js";
import { shorten, textWidth } from "./pens.js";

const SIZE = 10;
const CELL = 6;
const LIFT = 7; // from the course to the middle of the letters
const STRAIGHT = 3.5; // how far a course may stray from a line and still carry a label
const MOST = 90;

export function drawLabels(pen, { view: { time, rows }, theme }, courses, alpha) {
  const taken = new Set();
  const late = (course) => Number(course.train.planned !== null);
  let count = 0;
  for (const { train, runs } of [...courses].sort((a, b) => late(b) - late(a) || b.ink - a.ink)) {
    const delay = train.delay(train.times.length - 1);
    const bold = Math.abs(delay) >= 60;
    const text = shorten(train.label, 110, SIZE) + (bold ? ` ${formatDelay(delay).replace(" min", "")}` : "");
    const length = textWidth(text, SIZE, bold);
    for (const spot of spots(runs, length)) {
      const cells = cellsUnder(spot, length, time.length, rows.length);
      if (!cells || cells.some((cell) => taken.has(cell))) continue;
      for (const cell of cells) for (const near of AROUND) taken.add(cell + near);
      const style = { size: SIZE, bold, alpha, angle: spot.angle, align: "middle", halo: theme.paper };
      pen.text(text, spot.x, spot.y, { colour: theme.line(train.line), ...style });
      count++;
      break;
    }
    if (count === MOST) return;
  }
}

const ROW = 4096;
const AROUND = [-1, 0, 1].flatMap((x) => [-ROW, 0, ROW].map((y) => x + y));

/** The middles of a course's straight stretches of at least `length`, in running order. */
function* spots(runs, length) {
  for (const path of runs) {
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
      yield { x: x0 + (dx * span) / 2 + lift * dy, y: y0 + (dy * span) / 2 - lift * dx, angle: Math.atan2(dy, dx) };
    }
  }
}

/** The grid cells along a label, or null if it leaves the plot. */
function cellsUnder({ x, y, angle }, length, width, height) {
  const cells = [];
  const steps = Math.ceil(length / CELL);
  for (let step = 0; step <= steps; step++) {
    const along = (step / steps - 0.5) * (length + CELL);
    const [px, py] = [x + along * Math.cos(angle), y + along * Math.sin(angle)];
    if (px < CELL || py < CELL || px > width - CELL || py > height - CELL) return null;
    cells.push(Math.floor(px / CELL) + ROW * Math.floor(py / CELL));
  }
  return cells;
}
