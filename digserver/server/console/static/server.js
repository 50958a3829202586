// Calling the server. An error has the server's `message`, and its hints on what can be done.

const unreachable = () => Object.assign(new Error("The server cannot be reached."), { unreachable: true });

/** Credentials in the page's own address would make the browser refuse a relative one. */
const url = (path) => new URL(path, location.origin + location.pathname);

function refusal(text, type) {
  const details = type?.startsWith("application/json") ? JSON.parse(text) : { message: text.trim() };
  return Object.assign(new Error(), details);
}

export async function send(path, options = {}) {
  const response = await fetch(url(path), options).catch((error) => {
    throw options.signal?.aborted ? error : unreachable();
  });
  if (response.ok) return response;
  throw refusal(await response.text(), response.headers.get("Content-Type"));
}

export const get = async (path) => (await send(`console/${path}`)).json();

export function post(path, kb, text, signal) {
  const headers = { "Content-Type": "application/json" };
  return send(`console/${path}`, { method: "POST", headers, body: JSON.stringify({ kb: kb.uri, text }), signal });
}

export const ask = async (...request) => (await post(...request)).json();

/** Only XMLHttpRequest tells what share of a body has been sent. */
export const sendForm = (path, form, signal, onShare) =>
  new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", url(`console/${path}`));
    request.upload.onprogress = ({ loaded, total }) => onShare(loaded / total);
    request.onerror = request.onabort = () => reject(unreachable());
    request.onload = () =>
      request.status === 200
        ? resolve(JSON.parse(request.responseText))
        : reject(refusal(request.responseText, request.getResponseHeader("Content-Type")));
    signal.addEventListener("abort", () => request.abort());
    request.send(form);
  });

/** One piece of work at a time: starting another drops the last, which stops it on the server too. */
export class Latest {
  #controller;

  stop() {
    this.#controller?.abort();
  }

  start() {
    this.stop();
    return (this.#controller = new AbortController()).signal;
  }

  async run(request, show, fail) {
    const signal = this.start();
    try {
      const reply = await request(signal);
      if (!signal.aborted) show(reply);
    } catch (error) {
      if (!signal.aborted) fail(error);
    }
  }
}
