"""Workloads read from a folder of public data; docs/performance.md describes its layout."""

import gzip
import json
import re
import subprocess
import tarfile
from pathlib import Path

import pyoxigraph

from bench import dig
from bench.commands import subsumers
from bench.server import DIGSERVER
from bench.workloads import UNSATISFIABLE, Workload, every_class, university
from digserver.terms.statements import Term

FACT = re.compile(rb"<(?:instanceof|related|value)>")
FLOAT_DATA = "https://w3id.org/emmo#EMMO_ac9e518d_b403_4d8b_97e2_06f9d40bac01"
"""The recorded hierarchy of EMMO puts 193 classes below this one, though no axiom gives anything a
float, and HermiT 1.4.5 finds models against it. Those classes are not checked."""


def _read(path: Path) -> bytes:
    packed = path.with_name(path.name + ".gz")
    return gzip.decompress(packed.read_bytes()) if packed.exists() else path.read_bytes()


def statements(folder: Path) -> list[Term]:
    return list(dig.read_tells(_read(folder / "tells.xml")))


def tells(document: bytes) -> tuple[int, bytes]:
    """The number of facts in a DIG document, and the content of its ``tells``."""
    content = document[document.index(b">", document.index(b"<tells")) + 1 :]
    return len(FACT.findall(content)), content[: content.rindex(b"</tells>")]


def _workload(name: str, folder: Path, *task) -> Workload:
    ontology = _read(folder / "ontology.ofn").decode()
    return Workload(name, *tells(_read(folder / "tells.xml")), lambda: ontology, *task)


def realisation(name: str, folder: Path) -> Workload:
    known = json.loads(_read(folder / "expected.json"))["instances"]
    expected = {concept: frozenset(members) for concept, members in known.items()}
    return _workload(name, folder, every_class(list(expected)), expected, "realise")


def classification(name: str, folder: Path) -> Workload:
    known = json.loads(_read(folder / "expected.json"))
    expected = {concept: frozenset(above) for concept, above in known["ancestors"].items()}
    expected |= dict.fromkeys(known["unsatisfiable"], UNSATISFIABLE)
    return _workload(name, folder, {}, expected, "classify")


def published(folder: Path) -> Workload:
    """An ontology of the corpus, as one file with no imports and no rules, which peers refuse."""
    known = json.loads(_read(folder / "expected.json"))
    if known["args"][0].endswith(".ofn.gz"):
        text = gzip.decompress((folder / known["args"][0]).read_bytes()).decode()
    else:
        convert = [*DIGSERVER, "convert", *known["args"], "--format", "functional"]
        convert.append("--no-annotations")
        text = subprocess.run(convert, cwd=folder, capture_output=True, check=True).stdout.decode()
    text = re.sub(r"(?m)^\s*(DLSafeRule|Import)\(.*\n", "", text)
    recorded = subsumers(known.get("edges", ()))
    expected = {name: above for name, above in recorded.items() if FLOAT_DATA not in above}
    return Workload(folder.name, 0, b"", lambda: text, {}, expected, "classify")


def lubm(data: Path, universities: int, values: bool = False) -> list[Term]:
    """The univ-bench TBox and the first so many universities of Lehigh's generator."""
    reduced = statements(data / "ontologies/abox/lubm1")
    told = dict.fromkeys(s for s in reduced if s[0] not in ("instance", "related"))
    with tarfile.open(data / f"lubm/lubm{1 if universities == 1 else 10}.tar.gz") as archive:
        for member in archive:
            number = re.search(r"University(\d+)_", member.name)
            if number and int(number[1]) < universities:
                told |= dict.fromkeys(_lubm_facts(archive.extractfile(member).read(), values))
    return list(told)


def _lubm_facts(document: bytes, values: bool):
    triples = pyoxigraph.parse(document, pyoxigraph.RdfFormat.RDF_XML, base_iri="urn:document")
    for subject, predicate, filler, _ in triples:
        name = predicate.value.rpartition("#")[2]
        if subject.value == "urn:document":
            continue
        if name == "type":
            yield ("instance", subject.value, ("c", filler.value.rpartition("#")[2]))
        elif isinstance(filler, pyoxigraph.NamedNode):
            yield ("related", subject.value, ("r", name), filler.value)
        elif values and name in university.ATTRIBUTES:
            yield ("value", subject.value, name, filler.value)


def lubm_counts(data: Path) -> dict[str, int]:
    """The published numbers of answers to the 14 queries on one university."""
    return json.loads(_read(data / "lubm/lubm1-answer-counts.json"))
