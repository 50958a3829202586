"""HermiT or Pellet as an oracle, in one long-lived JVM.

Every ask is reduced to *probes*: is the KB still consistent if this individual is in that concept?
A request is one line of tab-separated fields: an ontology, then one field per concept, holding its
IRI and those of the individuals to try. The reply is ``inconsistent``, ``failed REASON``, or
``consistent`` followed by a colon and a row of bits for each concept.
"""

import select
import subprocess
from collections.abc import Callable, Iterable
from itertools import product
from pathlib import Path

from bench import functional, jars
from digserver.terms.statements import BOTTOM, TOP, Term, inverse
from tests.engines import TimedOut, Undecided
from tests.notation import INCONSISTENT, Ask, Case, Tell, names

SOMEONE = "probe-someone"
ROLE_INCLUSIONS = ("subrole", "equivalent_roles")
PATIENCE = 30
"""Seconds beyond the time limit after which a silent JVM is replaced."""


class Oracle:
    def __init__(self, reasoner: str, folder: Path, seconds: float) -> None:
        self.name = reasoner
        self._seconds = seconds
        source = Path(__file__).with_name(f"{reasoner.title()}Probe.java")
        self._command = [
            *("java", "-Xmx1g", "-Xss16m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"),
            *("-cp", jars.classpath(folder, reasoner), str(source), str(round(seconds * 1000))),
        ]
        self._process: subprocess.Popen | None = None

    def run(self, case: Case) -> list:
        """The answer to each ask of the case."""
        told: list[Term] = []
        waiting: list[Term] = []
        answers = []
        for step in (*case.steps, Tell(())):
            if isinstance(step, Ask):
                waiting.append(step.query)
                continue
            if waiting:
                answers += self._answer(told, waiting, case.unique_names)
            told, waiting = [*told, *step.statements], []
        return answers

    def close(self) -> None:
        if self._process:
            with self._process:
                self._process.kill()
            self._process = None

    def _answer(self, told: list[Term], asks: list[Term], unique_names: bool) -> list:
        # A first pass, on which everything is possible, finds out which probes the asks need.
        probes: dict[Term, dict[str, bool]] = {}

        def note(concept: Term, individual: str) -> bool:
            return probes.setdefault(concept, {}).setdefault(individual, True)

        reduction = Reduction(told, note)
        for ask in asks:
            reduction.answer(ask)
        strangers = {name for ask in asks for name in names(ask, "Q", "I")}
        individuals = sorted(strangers.union(reduction.individuals))
        statements = [*told, *(("instance", name, marker(name)) for name in individuals)]
        statements += entailed_role_axioms(told)
        if unique_names:
            statements.append(("different", *representatives(individuals, told)))
        fields = []
        for number, (concept, tried) in enumerate(probes.items()):
            statements.append(("implies", ("c", f"probe-{number}"), concept))
            fields.append(" ".join(functional.iri(n)[1:-1] for n in (f"probe-{number}", *tried)))
        ontology = functional.document(statements).replace("\n", " ")
        verdict, _, rest = self._exchange("\t".join([ontology, *fields])).partition(" ")
        if verdict == "inconsistent":
            return [False if ask == ("consistent",) else INCONSISTENT for ask in asks]
        if verdict != "consistent":
            return [(TimedOut if rest == "time limit" else Undecided)(rest)] * len(asks)
        for tried, bits in zip(probes.values(), rest.split(), strict=True):
            tried.update(zip(list(tried), (bit == "1" for bit in bits[1:]), strict=True))
        reduction = Reduction(told, lambda concept, individual: probes[concept][individual])
        return [reduction.answer(ask) for ask in asks]

    def _exchange(self, request: str) -> str:
        fresh = self._process is None
        if fresh:
            pipe = subprocess.PIPE
            self._process = subprocess.Popen(
                self._command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, encoding="utf-8"
            )
        print(request, file=self._process.stdin, flush=True)
        if not select.select([self._process.stdout], [], [], self._seconds + PATIENCE)[0]:
            self.close()
            return "failed time limit"
        if reply := self._process.stdout.readline().strip():
            return reply
        self.close()
        if fresh:
            raise RuntimeError(f"the oracle does not start; try: {' '.join(self._command)}")
        return "failed the JVM ended"


def marker(individual: str) -> Term:
    """A fresh concept told of one individual: R(a, b) holds iff a is in some(R, marker(b))."""
    return ("c", f"probe-is-{individual}")


