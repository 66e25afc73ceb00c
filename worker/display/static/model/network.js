/**
 * What is shown of a region: its rows, numbered from 0 at the top, and the trains on them.
 * A branch is a run of rows in which some train goes directly from each to the next.
 */

export class Network {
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
    this.#rank(region);
  }

  /** Whether a hop crosses rows of other branches, which its train does not pass. */
  isJump(from, to) {
    return this.branchOf[from.row] !== this.branchOf[to.row];
  }

  #survey() {
    this.neighbours = this.rows.map(() => new Map());
    this.ends = this.rows.map(() => 0);
    this.calls = this.rows.map(() => 0);
    this.start = Infinity;
    this.end = -Infinity;
    const count = (from, to) =>
      this.neighbours[from].set(to, (this.neighbours[from].get(to) ?? 0) + 1);
    for (const { places, start, end } of this.trains) {
      this.start = Math.min(this.start, start);
      this.end = Math.max(this.end, end);
      for (const { row } of [places[0], places.at(-1)]) if (row !== null) this.ends[row]++;
      let before = null;
      for (const { row } of places) {
        if (row !== null && row !== before) {
          this.calls[row]++;
          if (before !== null) {
            count(before, row);
            count(row, before);
          }
        }
        before = row;
      }
    }
  }

  /** The branches, and the busiest link from each of their ends to another branch or round a ring. */
  #findBranches() {
    this.branches = [];
    this.branchOf = this.rows.map((_, row) => {
      if (this.neighbours[row].has(row - 1)) this.branches.at(-1).last = row;
      else this.branches.push({ first: row, last: row });
      return this.branches.length - 1;
    });
    const links = new Map();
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
