"""Write ontologies with ``digserver reason`` in each format, and read them again.

    python -m tests.round_trips [--owlapi] FOLDER...

A folder is one of the corpus, with the arguments that load it in its ``expected.json.gz``.
With ``--owlapi`` the files also pass through the OWL API, which needs a JDK and Maven. That is
only for ontologies in OWL 2 DL, since it has its own readings of the others.
"""

import argparse
import gzip
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from bench.jars import classpath
from digserver.loading import read_sources
from digserver.owl import writer
from digserver.owl.source import Source
from digserver.saving import document, save
from digserver.service import Service
from digserver.service.inferences import inferences, with_ontology
from digserver.terms.vocabulary import OWL, TYPE

SUFFIXES = {"turtle": ".ttl", "ntriples": ".nt", "rdfxml": ".owl", "functional": ".ofn"}
SETS = ("IntersectionOf", "UnionOf", "OneOf", "Classes", "Properties", "Individual", "Individuals")


def normal(item):
    """Sets lose their order, and blank nodes their labels."""
    if not isinstance(item, tuple):
        return "_:" if str(item).startswith("_:") else item
    if item[0] == "Literal":
        return item
    tag, *parts = map(normal, item)
    if tag in ("", "Body", "Head") or tag.endswith(SETS):
        return (tag, *sorted(set(parts), key=repr))
    return (tag, parts[0], *sorted(parts[1:])) if tag == "DatatypeRestriction" else (tag, *parts)


def said(content):
    """The axioms and annotations, and each note with what it is on."""
    annotations = [("annotation", *triple) for triple in content.annotated]
    found = {normal(writer.structure(s)) for s in (*content.added, *annotations)}
    for statement, notes in content.annotated.notes.items():
        if (axiom := normal(writer.structure(statement))) in found:
            found.update(("Note", axiom, normal(note)) for note in writer.annotations(notes))
    return found | {("Ontology", content.header.iri, content.header.version)}


def _declares(axiom):
    return axiom[0] == "Declaration" or axiom[1::2] == (TYPE, OWL + "Ontology")


def differences(told, read):
    """A document declares its names, so it may gain declarations."""
    before, after = said(told), said(read)
    gained = (axiom for axiom in after - before if not _declares(axiom))
    return sorted([*(f"lost {a}" for a in before - after), *(f"gained {a}" for a in gained)])


def read(*paths, **options):
    return read_sources([Source.of(path) for path in paths], **options).change


def through_owlapi(paths):
    jars = classpath("hermit", Path(__file__).with_name("ReadBack.java"))
    subprocess.run(["java", "-Xmx3g", "-cp", jars, "ReadBack", *paths], check=True)
    return [f"{path}.back" for path in paths]


def faults(service, told, folder, owlapi=False):
    """What does not come back, by file."""
    with service.temporary(False, content=told) as kb:
        hierarchy = inferences(kb, ["classes"])
        content = with_ontology(kb, hierarchy)
    paths = [folder / f"reasoned{suffix}" for suffix in SUFFIXES.values()]
    for syntax, path in zip(SUFFIXES, paths, strict=True):
        save(document(content, syntax), path)
        again = read(path)
        yield from (f"{path.name}: {fault}" for fault in differences(content, again))
        with service.temporary(False, content=again) as kb:
            if set(inferences(kb, ["classes"]).axioms) != set(hierarchy.axioms):
                yield f"{path.name}: another hierarchy"
    for path in through_owlapi(paths) if owlapi else ():
        found = differences(content, read(path, skip_unsupported=True))
        yield from (f"{Path(path).name}: {fault}" for fault in found)


def read_corpus(folder):
    words = json.loads(gzip.decompress((folder / "expected.json.gz").read_bytes()))["args"]
    paths = [folder / word for word in words if not word.startswith("--")]
    return read(*paths, ignore_imports="--ignore-imports" in words)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--owlapi", action="store_true")
    parser.add_argument("folders", nargs="+", type=Path)
    arguments, failed = parser.parse_args(), False
    for folder in arguments.folders:
        with Service() as service, tempfile.TemporaryDirectory() as scratch:
            found = list(faults(service, read_corpus(folder), Path(scratch), arguments.owlapi))
        print(f"{folder.name}: {len(found)} faults", *found[:10], sep="\n  ", flush=True)
        failed |= bool(found)
    return failed


if __name__ == "__main__":
    sys.exit(main())
