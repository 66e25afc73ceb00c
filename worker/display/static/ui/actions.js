/** What the user can do. Each action changes the scene; the caller then refreshes the page. */

import { downloadSvg } from "./download.js";
import { byId } from "./dom.js";

const STEP_MS = 160;
const ZOOM = 1.5;

export function createActions(scene, diagram) {
  const pan = (share) => (axis) => axis.pan(share * axis.length, STEP_MS);
  const zoom = (factor) => (axis) => axis.zoom(factor, undefined, STEP_MS);
  const steer = (moveTime, moveRows) => () => scene.view.steer(moveTime, moveRows);

  function refilter() {
    scene.view.rowMode = "auto";
    scene.rebuild();
  }

  /** Zooming time keeps following the clock, if it was. */
  const zoomTime = (factor) => () => {
    const following = scene.view.following && scene.view.hasClock();
    scene.view.steer(zoom(factor));
    if (following) scene.view.follow();
  };

  const stepTrain = (step) => () => {
    const trains = diagram.plot.courses
      .map(({ train }) => train)
      .sort((a, b) => a.start - b.start || (a.id < b.id ? -1 : 1));
    const index = trains.findIndex((train) => train.id === scene.trainId);
    scene.trainId =
      trains.at((Math.max(index, step > 0 ? -1 : 0) + step) % trains.length)?.id ?? null;
  };

  const actions = {
    earlier: steer(pan(-0.15)),
    later: steer(pan(0.15)),
    up: steer(null, pan(-0.15)),
    down: steer(null, pan(0.15)),
    pageUp: steer(null, pan(-0.9)),
    pageDown: steer(null, pan(0.9)),
    zoomIn: steer(zoom(ZOOM), zoom(ZOOM)),
    zoomOut: steer(zoom(1 / ZOOM), zoom(1 / ZOOM)),
    timeIn: zoomTime(ZOOM),
    timeOut: zoomTime(1 / ZOOM),
    rowsIn: steer(null, zoom(ZOOM)),
    rowsOut: steer(null, zoom(1 / ZOOM)),
    fit: () => scene.view.fit(),
    now: () => scene.view.follow(),
    turns: () => (scene.showTurns = !scene.showTurns),
    plan: () => (scene.showPlan = !scene.showPlan),
    theme: () => (scene.themeName = scene.theme.name === "dark" ? "light" : "dark"),
    zone: (name) => scene.setZone(name),
    download: () => downloadSvg(scene, diagram),
    help: () => byId("help").showModal(),
    find: () => byId("search").focus(),
    nextTrain: stepTrain(1),
    previousTrain: stepTrain(-1),

    choose({ train, place }) {
      scene.trainId = train?.id ?? null;
      scene.placeId = place && place.id !== scene.placeId ? place.id : null;
    },

    deselect: () => actions.choose({}),

    /** Choose a train or a place and bring it into sight, lifting filters that hide it. */
    reveal({ train, place }) {
      const hidden = train
        ? !scene.network.trains.some(({ id }) => id === train.id)
        : place.row === null;
      if (hidden) actions.everything();
      scene.placeId = null;
      actions.choose({ train, place });
      const shown = (train?.places ?? [place]).filter(({ row }) => row !== null);
      const depths = shown.map(({ depth }) => depth);
      if (depths.length) scene.view.revealRows(Math.min(...depths), Math.max(...depths));
      if (train) scene.view.revealTimes(train.start, train.end);
    },

    line(name) {
      if (!scene.lines.delete(name)) scene.lines.add(name);
      refilter();
    },

    route() {
      scene.routeId = scene.routeId === scene.trainId ? null : scene.trainId;
      scene.route = null;
      refilter();
    },

    everything() {
      scene.lines.clear();
      scene.routeId = scene.route = null;
      refilter();
    },

    back() {
      if (scene.trainId !== null || scene.placeId !== null) actions.deselect();
      else if (scene.lines.size || scene.route) actions.everything();
    },
  };
  return actions;
}
