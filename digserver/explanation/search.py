"""Finding an explanation.

Minimising needs entailment to grow with the statements. Under unique names two things upset that:
leaving out a ``same`` makes its names differ, and, beside nominals, the mere mention of a name says
that there is one more individual. A mention also counts beside keys and rules, which apply to the
individuals that have a name. All this is dealt with here.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import compress

from digserver.errors import InconsistentError, InternalError, UndecidedError, UnsupportedError
from digserver.explanation.claims import holds
from digserver.explanation.locality import module
from digserver.explanation.minimising import minimal_subset
from digserver.limits.jobs import Job, current_job
from digserver.service import KB, Service
from digserver.terms.names import mentions
from digserver.terms.shapes import uses
from digserver.terms.statements import Term

_FACTS = ("instance", "related", "value")


def explain(
    service: Service, kb: KB, claim: Term, progress: Callable[[str], None] = lambda message: None
) -> list[Term] | None:
    """Told statements that entail the claim, while no fewer of them do. None if the KB does not."""
    seconds = service.settings.limits.ask_seconds
    with Job(current_job(), seconds=seconds, setting="limits.ask_seconds").current(), kb.pinned():
        if not holds(kb, claim):
            return None
        return _in_reading_order(
            sorted(_Search(service, kb, claim, progress).run(), key=repr), claim
        )


class _Search:
    def __init__(self, service: Service, kb: KB, claim: Term, progress: Callable[[str], None]):
        self.service, self.kb, self.claim, self.progress = service, kb, claim, progress
        self.unique_names = kb.unique_names
        self.axioms = kb.axioms()
        self.checks = 0
        self.merges: dict[str, list[Term]] = {}
        """Under unique names, the ``same`` axioms about each name."""
        for axiom in self.axioms:
            if axiom[0] == "same" and self.unique_names:
                for name in axiom[1:]:
                    self.merges.setdefault(name, []).append(axiom)

    def run(self) -> list[Term]:
        for candidates in self.candidates():
            found = minimal_subset(
                candidates, lambda some: self.check(self.merged(some)) is not False
            )
            if found is not None:
                found = self.merged(found)
                for merge in [s for s in found if s[0] == "same" and self.unique_names]:
                    rest = [statement for statement in found if statement != merge]
                    found = rest if self.check(rest) else found
                return found
        raise InternalError("The told statements do not entail the answer, which is a bug.")

    def candidates(self) -> Iterator[list[Term]]:
        """Sets of told statements that may entail the claim, cheapest first. The last one does."""
        kb, claim = self.kb, self.claim
        if claim[0] == "instance":
            with suppress(UndecidedError):
                support = kb.ask(("support", claim)).value
                if any(axiom[0] == "same" for axiom in self.axioms):
                    # A proof may call an individual by another of its names than the fact does.
                    support = list(compress(support, kb.is_told(support)))
                yield module([*support, *self.axioms], claim)
        elif claim[0] not in _FACTS:
            yield module(self.axioms, claim)
        told = [*kb.statements(), *kb.mapped_facts()]
        relevant = module(told, claim)
        facts = [statement for statement in relevant if statement[0] in _FACTS]
        ordered = [s for s in relevant if s[0] not in _FACTS] + _nearest_first(facts, claim)
        yield list(dict.fromkeys(ordered + told)) if self.mentions_count(told) else ordered

    def mentions_count(self, statements: Sequence[Term]) -> bool:
        terms = (term for term in (self.claim, *statements) if term[0] not in ("related", "value"))
        tags = ("key", "rule", "one_of") if self.unique_names else ("key", "rule")
        return any(uses(term, tags) for term in terms)

    def merged(self, statements: Sequence[Term]) -> list[Term]:
        """The statements, with the ``same`` axioms that keep their names as equal as in the KB."""
        found = dict.fromkeys(statements)
        todo = [self.claim, *statements] if self.merges else []
        while todo:
            for name in _individuals(todo.pop()):
                new = [merge for merge in self.merges.get(name, ()) if merge not in found]
                found.update(dict.fromkeys(new))
                todo += new
        return list(found)

    def check(self, statements: list[Term]) -> bool | None:
        """Whether the claim follows from the statements; None if anything would."""
        self.checks += 1
        self.progress(f"Explaining: check {self.checks}, of {len(statements)} statements")
        if not self.mentions_count(statements):
            statements = module(statements, self.claim)
        with self.service.temporary(self.unique_names, engine="auto") as scratch:
            try:
                scratch.tell(statements)
                return holds(scratch, self.claim)
            except UnsupportedError:  # a part of a regular hierarchy need not be regular
                return False
            except InconsistentError:
                return None


def _individuals(term: Term) -> list[str]:
    return [name for sort, name in mentions(term) if sort == "individual"]


def _nearest_first(facts: list[Term], claim: Term) -> list[Term]:
    """By distance from the claim's individuals, then by subject, so that halves stay connected."""
    neighbours: dict[str, list[str]] = {}
    for _, subject, _, filler in (fact for fact in facts if fact[0] == "related"):
        neighbours.setdefault(subject, []).append(filler)
        neighbours.setdefault(filler, []).append(subject)
    queue = _individuals(claim)
    distance = dict.fromkeys(queue, 0)
    for individual in queue:
        for neighbour in neighbours.get(individual, ()):
            if neighbour not in distance:
                distance[neighbour] = distance[individual] + 1
                queue.append(neighbour)
    return sorted(facts, key=lambda fact: (distance.get(fact[1], len(facts)), fact[1]))


def _in_reading_order(statements: list[Term], claim: Term) -> list[Term]:
    """Facts, then axioms: depth first from the claim, by the name that each statement is about."""
    names = {statement: list(mentions(statement)) for statement in statements}
    ordered: dict[Term, None] = {}
    seen = list(mentions(claim))
    todo = seen[::-1]
    while rest := [statement for statement in statements if statement not in ordered]:
        about: list[Term] = []
        while todo and not about:
            about = [s for s in rest if names[s][:1] == todo[-1:] and s[0] != "disjoint"]
            if not about:
                todo.pop()
        following = min(
            about or rest, key=lambda s: (set(names[s]).isdisjoint(seen), len(names[s]))
        )
        ordered[following] = None
        seen += names[following]
        todo += names[following][:0:-1] if about else names[following][::-1]
    return sorted(ordered, key=lambda statement: statement[0] not in _FACTS)
