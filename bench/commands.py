"""Reasoners measured as whole processes: Konclude, the Java peers, and digserver's command line."""

import json
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable, Container, Iterable
from copy import copy
from dataclasses import replace
from pathlib import Path

from lxml import etree

from bench import functional, jars
from bench.outcome import CRASH, MACHINE_MEGABYTES, OUT_OF_MEMORY, TIME_OUT, WRONG, Outcome
from bench.server import DIGSERVER
from bench.workloads import UNSATISFIABLE, Answers, Workload
from bench.workloads.reference import in_join_order
from digserver.terms.statements import Term

HERE = Path(__file__).parent
RDF_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
THING, NOTHING = functional.THING[1:-1], functional.NOTHING[1:-1]
RESERVED = ("http://www.w3.org/1999/02", "http://www.w3.org/2000/01", functional.XSD)
"""Reasoners differ on whether the words of RDF and XSD are classes, so they are not compared."""


class Files:
    """A workload's input files in a folder, each written when first needed."""

    megabytes = MACHINE_MEGABYTES / 2
    """The limit of a run: a peer can take all memory within seconds."""

    def __init__(self, workload: Workload, folder: Path) -> None:
        self.workload, self.folder = workload, folder
        self.output = folder / "output"
        self.definitions: list[Term] = []
        self.queries = [self._conjunctive(ask) for ask in workload.asks.values()]

    def _conjunctive(self, ask: Term) -> Term:
        if ask[0] == "retrieve":
            return ask
        concept, x = ask[1], ("var", "x")
        if concept[0] != "c":
            self.definitions.append(("equivalent", ("c", f"Goal{len(self.definitions)}"), concept))
            concept = self.definitions[-1][1]
        return ("retrieve", (x,), (("instance", x, concept),))

    def ontology(self) -> Path:
        path = self.folder / "kb.ofn"
        if not path.exists():
            unclosed = self.workload.ontology().rstrip().removesuffix(")")
            added = "".join(functional.axiom(axiom) + "\n" for axiom in self.definitions)
            path.write_text(f"{unclosed}{added})\n", encoding="utf-8")
        return path

    def write(self, name: str, lines: Iterable[str]) -> Path:
        (self.folder / name).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
        return self.folder / name

    def answers(self, tables: Iterable[Iterable[Iterable[str]]]) -> Answers:
        """Answers in the workload's shapes, from each query's rows of IRIs and values."""
        answers = {}
        for (label, ask), table in zip(self.workload.asks.items(), tables, strict=False):
            rows = (tuple(map(functional.name_of, row)) for row in table)
            answers[label] = frozenset(row if ask[0] == "retrieve" else row[0] for row in rows)
        return answers

    def run(self, command: list, limit: float, read: Callable[[], Answers]) -> Outcome:
        self.output.unlink(missing_ok=True)
        log = self.folder / "stdout"
        limits = map(str, (limit, self.megabytes))
        stopwatch = [sys.executable, "-I", "-S", HERE / "stopwatch.py", *limits, log]
        report = subprocess.run([*stopwatch, *command], capture_output=True, check=True)
        status, seconds, kilobytes, cpu = map(float, report.stdout.split())
        if seconds >= limit:
            return Outcome(limit, problem=TIME_OUT)
        if status and kilobytes / 1024 > self.megabytes:
            return Outcome(seconds, kilobytes / 1024, problem=OUT_OF_MEMORY)
        if status:
            errors = (self.folder / "stdout.errors").read_text(errors="replace").strip()
            return Outcome(problem=CRASH, detail=f"exit status {status:.0f}: {errors[:300]}")
        try:
            answers = read()
        except (OSError, ValueError, etree.XMLSyntaxError) as error:
            return Outcome(problem=CRASH, detail=f"no readable output: {error}")
        return Outcome(seconds, kilobytes / 1024, cpu=cpu).check(self.workload, answers)


