/** The names down the side, the times along the top, and the grid that they span. */

import { clamp } from "../model/axis.js";
import { shorten, textWidth } from "./pens.js";

const NAME_SIZE = 12;
const NAME_ROOM = 13.5;
const SKETCH = 30; // width of the track sketch between the names and the plot
const TICK_ROOM = 70;

/** The width that the names need. A few very long ones are cut instead. */
export function gutterWidth(rows, most) {
  const widths = rows.map(({ name }) => textWidth(name, NAME_SIZE, true)).sort((a, b) => a - b);
  const usual = widths[Math.floor(0.9 * widths.length)] ?? 0;
  const wanted = Math.min(widths.at(-1) ?? 0, Math.max(1.3 * usual, 170)) + SKETCH + 22;
  return clamp(Math.ceil(wanted / 10) * 10, 150, most);
}

/**
 * The places in sight that get a name: the most important first, each only if it has room.
 * All rows take part, so that panning never changes the choice.
 */
export function namedPlaces({ network, view: { rows }, chosenPlace }) {
  const room = (NAME_ROOM * rows.span) / rows.length;
  const taken = new Map();
  const named = [];
  for (const place of [chosenPlace, ...network.byImportance]) {
    if ((place?.row ?? null) === null) continue;
    const slot = Math.floor(place.y / room);
    if ([slot - 1, slot, slot + 1].some((near) => Math.abs(taken.get(near) - place.y) < room))
      continue;
    taken.set(slot, place.y);
    const y = rows.at(place.y);
    if (y > NAME_SIZE / 2 && y < rows.length - NAME_SIZE / 2) named.push(place);
  }
  return named.sort((a, b) => a.y - b.y);
}

function washOf({ region, theme, chosenPlace }, place) {
  if (place === chosenPlace) return theme.accent;
  if (region.moved.has(place)) return theme.movedWash;
  return region.added.has(place) && region.added.size < region.places.size / 2
    ? theme.addedWash
    : null;
}

function drawBands(pen, { network, view: { rows }, theme }, width) {
  network.branches.forEach(({ first, last }, index) => {
    const top = rows.at(network.depths[first] - 0.5);
    const bottom = rows.at(network.depths[last] + 0.5);
    if (index % 2 && bottom > 0 && top < rows.length)
      pen.box(0, top, width, bottom - top, { colour: theme.band });
  });
}

export function drawNames(pen, scene, named, width) {
  const {
    network,
    view: { rows },
    theme,
  } = scene;
  drawBands(pen, scene, width);
  const right = width - SKETCH - 6;
  for (const place of named) {
    const y = rows.at(place.y);
    const wash = washOf(scene, place);
    const bold = network.major.has(place);
    const name = shorten(place.name, right - 10, NAME_SIZE, bold);
    if (wash) {
      const length = textWidth(name, NAME_SIZE, bold) + 10;
      pen.box(right + 5 - length, y - 7, length, 14, { colour: wash, alpha: 0.5, radius: 4 });
    }
    const colour = bold || wash ? theme.ink : theme.muted;
    pen.text(name, right, y, { size: NAME_SIZE, bold, colour, align: "end" });
  }
  drawSketch(pen, scene, named, width - 9);
}

/** The railway itself: a bar for each branch, and a bow to where it joins another. */
function drawSketch(pen, { network, view: { rows }, theme }, named, x) {
  const y = (row) => rows.at(network.rows[row].y);
  const inSight = (row) => y(row) > -20 && y(row) < rows.length + 20;
  const tracks = [];
  for (const { first, last } of network.branches) {
    if (y(last) > 0 && y(first) < rows.length) tracks.push([x, y(first), x, y(last)]);
  }
  const bows = network.links
    .filter((link) => link.some(inSight))
    .map(([upper, lower]) => {
      const reach = Math.min(SKETCH - 10, 4 + 4 * Math.log2(lower - upper));
      const [top, bottom] = [y(upper), y(lower)];
      const bend = Math.min(reach, Math.abs(bottom - top) / 2);
      return [x, top, x - reach, top + bend, x - reach, bottom - bend, x, bottom];
    });
  if (bows.length <= 40)
    pen.stroke(bows, { colour: theme.muted, width: 1.2, alpha: bows.length > 12 ? 0.35 : 0.7 });
  pen.stroke(tracks, { colour: theme.muted, width: 2.5 });
  for (const place of named) {
    const major = network.major.has(place);
    const outline = major ? theme.ink : theme.muted;
    pen.dot(x, rows.at(place.y), major ? 3.4 : 2.2, {
      colour: theme.paper,
      outline,
      width: major ? 1.7 : 1.2,
    });
  }
}

function ticksOf({ view: { time }, zone, network }, room) {
  return network.trains.length
    ? zone.ticks(time.start, time.end, (room * time.span) / time.length)
    : [];
}

export function drawTimes(pen, scene, height) {
  const {
    view: { time },
    zone,
    theme,
  } = scene;
  let before = null;
  for (const tick of ticksOf(scene, TICK_ROOM)) {
    const x = time.at(tick);
    if (x < 28 || x > time.length - 28) continue;
    const bold = zone.timeOfDay(tick) % 3600 === 0;
    const style = { size: 12, align: "middle", bold, colour: bold ? theme.ink : theme.muted };
    pen.text(zone.time(tick, true), x, height - 10, style);
    const changed = before !== null && zone.offsetAt(tick) !== zone.offsetAt(before);
    if (changed || before === null || zone.date(tick) !== zone.date(before)) {
      const note = changed ? zone.name(tick) : zone.date(tick);
      const half = textWidth(note, 10) / 2 + 1;
      const middle = clamp(x, half, time.length - half);
      pen.text(note, middle, height - 23, { size: 10, align: "middle", colour: theme.muted });
    }
    before = tick;
  }
}

export function drawGrid(pen, scene, named) {
  const {
    network,
    view: { time, rows },
    zone,
    theme,
    flash,
  } = scene;
  const [width, height] = [time.length, rows.length];
  const thin = Math.max(pen.hairline, 0.6);
  const across = (y, style) => pen.box(0, y - thin / 2, width, thin, style);
  const down = (tick, style) => pen.box(time.at(tick) - thin / 2, 0, thin, height, style);
  pen.box(0, 0, width, height, { colour: theme.paper });
  drawBands(pen, scene, width);
  for (const tick of ticksOf(scene, TICK_ROOM)) {
    const second = zone.timeOfDay(tick);
    if (second === 0) down(tick, { colour: theme.ink });
    else
      down(
        tick,
        second % 3600 ? { colour: theme.rule, alpha: 0.7 } : { colour: theme.muted, alpha: 0.5 },
      );
  }
  const pitch = height / rows.span;
  for (const place of named) {
    const y = rows.at(place.y);
    const wash = washOf(scene, place);
    const alpha = place === scene.chosenPlace ? 0.2 : 0.07 + 0.25 * flash;
    const thick = clamp(pitch, 4, 24);
    if (wash) pen.box(0, y - thick / 2, width, thick, { colour: wash, alpha });
    across(
      y,
      network.major.has(place)
        ? { colour: theme.muted, alpha: 0.4 }
        : { colour: theme.rule, alpha: 0.7 },
    );
  }
}
