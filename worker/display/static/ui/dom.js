/** Building the page. Strings always become text nodes, so no name is ever read as markup. */

export const byId = (id) => document.getElementById(id);

export function element(tag, { style, ...attributes } = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  Object.assign(node.style, style);
  node.append(...children);
  return node;
}

export function swatch(colour) {
  return element("span", { class: "swatch", style: { background: colour } });
}

/** Leaves unchanged text alone, so that screen readers do not repeat it. */
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

export function count(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

export const byName = new Intl.Collator(undefined, { numeric: true }).compare;
