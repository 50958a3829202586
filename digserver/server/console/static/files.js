// The files that a user chooses or drops. A *choice* has `files`, each a `file` with its `path`,
// and the paths in a folder that were `passed` over as not being ontologies.

import { on } from "./dom.js";

const ONTOLOGY = /\.(owl|owx|rdfs?|ttl|n3|nt|nq|trig|jsonld|ofn|omn|obo|dig)(\.gz)?$|\.xml\.gz$|\/catalog-v001\.xml$/i;
const XML_ROOT = /<([\w.-]+:)?(RDF|Ontology|tells)[\s>]/;

const isHidden = (name) => name.startsWith(".");

export function onFiles(take, fail) {
  const offer = (found) => found.then(sorted).then(take, fail);
  for (const id of ["files", "folder"]) {
    on(id, "change", ({ target }) => {
      const found = [...target.files].map((file) => ({ file, path: file.webkitRelativePath || file.name }));
      target.value = "";
      if (found.length) offer(Promise.resolve(found));
    });
  }
  const setDropping = (event, isOver) => {
    if (!event.dataTransfer.types.includes("Files")) return false;
    event.preventDefault();
    document.body.classList.toggle("dropping", isOver);
    return true;
  };
  addEventListener("dragover", (event) => setDropping(event, true));
  addEventListener("dragleave", (event) => event.relatedTarget || setDropping(event, false));
  addEventListener("drop", (event) => {
    if (!setDropping(event, false)) return;
    const found = [...event.dataTransfer.items].filter(({ kind }) => kind === "file").map((item) => {
      const entry = item.webkitGetAsEntry();
      return entry?.isDirectory ? within(entry) : { file: item.getAsFile(), path: item.getAsFile().name };
    });
    offer(Promise.all(found).then((lists) => lists.flat()));
  });
}

async function within(entry) {
  if (entry.isFile) return [{ file: await new Promise(entry.file.bind(entry)), path: entry.fullPath.slice(1) }];
  const [reader, found] = [entry.createReader(), []];
  for (let batch; (batch = await new Promise(reader.readEntries.bind(reader))).length; ) {
    for (const each of batch) if (!isHidden(each.name)) found.push(await within(each));
  }
  return found.flat();
}

/** The first file gives the KB its IRI, so those at the top of a folder come first. */
async function sorted(found) {
  const [files, passed] = [[], []];
  for (const { file, path } of found) {
    const [, ...inner] = path.split("/");
    if (inner.some(isHidden)) continue;
    const isWanted =
      !inner.length || ONTOLOGY.test(path) || (/\.xml$/i.test(path) && XML_ROOT.test(await file.slice(0, 1 << 14).text()));
    if (isWanted) files.push({ file, path, depth: inner.length });
    else passed.push(inner.join("/"));
  }
  files.sort((one, other) => one.depth - other.depth || (one.depth && one.path.localeCompare(other.path)));
  return { files, passed: passed.sort() };
}

/** A browser will not read a file that has changed since it was chosen. */
export async function unreadable(files) {
  const reads = await Promise.allSettled(files.map(({ file }) => file.slice(0, 1).arrayBuffer()));
  return files.filter((_, at) => reads[at].status === "rejected").map(({ path }) => path);
}
