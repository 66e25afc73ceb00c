/** The view as the fragment of the page's address. Whatever is left out has its default. */

export function readLink() {
  return new URLSearchParams(location.hash.slice(1));
}

/** Take over all that does not depend on the region's data. */
export function restoreChoices(scene, link) {
  scene.lines = new Set(link.getAll("line"));
  scene.routeId = link.get("route");
  scene.trainId = link.get("train");
  scene.placeId = link.get("location");
  scene.showTurns = link.get("turns") === "1";
  scene.showPlan = link.get("plan") !== "0";
  scene.themeName = ["light", "dark"].find((name) => name === link.get("theme")) ?? null;
  scene.setZone(link.get("zone"));
}

/** Put the axes back, once there are rows and trains for them to refer to. */
export function restoreView({ view, region }, link) {
  const number = (name) => (Number.isFinite(Number(link.get(name))) ? Number(link.get(name)) : 0);
  const from = Date.parse(link.get("from")) / 1000;
  const span = 60 * number("minutes");
  if (span > 0 && Number.isFinite(from)) view.steer((time) => time.show(from, span));
  else if (span > 0) {
    view.followSpan = view.time.confine(0, span).span;
    view.follow(0);
  }
  const top = region.places.get(link.get("top"))?.depth ?? 0;
  const rows = link.get("rows") === "all" ? Infinity : number("rows");
  if (rows > 0) view.steer(null, (axis) => axis.show(top + number("shift"), rows));
}

export function writeLink(scene) {
  const { view, network } = scene;
  const link = new URLSearchParams();
  const put = (name, value) => value !== null && link.append(name, value);
  const round = (number) => Number(number.toFixed(2));
  put("region", scene.name);
  const { start, span } = view.time.goal;
  if (!view.following)
    put("from", new Date(1000 * Math.round(start)).toISOString().replace(".000", ""));
  if (!view.following || view.followSpan) put("minutes", round(span / 60));
  if (view.rowMode === "all") put("rows", "all");
  const top = network.rows.find(({ depth }) => depth >= view.rows.goal.start);
  if (view.rowMode === "manual" && top) {
    put("top", top.id);
    put("shift", round(view.rows.goal.start - top.depth));
    put("rows", round(view.rows.goal.span));
  }
  for (const line of scene.lines) put("line", line);
  put("route", scene.routeId);
  put("train", scene.trainId);
  put("location", scene.placeId);
  if (scene.showTurns) put("turns", 1);
  if (!scene.showPlan) put("plan", 0);
  put("zone", scene.zoneName);
  put("theme", scene.themeName);
  if (`${link}` !== location.hash.slice(1)) history.replaceState(null, "", `#${link}`);
}
