/** Trains as paths on the screen: the geometry that drawing and pointing share. */

const LONGEST_JUMP = 12; // rows

/**
 * The trains that call at a row in sight. Each has the paths on which it `runs` along a branch,
 * `jumps` across a few rows of others and `leaps` across many.
 */
export function traceAll(scene) {
  const { time } = scene.view;
  const courses = [];
  for (const train of scene.network.trains) {
    if (train.end < time.start || train.start > time.end) continue;
    const course = trace(scene, train, train.times);
    if (course.runs.length || course.jumps.length || course.leaps.length) courses.push(course);
  }
  return courses;
}

/** Leaps that neither start nor end in sight are set apart as `passing`. */
export function trace({ network, view: { time, rows } }, train, times) {
  const course = { train, runs: [], jumps: [], leaps: [], passing: [], ink: 0 };
  const [width, height] = [time.length, rows.length];
  let before = null; // the last place with a row
  let skipped = false;
  let path = null;
  let kind = null;
  let x0 = 0;
  let y0 = 0;
  for (let index = 0; index < times.length; index++) {
    const place = train.places[index];
    if (place.row === null) {
      skipped = true;
      if (place.level !== null) before = null; // filtered out, rather than awaiting its layout
      continue;
    }
    const x = time.at(times[index]);
    const y = rows.at(place.y);
    const hidden =
      (x0 < 0 && x < 0) ||
      (x0 > width && x > width) ||
      (y0 < 0 && y < 0) ||
      (y0 > height && y > height);
    if (before === null || hidden) kind = null;
    else if (x !== x0 || y !== y0) {
      let paths = course.runs;
      if (skipped || network.isJump(before, place)) {
        if (Math.abs(place.row - before.row) <= LONGEST_JUMP) paths = course.jumps;
        else
          paths = Math.min(y0, y) < 0 && Math.max(y0, y) > height ? course.passing : course.leaps;
      } else course.ink += Math.min(Math.hypot(x - x0, y - y0), height);
      if (paths !== kind) paths.push((path = [x0, y0]));
      kind = paths;
      path.push(x, y);
    }
    before = place;
    skipped = false;
    x0 = x;
    y0 = y;
  }
  return course;
}

/** The train nearest to a point, if within `reach`. A faint line counts as farther. */
export function trainAt(courses, x, y, reach) {
  let nearest = null;
  for (const { train, runs, jumps, leaps } of courses) {
    for (const [paths, penalty] of [
      [runs, 0],
      [jumps, reach / 4],
      [leaps, reach / 2],
    ]) {
      for (const path of paths) {
        for (let i = 2; i < path.length; i += 2) {
          const [dx, dy] = [path[i] - path[i - 2], path[i + 1] - path[i - 1]];
          const [px, py] = [x - path[i - 2], y - path[i - 1]];
          const along = Math.max(0, Math.min(1, (px * dx + py * dy) / (dx * dx + dy * dy)));
          const distance = Math.hypot(px - along * dx, py - along * dy) + penalty;
          if (distance < (nearest?.distance ?? reach)) nearest = { train, distance };
        }
      }
    }
  }
  return nearest?.train ?? null;
}

/** The row at which a train is at a moment, or null if it is not on the diagram then. */
export function rowAt({ places, times, start, end }, moment) {
  if (moment < start || moment > end) return null;
  const next = times.findIndex((time) => time >= moment);
  const [from, to] = [places[Math.max(0, next - 1)], places[next]];
  if (from.row === null || to.row === null) return null;
  const share = next ? (moment - times[next - 1]) / (times[next] - times[next - 1]) : 0;
  return from.y + (to.y - from.y) * share;
}
