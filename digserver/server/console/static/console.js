import { Latest, button, byId, call, counted, duration, element, fill, highlighted, send } from "./page.js";
import { drawTree } from "./tree.js";

const state = { kbs: [], kb: null, tree: null, tab: "instances", drafts: {} };
const requests = [new Latest(), new Latest(), new Latest(), new Latest()];
const [classifying, asking, placing, explaining] = requests;
const ask = (action, body, signal) => call(action, { kb: state.kb.uri, ...body }, signal);

// Knowledge bases

function notify(message, kind = "", ...actions) {
  const notice = byId("notice");
  notice.hidden = !message;
  notice.className = kind;
  fill(notice, element("div", {}, message), actions, kind && button("", "Dismiss", () => notify("")));
}

async function listKbs() {
  const { kbs, examples } = await (await send("console/kbs")).json();
  state.kbs = kbs;
  const entries = kbs.map((kb) => {
    const size = kb.facts === null ? "not in memory" : counted(kb.facts, "fact");
    const label = [kb.title, element("small", {}, kb.caveat ? `partial · ${size}` : size)];
    const chosen = kb.uri === state.kb?.uri;
    return element("li", {}, button("plain", label, () => openKb(kb.uri), { title: kb.uri, "aria-current": chosen }));
  });
  fill(byId("kbs"), entries.length ? entries : element("li", { class: "muted" }, "None yet"));
  fill(byId("examples"), examples.map((name) => element("li", {}, button("plain", name, () => create({ example: name })))));
}

async function create({ example, files = [] }) {
  const form = new FormData();
  if (example) form.append("example", example);
  for (const option of ["unique_names", "ignore_imports", "skip_unsupported"]) {
    if (byId(option).checked) form.append(option, "true");
  }
  for (const file of files) form.append("file", file);
  notify("Loading…");
  try {
    const { uri, warnings } = await (await send("console/kbs", { method: "POST", body: form })).json();
    await openKb(uri);
    notify(warnings.join("\n"), "warning");
  } catch (error) {
    const retry = () => {
      byId(error.option).checked = byId("options").open = true;
      create({ example, files });
    };
    notify(error.message, "bad", error.option && button("", "Load without them", retry));
  }
}

async function openKb(uri) {
  for (const each of requests) each.stop();
  notify("");
  state.kb = { uri };
  await listKbs().catch((error) => notify(error.message, "bad"));
  const kb = (state.kb = state.kbs.find((kb) => kb.uri === uri));
  history.replaceState(null, "", kb ? `#${encodeURIComponent(uri)}` : location.pathname);
  byId("welcome").hidden = Boolean(kb);
  byId("workspace").hidden = !kb;
  if (!kb) return;
  byId("title").textContent = kb.title;
  const about = [kb.unique_names ? "unique names" : "no unique names", kb.uri, kb.caveat];
  byId("about").textContent = about.filter(Boolean).join(" · ");
  byId("filter").value = byId("text").value = "";
  Object.assign(state, { tab: "instances", drafts: {} });
  showTab("instances");
  classify();
}

function classify() {
  state.tree = null;
  fill(byId("tree"), element("p", { class: "muted" }, "Classifying…"));
  classifying.run(
    (signal) => ask("tree", {}, signal),
    (tree) => {
      state.tree = tree;
      showTree();
    },
    (error) => fill(byId("tree"), problem(error)),
  );
}

async function release() {
  if (!confirm(`Delete ${state.kb.title} from the server, for all of its clients?`)) return;
  await ask("release").then(() => openKb(null), (error) => notify(error.message, "bad"));
}

function showTree() {
  if (state.tree) drawTree(byId("tree"), state.tree, byId("filter").value.trim(), showClass);
}

function showClass(text) {
  showTab("instances");
  byId("text").value = text;
  run();
}

// Questions

