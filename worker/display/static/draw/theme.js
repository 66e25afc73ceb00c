/** The style sheet's colours, and one for each line. */

const NAMES = ["paper", "band", "rule", "muted", "ink", "accent", "clock", "bad"];
const STRONG_COLOURS = 5; // the first of the palette, which are the easiest to tell apart

export class Theme {
  #palette = [];
  #slots = new Map();

  /** @param name "light" or "dark" */
  use(name) {
    document.documentElement.dataset.theme = this.name = name;
    const style = getComputedStyle(document.documentElement);
    const read = (property) => style.getPropertyValue(`--${property}`).trim();
    for (const property of NAMES) this[property] = read(property);
    this.movedWash = read("moved-wash");
    this.addedWash = read("added-wash");
    this.#palette = read("lines").split(/\s+/);
  }

  /** A line's colour depends on its name, is its own while colours last, and then stays. */
  assign(lines) {
    const slots = this.#slots;
    const size = lines.size <= STRONG_COLOURS ? STRONG_COLOURS : this.#palette.length;
    for (const line of slots.keys()) if (!lines.has(line)) slots.delete(line);
    for (const line of [...lines.keys()].filter((line) => !slots.has(line)).sort()) {
      let index = 0;
      for (const letter of line) index = (index * 31 + letter.codePointAt(0)) % 65521;
      while (slots.size < size && [...slots.values()].includes(index % size)) index++;
      slots.set(line, index % size);
    }
  }

  line(line) {
    return this.#palette[this.#slots.get(line)] ?? this.muted;
  }
}