def konclude_program() -> str | None:
    return shutil.which("Konclude") or shutil.which("konclude")


def konclude(files: Files, limit: float) -> Outcome:
    def results() -> Answers:
        documents = files.output.read_bytes().split(b"<?xml")[1:]
        pairs = zip(files.queries, documents, strict=False)
        return files.answers(_sparql_rows(query, b"<?xml" + text) for query, text in pairs)

    def run(*mode, read: Callable[[], Answers]) -> Outcome:
        # With one worker, Konclude 0.7.0 stalls.
        return files.run([konclude_program(), *mode, "-w", "2", "-o", files.output], limit, read)

    def retrieved() -> Answers:
        members = realised(files)
        classes = (query[2][0][2][1] for query in files.queries)
        found = (members.get(name, frozenset()) for name in classes)
        return dict(zip(files.workload.asks, found, strict=True))

    if files.workload.task == "classify":
        return run("classification", "-i", files.ontology(), read=lambda: _taxonomy(files))
    if files.workload.task == "query":
        script = [f"LOAD <file:{files.ontology()}>", *map(sparql, files.queries)]
        outcome = run("sparqlfile", "-s", files.write("konclude.sparql", script), read=results)
        # Its query engine misses some instances that its realiser finds.
        retrievals = all(ask[0] == "instances" for ask in files.workload.asks.values())
        if outcome.problem != WRONG or not retrievals:
            return outcome
    return run("realization", "-i", files.ontology(), read=retrieved)


def realised(files: Files) -> Answers:
    """The members of each class but the top one, after Konclude's realisation."""
    return _members(pair for pair in _assertions(files.output) if pair[0] != THING)


def java(reasoner: str, classpath: str, files: Files, limit: float) -> Outcome:
    def line(number: int, query: Term) -> str:
        atoms = (" ".join([atom[0], *map(_word, atom[1:])]) for atom in in_join_order(query[2]))
        fields = [str(number), " ".join(map(_word, query[1])), *atoms]
        return "\t".join(fields).replace("<", "").replace(">", "")

    def read() -> Answers:
        rows = [row.split("\t") for row in files.output.read_text(encoding="utf-8").splitlines()]
        if files.workload.task == "classify":
            return subsumers(rows, files.workload.expected)
        tables: list[list] = [[] for _ in files.queries]
        for number, *row in rows:
            tables[int(number)].append(row)
        return files.answers(tables)

    queries = files.write("queries.txt", (line(*pair) for pair in enumerate(files.queries)))
    command = ["java", "-Xss256m", "-cp", classpath, "Peer", jars.FACTORIES[reasoner]]
    return files.run([*command, files.ontology(), queries, files.output], limit, read)


def all_types(files: Files, limit: float, path: Path) -> Outcome:
    """Our command line, writing each individual's types as Konclude's realisation does."""

    def read() -> Answers:
        text = files.output.read_text(encoding="utf-8")
        typings = re.findall(rf"(?m)^<(.*?)> {re.escape(RDF_TYPE)} <(.*)> \.$", text)
        return _members([concept, individual] for individual, concept in typings)

    options = ["--infer", "types", "--indirect", "--inferences-only", "--format", "ntriples"]
    return files.run([*DIGSERVER, "reason", path, *options, "-o", files.output], limit, read)


