"""Expected answers for the Horn workloads, by forward chaining over sets.

Each existential gets one shared witness. That is exact as long as nothing flows from an individual
to its witness but by a range axiom, which holds of the university TBoxes and of VICODI's.
"""

from collections import defaultdict
from collections.abc import Iterable

from digserver.terms.statements import TOP, Term

Pairs = set[tuple]


class Reference:
    def __init__(self, statements: Iterable[Term]) -> None:
        self.members: dict[str, set] = defaultdict(set)
        self.pairs: dict[str, Pairs] = defaultdict(set)
        axioms = []
        for statement in statements:
            match statement:
                case ("related", subject, ("r", name), filler) | ("value", subject, name, filler):
                    self.pairs[name].add((subject, filler))
                case ("instance", individual, ("c", name)):
                    self.members[name].add(individual)
                case ("declare", _, _) | ("instance", _, ("top",)):
                    pass
                case _:
                    axioms.append(statement)
        size = None
        while size != (size := sum(map(len, [*self.members.values(), *self.pairs.values()]))):
            for axiom in axioms:
                self._apply(axiom)

    def _apply(self, axiom: Term) -> None:
        match axiom:
            case ("implies", sub, sup):
                self._add(sup, self._extension(sub))
            case ("subrole", sub, sup):
                pairs = self._pairs(sub)
                self.pairs[sup[1]] |= pairs if sup[0] == "r" else {(b, a) for a, b in pairs}
            case ("equivalent" | "equivalent_roles" as tag, left, right):
                inclusion = "implies" if tag == "equivalent" else "subrole"
                self._apply((inclusion, left, right))
                self._apply((inclusion, right, left))
            case ("domain" | "range" as end, role, concept):
                position = end == "range"
                self._add(concept, {pair[position] for pair in self._pairs(role)})
            case ("transitive", ("r", name)):
                fillers = _index(self.pairs[name], 0)
                self.pairs[name] |= {(a, c) for a, b in self.pairs[name] for _, c in fillers[b]}
            case _:
                raise ValueError(f"beyond the reference reasoner: {axiom}")

    def _pairs(self, role: Term) -> Pairs:
        return self.pairs[role[1]] if role[0] == "r" else {(b, a) for a, b in self.pairs[role[1]]}

    def _extension(self, concept: Term) -> set:
        match concept:
            case ("c", name):
                return self.members[name]
            case ("and", *parts):
                return set.intersection(*map(self._extension, parts))
            case ("some", role, filler):
                fillers = self._extension(filler)
                return {a for a, b in self._pairs(role) if b in fillers}
        raise ValueError(f"beyond the reference reasoner: {concept}")

    def _add(self, concept: Term, individuals: set) -> None:
        match concept:
            case ("c", name):
                self.members[name] |= individuals
            case ("and", *parts):
                for part in parts:
                    self._add(part, individuals)
            case ("some", ("r", name), filler):
                if lacking := individuals - self._extension(concept):
                    self.pairs[name] |= {(individual, concept) for individual in lacking}
                    self._add(filler, {concept})
            case _ if concept != TOP:
                raise ValueError(f"beyond the reference reasoner: {concept}")

    def answers(self, asks: dict[str, Term]) -> dict:
        return {label: self.answer(ask) for label, ask in asks.items()}

    def answer(self, ask: Term) -> frozenset | bool:
        match ask:
            case ("instance", individual, concept):
                return individual in self._extension(concept)
            case ("instances", concept):
                return frozenset(m for m in self._extension(concept) if isinstance(m, str))
        _, head, atoms = ask
        rows: list[dict] = [{part: part[1] for a in atoms for part in a[1:] if part[0] == "ind"}]
        for atom in in_join_order(atoms):
            rows = self._join(rows, atom)
        return frozenset(tuple(row[variable] for variable in head) for row in rows)

    def _join(self, rows: list[dict], atom: Term) -> list[dict]:
        places = arguments(atom)
        if atom[0] == "instance":
            table = {(member,) for member in self._extension(atom[2])}
        else:
            table = self.pairs[atom[2]] if atom[0] == "value" else self._pairs(atom[2])
        table = {
            entry for entry in table if isinstance(entry[0], str) and isinstance(entry[-1], str)
        }
        key = next((n for n, place in enumerate(places) if rows and place in rows[0]), None)
        index = None if key is None else _index(table, key)
        return [
            row | found
            for row in rows
            for entry in (table if index is None else index[row[places[key]]])
            for found in [dict(zip(places, entry, strict=True))]
            if all(row.get(place, value) == value for place, value in found.items())
        ]


def arguments(atom: Term) -> tuple[Term, ...]:
    return (atom[1],) if atom[0] == "instance" else (atom[1], atom[3])


def in_join_order(atoms: Iterable[Term]) -> list[Term]:
    """Tests first, then steps from something known, then a scan of a class."""
    waiting, ordered, bound = list(atoms), [], set()

    def cost(atom: Term) -> tuple:
        free = [place for place in arguments(atom) if place[0] == "var" and place not in bound]
        return (bool(free), len(free) == len(arguments(atom)), len(free))

    while waiting:
        ordered.append(min(waiting, key=cost))
        waiting.remove(ordered[-1])
        bound.update(arguments(ordered[-1]))
    return ordered


def _index(table: Iterable[tuple], position: int) -> dict:
    index = defaultdict(list)
    for entry in table:
        index[entry[position]].append(entry)
    return index
