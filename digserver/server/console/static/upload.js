// Making a KB, with progress and Cancel, and opening it.

import { go } from "./address.js";
import { button, byId, element, fill, on } from "./dom.js";
import { onFiles, unreadable } from "./files.js";
import { listing, refreshQuietly } from "./kbs.js";
import { Notice, general } from "./notice.js";
import { ask, get, sendForm } from "./server.js";
import { counted, listed } from "./words.js";

const POLL_MS = 500;
const DOUBLE_CLICK_MS = 700;

export const notice = new Notice();
let isRunning = false;

/** `request` gets a signal and a function for progress. One runs at a time. */
async function make(title, request, refused = (error) => notice.complain(error.message)) {
  if (isRunning) return general.warn("One upload is still running. Wait for it, or cancel it.");
  const controller = new AbortController();
  const report = notice.showProgress(title, () => controller.abort());
  isRunning = true;
  try {
    const { uri, warnings } = await request(controller.signal, report);
    await go({ kb: uri });
    if (warnings.length) notice.warn(warnings.map(summarised));
    else notice.dismiss();
  } catch (error) {
    if (controller.signal.aborted) notice.warn("Cancelled.");
    else await refused(error);
    refreshQuietly();
  } finally {
    isRunning = false;
    general.dismissWarning();
  }
}

/** The first line of a warning heads a list. */
function summarised(warning) {
  const [heading, ...lines] = warning.split("\n");
  if (lines.length < 2) return element("div", {}, warning);
  return element("details", {}, element("summary", {}, heading.replace(/:$/, "")), lines.join("\n"));
}

export const copyWithoutUniqueNames = (kb) =>
  make(`Copying ${kb.title}`, (signal) => ask("without_unique_names", kb, "", signal));

const chosenOptions = () => Object.fromEntries([...new FormData(byId("options"))].filter(([, value]) => value));

function upload(fields, { files = [], passed = [] } = {}) {
  const what = files.length > 1 ? counted(files.length, "file") : (files[0]?.path ?? fields.example ?? fields.source);

  async function request(signal, report) {
    const megabytes = files.reduce((sum, { file }) => sum + file.size, 0) / 2 ** 20;
    if (megabytes > listing.body_mb) {
      throw new Error(`The upload is too large. The server's setting limits.body_mb is ${listing.body_mb}.`);
    }
    const form = new FormData();
    for (const [name, value] of Object.entries(fields)) form.append(name, value);
    for (const { file, path } of files) form.append("file", file, path);
    const ticket = `ticket=${crypto.getRandomValues(new Uint32Array(2)).join("-")}`;
    const poll = setInterval(async () => {
      const { step } = await get(`progress?${ticket}`).catch(() => ({}));
      const [, text, percent] = step?.match(/^(.*?)(?:: (\d+)%)?$/s) ?? [];
      if (text) report(text, percent && percent / 100);
    }, POLL_MS);
    try {
      const reply = await sendForm(`kbs?${ticket}`, form, signal, (share) => report("Sending", share));
      byId("options").reset();
      if (passed.length) reply.warnings.push(`These do not look like ontologies, and were not read: ${listed(passed)}.`);
      return reply;
    } finally {
      clearInterval(poll);
    }
  }

  make(`Opening ${what}`, request, async (error) => {
    const changed = error.unreachable ? await unreadable(files) : [];
    if (changed.length) return notice.complain(`${listed(changed)} changed or moved after you chose it. Choose it again.`);
    const retry = () => upload({ ...fields, [error.option]: "true" }, { files, passed });
    notice.complain(error.message, error.option && button("", "Load without them", retry));
  });
}

/** A small KB opens between the two clicks of a double one, so the second may hit anything. */
const once = (action) => (first) => {
  const ignoreRepeat = (next) => {
    const isNear = Math.hypot(next.clientX - first.clientX, next.clientY - first.clientY) < 4;
    if (!isNear || (next.detail < 2 && next.timeStamp - first.timeStamp > DOUBLE_CLICK_MS)) return;
    next.preventDefault();
    next.stopPropagation();
  };
  if (first.detail) addEventListener("click", ignoreRepeat, { capture: true, once: true });
  action();
};

function offerChoices() {
  const open = (example) => once(() => upload({ ...chosenOptions(), source: "", example }));
  fill(byId("examples"), listing.examples.map((example) => button("chip", example, open(example))));
  byId("source").append(...listing.sources.map((name) => element("option", { value: name }, `SQL source ${name}`)));
  byId("sources").hidden = !listing.sources.length;
}

listing.addEventListener("change", offerChoices, { once: true });
on("source", "change", ({ target }) => (byId("open-source").hidden = !target.value));
on("options", "reset", () => (byId("open-source").hidden = true));
on("open-source", "click", once(() => upload(chosenOptions())));
onFiles(
  (choice) => (choice.files.length ? upload(chosenOptions(), choice) : notice.complain("The folder has no OWL or DIG file.")),
  (error) => notice.complain(`The folder cannot be read: ${error.message}`),
);
