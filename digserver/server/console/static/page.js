// Building the page and calling the server. Strings only ever become text nodes, never markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "onclick") node.addEventListener("click", value);
    else node.setAttribute(name, value);
  }
  for (const child of children.flat()) if (child || child === 0) node.append(child);
  return node;
}

export const button = (kind, label, onclick, attributes = {}) =>
  element("button", { type: "button", class: kind, onclick, ...attributes }, label);

export const fill = (node, ...children) => node.replaceChildren(...element("div", {}, ...children).childNodes);

export const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

export const duration = (seconds) =>
  seconds < 1 ? `${(seconds * 1000).toFixed(seconds < 0.01 ? 1 : 0)} ms` : `${seconds.toFixed(1)} s`;

const TOKENS = /("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^\s(){},]+)/;
const KEYWORD =
  /^(and|or|not|some|only|value|min|max|exactly|inverse|Type|Domain|Range|SameAs|DifferentFrom|(SubClass|SubProperty|Inverse)Of|EquivalentTo|DisjointWith|[A-Za-z]+:)$/;

export const highlighted = (manchester) =>
  manchester.split(TOKENS).map((word) => (KEYWORD.test(word) ? element("span", { class: "keyword" }, word) : word));

export async function send(path, options = {}) {
  let response;
  try {
    response = await fetch(new URL(path, location.origin + location.pathname), options);
  } catch (error) {
    throw error.name === "AbortError" ? error : new Error("The server cannot be reached.");
  }
  if (response.ok) return response;
  const text = await response.text();
  const isJson = response.headers.get("Content-Type")?.startsWith("application/json");
  const details = isJson ? JSON.parse(text) : { message: text };
  throw Object.assign(new Error(), details);
}

export async function call(action, body, signal) {
  const headers = { "Content-Type": "application/json" };
  const response = await send(`console/${action}`, { method: "POST", headers, body: JSON.stringify(body), signal });
  return response.json();
}

/** One request at a time: starting another drops the last, which stops its work on the server. */
export class Latest {
  #controller;

  stop() {
    this.#controller?.abort();
  }

  async run(request, show, fail) {
    this.stop();
    const { signal } = (this.#controller = new AbortController());
    try {
      const reply = await request(signal);
      if (!signal.aborted) show(reply);
    } catch (error) {
      if (!signal.aborted) fail(error);
    }
  }
}
