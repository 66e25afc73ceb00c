/** The lines along the bottom: a key to the colours, and buttons that show only some. */

import { byId, byName, count, element, setText, swatch } from "./dom.js";

const MOST = 600;

/** The lines of the trains that call at two or more of a route's locations. */
function linesAlong(route, { trains }) {
  const runsAlong = ({ places }) => new Set(places.filter(({ id }) => route.has(id))).size > 1;
  return new Set([...trains.values()].filter(runsAlong).map(({ line }) => line));
}

export class Legend {
  #shown = "";

  constructor(run) {
    this.run = run;
    byId("more-lines").addEventListener("click", () => {
      byId("more-lines").setAttribute("aria-expanded", byId("lines").classList.toggle("open"));
      byId("lines").scrollTop = 0;
    });
    new ResizeObserver(() => requestAnimationFrame(() => this.#offerMore())).observe(byId("lines"));
  }

  show({ region, lineSizes, lines, route, theme }) {
    const offered = route ? linesAlong(route, region) : lineSizes.keys();
    const busiest = [...offered].sort((a, b) => lineSizes.get(b) - lineSizes.get(a));
    const names = [...new Set([...lines, ...busiest.slice(0, MOST)])].sort(byName);
    // Where they do not all fit, the chosen lines must be among those in sight.
    if (names.length > 12) names.sort((a, b) => lines.has(b) - lines.has(a));
    byId("everything").hidden = !lines.size && !route;
    setText("more-lines", count(busiest.length, "line"));
    const state = names.map((name) => [name, theme.line(name), lines.has(name)]);
    if (JSON.stringify(state) === this.#shown) return;
    this.#shown = JSON.stringify(state);
    const focused =
      byId("lines").contains(document.activeElement) && document.activeElement.textContent;
    const buttons = state.map(([name, colour, chosen]) => {
      const button = element(
        "button",
        { "aria-pressed": chosen, title: name },
        swatch(colour),
        name,
      );
      button.addEventListener("click", () => this.run("line", name));
      return button;
    });
    byId("lines").replaceChildren(...buttons);
    buttons[names.indexOf(focused)]?.focus({ preventScroll: true });
    this.#offerMore();
  }

  #offerMore() {
    const { scrollHeight, clientHeight, classList } = byId("lines");
    byId("more-lines").hidden = scrollHeight <= clientHeight + 2 && !classList.contains("open");
  }
}
