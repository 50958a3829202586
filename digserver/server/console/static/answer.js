// The answer's pane and its status line. An answer comes in *parts*, each a request of its own.

import { go, here } from "./address.js";
import { button, byId, element, fill, muted, note, on } from "./dom.js";
import { listing, openKb } from "./kbs.js";
import { problem } from "./problems.js";
import { Latest, ask } from "./server.js";
import { counted, duration } from "./words.js";

const [pane, requests] = [byId("answer"), new Latest()];
let version;

function setStatus(text, isRunning = false) {
  const wasOnStop = document.activeElement === byId("stop");
  byId("status").textContent = text;
  byId("stop").hidden = !isRunning;
  pane.ariaBusy = String(isRunning);
  if (wasOnStop && !isRunning) pane.focus();
}

export function clearAnswer(status = "", ...content) {
  requests.stop();
  version = undefined;
  setStatus(status);
  fill(byId("downloads"));
  fill(pane, content).scrollTo(0, 0);
}

/**
 * `compose` gets the function `part(question, text, show)`, which gives an element that is filled
 * with `show(reply)` when the reply comes. `show` may ask for further parts.
 */
export function showAnswer(kb, compose) {
  clearAnswer();
  const [signal, errors] = [requests.start(), new Set()];
  let [waiting, timing] = [0, ""];

  function part(question, text, show) {
    const place = element("div", { class: "part" }, element("p", { class: "muted waiting" }, "Reasoning…"));
    waiting += 1;
    setStatus(timing || "Reasoning…", true);
    ask(question, kb, text, signal)
      .then((reply) => {
        signal.throwIfAborted();
        const how = reply.engine ? `${reply.engine} engine` : reply.summary;
        if (how) timing ||= `${how} · ${duration(reply.seconds)}`;
        version ??= reply.version;
        fill(place, show(reply), reply.sql_total > 0 && sentSql(reply));
      })
      .catch((error) => {
        if (signal.aborted) return fill(place, muted("Stopped before this part was answered."));
        fill(place, !errors.has(error.message) && problem(error));
        errors.add(error.message);
      })
      .then(() => signal.aborted || setStatus(timing || (waiting > 1 ? "Reasoning…" : ""), --waiting > 0));
    return place;
  }

  fill(pane, compose(part));
  pane.scrollIntoView({ block: "nearest" });
}

function sentSql({ sql, sql_total: total }) {
  const summary = `${counted(total, "SQL statement")}${total > sql.length ? `, of which the first ${sql.length}` : ""}`;
  return element("details", {}, element("summary", {}, summary), sql.map((text) => element("pre", {}, text)));
}

listing.addEventListener("change", () => {
  if (!version || !openKb() || version === openKb().version) return;
  version = undefined;
  pane.prepend(note("The knowledge base has changed since this answer. ", button("", "Ask again", () => go(here()))));
});

on("stop", "click", () => {
  requests.stop();
  setStatus("Stopped");
});
