"""The plug-in for Protégé, driven through the OWL API as an editor drives it."""

import gzip
import os
import subprocess
from pathlib import Path
from statistics import median

from bench import jars
from bench.commands import HERE
from bench.outcome import difference
from bench.report import Report, duration
from bench.session import Session, UnavailableError

SOURCES = HERE.parent / "protege/src/main/java/digserver/owlapi"
FACTORY = "digserver.owlapi.DigReasonerFactory"
GENE_ONTOLOGY = "Gene Ontology"
FILES = {
    "pizza": "ontologies/real/pizza/ontology.ofn.gz",
    "wine": "ontologies/real/wine/ontology.ofn.gz",
    GENE_ONTOLOGY: "corpus/go/go.ofn.gz",
}
EDITS = 6


def plugin(session: Session, report: Report) -> None:
    """Classifying and synchronising through the OWL API, with the plug-in and with HermiT."""
    if not session.data:
        raise UnavailableError("it needs --data")
    try:
        classpath = jars.classpath("plugin", HERE / "Editor.java", *sorted(SOURCES.glob("*.java")))
    except jars.NoJavaError as reason:
        raise UnavailableError(str(reason)) from None
    rows = []
    for name in session.size(["wine", GENE_ONTOLOGY], ["pizza"]):
        file = session.scratch / "edited.ofn"
        file.write_bytes(gzip.decompress((session.data / FILES[name]).read_bytes()))
        with session.server() as running:
            (first, *edits), found = _edit(classpath, FACTORY, file, 1, running.url)
        # HermiT starts again after any edit, so it gets them all at once.
        theirs, expected = _edit(classpath, jars.FACTORIES["hermit"], file, EDITS)
        if found != expected:
            raise ValueError(f"{name}: against HermiT, {difference(found, expected)}")
        edit = median(edits)
        rows.append([name, *map(duration, (first, edit, *theirs))])
        report.at_most(f"{name}: classifying against HermiT", first / theirs[0], 1)
        if name == GENE_ONTOLOGY:
            report.at_most(f"{name}: one edit against classifying", edit / first, 0.1)
            report.at_most(f"{name}: one edit against HermiT classifying", edit / theirs[0], 0.1)
    report.table(["Ontology", "Classify", "One edit", "HermiT: classify", "HermiT: edits"], rows)


def _edit(
    classpath: str, factory: str, file: Path, step: int, url: str = ""
) -> tuple[list[float], frozenset[str]]:
    """The seconds of each classification, and the hierarchies before and after the edits."""
    output = file.with_suffix(".tsv")
    command = ["java", "-Xss256m", "-cp", classpath, "Editor", factory, file, output]
    done = subprocess.run(
        [*command, str(EDITS), str(step)],
        env=os.environ | {"DIGSERVER_URL": url},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise ValueError(f"{factory} failed: {done.stderr[-2000:]}")
    return list(map(float, done.stdout.split())), frozenset(output.read_text("utf-8").splitlines())
