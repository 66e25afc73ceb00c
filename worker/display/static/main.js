/** Wires the page together: messages and actions change the scene, and the page then shows it. */

import { Connection } from "./connection.js";
import { Diagram } from "./diagram.js";
import { Scene } from "./scene.js";
import { createActions } from "./ui/actions.js";
import { showCard, showTip, whatIsAt } from "./ui/details.js";
import { byId, byName } from "./ui/dom.js";
import { listenToGestures } from "./ui/gestures.js";
import { listenToKeysAndButtons } from "./ui/keys.js";
import { Legend } from "./ui/legend.js";
import { readLink, restoreChoices, restoreView, writeLink } from "./ui/link.js";
import { listenToSearch } from "./ui/search.js";
import { showConnection, showFacts, showRegions, showZones } from "./ui/status.js";

const SETTLE_MS = 200;
const LEAST_PAUSE_MS = 100;

const scene = new Scene();
const diagram = new Diagram(scene);
const actions = createActions(scene, diagram);
const legend = new Legend(run);
const systemDark = matchMedia("(prefers-color-scheme: dark)");
const health = { feed: "connecting", liveAt: null, changedAt: Date.now() };
const connection = new Connection({
  onMessage: receive,
  onLoss() {
    health.feed = "lost";
    showConnection(scene, health);
  },
});

let regions = [];
let parts = []; // of an update that is still arriving
let pendingLink = null; // a view to restore once there is something to see
let pointer = null;
let settling = 0;

function open(link) {
  scene.open(link.get("region"));
  restoreChoices(scene, link);
  pendingLink = link;
  health.feed = "connecting";
  connection.watch(scene.name);
  refresh();
}

/** Go to another region, keeping the choices that make sense in any. */
function switchTo(region) {
  const link = readLink();
  const general = (name) =>
    scene.name === null || ["theme", "zone", "turns", "plan"].includes(name);
  const next = new URLSearchParams([
    ["region", region],
    ...[...link].filter(([name]) => general(name)),
  ]);
  history[scene.name === null ? "replaceState" : "pushState"](null, "", `#${next}`);
  open(next);
}

function receive(message) {
  health.feed = message.feed;
  if (message.feed === "live") health.liveAt = Date.now();
  if (message.regions) {
    regions = message.regions;
    if (scene.name === null && regions.length) return switchTo([...regions].sort(byName)[0]);
    showRegions(regions, scene.name);
  }
  if (message.reset) parts = [];
  if (message.trains) parts.push(message);
  if (message.trains && !message.more) {
    applyUpdate(parts.splice(0));
  } else showConnection(scene, health);
}

/** The pause before the next update leaves most of the time to the user, on any machine. */
function applyUpdate(messages) {
  const began = performance.now();
  health.changedAt = Date.now();
  scene.region.apply(messages);
  scene.rebuild();
  refresh();
  connection.askAfter(Math.max(LEAST_PAUSE_MS, 4 * (performance.now() - began)));
}

function run(action, argument) {
  actions[action](argument);
  refresh();
}

function refresh() {
  scene.theme.use(scene.themeName ?? (systemDark.matches ? "dark" : "light"));
  showRegions(regions, scene.name);
  showCard(scene);
  legend.show(scene);
  diagram.measure();
  if (pendingLink && scene.network.rows.length && scene.network.trains.length) {
    scene.view.frameRows(0);
    restoreView(scene, pendingLink);
    pendingLink = null;
  }
  showFacts(scene);
  showZones(scene);
  showConnection(scene, health);
  if (pointer) requestAnimationFrame(() => showTip(diagram, pointer));
  settle();
}

/** Bring the address up to date, no more often than browsers allow. */
function settle() {
  settling ||= setTimeout(() => {
    settling = 0;
    showFacts(scene);
    if (!pendingLink) writeLink(scene);
  }, SETTLE_MS);
}

listenToGestures(diagram, {
  steer(moveTime, moveRows) {
    scene.view.steer(moveTime, moveRows);
    showTip(diagram, (pointer = null));
    diagram.invalidate({ time: Boolean(moveTime), rows: Boolean(moveRows) });
    settle();
  },
  point: (event) => showTip(diagram, (pointer = event)),
  click(event) {
    const point = diagram.locate(event);
    const { train, place } = whatIsAt(diagram, point);
    run("choose", point.x < 0 ? { place } : { train });
  },
});
listenToKeysAndButtons(run);
listenToSearch(scene, run);
byId("region").addEventListener("change", (event) => switchTo(event.target.value));
byId("zone").addEventListener("change", (event) => run("zone", event.target.value || null));
systemDark.addEventListener("change", refresh);
addEventListener("hashchange", () => open(readLink()));
open(readLink());
