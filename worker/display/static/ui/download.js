/** The present view as an SVG file, drawn by the same code as the screen. */

import { TIMES_HEIGHT } from "../diagram.js";
import { drawGrid, drawNames, drawTimes } from "../draw/axes.js";
import { traceAll } from "../draw/courses.js";
import { drawOverlay } from "../draw/overlay.js";
import { SvgPen, svgElement, textWidth } from "../draw/pens.js";
import { drawTrains } from "../draw/trains.js";
import { byName, element } from "./dom.js";
import { describeLayout } from "./status.js";

const MARGIN = 14;
const HEAD = 40;
const MOST_LINES = 40;

export function downloadSvg(scene, { gutter, named }) {
  const {
    name,
    region: { layout },
    view,
    theme,
    zone,
  } = scene;
  if (!layout) return;
  const courses = traceAll(scene);
  const [width, height] = [view.time.length, view.rows.length];
  const top = HEAD + TIMES_HEIGHT;
  const key = placeKey(courses, gutter, gutter + width, top + height + 20);
  const size = {
    width: gutter + width + MARGIN,
    height: (key.at(-1)?.y ?? top + height) + MARGIN + 4,
  };
  const svg = svgElement("svg", size);
  const sheet = new SvgPen(svg, size.width, size.height);
  sheet.box(0, 0, size.width, size.height, { colour: theme.paper });
  sheet.text(name, MARGIN, 22, { size: 16, bold: true, colour: theme.ink });
  const facts = [
    ...Object.values(describeLayout(layout)),
    scene.zoneName ?? zone.name(view.time.start),
  ];
  sheet.text(facts.join(" · "), 2 * MARGIN + textWidth(name, 16, true), 23, {
    size: 12,
    colour: theme.muted,
  });
  for (const { line, x, y } of key) {
    sheet.stroke([[x, y, x + 14, y]], { colour: theme.line(line), width: 3 });
    sheet.text(line, x + 20, y, { size: 12, colour: theme.ink });
  }

  const panel = (x, y, width, height) =>
    new SvgPen(svg.appendChild(svgElement("svg", { x, y, width, height })), width, height);
  drawTimes(panel(gutter, HEAD, width, TIMES_HEIGHT), scene, TIMES_HEIGHT);
  drawNames(panel(0, top, gutter, height), scene, named, gutter);
  const plot = panel(gutter, top, width, height);
  drawGrid(plot, scene, named);
  drawTrains(plot, scene, courses);
  drawOverlay(plot, scene, courses);

  const file = new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
  const href = URL.createObjectURL(file);
  element("a", { href, download: `${name}-v${layout.version}.svg` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function placeKey(courses, left, right, y) {
  const lines = [...new Set(courses.map(({ train }) => train.line))].sort(byName);
  let next = left;
  return (lines.length <= MOST_LINES ? lines : []).map((line) => {
    const width = textWidth(line, 12) + 38;
    if (next > left && next + width > right) [next, y] = [left, y + 18];
    const x = next;
    next += width;
    return { line, x, y };
  });
}
