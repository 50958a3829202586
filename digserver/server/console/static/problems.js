// An error, with the buttons that can do something about it.

import { button, element } from "./dom.js";
import { openKb, refreshQuietly } from "./kbs.js";
import { copyWithoutUniqueNames } from "./upload.js";
import { why } from "./why.js";

export function problem(error, ...actions) {
  const kb = openKb();
  if (error.gone) refreshQuietly();
  if (error.inconsistent) actions.push(why());
  if (error.unique_names) actions.push(button("", "Open a copy without unique names", () => copyWithoutUniqueNames(kb)));
  return element("div", { class: "problem", role: "alert" }, error.message, actions.map((action) => [" ", action]));
}
