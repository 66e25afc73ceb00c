/** Buttons and keys, both leading to the same named actions. */

const KEYS = {
  ArrowLeft: "earlier",
  ArrowRight: "later",
  ArrowUp: "up",
  ArrowDown: "down",
  PageUp: "pageUp",
  PageDown: "pageDown",
  "+": "zoomIn",
  "=": "zoomIn",
  "-": "zoomOut",
  0: "fit",
  n: "now",
  t: "turns",
  p: "plan",
  d: "theme",
  s: "download",
  r: "route",
  j: "nextTrain",
  k: "previousTrain",
  "/": "find",
  "?": "help",
  Escape: "back",
};
const WITH_SHIFT = {
  ArrowLeft: "timeOut",
  ArrowRight: "timeIn",
  ArrowUp: "rowsIn",
  ArrowDown: "rowsOut",
};

export function listenToKeysAndButtons(run) {
  for (const button of document.querySelectorAll("[data-action]")) {
    button.addEventListener("click", () => run(button.dataset.action));
  }
  document.addEventListener("keydown", (event) => {
    if (
      event.ctrlKey ||
      event.metaKey ||
      event.altKey ||
      event.target.closest("input, select, dialog")
    )
      return;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const action = (event.shiftKey && WITH_SHIFT[key]) || KEYS[key];
    if (!action) return;
    event.preventDefault();
    run(action);
  });
}
