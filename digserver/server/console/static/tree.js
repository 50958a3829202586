// ARIA's tree over a Hierarchy. Only open branches are drawn, and long ones a page at a time.
// A *node* is one place of a group in the tree: a group with two parents has two.

import { element, fill } from "./dom.js";
import { membersOf } from "./hierarchy.js";

const PAGE = 200;
const ALL_OPEN_UP_TO = 60;
const TYPING_MS = 700;

export class Tree {
  #hierarchy;
  #choose;
  #top;
  #shown = [];
  #active;
  #selected;
  #typed = { text: "", at: 0 };

  /** `choose` gets the name of the entity that the user picks. */
  constructor(hierarchy, label, choose) {
    this.#hierarchy = hierarchy;
    this.#choose = choose;
    this.#top = { group: { children: hierarchy.roots }, level: 0, open: true, page: PAGE, nodes: new Map() };
    this.element = element("div", { role: "tree", "aria-label": label });
    this.element.addEventListener("click", (event) => this.#click(event));
    this.element.addEventListener("keydown", (event) => this.#press(event));
    this.#draw();
  }

  /** Select the entity, opening the way to it unless it is in sight already. */
  reveal(name) {
    const place = this.#hierarchy.placeOf(name);
    const isIt = (node) => place !== undefined && node?.place === place;
    let node = [this.#active, ...this.#shown].find(isIt);
    if (!node && place !== undefined) {
      node = this.#top;
      for (const step of this.#hierarchy.pathTo(place)) {
        node.open = true;
        node = this.#child(node, step, node.group.children.indexOf(step));
      }
    }
    const isFar = !this.#shown.includes(node);
    this.#selected = node;
    this.#draw(node);
    node?.row.lastChild.scrollIntoView({ block: isFar ? "center" : "nearest", inline: "nearest" });
  }

  #child(parent, place, position) {
    if (!parent.nodes.has(place)) {
      const { groups } = this.#hierarchy;
      const [group, level] = [groups[place], parent.level + 1];
      const isOnlyChild = level === 2 && parent.group.children.length === 1;
      const open = groups.length <= ALL_OPEN_UP_TO ? level < 7 : level === 1 || isOnlyChild;
      const node = { parent, place, group, level, open, page: PAGE, nodes: new Map() };
      const isInferred = this.#hierarchy.isInferred(parent.place, place);
      const text = [group, ...(group.synonyms ?? [])].map(({ label }) => label).join(" ≡ ");
      const kind = [isInferred && "inferred", group.bad && "bad", !group.name && "muted"].filter(Boolean).join(" ");
      node.row = row(level, element("span", { class: kind, title: group.name }, text), {
        "aria-posinset": position + 1,
        "aria-setsize": parent.group.children.length,
        "aria-description": isInferred ? "inferred" : undefined,
      });
      parent.nodes.set(place, node);
    }
    return parent.nodes.get(place);
  }

  /** The nodes in sight under this one: a page of its children, and any that were revealed. */
  *#below(parent) {
    let hidden = 0;
    for (const [position, place] of parent.group.children.entries()) {
      if (position >= parent.page && !parent.nodes.has(place)) {
        hidden += 1;
        continue;
      }
      const node = this.#child(parent, place, position);
      yield node;
      if (node.open) yield* this.#below(node);
    }
    if (!hidden) return;
    const label = element("span", { class: "more" }, `${hidden.toLocaleString("en")} more…`);
    yield { parent, isMore: true, row: row(parent.level + 1, label) };
  }

  #draw(active = this.#active) {
    const hadFocus = this.element.contains(document.activeElement);
    this.#shown = [...this.#below(this.#top)];
    for (const node of this.#shown) {
      node.row.ariaSelected = String(node === this.#selected);
      if (node.group?.children.length) node.row.ariaExpanded = String(node.open);
    }
    fill(this.element, this.#shown.map((node) => node.row));
    this.#activate(this.#shown.includes(active) ? active : this.#shown[0], hadFocus);
  }

  #activate(node, focus = true) {
    if (!node) return;
    if (this.#active) this.#active.row.tabIndex = -1;
    (this.#active = node).row.tabIndex = 0;
    if (!focus) return;
    node.row.focus({ preventScroll: true });
    node.row.lastChild.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  #toggle(node) {
    node.open = !node.open;
    this.#draw(node);
  }

  #pick(node) {
    if (node.isMore) {
      const { parent } = node;
      parent.page += PAGE;
      this.#draw(this.#child(parent, parent.group.children[parent.page - PAGE], parent.page - PAGE));
    } else if (membersOf(node.group).length) {
      this.#activate(node);
      this.#choose(node.group.name);
    } else {
      this.#toggle(node);
    }
  }

  #click({ target, detail }) {
    const node = this.#shown.find(({ row }) => row.contains(target));
    if (!node) return;
    const toggles = node.group?.children.length && (target === node.row.firstChild || detail === 2);
    if (toggles) this.#toggle(node);
    else this.#pick(node);
  }

  #press(event) {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const node = this.#shown.find(({ row }) => row === event.target);
    const [at, isBranch] = [this.#shown.indexOf(node), node.group?.children.length > 0];
    const isTyping = event.timeStamp - this.#typed.at < TYPING_MS;
    const action = {
      ArrowDown: () => this.#activate(this.#shown[at + 1]),
      ArrowUp: () => this.#activate(this.#shown[at - 1]),
      ArrowRight: () => isBranch && (node.open ? this.#activate(this.#shown[at + 1]) : this.#toggle(node)),
      ArrowLeft: () => (isBranch && node.open ? this.#toggle(node) : node.parent.row && this.#activate(node.parent)),
      Home: () => this.#activate(this.#shown[0]),
      End: () => this.#activate(this.#shown.at(-1)),
      Enter: () => this.#pick(node),
      " ": isTyping ? undefined : () => this.#pick(node),
    }[event.key];
    if (!action && event.key.length > 1) return;
    event.preventDefault();
    if (action) return action();
    const text = (isTyping ? this.#typed.text : "") + event.key.toLowerCase();
    this.#typed = { text, at: event.timeStamp };
    const from = isTyping ? at : at + 1;
    const onward = [...this.#shown.slice(from), ...this.#shown.slice(0, from)];
    this.#activate(onward.find(({ group }) => group?.label.toLowerCase().startsWith(text)));
  }
}

function row(level, label, attributes = {}) {
  const twisty = element("span", { class: "twisty", "aria-hidden": true });
  const item = element("div", { role: "treeitem", tabindex: -1, "aria-level": level, ...attributes }, twisty, label);
  item.style.setProperty("--level", level);
  return item;
}
