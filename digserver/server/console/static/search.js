// The search box above the tree, as ARIA's combobox.

import { byId, element, fill, muted, on } from "./dom.js";

const MOST_MATCHES = 50;

const [box, list] = [byId("search"), byId("matches")];

/**
 * `find` gives the entities for a text, and `choose` gets the name of one.
 * `find` gives nothing while there is nothing to search yet. Call the result once there is.
 */
export function makeSearch(find, choose) {
  let matches = [];
  let at = 0;
  let isWaiting = false;

  function setOpen(isOpen) {
    list.hidden = !isOpen;
    box.ariaExpanded = String(isOpen);
    if (!isOpen) box.removeAttribute("aria-activedescendant");
  }

  function mark(position) {
    at = (position + matches.length) % matches.length;
    matches.forEach((_, each) => (list.children[each].ariaSelected = String(each === at)));
    box.setAttribute("aria-activedescendant", `match-${at}`);
    list.children[at].scrollIntoView({ block: "nearest" });
  }

  function pick({ name }) {
    setOpen(false);
    choose(name);
  }

  function update() {
    const text = box.value.trim();
    const found = text && document.activeElement === box && find(text);
    isWaiting = found === undefined;
    setOpen(Boolean(found));
    matches = found ? found.slice(0, MOST_MATCHES) : [];
    if (!found) return;
    const options = matches.map((match, position) =>
      element("div", { role: "option", id: `match-${position}`, title: match.name, onclick: () => pick(match) }, match.label),
    );
    const rest = found.length - matches.length;
    fill(list, options, !found.length && muted("Nothing matches."), rest > 0 && muted(`${rest.toLocaleString("en")} more; keep typing.`));
    if (matches.length) mark(0);
  }

  on("search", "input", update);
  on("search", "click", update);
  on("search", "blur", () => setOpen(false));
  on("matches", "mousedown", (event) => event.preventDefault()); // the box keeps the focus
  on("search", "keydown", (event) => {
    const whenOpen = {
      ArrowDown: () => matches.length && mark(at + 1),
      ArrowUp: () => matches.length && mark(at - 1),
      Enter: () => matches.length && pick(matches[at]),
      Escape: () => setOpen(false),
    };
    const action = (list.hidden ? { ArrowDown: update, Enter: update } : whenOpen)[event.key];
    if (!action || event.isComposing) return;
    event.preventDefault();
    action();
  });
  return () => isWaiting && update();
}
