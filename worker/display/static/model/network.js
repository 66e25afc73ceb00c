/**
 * What is shown of a region: its rows, numbered from 0 at the top, and the trains on them.
 * A branch is a run of rows in which some train goes directly from each to the next.
 */

import { bypasses, spread } from "./tracks.js";

export class Network {
  /** Pairs of rows that a train goes directly between, by `#key`. */
  #hops = new Map();
  #bypasses;

  /**
   * @param lines names of the only lines to show; empty for all
   * @param route ids of the only locations to show, or null
   */
  constructor(region, lines, route) {
    const everyTrain = [...region.trains.values()];
    this.trains = everyTrain.filter((train) => !lines.size || lines.has(train.line));
    const used = new Set();
    for (const train of this.trains) for (const place of train.places) used.add(place);
    /** Locations of trains that arrived before their layout. */
    this.waiting = [...used].filter((place) => place.level === null).length;
    this.rows = [...region.places.values()]
      .filter((place) => place.level !== null && (!lines.size || used.has(place)))
      .filter((place) => !route || route.has(place.id))
      .sort((a, b) => a.level - b.level);
    for (const place of region.places.values()) place.row = null;
    this.rows.forEach((place, row) => (place.row = row));
    if (route) this.trains = this.trains.filter((t) => t.places.some((p) => p.row !== null));
    this.#survey();
    this.#findBranches();
    const hops = [...this.#hops.values()];
    this.#bypasses = new Set(bypasses(hops, this.branchOf));
    this.#findLinks();
    const runs = hops.filter(({ upper, lower }) => !this.isJump(this.rows[upper], this.rows[lower]));
    spread(this.rows, runs);
    /** The depth of each row, and of the last. */
    this.depths = this.rows.map(({ depth }) => depth);
    this.depth = this.depths.at(-1) ?? 0;
    this.#rank(region);
  }

  /** Whether a hop crosses rows that its train does not pass. */
  isJump({ row: from }, { row: to }) {
    if (this.branchOf[from] !== this.branchOf[to]) return true;
    return Math.abs(from - to) > 1 && this.#bypasses.has(this.#hops.get(this.#key(from, to)));
  }

  /** The place nearest to a depth, unless that is beyond the first or last. */
  placeAt(depth) {
    if (depth < -0.5) return undefined;
    return this.rows.find((place, row) => depth < place.depth + (this.rows[row + 1]?.gap ?? 1) / 2);
  }

  #key(row, other) {
    return Math.min(row, other) * this.rows.length + Math.max(row, other);
  }

  #survey() {
    this.neighbours = this.rows.map(() => new Map());
    this.ends = this.rows.map(() => 0);
    this.calls = this.rows.map(() => 0);
    this.start = Infinity;
    this.end = -Infinity;
    for (const { places, times, start, end } of this.trains) {
      this.start = Math.min(this.start, start);
      this.end = Math.max(this.end, end);
      for (const { row } of [places[0], places.at(-1)]) if (row !== null) this.ends[row]++;
      let before = null;
      places.forEach(({ row }, index) => {
        if (row !== null && row !== before) {
          this.calls[row]++;
          if (before !== null) this.#countHop(before, row, times[index] - times[index - 1]);
        }
        before = row;
      });
    }
    for (const { upper, lower, trains } of this.#hops.values()) {
      this.neighbours[upper].set(lower, trains);
      this.neighbours[lower].set(upper, trains);
    }
  }

  #countHop(from, to, seconds) {
    const [upper, lower] = [Math.min(from, to), Math.max(from, to)];
    const key = this.#key(from, to);
    if (!this.#hops.has(key)) this.#hops.set(key, { upper, lower, trains: 0, quickest: seconds });
    const hop = this.#hops.get(key);
    hop.trains++;
    hop.quickest = Math.min(hop.quickest, seconds);
  }

  #findBranches() {
    this.branches = [];
    this.branchOf = this.rows.map((_, row) => {
      if (this.neighbours[row].has(row - 1)) this.branches.at(-1).last = row;
      else this.branches.push({ first: row, last: row });
      return this.branches.length - 1;
    });
  }

  /** The bypasses, and the busiest link from each end of a branch to another or round a ring. */
  #findLinks() {
    const links = new Map();
    for (const { upper, lower } of this.#bypasses) links.set(`${upper},${lower}`, [upper, lower]);
    for (const { first, last } of this.branches) {
      for (const [row, outside] of [
        [first, (other) => other < first],
        [last, (other) => other > last],
      ]) {
        const others = [...this.neighbours[row]]
          .sort((a, b) => b[1] - a[1] || a[0] - b[0])
          .map(([other]) => other);
        const closesRing = (other) => !this.ends[row] && Math.abs(other - row) > 1;
        const busiest = others.find(outside) ?? others.find(closesRing);
        if (busiest === undefined) continue;
        const link = [Math.min(row, busiest), Math.max(row, busiest)];
        links.set(link.join(), link);
      }
    }
    this.links = [...links.values()];
  }

  /** Who gets a label first: what just changed, then termini and junctions, then busy stops. */
  #rank(region) {
    const weight = this.rows.map(
      (_, row) => (this.calls[row] + 3 * this.ends[row]) * Math.max(2, this.neighbours[row].size),
    );
    const changed = (place) => Number(region.moved.has(place));
    this.byImportance = [...this.rows].sort(
      (a, b) => changed(b) - changed(a) || weight[b.row] - weight[a.row],
    );
    const junctions = new Set(this.links.flat());
    const isHub = (row) =>
      this.ends[row] > 0 || (junctions.has(row) && this.neighbours[row].size > 2);
    const hubs = this.byImportance.filter((place) => isHub(place.row));
    this.major = new Set(hubs.slice(0, Math.ceil(this.rows.length * 0.4)));
  }
}

/** The visits at which a train's course peaks although it does not reverse. */
export function turnsOf(train) {
  const visits = train.visits();
  return visits.filter(({ place }, index) => {
    const [before, after] = [visits[index - 1]?.place, visits[index + 1]?.place];
    if (before === after || [before, place, after].some((p) => (p?.level ?? null) === null))
      return false;
    return (place.level - before.level) * (place.level - after.level) > 0;
  });
}
