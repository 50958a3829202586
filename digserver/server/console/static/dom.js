// Building the page. Strings only ever become text nodes, never markup.

export const byId = (id) => document.getElementById(id);

export const on = (id, event, handler) => byId(id).addEventListener(event, handler);

/** Children may be nested in arrays. Those that are false, null or empty are left out. */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "onclick") node.addEventListener("click", value);
    else if (value !== undefined) node.setAttribute(name, value);
  }
  return fill(node, children);
}

export function fill(node, ...children) {
  const content = new DocumentFragment();
  for (const child of children.flat(Infinity)) if (child) content.append(child);
  node.replaceChildren(content);
  return node;
}

export const button = (kind, label, onclick, attributes = {}) =>
  element("button", { type: "button", class: kind, onclick, ...attributes }, label);

export const tag = (kind, label = kind) => element("span", { class: `tag ${kind}` }, label);

export const muted = (...content) => element("p", { class: "muted" }, content);

export const note = (...content) => element("div", { class: "note" }, content);

/** Whether the keyboard's place is gone, because what had it was removed or hidden. */
export const isFocusLost = () =>
  document.activeElement === document.body || !document.activeElement.getClientRects().length;
