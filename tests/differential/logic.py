"""Facts about the logic that several parts of the tester need."""

from collections.abc import Iterable, Iterator

from digserver.terms.statements import BOTTOM, Term
from tests.answers import BOTTOM_ROLE, TOP_ROLE, data_variables
from tests.notation import walk

NEED_SIMPLE_ROLES = (
    "atleast", "atmost", "functional", "self", "irreflexive", "asymmetric", "disjoint_roles",
)  # fmt: skip


def is_anonymous(individual: str) -> bool:
    return individual.startswith("_:")


def told_groups(individuals: Iterable[str], told: Iterable[Term]) -> list[set[str]]:
    """The names in the groups that ``same`` merges. Unique names keep the groups apart."""
    groups = [{name} for name in individuals]
    for tag, *merged in told:
        if tag == "same" and (joined := [g for g in groups if g.intersection(merged)]):
            groups = [set().union(*joined), *(group for group in groups if group not in joined)]
    return groups


def individual_variables(statement: Term, sort: str = "S") -> list[Term]:
    if statement[0] == "key":
        return [("var", "x"), ("var", "y")]
    return sorted({part for of, part in walk(statement, sort) if of == "T" and part[0] == "var"})


def bound(atom: Term, binding: dict) -> Term:
    """The atom as a fact: with names and values in place of its arguments."""
    return tuple(p[1] if p[0] in ("ind", "val") else binding.get(p, p) for p in atom)


def claim(ask: Term, member=None) -> Term:
    """The statement that is entailed if the answer is true, or if it lists the member."""
    match ask:
        case ("entails", statement):
            return statement
        case ("instance" | "disjoint", *_):
            return ask
        case ("satisfiable", concept):
            return ("implies", concept, BOTTOM)
        case ("subsumes", general, specific):
            return ("implies", specific, general)
        case ("instances", concept):
            return ("instance", member, concept)
        case ("types", individual):
            return ("instance", individual, ("c", member))
        case ("fillers", subject, role):
            return ("related", subject, role, member)
        case ("pairs", role):
            return ("related", member[0], role, member[1])
        case ("same_as", individual):
            return ("same", individual, member)
        case ("parents" | "ancestors", concept):
            return ("implies", concept, ("c", member))
        case ("children" | "descendants", concept):
            return ("implies", ("c", member), concept)
        case ("equivalents", concept):
            return ("equivalent", concept, ("c", member))
    raise ValueError(f"no single claim: {ask}")


def is_decidable(statements: list[Term]) -> bool:
    """Whether the statements meet OWL 2 DL's conditions on roles, and their rules are safe.

    If they do, so does any part of them.
    """
    return (
        composite_roles(statements).isdisjoint(restricted_roles(statements))
        and _is_regular(statements)
        and all(_is_safe(statement) for statement in statements if statement[0] == "rule")
    )


def restricted_roles(statements: list[Term]) -> set[str]:
    """The names of the roles that must be simple."""
    return {
        role[1]
        for statement in statements
        for sort, term in walk(statement, "S")
        if sort in "SC" and term[0] in NEED_SIMPLE_ROLES
        for role in term[1:]
        if isinstance(role, tuple) and role[0] in ("r", "inv")
    }


def composite_roles(statements: list[Term]) -> set[str]:
    """The names of the roles that are not simple."""
    chained = [s[-1][1] for s in statements if s[0] in ("transitive", "subchain")]
    return _above([TOP_ROLE, BOTTOM_ROLE, *chained], list(_inclusions(statements)))


def _is_regular(statements: list[Term]) -> bool:
    strict = []
    for _, (_, *chain), role in (s for s in statements if s[0] == "subchain"):
        rest = chain[1:] if chain[0] == role else chain[:-1] if chain[-1] == role else chain
        strict += [(step[1], role[1]) for step in rest]
    edges = [*strict, *_inclusions(statements)]
    return not any(lower in _above([upper], edges) for lower, upper in strict)


def _inclusions(statements: list[Term]) -> Iterator[tuple[str, str]]:
    for tag, sub, sup in (s for s in statements if s[0] in ("subrole", "equivalent_roles")):
        yield sub[1], sup[1]
        if tag == "equivalent_roles":
            yield sup[1], sub[1]


def _above(names: list[str], edges: list[tuple[str, str]]) -> set[str]:
    found = set(names)
    while more := {upper for lower, upper in edges if lower in found} - found:
        found |= more
    return found


def _is_safe(rule: Term) -> bool:
    bound = {atom[3] for atom in rule[1][1:] if atom[0] == "value"}
    return bound.issuperset(data_variables(rule, "S"))
