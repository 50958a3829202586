// The lists and tables in answers. Their rows are those of descriptions.py and answers.py.

import { addressOf, here } from "./address.js";
import { button, element, fill, note, tag } from "./dom.js";
import { why } from "./why.js";

const FEW = 10;
const PROSE = 160;

/** An entity is a link to its description. A literal has its datatype for a name. */
export function mention({ kind, name, label, language }) {
  if (kind) return element("a", { href: addressOf({ kb: here().kb, [kind]: name }), title: name }, label);
  return element("span", { class: "value", title: name }, folded(label), language && element("small", { class: "muted" }, `@${language}`));
}

/** Long prose is cut at a space, so that no IRI is. */
function folded(text) {
  const end = text.length > 1.5 * PROSE ? text.indexOf(" ", PROSE) : -1;
  if (end < 0) return text;
  const shown = element("span", { tabindex: -1 });
  return fill(shown, text.slice(0, end), "… ", button("plain link", "more", () => fill(shown, text).focus()));
}

export const item = (row) =>
  element(
    "li",
    { class: "row" },
    element("div", {}, row.of && [element("span", { class: "of" }, mention(row.of)), " "], mention(row)),
    row.inferred && tag("inferred"),
    row.claim && why(row.claim),
  );

/** A long list is folded, so that it keeps no other out of sight. */
export function section(heading, items, { total = items.length, unfolded = FEW, evenIfEmpty = false } = {}) {
  if (!items.length && !evenIfEmpty) return null;
  const count = items.length > unfolded + 2 ? unfolded : items.length;
  const [list, rest] = [element("ul", {}, items.slice(0, count)), element("div")];
  const unfold = () => {
    list.append(...items.slice(count));
    fill(rest, cutShort(items.length, total));
    Object.assign(items[count], { tabIndex: -1 }).focus();
  };
  const more = `Show ${(items.length - count).toLocaleString("en")} more`;
  fill(rest, count < items.length ? button("plain more", more, unfold) : cutShort(items.length, total));
  return element("section", {}, element("h3", {}, heading), list, rest);
}

export function table(variables, rows) {
  const head = element("tr", {}, variables.map((name) => element("th", { scope: "col" }, name)));
  const body = rows.map((row) => element("tr", {}, row.map((cell) => element("td", {}, mention(cell)))));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, body));
}

export const cutShort = (shown, total) =>
  shown < total && note(`Only the first ${shown.toLocaleString("en")} of ${total.toLocaleString("en")} are shown.`);
