/** What changes more often than the diagram: the clock, and the train pointed at or chosen. */

import { rowAt, trace } from "./courses.js";
import { textWidth } from "./pens.js";
import { drawPlan } from "./trains.js";

const MOST_DOTS = 150;

export function drawOverlay(pen, scene, courses) {
  const {
    view: { time, rows },
    theme,
    clock,
  } = scene;
  const past = clock === null ? 0 : Math.min(time.at(clock), time.length);
  if (past > 0 && scene.view.hasClock())
    pen.box(0, 0, past, rows.length, { colour: theme.paper, alpha: 0.28 });
  for (const train of new Set([scene.chosenTrain, scene.pointedTrain])) {
    if (train) drawHighlight(pen, scene, train);
  }
  if (clock !== null && clock >= time.start && clock <= time.end) drawClock(pen, scene, courses);
}

function drawHighlight(pen, scene, train) {
  const {
    view: { time, rows },
    theme,
  } = scene;
  const { runs, jumps, leaps, passing } = trace(scene, train, train.times);
  const colour = theme.line(train.line);
  pen.stroke([...runs, ...jumps, ...leaps], { colour: theme.paper, width: 7, alpha: 0.85 });
  if (train.isOffPlan) drawPlan(pen, scene, train, { alpha: 1, shaded: true });
  pen.stroke([...jumps, ...leaps, ...passing], { colour, width: 1.6 });
  pen.stroke(runs, { colour, width: 3.2 });
  if (rows.length / rows.span < 5) return;
  train.places.forEach((place, index) => {
    if (place.row === null) return;
    pen.dot(time.at(train.times[index]), rows.at(place.y), 2.4, {
      colour: theme.paper,
      outline: colour,
    });
  });
}

/** The region's clock, with a dot for each train that is under way on a branch. */
function drawClock(pen, { view: { time, rows }, theme, zone, clock }, courses) {
  const x = time.at(clock);
  pen.box(x - 0.75, 0, 1.5, rows.length, { colour: theme.clock });
  const crosses = (path) => path[0] <= x && path.at(-2) >= x;
  const running = courses.filter(({ runs }) => runs.some(crosses));
  for (const { train } of running.length <= MOST_DOTS ? running : []) {
    const row = rowAt(train, clock);
    if (row !== null)
      pen.dot(x, rows.at(row), 4.2, { colour: theme.line(train.line), outline: theme.paper });
  }
  const text = zone.time(clock);
  const width = textWidth(text, 12, true) + 14;
  pen.box(x - width / 2, -5, width, 22, { colour: theme.clock, radius: 5 });
  pen.text(text, x, 9, { size: 12, bold: true, align: "middle", colour: theme.paper });
}
