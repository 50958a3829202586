// The tabs and the box for a question. Each tab's text outlives a reload and a change of KB.
// Text that was typed and not yet run is never replaced: it is nowhere else, not even in history.

import { go, here } from "./address.js";
import { byId, on } from "./dom.js";
import { QUESTIONS, inXml } from "./questions.js";
import { makeTabs } from "./tabs.js";

const STORE = "digserver.editor";

const box = byId("text");
const state = { tab: "instances", uri: "", drafts: {}, ...stored() };

const markTab = makeTabs(byId("tabs"), byId("panel"), (tab) => {
  const { kb, tab: last, q } = here();
  if (tab !== last) go({ kb, tab }, { replace: Boolean(last) && !q });
});

function stored() {
  try {
    return JSON.parse(sessionStorage.getItem(STORE));
  } catch {
    return null; // the browser forbids storage
  }
}

function store() {
  try {
    sessionStorage.setItem(STORE, JSON.stringify(state));
  } catch {
    // Too long to store, or forbidden. The text is still in the box.
  }
}

function keep(text, isUnsent) {
  state.drafts[state.tab] = { text, isUnsent: isUnsent && text.trim() !== "" };
  store();
}

/** Show the place's tab and question. Says whether the box now holds that question. */
export function showEditor({ kb: uri, tab, q }) {
  const { dig } = state.drafts;
  // A request that was written for one KB must not go to it from the page of another.
  if (dig && state.uri) dig.text = dig.text.replaceAll(`"${inXml(state.uri)}"`, () => `"${inXml(uri)}"`);
  Object.assign(state, { uri, tab: tab ?? (QUESTIONS[state.tab].lines ? state.tab : "instances") });
  if (q && !state.drafts[state.tab]?.isUnsent) keep(q, false);
  store();
  const { lines, hint = "", starter } = QUESTIONS[state.tab];
  const text = state.drafts[state.tab]?.text ?? starter?.({ uri }) ?? "";
  markTab(state.tab);
  box.hidden = byId("run").hidden = !lines;
  Object.assign(box, { rows: lines ?? 1, placeholder: hint });
  if (box.value !== text) box.value = text;
  return !q || q === text;
}

export function putInBox(text) {
  keep((box.value = text), false);
  box.focus();
}

function run(event) {
  event.preventDefault();
  if (!box.value.trim()) return box.focus();
  keep(box.value, false);
  go({ kb: here().kb, tab: state.tab, q: box.value }, { pressed: true });
}

on("text", "input", () => keep(box.value, true));
on("question", "submit", run);
on("text", "keydown", (event) => {
  const runs = event.ctrlKey || event.metaKey || (QUESTIONS[state.tab].runsOnEnter && !event.shiftKey);
  if (event.key === "Enter" && runs && !event.isComposing) run(event);
});
