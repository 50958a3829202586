"""What is known of one class, property or individual, or of the ontology itself.

The page asks for it in parts, since some take far more reasoning than others. A row is
``inferred`` if nothing told says it outright.
"""

from collections.abc import Iterable
from typing import TypeVar

from digserver.server.console.subject import KINDS, MOST_ROWS, Json, Subject, by_label
from digserver.server.console.told import Told
from digserver.service.overview import class_name
from digserver.terms.annotations import UNNAMED_ONTOLOGY
from digserver.terms.labels import LABEL_PROPERTIES
from digserver.terms.literals import from_value
from digserver.terms.names import Sort
from digserver.terms.problems import grouped
from digserver.terms.statements import BOTTOM, TOP, Concept, Term, Value
from digserver.terms.vocabulary import BUILT_IN_PROPERTIES, NOTHING, THING

_T = TypeVar("_T")


def ontology(subject: Subject, _: str) -> Json:
    header = subject.kb.header
    return {
        "iri": header.iri,
        "version_iri": header.version,
        "prefixes": sorted(header.prefixes.items()),
        "left_out": list(grouped(header.left_out, examples=MOST_ROWS)),
        "annotations": _annotations(subject, header.iri or UNNAMED_ONTOLOGY),
    }


def told_of_class(subject: Subject, name: str) -> Json:
    return _told(subject, name, "concept")


def told_of_property(subject: Subject, name: str) -> Json:
    return _told(subject, name, "role", "attribute")


def told_of_individual(subject: Subject, name: str) -> Json:
    return _told(subject, name, "individual")


def superclasses(subject: Subject, text: str) -> Json:
    """``above`` has the equivalents and the direct parents."""
    concept, told = subject.concept(text), Told.of(subject.kb)
    if not subject.kb.ask(("satisfiable", concept)).value:
        return {"above": [], "unsatisfiable": subject.claim(("implies", concept, BOTTOM))}
    asks = [(tag, concept) for tag in ("equivalents", "parents", "ancestors")]
    same, direct, every = (_members(answer.value) for answer in subject.kb.ask_all(asks))
    above = [
        *(_class_row(subject, told, c, ("equivalent", concept, c)) for c in same - {concept}),
        *(_class_row(subject, told, c, ("implies", concept, c)) for c in direct - {TOP}),
    ]
    rest = (_class_row(subject, told, c, ("implies", concept, c)) for c in every - direct - {TOP})
    return {"above": by_label(above), "indirect": by_label(rest)}


def subclasses(subject: Subject, text: str) -> Json:
    concept, told = subject.concept(text), Told.of(subject.kb)
    groups = subject.kb.ask(("children", concept)).value
    found = _members(group for group in groups if BOTTOM not in group)
    first = sorted(found, key=lambda c: subject.names.short(c[1], "concept").casefold())[:MOST_ROWS]
    below = [_class_row(subject, told, c, ("implies", c, concept)) for c in first]
    return {"below": below, "total": len(found)}


def superproperties(subject: Subject, name: str) -> Json:
    """In the shape of ``superclasses``."""
    entries, told = subject.kb.ask(("role_taxonomy",)).value, Told.of(subject.kb)
    asks = [(tag, ("r", name)) for tag in ("rparents", "rancestors")]
    direct, every = (_members(answer.value) for answer in subject.kb.ask_all(asks))
    same = _members(group for group, _ in entries if name in group) - {name}
    sort: Sort = "attribute" if name in subject.kb.attributes() else "role"

    def row(other: str) -> Json:
        claim: Term = ("subattribute", name, other)
        if sort == "role":
            claim = ("equivalent_roles" if other in same else "subrole", ("r", name), ("r", other))
        is_told = other in told.parents("property", name)
        is_told = told.are_synonyms("property", name, other) if other in same else is_told
        return subject.entity(other, sort) | {
            "claim": subject.claim(claim),
            "equivalent": other in same,
            "inferred": not is_told,
        }

    def rows(names: set[str]) -> list[Json]:
        return by_label(map(row, names - set(BUILT_IN_PROPERTIES)))

    return {"above": rows(same | direct), "indirect": rows(every - direct - same - {name})}


