// The class tree. Branches are drawn when they are opened, so its size does not matter.

import { button, element, fill } from "./page.js";

const OPEN_UP_TO = 60;
const MOST_MATCHES = 200;

export function drawTree(container, { groups, root, unsatisfiable }, filter, choose) {
  const entry = (group, kind = "") =>
    button(`plain class ${kind}`, group.label, () => choose(group.text), { title: group.name, "data-text": group.text });

  function branch(group, depth) {
    const item = element("li");
    if (!group.children.length) return element("li", {}, element("span", { class: "toggle" }), entry(group));
    const toggle = button("plain toggle", "", () => open(toggle.ariaExpanded !== "true"), {
      "aria-label": `Subclasses of ${group.label}`,
    });
    function open(opened) {
      toggle.ariaExpanded = String(opened);
      item.querySelector("ul")?.remove();
      if (opened) item.append(element("ul", {}, group.children.map((at) => branch(groups[at], depth + 1))));
    }
    item.append(toggle, entry(group));
    open(depth < (groups.length <= OPEN_UP_TO ? 6 : 2));
    return item;
  }

  const matches = (group) => group.label.toLowerCase().includes(filter.toLowerCase());
  const list = (found, kind) =>
    element("ul", {}, found.slice(0, MOST_MATCHES).map((group) => element("li", {}, entry(group, kind))));
  const empty = unsatisfiable.filter(matches);
  const found = groups.filter(matches);
  fill(
    container,
    empty.length > 0 && [element("h3", {}, "Unsatisfiable"), list(empty, "bad"), element("h3", {}, "Satisfiable")],
    filter ? list(found) : element("ul", {}, branch(groups[root], 0)),
    filter && Math.max(found.length, empty.length) > MOST_MATCHES && element("p", { class: "muted" }, "Type more to see the rest."),
    !found.length && !empty.length && element("p", { class: "muted" }, "No class matches."),
  );
}
