/** The search box: locations, lines and trains by any part of a name, ignoring case and accents. */

import { journey } from "./details.js";
import { byId, byName, count, element } from "./dom.js";

const MOST = 12;

const fold = (text) =>
  text
    .normalize("NFD")
    .replace(/[\p{M}\s]/gu, "")
    .toLowerCase();

function find({ region, lineSizes, zone }, query) {
  const matches = [];
  const offer = (names, describe) => {
    const ranks = names
      .map(fold)
      .map((name) =>
        [name === query, name.startsWith(query), name.includes(query), true].indexOf(true),
      );
    if (Math.min(...ranks) < 3)
      matches.push({ rank: Math.min(...ranks), kind, name: names[0], describe });
  };
  let kind = 0;
  for (const place of region.places.values()) {
    if (place.level !== null)
      offer([place.name, place.id], () => ["location", "reveal", { place }]);
  }
  kind++;
  for (const [line, size] of lineSizes)
    offer([line], () => [`line, ${count(size, "train")}`, "line", line]);
  kind++;
  for (const train of region.trains.values()) {
    offer([train.label, train.id], () => [
      `${zone.time(train.start)} ${journey(train)}`,
      "reveal",
      { train },
    ]);
  }
  matches.sort((a, b) => a.rank - b.rank || a.kind - b.kind || byName(a.name, b.name));
  return matches.slice(0, MOST).map(({ name, describe }) => [name, ...describe()]);
}

export function listenToSearch(scene, run) {
  const [input, list] = [byId("search"), byId("matches")];
  let matches = [];
  let active = 0;

  function show() {
    const items = matches.map(([name, note], index) => {
      const attributes = {
        id: `match-${index}`,
        role: "option",
        "aria-selected": index === active,
      };
      const item = element("li", attributes, element("bdi", {}, name), element("small", {}, note));
      item.addEventListener("pointerdown", () => accept(index));
      return item;
    });
    list.replaceChildren(
      ...(items.length ? items : [element("li", {}, element("small", {}, "No match"))]),
    );
    list.hidden = !input.value.trim();
    input.setAttribute("aria-expanded", !list.hidden);
    input.setAttribute("aria-activedescendant", items.length ? `match-${active}` : "");
  }

  function accept(index) {
    const [, , action, argument] = matches[index];
    byId("diagram").focus();
    run(action, argument);
  }

  function search() {
    matches = input.value.trim() ? find(scene, fold(input.value)) : [];
    active = 0;
    show();
  }

  input.addEventListener("input", search);
  input.addEventListener("blur", () => {
    input.value = "";
    search();
  });
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: matches.length - 1 }[event.key];
    if (event.key === "Escape") byId("diagram").focus();
    else if (event.key === "Enter" && matches.length) accept(active);
    else if (step && matches.length) {
      event.preventDefault();
      active = (active + step) % matches.length;
      show();
    }
  });
}
