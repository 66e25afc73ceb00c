/** All that the drawing depends on: the region, what is shown of it, and what is in motion. */

import { Theme } from "./draw/theme.js";
import { GLIDE_MS, Tween, glide } from "./model/motion.js";
import { Network } from "./model/network.js";
import { Region } from "./model/region.js";
import { View } from "./model/view.js";
import { Zone } from "./model/zone.js";

const FLASH_MS = 3500;

export class Scene {
  theme = new Theme();
  showTurns = false;
  showPlan = true;
  zoneName = null;
  /** "light" or "dark" once the user has chosen; until then the system's. */
  themeName = null;
  #tweens = {};
  #flashed = null;
  #namedZone = null;
  #clockGoal = null;
  #clockSetAt = 0;

  constructor() {
    this.open(null);
  }

  /** Start over with an empty region. */
  open(name) {
    this.name = name;
    this.region = new Region();
    this.view = new View();
    this.lines = new Set();
    /** The train whose route alone is shown, and its locations, which outlast it. */
    this.routeId = this.route = null;
    this.trainId = this.placeId = this.pointedId = null;
    this.clock = this.#clockGoal = null;
    this.flash = 0;
    this.network = null;
    this.#tweens = {};
    this.rebuild();
  }

  get chosenTrain() {
    return this.region.trains.get(this.trainId) ?? null;
  }

  get pointedTrain() {
    return this.region.trains.get(this.pointedId) ?? null;
  }

  get chosenPlace() {
    return this.region.places.get(this.placeId) ?? null;
  }

  /** Work out again what is shown, after new data or another filter. */
  rebuild() {
    const { region, view } = this;
    const before = this.network;
    const animate = Boolean(before?.rows.length && before.trains.length);
    const routed = region.trains.get(this.routeId);
    if (routed) this.route = new Set(routed.places.map((place) => place.id));
    const { rows, depths } = (this.network = new Network(region, this.lines, this.route));
    const changed =
      rows.length !== before?.rows.length ||
      rows.some((place, row) => place !== before.rows[row] || depths[row] !== before.depths[row]);
    if (changed) {
      for (const place of region.places.values())
        if (place.row === null) place.y = place.gap = null;
      view.holdSteady(rows);
      this.#tweens.glide = glide(rows, animate ? GLIDE_MS : 0);
    }
    view.update(this.network, region.clock, animate, changed);
    if (
      region.markedVersion !== this.#flashed &&
      animate &&
      region.moved.size + region.added.size
    ) {
      this.#tweens.flash = new Tween(FLASH_MS, (share) => (this.flash = 1 - share));
    }
    this.#flashed = region.markedVersion;
    this.#countLines();
    this.#setClock();
    this.setZone(this.zoneName);
  }

  /** @param name an IANA zone, or null for the timetable's own offsets */
  setZone(name) {
    const named =
      name && (name === this.zoneName && this.#namedZone ? this.#namedZone : Zone.named(name));
    this.#namedZone = named;
    this.zoneName = named ? name : null;
    this.ownZone = Zone.of(this.region.trains.values());
    this.zone = named || this.ownZone;
  }

  /** Advance all motion, and tell which parts it touched. */
  step() {
    const { glide, flash, clock } = this.#tweens;
    return {
      content: [glide?.step(), flash?.step()].some(Boolean),
      rows: this.view.rows.step(),
      time: this.view.time.step(),
      clock: Boolean(clock?.step()),
    };
  }

  #countLines() {
    this.lineSizes = new Map();
    for (const { line } of this.region.trains.values()) {
      this.lineSizes.set(line, (this.lineSizes.get(line) ?? 0) + 1);
    }
    this.theme.assign(this.lineSizes);
  }

  /** The line catches up with the clock at the pace of the updates, and never runs ahead of it. */
  #setClock() {
    const [from, to] = [this.clock, this.region.clock];
    if (to === this.#clockGoal) return;
    this.#clockGoal = to;
    const ms =
      from === null || to === null ? 0 : Math.min(performance.now() - this.#clockSetAt, 1200);
    this.#clockSetAt = performance.now();
    const move = (share) => (this.clock = share < 1 ? from + (to - from) * share : to);
    this.#tweens.clock = new Tween(ms, move, (share) => share);
  }
}
