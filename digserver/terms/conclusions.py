"""A document as a conclusion: statements that the reasoner can be asked one at a time.

An anonymous individual in a conclusion says that something exists, so the facts about a tree of
them must hold together. They are rolled up into one concept.
"""

from collections import defaultdict
from collections.abc import Iterable

from digserver.terms.names import mentions
from digserver.terms.statements import TOP, Concept, Role, Term, Unsupported, inverse
from digserver.terms.vocabulary import TOP_ROLE

MOST_LINKS = 100
"""How deep a tree may be. Its concept is nested twice as deeply."""


class NoTreeError(Unsupported):
    """``statement`` uses an anonymous individual in a way that no concept can express."""

    def __init__(self, statement: Term, problem: str) -> None:
        super().__init__(problem)
        self.statement = statement


def claims(conclusion: Iterable[Term]) -> list[Term]:
    """Statements without anonymous individuals, which all follow just if the conclusion does."""
    forest, plain = _Forest(), []
    for statement in dict.fromkeys(conclusion):
        if not any(map(_is_anonymous, _individuals(statement))):
            plain.append(statement)
        elif statement[0] in ("instance", "related", "value"):
            forest.add(statement)
        else:
            raise NoTreeError(statement, "only facts may hold anonymous individuals")
    return [claim for claim in (*plain, *forest.rolled_up()) if not _is_declaration(claim)]


def _is_declaration(statement: Term) -> bool:
    return statement[0] == "declare" or statement[::2] == ("instance", TOP)


def _is_anonymous(name: str) -> bool:
    return name.startswith("_:")


def _individuals(term: Term) -> list[str]:
    return [name for sort, name in mentions(term) if sort == "individual"]


class _Forest:
    def __init__(self) -> None:
        self.labels: dict[str, list[Concept]] = defaultdict(list)
        self.links: dict[str, list[tuple[Role, str, Term]]] = defaultdict(list)
        """From each anonymous individual: the role, the other end, and the fact that says so."""
        self.roots: list[tuple[str, Role, str, Term]] = []
        """The links from named individuals."""
        self.seen: set[str] = set()

    def add(self, fact: Term) -> None:
        match fact:
            case ("related", subject, role, filler):
                for here, link, there in (
                    (subject, role, filler),
                    (filler, inverse(role), subject),
                ):
                    if _is_anonymous(here):
                        self.links[here].append((link, there, fact))
                    else:
                        self.roots.append((here, link, there, fact))
            case ("value", owner, attribute, value):
                self.labels[owner].append(("values", 1, attribute, ("eq", value)))
            case ("instance", member, concept):
                if any(map(_is_anonymous, _individuals(concept))):
                    raise NoTreeError(fact, "a class expression names an anonymous individual")
                self.labels[member] += [concept] * (concept != TOP)

    def rolled_up(self) -> Iterable[Term]:
        for name, role, node, fact in sorted(self.roots, key=lambda root: root[1][0] != "r"):
            if node not in self.seen:
                yield ("instance", name, ("some", role, self.concept(node, fact, 0)))
        for node in [*self.links, *self.labels]:
            if node not in self.seen and (concept := self.concept(node, None, 0)) != TOP:
                yield ("implies", TOP, ("some", ("r", TOP_ROLE), concept))

    def concept(self, node: str, arrival: Term | None, depth: int) -> Concept:
        self.seen.add(node)
        parts = list(self.labels.get(node, ()))
        for role, other, fact in self.links.get(node, ()):
            if fact is arrival:
                continue
            if other in self.seen:
                raise NoTreeError(fact, "it closes a cycle of anonymous individuals")
            if depth >= MOST_LINKS:
                raise NoTreeError(fact, f"anonymous individuals nest over {MOST_LINKS} deep")
            named = not _is_anonymous(other)
            filler = ("one_of", other) if named else self.concept(other, fact, depth + 1)
            parts.append(("some", role, filler))
        return TOP if not parts else parts[0] if len(parts) == 1 else ("and", *parts)
