/** The trains: thinner the more there are, with their plans, turns and labels. */

import { clamp } from "../model/axis.js";
import { turnsOf } from "../model/network.js";
import { trace } from "./courses.js";
import { drawLabels } from "./labels.js";

const DASH = [4, 3];
const MOST_WIDE_COURSES = 250; // wide strokes cost several times as much as hairlines
const MOST_SHADED_PLANS = 40;

/** In a `hurry`, all strokes are hairlines. */
export function drawTrains(pen, scene, courses, hurry = false) {
  const {
    view: { time, rows },
    theme,
    chosenTrain,
  } = scene;
  const cover = courses.reduce((sum, course) => sum + course.ink, 0) / (time.length * rows.length);
  const wide = courses.length <= MOST_WIDE_COURSES && cover < 0.12;
  const width = wide && !hurry ? clamp(2.1 - 8 * cover, 1.2, 1.8) : pen.hairline;
  const alpha = chosenTrain ? 0.35 : 1;
  const leaping = courses.reduce((sum, course) => sum + course.leaps.length, 0);
  const faint = clamp(0.6 - leaping / 600, 0.2, 0.55) / Math.sqrt(Math.min(1, pen.hairline));
  const layers = {
    leaps: { width: pen.hairline, alpha: alpha * faint },
    jumps: { width: Math.max(pen.hairline, 0.6 * width), alpha: alpha * 0.65 },
    runs: { width, alpha },
  };
  if (scene.showPlan) {
    const late = courses.filter(({ train }) => train.isOffPlan);
    for (const { train } of late)
      drawPlan(pen, scene, train, { alpha, shaded: late.length <= MOST_SHADED_PLANS });
  }
  for (const [kind, style] of Object.entries(layers)) {
    for (const course of courses) {
      if (course[kind].length)
        pen.stroke(course[kind], { colour: theme.line(course.train.line), ...style });
    }
  }
  if (scene.showTurns) for (const { train } of courses) drawTurns(pen, scene, train);
  if (wide) drawLabels(pen, scene, courses, alpha);
}

/** The timetable's course, dashed, and the time lost as the area between it and the real one. */
export function drawPlan(pen, scene, train, { alpha, shaded }) {
  const {
    network,
    view: { time, rows },
    theme,
  } = scene;
  const { places, times, planned } = train;
  const colour = theme.line(train.line);
  const { runs, jumps } = trace(scene, train, planned);
  pen.stroke([...runs, ...jumps], { colour, width: pen.hairline, alpha: 0.9 * alpha, dash: DASH });
  if (!shaded) return;
  const areas = [];
  for (let i = 1; i < places.length; i++) {
    const [from, to] = [places[i - 1], places[i]];
    if (from === to || from.row === null || to.row === null || network.isJump(from, to)) continue;
    const [y0, y1] = [rows.at(from.y), rows.at(to.y)];
    const [a, b, c, d] = [planned[i - 1], times[i - 1], times[i], planned[i]].map((t) =>
      time.at(t),
    );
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
