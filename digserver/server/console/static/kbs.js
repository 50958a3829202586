// The server's KBs: their list, and the marks in it.

import { addressOf, here } from "./address.js";
import { byId, element, fill, tag } from "./dom.js";
import { ask, get } from "./server.js";
import { counted } from "./words.js";

const MOST_CHECKED = 30;
const CHECK_MS = 2000;
const TIME = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", hour: "numeric", minute: "numeric" });

/** The latest reply of the server. It fires "change" when another has come. */
export const listing = Object.assign(new EventTarget(), { kbs: [] });

const checked = new Set();
let [requested, received, drawn] = [0, 0, ""];
let checks = Promise.resolve();

export const openKb = () => listing.kbs.find(({ uri }) => uri === here().kb);

export async function refreshKbs() {
  const turn = ++requested;
  const reply = await get("kbs");
  if (turn < received) return;
  received = turn;
  Object.assign(listing, reply);
  drawKbs();
  listing.dispatchEvent(new Event("change"));
  listing.kbs.slice(0, MOST_CHECKED).forEach(check);
}

/** For refreshes that nobody asked for. A server that is down shows in the next question. */
export const refreshQuietly = () => refreshKbs().catch(() => {});

export const sizeOf = ({ facts, source }) =>
  source ? `SQL source ${source}` : facts === null ? "not in memory" : counted(facts, "fact");

export function drawKbs() {
  const [list, open] = [byId("kbs"), openKb()];
  const picture = JSON.stringify([listing.kbs, open?.uri]);
  if (picture === drawn) return;
  drawn = picture;
  const [focused, wasOpen] = [list.querySelector(":focus")?.title, list.querySelector('[aria-current="true"]')?.title];
  const namesakes = Map.groupBy(listing.kbs, ({ title }) => title);
  const links = listing.kbs.map((kb) => {
    const marks = [kb.consistent === false && tag("inconsistent"), kb.caveat && tag("partial")];
    const attributes = { href: addressOf({ kb: kb.uri }), title: kb.uri, "aria-current": kb === open };
    const made = namesakes.get(kb.title).length > 1 && ` · ${TIME.format(kb.created * 1000)}`;
    return element("a", attributes, kb.title, element("small", {}, sizeOf(kb), made, marks));
  });
  fill(list, links.length ? links.map((link) => element("li", {}, link)) : element("li", { class: "muted" }, "None yet"));
  links.find(({ title }) => title === focused)?.focus();
  if (open?.uri !== wasOpen) links.find(({ title }) => title === open?.uri)?.scrollIntoView({ block: "nearest" });
}

/** KBs that nobody has opened get a brief check, one at a time, if that needs no loading. */
function check(kb) {
  const key = `${kb.uri} ${kb.version}`;
  if (kb.consistent !== null || kb.facts === null || kb.source || kb === openKb() || checked.has(key)) return;
  checked.add(key);
  checks = checks.then(() => checkConsistency(kb, AbortSignal.timeout(CHECK_MS)));
}

export async function checkConsistency(kb, signal) {
  const { consistent = null } = await ask("consistency", kb, "", signal).catch(() => ({}));
  const entry = listing.kbs.find(({ uri, version }) => uri === kb.uri && version === kb.version);
  if (entry && consistent !== null) entry.consistent = consistent;
  drawKbs();
}

addEventListener("focus", refreshQuietly);