const attribute = (text) => text.replace(/[&<"]/g, (character) => `&#${character.charCodeAt(0)};`);

const TABS = {
  instances: {
    rows: 2,
    hint: "A class, or an expression in Manchester syntax: Person and hasChild some (not Man)",
    request: async (text, signal) => ({ ...(await ask("instances", { text }, signal)), text }),
    show: ({ instances, total, text }) => [
      superclasses(text),
      section(counted(total, "instance"), instances, showIndividual, true),
      cutShort(instances.length, total),
    ],
  },
  sparql: {
    rows: 6,
    draft: () => "SELECT ?individual ?class\nWHERE { ?individual a ?class }\nORDER BY ?individual\nLIMIT 100",
    request: (text, signal) => ask("sparql", { text }, signal),
    show: ({ boolean, variables, rows, total, warnings }) => [
      ...warnings.map((warning) => element("div", { class: "note" }, warning)),
      boolean === null
        ? element("div", {}, element("h3", {}, counted(total, "row")), table(variables, rows))
        : element("pre", {}, String(boolean)),
      cutShort(rows.length, total),
    ],
  },
  dig: {
    rows: 6,
    draft: () =>
      `<asks xmlns="http://dl.kr.org/dig/2003/02/lang"\n      uri="${attribute(state.kb.uri)}">\n` +
      `  <instances id="q1"><top/></instances>\n</asks>`,
    async request(text, signal) {
      const reply = await ask("dig", { text }, signal);
      if (reply.operation !== "asks") await listKbs().then(classify);
      return reply;
    },
    show: ({ text }) => element("pre", {}, text),
  },
  program: {
    request: (_, signal) => ask("program", {}, signal),
    show: ({ text }) => element("pre", {}, text),
  },
};

/** Filled in later, since placing a class can take far longer than finding its instances. */
function superclasses(text) {
  const place = element("div");
  placing.run(
    (signal) => ask("superclasses", { text }, signal),
    ({ above, unsatisfiable }) =>
      fill(
        place,
        unsatisfiable && element("div", { class: "problem" }, "This class can have no instances. ", why(unsatisfiable)),
        section("Subclass of", above, (row) => showClass(row.text)),
      ),
    (error) => fill(place, problem(error)),
  );
  return place;
}

function showTab(name) {
  const [tab, text] = [TABS[name], byId("text")];
  state.drafts[state.tab] = text.value;
  state.tab = name;
  for (const each of byId("tabs").children) each.ariaSelected = String(each.dataset.tab === name);
  text.hidden = byId("run").hidden = !tab.rows;
  Object.assign(text, { rows: tab.rows ?? 1, placeholder: tab.hint ?? "", value: state.drafts[name] ?? tab.draft?.() ?? "" });
  stop(name === "instances" ? "Enter runs it" : "Ctrl+Enter runs it");
  fill(byId("answer"));
  closeWhy();
  if (!tab.rows) run();
}

function stop(status) {
  asking.stop();
  placing.stop();
  byId("stop").hidden = true;
  byId("status").textContent = status;
}

function answer(request, show) {
  closeWhy();
  fill(byId("answer"));
  byId("stop").hidden = false;
  byId("status").textContent = "Reasoning…";
  asking.run(
    request,
    (reply) => {
      const how = reply.engine ? `${reply.engine} engine` : reply.summary;
      stop([how, duration(reply.seconds)].filter(Boolean).join(" · "));
      fill(byId("answer"), show(reply));
    },
    (error) => {
      stop("");
      fill(byId("answer"), problem(error));
    },
  );
}

function run() {
  const [tab, text] = [TABS[state.tab], byId("text").value];
  if (tab.rows && !text.trim()) return;
  for (const entry of byId("tree").querySelectorAll(".class")) entry.ariaCurrent = String(entry.dataset.text === text);
  answer((signal) => tab.request(text, signal), tab.show);
}

function showIndividual({ name, label }) {
  answer(
    (signal) => ask("types", { text: name }, signal),
    ({ types }) => [element("h2", {}, label), section("Types", types, (row) => showClass(row.text), true)],
  );
}

// Answers

function section(heading, rows, choose, evenIfEmpty = false) {
  const items = rows.map((row) =>
    element("li", {}, button("plain", element("bdi", {}, row.label), () => choose(row), { title: row.name }), why(row.claim)),
  );
  return (rows.length > 0 || evenIfEmpty) && element("div", {}, element("h3", {}, heading), element("ul", {}, items));
}

function table(variables, rows) {
  const head = element("tr", {}, variables.map((name) => element("th", {}, name)));
  const body = rows.map((row) => element("tr", {}, row.map(({ label, name }) => element("td", { title: name }, label))));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, body));
}

const cutShort = (shown, total) =>
  shown < total && element("div", { class: "note" }, `Only the first ${counted(shown, "row")} are shown.`);

const problem = (error) =>
  element("div", { class: "problem" }, error.message, error.inconsistent && [" ", why(null)]);

const why = (claim) => button("why", "Why?", () => explain(claim));

function explain(claim) {
  const show = (heading, ...content) => {
    const close = button("plain", "✕", closeWhy, { "aria-label": "Close" });
    fill(byId("why"), element("header", {}, element("strong", {}, heading), close), ...content);
    byId("why").hidden = false;
  };
  show("Looking for the reasons…");
  explaining.run(
    (signal) => ask("explain", { text: claim }, signal),
    ({ verdict, statements, seconds }) =>
      show(
        verdict,
        element("ul", {}, statements.map((statement) => element("li", {}, highlighted(statement)))),
        statements.length > 0 && element("p", { class: "muted" }, `None of these can be left out. Found in ${duration(seconds)}.`),
      ),
    (error) => show("No explanation", problem(error)),
  );
}

function closeWhy() {
  explaining.stop();
  byId("why").hidden = true;
}

// Events

const on = (id, event, handler) => byId(id).addEventListener(event, handler);

on("files", "change", ({ target }) => {
  const files = [...target.files];
  target.value = "";
  if (files.length) create({ files });
});
on("release", "click", release);
on("filter", "input", showTree);
on("tabs", "click", ({ target }) => target.dataset.tab && showTab(target.dataset.tab));
on("stop", "click", () => stop("Stopped"));
on("question", "submit", (event) => {
  event.preventDefault();
  run();
});
on("text", "keydown", (event) => {
  const runs = event.ctrlKey || event.metaKey || (state.tab === "instances" && !event.shiftKey);
  if (event.key !== "Enter" || !runs || event.isComposing) return;
  event.preventDefault();
  run();
});

openKb(decodeURIComponent(location.hash.slice(1)));
