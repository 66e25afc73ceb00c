/** The trains: thinner the more there are, with their plans, turns and labels. */

import { clamp } from "../model/axis.js";
import { turnsOf } from "../model/network.js";
import { trace } from "./courses.js";
import { drawLabels } from "./labels.js";

const DASH = [4, 3];
const MOST_WIDE_COURSES = 250; // wide strokes cost several times as much as hairlines
const MOST_SHADED_PLANS = 40;

export function drawTrains(pen, scene, courses) {
  const { view: { time, rows }, theme, chosenTrain } = scene;
  const cover = courses.reduce((sum, course) => sum + course.ink, 0) / (time.length * rows.length);
  const own = courses.filter(({ runs, jumps }) => runs.length || jumps.length);
  const wide = own.length <= MOST_WIDE_COURSES && cover < 0.12;
  const width = wide ? clamp(2.1 - 8 * cover, 1.2, 1.8) : pen.hairline;
  const fade = chosenTrain ? 0.35 : 1;
  const jumping = courses.reduce((sum, course) => sum + course.jumps.length, 0);
  const faint = fade * clamp(0.62 - jumping / 1000, 0.26, 0.5);
  for (const { train, jumps, passing } of courses) {
    const colour = theme.line(train.line);
    if (passing.length) pen.stroke(passing, { colour, width: pen.hairline, alpha: 0.3 * faint });
    if (jumps.length) pen.stroke(jumps, { colour, width: pen.hairline, alpha: faint });
  }
  if (scene.showPlan) {
    const late = own.filter(({ train }) => train.planned);
    for (const { train } of late) {
      drawPlan(pen, scene, train, { alpha: fade, shaded: late.length <= MOST_SHADED_PLANS });
    }
  }
  for (const { train, runs } of own) {
    if (runs.length) pen.stroke(runs, { colour: theme.line(train.line), width, alpha: fade });
  }
  if (scene.showTurns) for (const { train } of own) drawTurns(pen, scene, train);
  if (wide) drawLabels(pen, scene, own, fade);
}

/** The timetable's course, dashed, and the time lost as the area between it and the real one. */
export function drawPlan(pen, scene, train, { alpha, shaded }) {
  const { network, view: { time, rows }, theme } = scene;
  const { places, times, planned } = train;
  const colour = theme.line(train.line);
  pen.stroke(trace(scene, train, planned).runs, { colour, width: pen.hairline, alpha: 0.9 * alpha, dash: DASH });
  if (!shaded) return;
  const areas = [];
  for (let i = 1; i < places.length; i++) {
    const [from, to] = [places[i - 1], places[i]];
    if (from === to || from.row === null || to.row === null || network.isJump(from, to)) continue;
    const [y0, y1] = [rows.at(from.y), rows.at(to.y)];
    const [a, b, c, d] = [planned[i - 1], times[i - 1], times[i], planned[i]].map((t) => time.at(t));
    if (a !== b || c !== d) areas.push([a, y0, b, y0, c, y1, d, y1]);
  }
  if (areas.length) pen.fill(areas, { colour, alpha: 0.13 * alpha });
}

function drawTurns(pen, { view: { time, rows }, theme }, train) {
  for (const { place, first, last } of turnsOf(train)) {
    if (place.row === null) continue;
    const [x, y] = [time.at((train.times[first] + train.times[last]) / 2), rows.at(place.y)];
    pen.dot(x, y, 5.5, { colour: theme.bad, alpha: 0.25 });
    pen.dot(x, y, 2.8, { colour: theme.bad, outline: theme.ink, width: 1 });
  }
}
