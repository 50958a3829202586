"""The grammar of ``docs/terms.md`` as one table, for all that walks over terms of every kind."""

from collections.abc import Container, Iterator
from typing import Any

from digserver.terms.statements import VARIADIC, Term

COMPARISONS = {
    "equal": "=", "notEqual": "!=", "lessThan": "<", "lessThanOrEqual": "<=",
    "greaterThan": ">", "greaterThanOrEqual": ">=",
}  # fmt: skip
"""The operators of a rule's ``compares`` atoms, by their local names in SWRL."""

# By sort, the sorts of each shape's parts. A variadic tag has any number of its one sort.
# A sort that is not a key here is a leaf: a name, a count or a word.
SHAPES: dict[str, dict[str, str]] = {
    "concept": {
        "top": "", "bottom": "", "c": "concept_name", "not": "concept", "and": "concept",
        "or": "concept", "some": "role concept", "all": "role concept", "one_of": "individual",
        "atleast": "count role concept", "atmost": "count role concept", "self": "role",
        "values": "count attribute range",
    },
    "role": {"r": "role_name", "inv": "role_name"},
    "range": {
        "any": "", "integer": "", "string": "", "eq": "value", "min": "value", "max": "value",
        "datatype": "datatype", "facet": "datatype name value",
        "not": "range", "and": "range", "or": "range",
    },
    "value": {"literal": "name name"},
    "axiom": {
        "implies": "concept concept", "equivalent": "concept concept", "disjoint": "concept",
        "subrole": "role role", "equivalent_roles": "role role", "subchain": "chain role",
        **dict.fromkeys(["transitive", "functional", "reflexive", "irreflexive"], "role"),
        "asymmetric": "role", "disjoint_roles": "role",
        "domain": "role concept", "range": "role concept",
        "subattribute": "attribute attribute", "attribute_domain": "attribute concept",
        "attribute_range": "attribute range", "functional_attribute": "attribute",
        "disjoint_attributes": "attribute", "defined_datatype": "datatype range",
        "key": "concept key_roles key_attributes", "rule": "body head",
        "same": "individual", "different": "individual", "declare": "sort name",
    },
    "chain": {"chain": "role"},
    "key_roles": {"roles": "role"},
    "key_attributes": {"attributes": "attribute"},
    "body": {"body": "rule_atom"},
    "head": {"head": "rule_atom"},
    "rule_atom": {
        "instance": "object concept", "related": "object role object",
        "value": "object attribute datum", "same_as": "object object",
        "different_from": "object object", "within": "datum range",
        "compares": "comparison datum datum",
    },
    "object": {"var": "name", "ind": "individual"},
    "datum": {"var": "name", "val": "value"},
    "fact": {
        "instance": "individual concept", "related": "individual role individual",
        "value": "individual attribute value",
    },
    "predicate": {"instance": "concept", "related": "role_name", "value": "attribute"},
    "ask": {
        **dict.fromkeys(["consistent", "all_concepts", "all_roles", "all_individuals"], ""),
        **dict.fromkeys(["taxonomy", "role_taxonomy", "realisation", "same_groups"], ""),
        **dict.fromkeys(["satisfiable", "instances", "disjoint", "equivalents"], "concept"),
        **dict.fromkeys(["parents", "children", "ancestors", "descendants"], "concept"),
        **dict.fromkeys(["rparents", "rchildren", "rancestors", "rdescendants", "pairs"], "role"),
        "subsumes": "concept concept", "instance": "individual concept", "types": "individual",
        "fillers": "individual role", "told_values": "individual attribute",
        "same_as": "individual", "entails": "statement", "retrieve": "variables atoms",
        "support": "membership", "program": "", "told": "predicate cells cells",
    },
    "membership": {"instance": "individual concept"},
    "variable": {"var": "name"},
    "atom": {
        "instance": "argument concept", "related": "argument role argument",
        "value": "argument attribute argument", "among": "variable cells", "first": "size",
    },
    "argument": {"var": "name", "ind": "individual", "val": "value"},
}  # fmt: skip
SHAPES["statement"] = SHAPES["axiom"] | SHAPES["fact"]

NAMES = frozenset({"name", "concept_name", "role_name", "attribute", "individual", "datatype"})
"""The leaves that may be any text."""
WORDS = {"sort": {"concept", "role", "attribute"}, "comparison": set(COMPARISONS)}

_PARTS = {(sort, tag): s.split() for sort, shapes in SHAPES.items() for tag, s in shapes.items()}


def part_sorts(term: Term, sort: str) -> list[str] | None:
    """The sort of each of the term's parts, or None if the sort has no such shape."""
    sorts = _PARTS.get((sort, term[0]))
    if sorts is not None and term[0] in VARIADIC:
        return sorts * (len(term) - 1)
    return sorts if sorts is not None and len(sorts) == len(term) - 1 else None


def walk(term: Term, sort: str | None = None) -> Iterator[tuple[str, Any]]:
    """A term and all its parts, from left to right, each with its sort.

    Unless a sort is given, the term is a statement, a concept or a role.
    """
    if sort is None:
        sort = next((s for s in ("concept", "role") if (s, term[0]) in _PARTS), "statement")
    todo: list[tuple[str, Any]] = [(sort, term)]
    while todo:
        yield (found := todo.pop())
        sort, part = found
        if type(part) is tuple:
            sorts = part_sorts(part, sort)
            if sorts is None:
                raise ValueError(f"not a {sort}: {part!r}")
            todo += zip(sorts[::-1], part[:0:-1], strict=True)


def uses(term: Term, tags: Container[str]) -> bool:
    """Whether the term, or a part of it, has one of the tags."""
    return term[0] in tags or any(uses(part, tags) for part in term if type(part) is tuple)
