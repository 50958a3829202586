// A narrow window has room for one of three views: the KBs, the hierarchies, or the questions.

import { byId, on } from "./dom.js";

export function showView(name) {
  document.body.dataset.view = name;
  for (const each of byId("views").children) each.ariaPressed = String(each.dataset.view === name);
  if (name === "browse") byId("tree").querySelector('[aria-selected="true"]')?.scrollIntoView({ block: "nearest" });
}

on("views", "click", ({ target }) => target.dataset.view && showView(target.dataset.view));
