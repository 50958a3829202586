"""Put the answers of docs/terms.md in the shapes of the case files, in which order is nothing.

| Ask                         | A member of the answer                                         |
| ``taxonomy`` and its like   | a group of synonyms, as in ``A=B``, and then its parents       |
| ``realisation``             | an individual, and then its concept names                      |
| ``same_groups``             | the names of one individual                                    |
| ``pairs``, ``retrieve``     | a row                                                          |
| any other that gives a list | a name, but never that of the top or bottom concept or property |

What follows "and then", and the names within a group, are sorted.
"""

from collections.abc import Iterable

from digserver.terms.statements import Term
from digserver.terms.vocabulary import OWL
from tests.notation import value_cell, walk

TOP_ROLE, BOTTOM_ROLE = OWL + "topObjectProperty", OWL + "bottomObjectProperty"
TOP_ATTRIBUTE, BOTTOM_ATTRIBUTE = OWL + "topDataProperty", OWL + "bottomDataProperty"
BUILT_IN = (TOP_ROLE, BOTTOM_ROLE, TOP_ATTRIBUTE, BOTTOM_ATTRIBUTE)
ROLE_RELATIONS = ("rparents", "rchildren", "rancestors", "rdescendants")


def shaped(query: Term, answer) -> bool | frozenset:
    """Raises ValueError if the answer says something twice."""
    if isinstance(answer, bool):
        return answer
    match query[0]:
        case "instances" | "fillers" | "all_individuals" | "same_as":
            return _distinct(answer)
        case "pairs":
            return _distinct(map(tuple, answer))
        case "retrieve":
            data = data_variables(query, "Q")
            writers = [value_cell if variable in data else str for variable in query[1]]
            rows = _distinct(map(tuple, answer))
            return frozenset(tuple(w(c) for w, c in zip(writers, row, strict=True)) for row in rows)
        case "same_groups":
            _distinct(name for group in answer for name in group)
            return frozenset(tuple(sorted(group)) for group in answer)
        case "realisation":
            _distinct(frozenset(types) for types, _ in answer)
            _distinct(name for _, members in answer for name in members)
            rows = ((sorted(_distinct(map(_name, types))), members) for types, members in answer)
            return frozenset((name, *types) for types, members in rows for name in members)
        case "taxonomy" | "role_taxonomy":
            _distinct(member for group, _ in answer for member in group)
            groups = [synonyms(group) for group, _ in answer]
            parents = (sorted(filter(None, (groups[n] for n in above))) for _, above in answer)
            return frozenset((g, *above) for g, above in zip(groups, parents, strict=True) if g)
        case tag if tag == "all_roles" or tag in ROLE_RELATIONS:
            return _distinct(name for group in answer for name in group).difference(BUILT_IN)
    return _distinct(concept[1] for group in answer for concept in group if concept[0] == "c")


def synonyms(group: Iterable[Term | str]) -> str:
    return "=".join(sorted(name for name in map(_name, group) if name not in BUILT_IN))


def data_variables(term: Term, sort: str) -> list[Term]:
    """The variables of a query or a rule that stand for values."""
    return sorted({part for of, part in walk(term, sort) if of == "U" and part[0] == "var"})


def _name(member: Term | str) -> str:
    return member if isinstance(member, str) else member[-1]


def _distinct(members: Iterable) -> frozenset:
    members = list(members)
    if len(distinct := frozenset(members)) < len(members):
        raise ValueError(f"repeated members in {members}")
    return distinct