def types(subject: Subject, name: str) -> Json:
    answer = subject.kb.ask(("types", name))
    subject.names.expect([name])
    found = sorted(_members(answer.value) - {TOP})
    parents = subject.kb.ask_all(("parents", concept) for concept in found)
    indirect = _members(group for each in parents for group in each.value)
    rows = [subject.about(concept) | {"direct": concept not in indirect} for concept in found]
    rows = subject.with_claims(rows, [("instance", name, concept) for concept in found])
    return {"types": by_label(rows), "engine": answer.engine}


def values(subject: Subject, name: str) -> Json:
    """An individual's other names, and its values of every property."""
    kb, names, value = subject.kb, subject.names, ("var", "v")
    roles, attributes = (
        sorted(names.all(sort) - set(BUILT_IN_PROPERTIES), key=lambda p: names.short(p, sort))
        for sort in ("role", "attribute")
    )
    same, *answers = kb.ask_all(
        [
            ("same_as", name),
            *(("fillers", name, ("r", role)) for role in roles),
            *(("retrieve", [value], [("value", ("ind", name), a, value)]) for a in attributes),
        ]
    )
    facts: list[Term] = []
    for role, answer in zip(roles, answers, strict=False):
        facts += [("related", name, ("r", role), filler) for filler in sorted(answer.value)]
    for attribute, answer in zip(attributes, answers[len(roles) :], strict=True):
        facts += [("value", name, attribute, found) for (found,) in sorted(answer.value, key=repr)]

    def row(tag: str, _: str, predicate: Term, target: Value) -> Json:
        if tag == "value":
            return _literal(subject, target) | {"of": subject.entity(str(predicate), "attribute")}
        filler = subject.entity(str(target), "individual")
        return filler | {"of": subject.entity(predicate[1], "role")}

    first = facts[:MOST_ROWS]
    names.expect([name, *(fact[3] for fact in first if fact[0] == "related")])
    stated = {other for _, *group in Told.of(kb).axioms("individual", name) for other in group}
    others = [
        subject.entity(other, "individual")
        | {"claim": subject.claim(("same", name, other)), "inferred": other not in stated}
        for other in set(same.value) - {name}
    ]
    rows = subject.with_claims([row(*fact) for fact in first], first)
    return {"same": by_label(others), "values": rows, "total": len(facts)}


def _told(subject: Subject, name: str, *sorts: Sort) -> Json:
    """An entity's annotations and axioms, which take no reasoning."""
    sort = sorts[0]
    if name not in (THING, NOTHING):
        sort, name = subject.names.resolve(f"<{name}>", *sorts)
    axioms = Told.of(subject.kb).axioms(KINDS[sort], name)
    return subject.entity(name, sort) | {
        "prefixed": subject.names.prefixed(name),
        "annotations": _annotations(subject, name),
        "axioms": sorted(map(subject.claim, axioms[:MOST_ROWS])),
        "total": len(axioms),
    }


def _annotations(subject: Subject, name: str) -> list[Json]:
    with subject.kb.annotations() as annotations:
        triples = list(annotations.triples(name))
    triples.sort(key=lambda triple: (triple[1] not in LABEL_PROPERTIES, repr(triple)))
    sorts: list[Sort] = ["concept", "role", "attribute"]  # listing individuals takes reasoning
    return [
        (subject.mention(node, sorts) if isinstance(node, str) else _literal(subject, node))
        | {"of": subject.mention(predicate, ())}
        for _, predicate, node in triples
    ]


def _literal(subject: Subject, value: Value) -> Json:
    text, datatype, language = from_value(value)
    return {"label": text, "language": language, "name": subject.names.prefixed(datatype)}


def _class_row(subject: Subject, told: Told, concept: Concept, claim: Term) -> Json:
    tag, *sides = claim
    if all(side[0] in ("c", "top", "bottom") for side in sides):
        sub, sup = map(class_name, sides)
        is_told = sup in told.parents("class", sub)
        is_told = told.are_synonyms("class", sub, sup) if tag == "equivalent" else is_told
    else:
        definitions = [("equivalent", *sides), ("equivalent", *sides[::-1])]
        is_told = any(subject.kb.is_told([claim, *definitions]))
    marks = {"equivalent": tag == "equivalent", "inferred": not is_told}
    return subject.about(concept) | {"claim": subject.claim(claim)} | marks


def _members(groups: Iterable[Iterable[_T]]) -> set[_T]:
    return {member for group in groups for member in group}