def entailed_role_axioms(told: list[Term]) -> list[Term]:
    """HermiT 1.3.8 loses transitivity across equivalent roles, unless it is told the closure."""
    below = {statement[1:] for statement in told if statement[0] in ROLE_INCLUSIONS}
    below |= {statement[:0:-1] for statement in told if statement[0] == "equivalent_roles"}
    below |= {(inverse(sub), inverse(sup)) for sub, sup in below}
    while longer := {(a, d) for a, b in below for c, d in below if b == c} - below:
        below |= longer
    transitive = {statement[1][1] for statement in told if statement[0] == "transitive"}
    equivalents = {b[1] for a, b in below if (b, a) in below and a[1] in transitive}
    inclusions = [
        ("subrole", a, b) for a, b in sorted(below) if a != b and a[1] in equivalents | transitive
    ]
    return [*inclusions, *(("transitive", ("r", name)) for name in sorted(equivalents))]


def representatives(individuals: Iterable[str], told: list[Term]) -> list[str]:
    """One name for each group that ``same`` merges; unique names keep the groups apart."""
    groups = [{name} for name in individuals]
    for tag, *merged in told:
        if tag == "same" and merged:
            joined = set().union(*(group for group in groups if group.intersection(merged)))
            groups = [joined, *(group for group in groups if not group & joined)]
    return sorted(map(min, groups))


class Reduction:
    """Answers to asks on a consistent KB, from probes. The probes made never depend on a result."""

    def __init__(self, told: list[Term], possible: Callable[[Term, str], bool]) -> None:
        self.possible = possible
        self.individuals = sorted({name for s in told for name in names(s, "S", "I")})
        self.concepts = sorted({("c", name) for s in told for name in names(s, "S", "C")})

    def answer(self, ask: Term):
        match ask:
            case ("consistent",):
                return True
            case ("satisfiable", concept):
                return self.possible(concept, SOMEONE)
            case ("subsumes", general, specific):
                return self.subsumes(general, specific)
            case ("disjoint", left, right):
                return self.subsumes(("not", left), right)
            case ("instance" | "related", *_):
                return self.holds(ask)
            case ("all_individuals",):
                return frozenset(self.individuals)
            case ("all_concepts",):
                return named(self.concepts)
            case ("instances", concept):
                return self.those(lambda name: ("instance", name, concept))
            case ("fillers", subject, role):
                return self.those(lambda name: ("related", name, inverse(role), subject))
            case ("pairs", role):
                pairs = product(self.individuals, repeat=2)
                return frozenset((a, b) for a, b in pairs if self.holds(("related", a, role, b)))
            case ("types", individual):
                return named(c for c in self.concepts if self.holds(("instance", individual, c)))
            case ("retrieve", head, atoms):
                return self.retrieve(head, atoms)
            case (relation, concept):
                return named(self.relatives(relation, concept))
        raise ValueError(f"not an ask: {ask}")

    def holds(self, fact: Term) -> bool:
        if fact[0] == "related":
            return not self.possible(("all", fact[2], ("not", marker(fact[3]))), fact[1])
        return not self.possible(("not", fact[2]), fact[1])

    def those(self, fact: Callable[[str], Term]) -> frozenset:
        return frozenset(name for name in self.individuals if self.holds(fact(name)))

    def subsumes(self, general: Term, specific: Term) -> bool:
        if general in (specific, TOP) or specific == BOTTOM:
            return True
        return not self.possible(("and", specific, ("not", general)), SOMEONE)

    def relatives(self, relation: str, concept: Term) -> list[Term]:
        nodes = [TOP, BOTTOM, *self.concepts]
        order = {pair: self.subsumes(*pair) for pair in product([concept, *nodes], repeat=2)}
        if relation == "equivalents":
            return [concept, *(n for n in nodes if order[n, concept] and order[concept, n])]

        def beyond(far: Term, near: Term) -> bool:
            above, below = (far, near) if relation in ("parents", "ancestors") else (near, far)
            return order[above, below] and not order[below, above]

        found = [node for node in nodes if beyond(node, concept)]
        if relation in ("ancestors", "descendants"):
            return found
        return [node for node in found if not any(beyond(node, other) for other in found)]

    def retrieve(self, head: tuple, atoms: tuple) -> frozenset:
        variables = sorted({part for atom in atoms for part in atom[1:] if part[0] == "var"})
        rows = set()
        for choice in product(self.individuals, repeat=len(variables)):
            bound = dict(zip(variables, choice, strict=True))
            facts = (
                (tag, *(part[1] if part[0] == "ind" else bound.get(part, part) for part in rest))
                for tag, *rest in atoms
            )
            if sum(map(self.holds, facts)) == len(atoms):
                rows.add(tuple(bound[variable] for variable in head))
        return frozenset(rows)


def named(concepts: Iterable[Term]) -> frozenset:
    return frozenset(concept[1] for concept in concepts if concept[0] == "c")
