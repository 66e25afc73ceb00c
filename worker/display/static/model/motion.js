/** Things that change over a moment instead of at once. */

const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

export const GLIDE_MS = 1200;

const smooth = (share) => share * share * (3 - 2 * share);

export class Tween {
  #begun = performance.now();

  /** Calls `apply` with a share that goes from 0 to 1 over `ms`. */
  constructor(ms, apply, ease = smooth) {
    this.ms = reducedMotion.matches ? 0 : ms;
    this.apply = apply;
    this.ease = ease;
    this.running = true;
    this.step();
  }

  /** Advance to the present. Returns whether anything changed. */
  step() {
    if (!this.running) return false;
    const share = this.ms ? Math.min(1, (performance.now() - this.#begun) / this.ms) : 1;
    this.apply(this.ease(share));
    this.running = share < 1;
    return true;
  }
}

/** Take each place from where it is drawn to its depth. A new one grows out of its neighbour. */
export function glide(rows, ms) {
  let neighbour = rows.find((place) => place.y !== null)?.y;
  const from = rows.map((place) => (neighbour = place.y ?? neighbour) ?? place.depth);
  return new Tween(ms, (share) => {
    rows.forEach((place, row) => (place.y = from[row] + (place.depth - from[row]) * share));
  });
}
