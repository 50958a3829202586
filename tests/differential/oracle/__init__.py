"""An oracle: a peer's answers to the asks of a case.

``grounding`` rewrites the KB as plain SROIQ(D), ``reduction`` turns each ask into probes, and
``peer`` has them decided, once ``chains`` has made the roles simple.
So a peer is trusted for nothing but consistency.
"""

from digserver.terms.statements import TOP, Term
from tests.differential.oracle.grounding import Grounding, OutOfReach
from tests.differential.oracle.peer import TIME_LIMIT, Peer, PeerError, Probes
from tests.differential.oracle.reduction import Reduction, stand_ins
from tests.engines import TimedOut, Undecided
from tests.notation import INCONSISTENT, Case, names

ORACLES = ("hermit", "openllet", "jfact")
"""In the order in which they are asked."""


class Oracle:
    def __init__(self, name: str, seconds: float) -> None:
        self._peer = Peer(name, seconds)

    def run(self, case: Case) -> list:
        """The answer to each ask of the case."""
        answers = []
        for told, queries in case.stages():
            try:
                if answers and isinstance(answers[-1], TimedOut):
                    raise PeerError(TIME_LIMIT)
                answers += self._stage(told, queries, case.unique_names)
            except (PeerError, OutOfReach) as error:
                kind = TimedOut if str(error) == TIME_LIMIT else Undecided
                answers += [kind(str(error))] * len(queries)
        return answers

    def close(self) -> None:
        self._peer.close()

    def _stage(self, told: list[Term], queries: list[Term], unique_names: bool) -> list:
        apart = sorted({*names(told, "I"), *names(queries, "I", "Q")}) if unique_names else []
        answers = self._answers(told, [query for query in queries if not stand_ins(query)], apart)
        if answers is None:
            return [False if query == ("consistent",) else INCONSISTENT for query in queries]
        # New names multiply the instances of every rule, so the other asks are spared them.
        for query in filter(stand_ins, queries):
            wider = [*told, *(("instance", name, TOP) for name in stand_ins(query))]
            answers |= self._answers(wider, [query], apart) or {query: True}
        return [answers[query] for query in queries]

    def _answers(self, told: list[Term], queries: list[Term], apart: list[str]) -> dict | None:
        """None if the KB is inconsistent."""
        grounding, probes, answers = Grounding(told, apart), Probes(), {}

        def note(concept: Term, individual: str) -> bool:
            return probes.setdefault(grounding.plain(concept), {}).setdefault(individual, True)

        # A first pass, on which everything is possible, finds out which probes the asks need.
        reduction = Reduction(grounding, note)
        for query in queries:
            answers[query] = _attempt(reduction, query)
            if grounding.lacks_literals_of(query):
                answers[query] = Undecided("the rules were grounded without this ask's literals")
        results = self._peer.probe(grounding.statements(), probes)
        if results is None:
            return None
        reduction.possible = lambda concept, name: results[grounding.plain(concept)][name]
        return {
            query: first if isinstance(first, Undecided) else _attempt(reduction, query)
            for query, first in answers.items()
        }


def _attempt(reduction: Reduction, query: Term):
    try:
        return reduction.answer(query)
    except OutOfReach as error:
        return Undecided(str(error))
