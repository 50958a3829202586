// The explanation: a pane beside the answer where there is room, and a sheet over it where not.

import { button, byId, element, fill, muted, on } from "./dom.js";
import { openKb } from "./kbs.js";
import { Latest, ask } from "./server.js";
import { duration, highlighted } from "./words.js";

const ROOMY = matchMedia("(min-width: 1200px)");

const [dialog, request] = [byId("why"), new Latest()];
let opener;

/** With no claim, it asks why the KB is inconsistent. */
export const why = (claim = "") =>
  button("why", "Why?", ({ currentTarget }) => explain(claim, currentTarget), { "aria-description": claim });

export const statements = (texts) => texts.map((text) => element("li", { class: "statement" }, highlighted(text)));

function explain(claim, source) {
  const kb = openKb();
  if (!kb) return;
  const show = (verdict, ...content) => {
    byId("verdict").textContent = verdict;
    fill(byId("reasons"), content);
  };
  opener?.classList.remove("explained");
  (opener = source).classList.add("explained");
  show("Looking for the reasons…");
  if (!dialog.open) dialog[ROOMY.matches ? "show" : "showModal"]();
  source.scrollIntoView({ block: "nearest" });
  byId("verdict").focus();
  request.run(
    (signal) => ask("explain", kb, claim, signal),
    (reply) =>
      show(
        reply.verdict,
        element("ul", {}, statements(reply.statements)),
        reply.statements.length > 0 && muted(`None of these can be left out. Found in ${duration(reply.seconds)}.`),
      ),
    (error) => show("No explanation", element("div", { class: "problem" }, error.message)),
  );
}

export function closeWhy() {
  if (!dialog.open) return;
  const focused = document.activeElement;
  request.stop();
  dialog.close();
  opener.classList.remove("explained");
  (dialog.contains(focused) || focused === document.body ? opener : focused).focus();
}

on("close", "click", closeWhy);
on("why", "cancel", closeWhy);
on("why", "click", ({ target, offsetY }) => target === dialog && offsetY < 0 && closeWhy()); // the backdrop
ROOMY.addEventListener("change", closeWhy);
addEventListener("keydown", ({ key, defaultPrevented }) => key === "Escape" && !defaultPrevented && closeWhy());
