/** Facts about one train: the tip under the pointer, and the card of the chosen one. */

import { trainAt } from "../draw/courses.js";
import { formatDelay } from "../model/zone.js";
import { byId, element, setText, swatch } from "./dom.js";

const REACH = 9;

/** The train under a point of the plot, and the place of the nearest row. */
export function whatIsAt(diagram, { x, y }) {
  const { network, view } = diagram.scene;
  if (y < 0) return {};
  const near = (place) => Math.abs(view.rows.at(place.y) - y) < 7;
  const label = x < 0 ? diagram.named.find(near) : null;
  return {
    train: x < 0 ? null : trainAt(diagram.plot.courses, x, y, REACH),
    place: label ?? network.placeAt(view.rows.valueAt(y)),
  };
}

/** Show the tip for a pointer event, or hide it for null. */
export function showTip(diagram, event) {
  const { scene } = diagram;
  const point = event && diagram.locate(event);
  const { train, place } = point ? whatIsAt(diagram, point) : {};
  const tip = byId("tip");
  tip.hidden = !train && !place;
  byId("plot").classList.toggle("pointing", Boolean(train));
  if (scene.pointedId !== (train?.id ?? null)) {
    scene.pointedId = train?.id ?? null;
    diagram.invalidate();
  }
  if (tip.hidden) return;
  const time = point.x < 0 ? "" : ` · ${scene.zone.time(scene.view.time.valueAt(point.x))}`;
  tip.replaceChildren(
    ...(train ? aboutTrain(scene, train, point) : [element("bdi", {}, place.name), time]),
  );
  const beside = (at, size, room) =>
    `${at + 16 + size > room ? Math.max(0, at - 12 - size) : at + 16}px`;
  tip.style.left = beside(event.clientX, tip.offsetWidth, innerWidth);
  tip.style.top = beside(event.clientY, tip.offsetHeight, innerHeight);
}

function aboutTrain({ view, zone, theme }, train, { x, y }) {
  const distance = ({ place, first }) =>
    Math.hypot(view.time.at(train.times[first]) - x, view.rows.at(place.y) - y);
  const { place, first, last } = train
    .visits()
    .filter((visit) => visit.place.row !== null)
    .reduce((best, visit) => (distance(visit) < distance(best) ? visit : best));
  const stay = (times) =>
    [...new Set([first, last].map((i) => zone.time(times[i], true)))].join("–");
  const delay = train.delay(last);
  return [
    element("strong", {}, swatch(theme.line(train.line)), element("bdi", {}, train.label)),
    element("small", {}, journey(train)),
    element("bdi", {}, place.name),
    ` · ${stay(train.times)} · `,
    element("span", { class: delay > 0 ? "late" : "" }, formatDelay(delay)),
    element("small", {}, delay ? `planned ${stay(train.planned)}` : ""),
  ];
}

export function journey({ line, places }) {
  const ends = `${places[0].name} → ${places.at(-1).name}`;
  return line.includes("↔") ? ends : `${line} · ${ends}`;
}

export function showCard({ chosenTrain: train, zone, theme, region }) {
  byId("card").hidden = !train;
  if (!train) return;
  byId("card-title").replaceChildren(swatch(theme.line(train.line)), train.label);
  setText("card-summary", journey(train));
  const rows = train.visits().map(({ place, first, last }) => {
    const delay = train.delay(last);
    const [arrival, departure] = [first, last].map((index) => zone.time(train.times[index]));
    const ending = last === train.times.length - 1;
    return element(
      "tr",
      { class: region.clock !== null && train.times[last] < region.clock ? "passed" : "" },
      element("td", {}, place.name),
      element("td", {}, ending || (first > 0 && first < last) ? arrival : ""),
      element("td", {}, ending ? "" : departure),
      element("td", { class: delay > 0 ? "late" : "" }, delay ? formatDelay(delay) : ""),
    );
  });
  byId("card-stops").replaceChildren(...rows);
}
