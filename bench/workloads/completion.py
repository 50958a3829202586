"""The subsumers of some classes of an EL TBox, by the completion rules of Baader, Brandt and Lutz.

It is written to be plainly right, and looks only at what those classes reach.
"""

from collections import defaultdict
from collections.abc import Iterable

from bench.workloads import UNSATISFIABLE, Answers
from digserver.terms.statements import BOTTOM, TOP, Term


class Completion:
    def __init__(self, axioms: Iterable[Term]) -> None:
        self.told: dict[Term, list[Term]] = defaultdict(list)
        self.conjunctions: dict[Term, set[Term]] = defaultdict(set)
        """Those on the left of an axiom, by each conjunct."""
        self.existentials: set[Term] = set()
        self.superroles: dict[Term, list[Term]] = defaultdict(list)
        self.chains: dict[tuple[Term, Term], list[Term]] = defaultdict(list)
        for axiom in axioms:
            self._tell(axiom)
        self.labels: dict[Term, set[Term]] = defaultdict(set)
        self.successors: dict[Term, set[tuple[Term, Term]]] = defaultdict(set)
        self.predecessors: dict[Term, set[tuple[Term, Term]]] = defaultdict(set)

    def _tell(self, axiom: Term) -> None:
        match axiom:
            case ("implies", sub, sup):
                self.told[sub].append(sup)
                self._watch(sub)
            case ("equivalent", one, other):
                self._tell(("implies", one, other))
                self._tell(("implies", other, one))
            case ("disjoint", one, other):
                self._tell(("implies", ("and", one, other), BOTTOM))
            case ("subrole", sub, sup):
                self.superroles[sub].append(sup)
            case ("transitive", role):
                self.chains[role, role].append(role)
            case ("subchain", (_, first, second), role):
                self.chains[first, second].append(role)
            case (tag, *_) if tag != "declare":
                raise ValueError(f"not in EL: {axiom}")

    def _watch(self, concept: Term) -> None:
        if concept[0] == "and":
            for part in concept[1:]:
                self.conjunctions[part].add(concept)
                self._watch(part)
        elif concept[0] == "some":
            self.existentials.add(concept)
            self._watch(concept[2])

    def subsumers(self, names: Iterable[str]) -> Answers:
        answers: Answers = {}
        for name in names:
            todo = [(("c", name), ("c", name)), (("c", name), TOP)]
            while todo:
                fact = todo.pop()
                todo += self._member(*fact) if len(fact) == 2 else self._link(*fact)
            label = self.labels["c", name]
            above = frozenset(concept[1] for concept in label if concept[0] == "c") - {name}
            answers[name] = UNSATISFIABLE if BOTTOM in label else above
        return answers

    def _member(self, node: Term, concept: Term) -> list[tuple]:
        label = self.labels[node]
        if concept in label:
            return []
        label.add(concept)
        new: list[tuple] = [(node, implied) for implied in self.told.get(concept, ())]
        wholes = self.conjunctions.get(concept, ())
        new += [(node, whole) for whole in wholes if label.issuperset(whole[1:])]
        if concept[0] == "and":
            new += [(node, part) for part in concept[1:]]
        elif concept[0] == "some":
            new += [(node, *concept[1:]), (concept[2], concept[2]), (concept[2], TOP)]
        for role, before in self.predecessors[node]:
            new += self._pulled(before, role, [concept])
        return new

    def _link(self, node: Term, role: Term, filler: Term) -> list[tuple]:
        if (role, filler) in self.successors[node]:
            return []
        self.successors[node].add((role, filler))
        self.predecessors[filler].add((role, node))
        new = self._pulled(node, role, self.labels[filler])
        new += [(node, sup, filler) for sup in self.superroles.get(role, ())]
        for second, end in self.successors[filler]:
            new += [(node, whole, end) for whole in self.chains.get((role, second), ())]
        for first, start in self.predecessors[node]:
            new += [(start, whole, filler) for whole in self.chains.get((first, role), ())]
        return new

    def _pulled(self, node: Term, role: Term, concepts: Iterable[Term]) -> list[tuple]:
        found = (BOTTOM if c == BOTTOM else ("some", role, c) for c in concepts)
        return [(node, c) for c in found if c == BOTTOM or c in self.existentials]
