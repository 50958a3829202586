"""Why an answer holds: a minimal set of told statements that entails it.

The reasoner is a black box here. Candidates are narrowed down without it (``locality``), and
then subsets of them are put to it in temporary KBs (``minimising``).
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from digserver.errors import InconsistentError, InputError, InternalError, UndecidedError
from digserver.explanation.locality import module
from digserver.explanation.minimising import minimal_subset
from digserver.jobs import Job, current_job
from digserver.manchester.parsing import parse_statements
from digserver.manchester.rendering import render_concept, render_statement
from digserver.names import Names, mentions
from digserver.service import KB, Service
from digserver.syntax import BOTTOM, TOP, Ask, Term
from digserver.views import on_one_version

INCONSISTENCY: Term = ("implies", TOP, BOTTOM)
"""The claim that only an inconsistent KB entails."""

_COMPARING = ("atleast", "atmost", "functional", "one_of")
_FACTS = ("instance", "related", "value")


def explain(
    service: Service, kb: KB, claim: Term, progress: Callable[[str], None] = lambda message: None
) -> list[Term] | None:
    """Told statements that entail the claim, while no fewer of them do. None if the KB does not."""
    job = Job(
        current_job(), seconds=service.settings.limits.ask_seconds, setting="limits.ask_seconds"
    )
    checks = 0

    def entails(statements: Sequence[Term]) -> bool:
        nonlocal checks
        checks += 1
        progress(f"Explaining: check {checks}, of {len(statements)} statements")
        with service.temporary(kb.unique_names, engine="auto") as scratch:
            scratch.tell(module(statements, claim))
            try:
                return holds(scratch, claim)
            except InconsistentError:
                return True

    def search() -> list[Term] | None:
        if not holds(kb, claim):
            return None
        for candidates in _candidates(kb, claim):
            if (found := minimal_subset(candidates, entails)) is not None:
                return _in_reading_order(found, claim)
        if "source" in kb.options:
            raise UndecidedError(
                "Of the answers that rest on rows of a database, only instances can be explained."
            )
        raise InternalError("The told statements do not entail the answer, which is a bug.")

    with job.current():
        return on_one_version(kb, search)


def parse_claim(text: str, names: Names) -> Term:
    claims = parse_statements(text, names)
    if len(claims) != 1:
        raise InputError(f"{text!r} says several things; explain one at a time.")
    return claims[0]


def verdict(claim: Term, reasons: list[Term] | None, names: Names, unique_names: bool) -> str:
    """The line that goes above an explanation, or in place of one."""
    if claim == INCONSISTENCY:
        said, denied = "The knowledge base is inconsistent", "The knowledge base is consistent"
    elif claim[0] == "implies" and claim[2] == BOTTOM:
        subject = render_concept(claim[1], names)
        said, denied = f"{subject} is unsatisfiable", f"{subject} is satisfiable"
    else:
        said = render_statement(claim, names)
        denied = f"{said} does not follow from the knowledge base"
    if reasons is None:
        return f"{denied}."
    if not reasons:
        return f"{said}, whatever is told."
    counting = unique_names and any(map(_compares_individuals, [claim, *reasons]))
    return f"{said}{', with unique names,' * counting} because:"


def _compares_individuals(term: Term) -> bool:
    parts = (part for part in term if isinstance(part, tuple))
    return term[0] in _COMPARING or any(map(_compares_individuals, parts))


def holds(kb: KB, claim: Term) -> bool:
    if claim == INCONSISTENCY:
        return not kb.ask(("consistent",)).value
    return all(answer.value for answer in kb.ask_all(_asks(claim)))


def _asks(claim: Term) -> list[Ask]:
    match claim:
        case ("instance", _, _) | ("disjoint", _, _):
            return [claim]
        case ("implies", sub, sup):
            return [("subsumes", sup, sub)]
        case ("equivalent", one, other):
            return [("subsumes", one, other), ("subsumes", other, one)]
        case ("related", subject, role, filler):
            return [("retrieve", [], [("related", ("ind", subject), role, ("ind", filler))])]
    raise InputError(
        "Only a type, a relation between individuals, or a subsumption, equivalence or "
        "disjointness of two classes can be explained."
    )


def _candidates(kb: KB, claim: Term) -> Iterator[list[Term]]:
    """Sets of told statements that may entail the claim, cheapest first. The last one does."""
    axioms = kb.axioms()
    if claim[0] == "instance":
        with suppress(UndecidedError):
            yield module([*kb.ask(("support", claim)).value, *axioms], claim)
    elif claim[0] != "related":
        yield module(axioms, claim)
    relevant = module(list(kb.statements()), claim)
    facts = [statement for statement in relevant if statement[0] in _FACTS]
    yield [s for s in relevant if s[0] not in _FACTS] + _nearest_first(facts, claim)


def _nearest_first(facts: list[Term], claim: Term) -> list[Term]:
    """By distance from the claim's individuals, then by subject, so that halves stay connected."""
    neighbours: dict[str, list[str]] = {}
    for _, subject, _, filler in (fact for fact in facts if fact[0] == "related"):
        neighbours.setdefault(subject, []).append(filler)
        neighbours.setdefault(filler, []).append(subject)
    queue = [name for sort, name in mentions(claim) if sort == "individual"]
    distance = dict.fromkeys(queue, 0)
    for individual in queue:
        for neighbour in neighbours.get(individual, ()):
            if neighbour not in distance:
                distance[neighbour] = distance[individual] + 1
                queue.append(neighbour)
    return sorted(facts, key=lambda fact: (distance.get(fact[1], len(facts)), fact[1]))


def _in_reading_order(statements: list[Term], claim: Term) -> list[Term]:
    """Facts, then axioms; each follows the last one that it shares a name with, if it can."""
    names = {statement: set(mentions(statement)) for statement in statements}
    ordered: list[Term] = []
    seen = {name: -rank for rank, name in enumerate(mentions(claim))}

    def closeness(statement: Term) -> tuple[bool, float, bool]:
        latest = max((seen[name] for name in names[statement] if name in seen), default=-1e9)
        return statement[0] in _FACTS, latest, next(mentions(statement), None) in seen

    while names:
        ordered.append(best := max(names, key=closeness))
        seen |= {name: len(ordered) for name in names.pop(best) if name not in seen}
    return ordered
