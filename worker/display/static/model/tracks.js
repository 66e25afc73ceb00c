/** What running times and traffic say about the track between rows. picture/network.py agrees. */

import { clamp } from "./axis.js";

const BYPASS_SHARE = 0.4; // of the time through the rows between, which no express beats
const ROUNDING = 60; // seconds that a timetable in minutes may hide
const ROOMY_LOAD = 30; // trains that can be told apart between two rows at the usual distance
const WIDEST_GAP = 4;
const STICKY = 0.9; // how far a gap must be off before it changes

/**
 * The hops that skip rows of their branch too fast to have passed them, as a chord of a ring does.
 * @param hops each with its `upper` and `lower` row and its `quickest` time
 */
export function bypasses(hops, branchOf) {
  const reached = branchOf.map(() => 0);
  for (const { upper, lower, quickest } of hops) if (lower === upper + 1) reached[lower] = quickest;
  for (let row = 1; row < reached.length; row++) reached[row] += reached[row - 1];
  return hops.filter(
    ({ upper, lower, quickest }) =>
      branchOf[upper] === branchOf[lower] &&
      quickest + ROUNDING < BYPASS_SHARE * (reached[lower] - reached[upper]),
  );
}

/**
 * Give each place its `depth`. Rows are 1 apart, and more where far more trains run than elsewhere.
 * @param hops those along a branch, each with its number of `trains`
 */
export function spread(places, hops) {
  const loads = places.map(() => 0);
  for (const { upper, lower, trains } of hops)
    for (let row = upper + 1; row <= lower; row++) loads[row] += trains;
  const used = loads.filter(Boolean).sort((a, b) => a - b);
  const roomy = Math.max(ROOMY_LOAD, 2 * (used[used.length >> 1] ?? 0));
  let depth = -1;
  places.forEach((place, row) => {
    const wanted = clamp(loads[row] / roomy, 1, WIDEST_GAP);
    if (place.gap === null || Math.abs(wanted - place.gap) > STICKY) place.gap = Math.round(wanted);
    place.depth = depth += place.gap;
  });
}
