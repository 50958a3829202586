// The open KB: its heading, what must be said of it, and deleting it.

import { addressOf, go, here } from "./address.js";
import { browse } from "./browser.js";
import { byId, element, fill, note } from "./dom.js";
import { checkConsistency, openKb, refreshQuietly, sizeOf } from "./kbs.js";
import { general } from "./notice.js";
import { Latest, ask } from "./server.js";

const GONE = "This knowledge base is not on the server. It was deleted, or has expired.";

const checking = new Latest();
let shown = {};

export function showWorkspace() {
  const [uri, kb] = [here().kb, openKb()];
  const title = kb?.title ?? (uri === shown.uri ? shown.title : uri);
  byId("welcome").hidden = Boolean(uri);
  byId("workspace").hidden = byId("views").hidden = !uri;
  document.title = uri ? `${title} · digserver` : "digserver";
  Object.assign(byId("title"), { textContent: title, href: addressOf({ kb: uri, tab: "about" }) });
  byId("about").textContent = kb ? `${sizeOf(kb)} · ${kb.unique_names ? "" : "no "}unique names` : "";
  byId("export").disabled = byId("release").disabled = byId("run").disabled = !kb;
  byId("release").onclick = () => release(kb);
  if (uri !== shown.uri || kb?.version !== shown.version) {
    const details = element("a", { href: byId("title").href }, "See what was left out.");
    fill(byId("caveat"), kb ? kb.caveat && note(kb.caveat, " ", details) : element("div", { class: "problem" }, GONE));
    const signal = checking.start();
    if (kb) checkConsistency(kb, signal);
  }
  shown = { uri, title, version: kb?.version };
  browse(kb);
}

async function release(kb) {
  if (!confirm(`Delete ${kb.title} from the server, for all of its clients?`)) return;
  try {
    await ask("release", kb);
    if (here().kb === kb.uri) go({});
    refreshQuietly();
  } catch (error) {
    general.complain(error.message);
  }
}
