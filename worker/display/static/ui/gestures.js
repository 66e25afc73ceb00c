/** Mouse and touch: drag to pan, wheel or pinch to zoom, each on one axis or both. */

import { clamp } from "../model/axis.js";
import { byId } from "./dom.js";

const CLICK_SLACK = 4;
const LEAST_PINCH = 30; // fingers closer than this along an axis do not zoom it

/** `on` has steer(moveTime, moveRows), point(event or null) and click(event). */
export function listenToGestures(diagram, on) {
  listen(byId("plot"), diagram, on, { time: true, rows: true });
  listen(byId("times"), diagram, on, { time: true, rows: false });
  listen(byId("names"), diagram, on, { time: false, rows: true });
  listenToScrollBar(diagram, on);
}

function listen(surface, diagram, on, axes) {
  const pointers = new Map();
  let travel = { x: 0, y: 0 };
  const steer = (moveTime, moveRows) => on.steer(axes.time && moveTime, axes.rows && moveRows);

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    surface.setPointerCapture(event.pointerId);
    if (!pointers.size) travel = { x: 0, y: 0 };
    pointers.set(event.pointerId, diagram.locate(event));
  });

  surface.addEventListener("pointermove", (event) => {
    const from = pointers.get(event.pointerId);
    if (!from) return on.point(event);
    const to = diagram.locate(event);
    pointers.set(event.pointerId, to);
    const other = [...pointers.values()].find((pointer) => pointer !== to);
    travel = { x: travel.x + Math.abs(to.x - from.x), y: travel.y + Math.abs(to.y - from.y) };
    const move = (c) =>
      travel[c] > CLICK_SLACK &&
      ((axis) => {
        if (!other) return axis.pan(from[c] - to[c]);
        const [before, after] = [from, to].map((p) =>
          Math.max(LEAST_PINCH, Math.abs(p[c] - other[c])),
        );
        axis.pan((from[c] - to[c]) / 2);
        axis.zoom(after / before, (to[c] + other[c]) / 2);
      });
    steer(move("x"), move("y"));
  });

  surface.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && Math.max(travel.x, travel.y) <= CLICK_SLACK)
      on.click(event);
  });
  surface.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  surface.addEventListener("pointerleave", () => on.point(null));

  surface.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const { x, y } = diagram.locate(event);
      const [dx, dy] = wheelPixels(event);
      if (Math.abs(dx) > Math.abs(dy)) return steer((time) => time.pan(dx), null);
      // A pinch on a touchpad arrives as small steps of the wheel with Ctrl held.
      const factor = Math.exp(clamp(-dy * (event.ctrlKey ? 0.01 : 0.002), -0.5, 0.5));
      steer(
        (time) => time.zoom(factor, x),
        (rows) => rows.zoom(factor, y),
      );
    },
    { passive: false },
  );
}

function listenToScrollBar(diagram, on) {
  const bar = byId("scroll");
  let grip = 0; // rows between the top of the view and the pointer
  const rowUnder = (event) => {
    const { network, view } = diagram.scene;
    return (diagram.locate(event).y / view.rows.length) * (network.depth + 1);
  };
  const scroll = (event) => on.steer(null, (rows) => rows.show(rowUnder(event) - grip, rows.span));
  bar.addEventListener("pointerdown", (event) => {
    const { rows } = diagram.scene.view;
    grip = event.target === byId("thumb") ? rowUnder(event) - rows.start : rows.span / 2;
    bar.setPointerCapture(event.pointerId);
    scroll(event);
  });
  bar.addEventListener(
    "pointermove",
    (event) => bar.hasPointerCapture(event.pointerId) && scroll(event),
  );
  bar.addEventListener(
    "wheel",
    (event) => on.steer(null, (rows) => rows.pan(wheelPixels(event)[1])),
    { passive: true },
  );
}

function wheelPixels({ deltaX, deltaY, deltaMode }) {
  const unit = deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
  return [deltaX * unit, deltaY * unit];
}
