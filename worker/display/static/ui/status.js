/** The words around the diagram: the layout's facts, what it changed, and whether it is current. */

import { byId, byName, count, setText } from "./dom.js";

const QUIET_MINUTES = 5;
const MOST_NAMES = 5;

export function describeLayout({ turns, optimal, lower_bound: bound, version }) {
  return {
    turns: count(turns, "turn"),
    proof: optimal ? "proved fewest" : `not proved, at least ${bound.toLocaleString("en")}`,
    version: `version ${version}`,
  };
}

export function showFacts(scene) {
  const { name, region, network, view } = scene;
  const { layout } = region;
  document.title = name === null ? "Stringline" : `${name} · Stringline`;
  byId("facts").hidden = !layout;
  if (layout) {
    for (const [id, text] of Object.entries(describeLayout(layout))) setText(id, text);
    byId("proof").classList.toggle("good", layout.optimal);
    setText(
      "size",
      `${count(region.trains.size, "train")} · ${count(Object.keys(layout.levels).length, "location")}`,
    );
  }
  setText("news", news(region, network));
  byId("news").title = byId("news").textContent;
  byId("news").classList.toggle("moved", region.moved.size > 0 && !network.waiting);
  const button = (action) => document.querySelector(`[data-action=${action}]`);
  button("now").disabled = !view.hasClock();
  button("now").setAttribute("aria-pressed", view.following && view.hasClock());
  button("turns").setAttribute("aria-pressed", scene.showTurns);
  button("plan").setAttribute("aria-pressed", scene.showPlan);
  button("route").setAttribute("aria-pressed", scene.routeId === scene.trainId);
}

function news({ layout, moved, added, markedVersion }, { waiting }) {
  if (waiting) return `Awaiting a layout for ${count(waiting, "location")}`;
  if (!layout) return "";
  const [verb, places] = moved.size ? ["moved", moved] : ["added", added];
  if (!places.size) return "No location moved";
  const names = [...places].sort((a, b) => a.level - b.level).map(({ name }) => name);
  const more = names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : "";
  return `Version ${markedVersion} ${verb} ${names.slice(0, MOST_NAMES).join(", ")}${more}`;
}

/** `feed` is "connecting", "lost", or the server's own "loading", "live" or "stale". */
export function showConnection({ name, region, network }, { feed, liveAt, changedAt }) {
  const since = liveAt ? ` The diagram is as of ${new Date(liveAt).toLocaleTimeString()}.` : "";
  const warning = {
    lost: `Stale: no connection to the display server.${since} Reconnecting…`,
    stale: `Stale: the display server cannot reach Kafka.${since} Retrying…`,
    loading: liveAt && `Stale: the display server is catching up.${since}`,
  }[feed];
  byId("warning").hidden = !warning;
  setText("warning", warning ?? "");
  document.body.classList.toggle("stale", Boolean(warning));
  const quiet = Math.floor((Date.now() - changedAt) / 60_000);
  const live = quiet >= QUIET_MINUTES ? `Live, no change for ${quiet} min` : "Live";
  setText(
    "connection",
    warning ? "Stale" : { live, loading: "Loading", connecting: "Connecting" }[feed],
  );
  byId("connection").className = `badge ${warning ? "bad" : feed === "live" ? "good" : ""}`;

  let empty = "";
  if (!network.rows.length) {
    if (feed !== "live") empty = warning ? "Nothing to show yet" : "Loading…";
    else if (name === null) empty = "No region yet. The first to be published will appear here.";
    else if (!region.trains.size) empty = `No trains in ${name}`;
    else if (network.waiting) empty = `${count(region.trains.size, "train")}, awaiting a layout`;
    else empty = "No train matches the filter";
  }
  setText("empty", empty);
  byId("empty").hidden = !empty;
}

export function showRegions(names, current) {
  const select = byId("region");
  const all = [...new Set(current === null ? names : [...names, current])].sort(byName);
  if (JSON.stringify(all) !== JSON.stringify([...select.options].map(({ value }) => value))) {
    select.replaceChildren(...all.map((name) => new Option(name, name)));
  }
  select.hidden = !all.length;
  select.value = current;
}

export function showZones({ zoneName, ownZone, view }) {
  const select = byId("zone");
  if (!select.length) {
    const here = Intl.DateTimeFormat().resolvedOptions().timeZone;
    const names = new Set([here, "UTC", ...Intl.supportedValuesOf("timeZone")]);
    select.append(new Option("", ""), ...[...names].map((name) => new Option(name, name)));
  }
  const own = `Timetable, ${ownZone.name(view.time.goal.start)}`;
  if (select.options[0].text !== own) select.options[0].text = own;
  if (select.value !== (zoneName ?? "")) select.value = zoneName ?? "";
  if (select.selectedIndex < 0) select.append(new Option(zoneName, zoneName, false, true));
}
