// The pane with the hierarchies of the open KB. Each is fetched when it is first looked at.

import { go } from "./address.js";
import { button, byId, fill, muted } from "./dom.js";
import { Hierarchy } from "./hierarchy.js";
import { problem } from "./problems.js";
import { makeSearch } from "./search.js";
import { Latest, ask } from "./server.js";
import { makeTabs } from "./tabs.js";
import { Tree } from "./tree.js";

const PANES = {
  class: { question: "tree", read: Hierarchy.ofClasses, label: "Classes", request: new Latest() },
  property: { question: "properties", read: Hierarchy.ofProperties, label: "Properties", request: new Latest() },
};

let [kb, kind, place, loaded] = [null, "class", {}, {}];

const choose = (name) => go({ kb: kb.uri, [kind]: name });
const markTab = makeTabs(byId("hierarchies"), byId("hierarchy"), show);
const refreshSearch = makeSearch((text) => loaded[kind]?.hierarchy?.search(text), choose);

/** Does nothing if this version of the KB is on show. With no KB, the pane is emptied. */
export function browse(next) {
  if (next?.uri === kb?.uri && next?.version === kb?.version) return;
  for (const { request } of Object.values(PANES)) request.stop();
  if (next?.uri !== kb?.uri) kind = "class";
  [kb, loaded] = [next, {}];
  fill(byId("fault"));
  show(kind);
}

/** Reveal the entity that the place names, now or when its hierarchy has come. */
export function point(next) {
  place = next;
  show(Object.keys(PANES).find((each) => place[each]) ?? kind);
}

function show(name) {
  markTab((kind = name));
  byId("search").placeholder = byId("search").ariaLabel = `Find a ${kind}`;
  if (kb && !loaded[kind]) load(kind);
  const { content, tree } = loaded[kind] ?? {};
  if (!content || byId("tree").firstChild !== content) fill(byId("tree"), content);
  tree?.reveal(place[kind]);
}

function load(name) {
  const { question, read, label, request } = PANES[name];
  const settle = (pane) => {
    loaded[name] = pane;
    if (kind !== name) return;
    show(name);
    refreshSearch();
  };
  const again = button("", "Try again", () => settle(undefined));
  const stop = button("", "Stop", () => {
    request.stop();
    settle({ content: muted("Stopped. ", again) });
  });
  loaded[name] = { content: muted("Classifying… ", stop) };
  request.run(
    (signal) => ask(question, kb, "", signal),
    (reply) => {
      const hierarchy = read(reply);
      const tree = new Tree(hierarchy, label, choose);
      settle({ hierarchy, tree, content: hierarchy.roots.length ? tree.element : muted("There are none.") });
    },
    (error) => {
      if (!error.inconsistent) return settle({ content: problem(error, again) });
      fill(byId("fault"), problem(error));
      settle({ content: muted("An inconsistent knowledge base has no hierarchy.") });
    },
  );
}
