"""Rewrite a KB so that all its roles are simple: no chains, no transitivity, no top or bottom.

HermiT 1.4.5 is unsound once a transitive role lies below the inverse of another, and Openllet
misses what follows from some chains. Only a universal restriction can tell whether a role is closed
under its chains, so each is replaced by two fresh concepts that walk along them:

    start: all fillers of the role are in C          end: this is such a filler, and so in C
"""

from digserver.terms.statements import BOTTOM, TOP, Term, inverse
from tests.answers import BOTTOM_ATTRIBUTE, BOTTOM_ROLE, TOP_ATTRIBUTE, TOP_ROLE
from tests.differential.logic import composite_roles
from tests.notation import names

EVERYWHERE, NOWHERE, NO_VALUE = ("r", "probe-everywhere"), ("r", "probe-nowhere"), "probe-no-value"
STAND_INS = {TOP_ROLE: EVERYWHERE[1], BOTTOM_ROLE: NOWHERE[1], BOTTOM_ATTRIBUTE: NO_VALUE}


def with_simple_roles(statements: list[Term]) -> list[Term]:
    """The result is consistent, with any facts on concept names, just if the statements are."""
    statements = _without_built_ins(statements)
    rewriting = _Rewriting(statements)
    rewritten = [new for statement in statements for new in rewriting.statement(statement)]
    return rewritten + rewriting.walks


def _without_built_ins(statements: list[Term]) -> list[Term]:
    def renamed(term):
        return tuple(map(renamed, term)) if isinstance(term, tuple) else STAND_INS.get(term, term)

    def says_nothing(statement: Term) -> bool:
        inclusion = statement[0] in ("subrole", "subchain", "subattribute")
        return inclusion and statement[2] in (("r", TOP_ROLE), ("inv", TOP_ROLE), TOP_ATTRIBUTE)

    statements = [statement for statement in statements if not says_nothing(statement)]
    used = {*names(statements, "R"), *names(statements, "A")}
    meanings = {
        TOP_ROLE: [
            ("implies", TOP, ("some", EVERYWHERE, ("one_of", "probe-centre"))),
            ("subrole", EVERYWHERE, inverse(EVERYWHERE)),
            ("transitive", EVERYWHERE),
        ],
        BOTTOM_ROLE: [("range", NOWHERE, BOTTOM)],
        BOTTOM_ATTRIBUTE: [("attribute_domain", NO_VALUE, BOTTOM)],
    }
    if added := [axiom for name in meanings if name in used for axiom in meanings[name]]:
        return [*map(renamed, statements), *added]
    return statements


class _Rewriting:
    def __init__(self, statements: list[Term]) -> None:
        self.composite = composite_roles(statements)
        self.inclusions: list[tuple[tuple[Term, ...], Term]] = []
        for statement in statements:
            match statement:
                case ("subrole", sub, sup):
                    self.inclusions.append(((sub,), sup))
                case ("equivalent_roles", left, right):
                    self.inclusions += [((left,), right), ((right,), left)]
                case ("transitive", role):
                    self.inclusions.append(((role, role), role))
                case ("subchain", chain, role):
                    self.inclusions.append((chain[1:], role))
        self.inclusions += [
            (tuple(map(inverse, reversed(chain))), inverse(role)) for chain, role in self.inclusions
        ]
        self.walks: list[Term] = []
        self._starts: dict[tuple, Term] = {}

    def statement(self, statement: Term) -> list[Term]:
        match statement:
            case ("transitive" | "subchain", *_):
                return []
            case _ if self.composite.isdisjoint(names([statement], "R")):
                return [statement]
            case ("implies", sub, sup):
                return [("implies", self.concept(sub, False), self.concept(sup, True))]
            case ("equivalent", left, right):
                return self.statement(("implies", left, right)) + self.statement(
                    ("implies", right, left)
                )
            case ("disjoint", *members):
                return [("disjoint", *(self.concept(member, False) for member in members))]
            case ("domain", role, concept):
                return self.statement(("implies", ("some", role, TOP), concept))
            case ("range", role, concept):
                return self.statement(("implies", TOP, ("all", role, concept)))
            case ("instance" | "attribute_domain" as tag, name, concept):
                return [(tag, name, self.concept(concept, True))]
        return [statement]

    def concept(self, term: Term, positive: bool) -> Term:
        match term:
            case ("not", inner):
                return ("not", self.concept(inner, not positive))
            case ("and" | "or" as tag, *members):
                return (tag, *(self.concept(member, positive) for member in members))
            case ("all", role, filler) if positive:
                return self.universal(role, self.concept(filler, True), False)
            case ("some", role, filler) if not positive:
                return ("not", self.universal(role, ("not", self.concept(filler, False)), True))
            case ("some" | "all" | "atleast" | "atmost" as tag, *rest, filler):
                return (tag, *rest, self.concept(filler, positive != (tag == "atmost")))
        return term

    def universal(self, role: Term, filler: Term, negated: bool) -> Term:
        """For an existential on the left, the fresh names are negated, so that Horn stays Horn."""
        if role[1] not in self.composite:
            return ("all", role, filler)
        if (role, filler, negated) in self._starts:
            return self._starts[role, filler, negated]
        fresh = (("c", f"probe-{word}-{len(self._starts)}") for word in ("start", "end"))
        start, end = (("not", name) if negated else name for name in fresh)
        self._starts[role, filler, negated] = start
        self.walks += [("implies", start, ("all", role, end)), ("implies", end, filler)]
        alike = {other for other in self.below(role) if role in self.below(other)}
        for chain in (chain for chain, sup in self.inclusions if sup in alike):
            match [step in alike for step in chain]:
                case [True]:
                    continue
                case [True, True]:
                    source, steps, target = end, (), start
                case [True, *_]:
                    source, steps, target = end, chain[1:], end
                case [*_, True]:
                    source, steps, target = start, chain[:-1], start
                case _:
                    source, steps, target = start, chain, end
            for step in reversed(steps):
                target = self.universal(step, target, negated)
            self.walks.append(("implies", source, target))
        return start

    def below(self, role: Term) -> set[Term]:
        found = {role}
        while more := {c[0] for c, sup in self.inclusions if len(c) == 1 and sup in found} - found:
            found |= more
        return found
