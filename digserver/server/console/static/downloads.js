// Answers and inferences as files. The server works them out again, with every row.

import { button, byId, element, fill, on } from "./dom.js";
import { openKb } from "./kbs.js";
import { Notice } from "./notice.js";
import { post, send } from "./server.js";

const KEPT_MS = 60_000;

/** `request` gets a signal, and gives a Response. */
async function download(kb, ending, request) {
  const name = kb.title.replace(/\.\w+(\.gz)?( and \d+ more)?$/, "") + ending;
  const controller = new AbortController();
  const notice = new Notice();
  notice.showProgress(`Preparing ${name}`, () => controller.abort());
  try {
    const href = URL.createObjectURL(await (await request(controller.signal)).blob());
    element("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
    notice.dismiss();
  } catch (error) {
    if (controller.signal.aborted) notice.dismiss();
    else notice.complain(error.message);
  }
}

/** Each offer is a label, the end of a file's name, and a request. */
export function offerDownloads(kb, ...offers) {
  const buttons = offers.map(([label, ending, request]) =>
    button("chip", `↓ ${label}`, () => download(kb, ending, request), { "aria-label": `Download ${label}` }),
  );
  fill(byId("downloads"), buttons);
}

export const ofText = (text) => () => new Response(new Blob([text], { type: "application/octet-stream" }));

export const ofInstances = (kb, text) => (signal) => post("download/instances", kb, text, signal);

export function ofQuery(kb, query, type) {
  const body = new URLSearchParams({ query, "default-graph-uri": kb.uri });
  return (signal) => send("sparql", { method: "POST", headers: { Accept: type }, body, signal });
}

on("export", "click", () => byId("exporting").showModal());
on("inferences", "submit", ({ target: form, submitter }) => {
  const [kb, choices] = [openKb(), new FormData(form)];
  if (!submitter.value || !kb) return;
  choices.set("kinds", choices.getAll("kinds").join(" "));
  const { suffix } = form.elements.format.selectedOptions[0].dataset;
  const path = `download/inferences?${new URLSearchParams(choices)}`;
  download(kb, `-inferred.${suffix}`, (signal) => post(path, kb, "", signal));
});