def cold(files: Files, limit: float, path: Path | None = None) -> Outcome:
    """Our command line, by default on the peers' file. It gets a workload's last query."""
    workload, printed = files.workload, files.folder / "stdout"

    def run(command: str, *options, read: Callable[[], Answers]) -> Outcome:
        return files.run([*DIGSERVER, command, path or files.ontology(), *options], limit, read)

    def rows() -> list[list[str]]:
        result = json.loads(printed.read_bytes())
        variables = result["head"]["vars"]
        return [[row[name]["value"] for name in variables] for row in result["results"]["bindings"]]

    if workload.task == "classify":
        return run("classify", "--format", "owl", read=lambda: _functional_taxonomy(files))
    if workload.task == "realise":
        text = files.write("query.sparql", ["SELECT ?class ?x WHERE { ?x a ?class }"])
        return run("query", "--sparql", text, "--format", "json", read=lambda: _members(rows()))
    label, ask = list(workload.asks.items())[-1]
    if ask[0] == "instances":
        question = ["--instances", _word(files.queries[-1][2][0][2])]
    else:
        question = ["--sparql", files.write("query.sparql", [sparql(ask)])]
    files = copy(files)
    files.workload = replace(
        workload, asks={label: ask}, expected={label: workload.expected[label]}
    )
    return run("query", *question, "--format", "json", read=lambda: files.answers([rows()]))


def sparql(query: Term) -> str:
    def triple(atom: Term) -> str:
        words = [_word(part) for part in atom[1:]]
        return " ".join([words[0], RDF_TYPE, words[1]] if atom[0] == "instance" else words)

    pattern = " ".join(f"{triple(atom)} ." for atom in query[2])
    return f"SELECT {' '.join(map(_word, query[1]))} WHERE {{ {pattern} }}"


def _word(part: Term | str) -> str:
    if isinstance(part, str):
        return functional.iri(part)
    return f"?{part[1]}" if part[0] == "var" else functional.iri(part[1])


def _sparql_rows(query: Term, document: bytes) -> Iterable[list[str]]:
    for result in etree.fromstring(document).iter("{*}result"):
        bound = {binding.get("name"): binding[0].text for binding in result}
        yield [bound[name] for _, name in query[1]]


def _members(memberships: Iterable[list[str]]) -> Answers:
    members = defaultdict(set)
    for concept, individual in memberships:
        members[concept].add(functional.name_of(individual))
    return {functional.name_of(concept): frozenset(found) for concept, found in members.items()}


def _assertions(path: Path) -> Iterable[list[str]]:
    for _, node in etree.iterparse(str(path), tag=("{*}ClassAssertion", "{*}Declaration")):
        if len(node) == 2:
            yield [part.get("IRI") for part in node]
        node.clear()


def _functional_taxonomy(files: Files) -> Answers:
    text = (files.folder / "stdout").read_text(encoding="utf-8")
    text = text.replace("owl:Thing", functional.THING).replace("owl:Nothing", functional.NOTHING)
    pairs = re.findall(r"SubClassOf\(<(.*?)> <(.*?)>\)", text)
    equal = re.findall(r"EquivalentClasses\(<(.*?)> <(.*?)>\)", text)
    return subsumers([*pairs, *equal, *(pair[::-1] for pair in equal)], files.workload.expected)


def _taxonomy(files: Files) -> Answers:
    """Read a class hierarchy in OWL/XML."""
    root = etree.parse(str(files.output)).getroot()
    pairs = [[part.get("IRI") for part in node] for node in root.iter("{*}SubClassOf")]
    for node in root.iter("{*}EquivalentClasses"):
        pairs += [[a.get("IRI"), b.get("IRI")] for a in node for b in node]
    return subsumers(pairs, files.workload.expected)


def subsumers(inclusions: Iterable[list[str]], only: Container[str] | None = None) -> Answers:
    """Each class's named subsumers, from enough inclusions between IRIs to entail them all."""
    direct = defaultdict(set)
    for sub, sup in inclusions:
        if not sub.startswith(RESERVED) and not sup.startswith(RESERVED):
            direct[sub].add(sup)
    answers = {}
    for concept in list(direct):
        if only is not None and functional.name_of(concept) not in only:
            continue
        above, waiting = {concept, THING}, [concept, THING]
        while waiting:
            new = direct[waiting.pop()] - above
            above |= new
            waiting += new
        named = frozenset(map(functional.name_of, above - {concept, THING}))
        answers[functional.name_of(concept)] = UNSATISFIABLE if NOTHING in above else named
    return answers
