"""The University Ontology Benchmark, read from the folder of public data."""

import gzip
import json
import re
import subprocess
import tarfile
from pathlib import Path

from bench.server import DIGSERVER
from bench.workloads import Workload, public, query

PREFIX = "http://semantics.crl.ibm.com/univ-bench-dl.owl#"


def universities(data: Path, count: int, folder: Path) -> Workload:
    """With the 15 queries. The answers are PAGOdA's, which has none for ten universities."""
    with tarfile.open(data / f"uobm/uobm{count}/data.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    files = sorted(folder.rglob("*.owl"))

    def converted(syntax: str) -> bytes:
        command = [*DIGSERVER, "convert", "--ignore-imports", "--format", syntax, *files]
        return subprocess.run(command, capture_output=True, check=True).stdout

    own = data / f"uobm/uobm{count}/answers.json.gz"
    path = own if own.exists() else data / "uobm/uobm1/answers.json.gz"
    queries = json.loads(gzip.decompress(path.read_bytes()))
    asks = {label: query("?x", *_atoms(known["text"])) for label, known in queries.items()}
    expected = {
        label: frozenset((name,) for name in known["answers"])
        for label, known in queries.items()
        if own.exists()
    }
    facts, content = public.tells(converted("dig"))
    return Workload(
        f"UOBM({count})", facts, content, lambda: converted("owl").decode(), asks, expected
    )


def _atoms(text: str) -> list[list[str]]:
    pattern = re.search(r"\{(.*)\}", text)[1].replace("benchmark:", PREFIX)
    triples = (re.sub("[<>]", "", triple).split() for triple in pattern.split(" . "))
    return [[word for word in triple if word != "rdf:type"] for triple in triples]
