"""Everyday ways of modelling, at any size. The answers follow from how the facts are made."""

from collections.abc import Callable
from dataclasses import dataclass

from bench.functional import XSD
from digserver.terms.statements import TOP, Term

PERSON, GOAL = ("c", "Person"), ("c", "Goal")
X, Y = ("var", "urn:x"), ("var", "urn:y")


@dataclass
class Pattern:
    statements: list[Term]
    expected: frozenset[str]
    unique_names: bool = False
    ask: Term = ("instances", GOAL)


def _has(role: str, name: str) -> Term:
    return ("some", ("r", role), ("one_of", name))


def _edge(subject: str, role: str, filler: str) -> Term:
    return ("related", subject, ("r", role), filler)


def _people(count: int, prefix: str = "p") -> list[str]:
    return [f"{prefix}{number}" for number in range(count)]


def _all(names: list[str], concept: Term = PERSON) -> list[Term]:
    return [("instance", name, concept) for name in names]


def _listed(facts: int, values: list[str], unique_names: bool) -> Pattern:
    role, people = ("r", "has"), _people(facts // 2)
    axioms = [
        ("equivalent", ("c", "Value"), ("one_of", *values)),
        ("range", role, ("c", "Value")),
        ("functional", role),
        ("implies", PERSON, ("some", role, ("c", "Value"))),
        *(("equivalent", ("c", f"With-{v}"), ("and", PERSON, _has("has", v))) for v in values),
        ("equivalent", GOAL, ("or", *(("c", f"With-{value}") for value in values))),
    ]
    told = [_edge(p, "has", values[n % len(values)]) for n, p in enumerate(people) if n % 10]
    return Pattern(axioms + _all(people) + told, frozenset(people), unique_names)


def enumerated(facts: int) -> Pattern:
    """One of two named values each, which a tenth were not told"""
    return _listed(facts, ["yes", "no"], unique_names=True)


def weekdays(facts: int) -> Pattern:
    """The same with seven values, and no unique names"""
    return _listed(facts, _people(7, "day"), unique_names=False)


def has_value(facts: int) -> Pattern:
    """A class gives a named filler, and another asks for it"""
    names, local = _people(facts // 2), ("and", ("c", "Agent"), _has("from", "town0"))
    statements = [("equivalent", GOAL, local), ("implies", PERSON, local)]
    for n, name in enumerate(names):
        kind = PERSON if n % 100 == 1 else ("c", "Agent")
        statements += [("instance", name, kind), _edge(name, "from", f"town{n % 10}")]
    return Pattern(statements, frozenset(names[::10] + names[1::100]))


def merged(facts: int) -> Pattern:
    """Two records with one mailbox are one person"""
    told, twins = _people(facts // 3), _people(facts // 3, "twin")
    axioms = [("functional", ("inv", "mailbox")), ("implies", PERSON, GOAL)]
    edges = [_edge(x, "mailbox", f"box{n}") for xs in (told, twins) for n, x in enumerate(xs)]
    return Pattern(axioms + edges + _all(told), frozenset(told + twins))


def covered(facts: int) -> Pattern:
    """A disjoint union, and two parents at most"""
    people, parent, either = _people(facts // 2), ("r", "parent"), (("c", "Man"), ("c", "Woman"))
    statements = [
        ("equivalent", PERSON, ("or", *either)),
        ("disjoint", *either),
        ("implies", PERSON, ("and", ("some", parent, PERSON), ("atmost", 2, parent, TOP))),
        ("range", parent, PERSON),
        ("equivalent", GOAL, ("and", PERSON, ("some", parent, ("or", *either)))),
    ]
    for n, name in enumerate(people):
        statements += [("instance", name, (PERSON, *either)[n % 3])]
        statements += [_edge(name, "parent", people[n // 2])]
    return Pattern(statements, frozenset(people), unique_names=True)


def citizens(facts: int) -> Pattern:
    """All point to one nominal, whose class comes back to them"""
    people, citizen = _people(facts // 2), ("r", "citizenOf")
    statements = [
        ("implies", PERSON, _has("citizenOf", "utopia")),
        ("functional", citizen),
        ("implies", ("some", ("inv", "citizenOf"), ("c", "Monarch")), ("c", "Kingdom")),
        ("equivalent", GOAL, ("some", citizen, ("c", "Kingdom"))),
        ("instance", people[0], ("c", "Monarch")),
        *(_edge(name, "knows", people[n // 3]) for n, name in enumerate(people)),
    ]
    return Pattern(statements + _all(people), frozenset(people))


def kinship(facts: int) -> Pattern:
    """A chain, a functional symmetric role, and asymmetric and disjoint ones"""
    people, partners = _people(facts * 2 // 5), _people(facts // 5, "q")
    parent, spouse, in_law = ("r", "parent"), ("r", "spouse"), ("r", "parentInLaw")
    statements = [
        ("subchain", ("chain", spouse, parent), in_law),
        ("subrole", spouse, ("inv", "spouse")),
        ("functional", spouse),
        ("asymmetric", parent),
        ("disjoint_roles", parent, spouse),
        ("equivalent", GOAL, ("or", PERSON, ("some", in_law, PERSON))),
        *(_edge(name, "parent", people[(n - 1) // 2]) for n, name in enumerate(people) if n),
        *(_edge(name, "spouse", people[n]) for n, name in enumerate(partners)),
    ]
    return Pattern(statements + _all(people), frozenset(people + partners[1:]))


def wide(size: int) -> Pattern:
    """So many disjoint classes"""
    classes, names = [("c", f"C{n}") for n in range(size)], _people(10 * size)
    axioms = [("disjoint", *classes), *(("implies", concept, GOAL) for concept in classes)]
    facts = [("instance", name, classes[n % size]) for n, name in enumerate(names)]
    return Pattern(axioms + facts, frozenset(names), unique_names=True)


def bands(size: int) -> Pattern:
    """The types of one individual, among so many ranges of integers"""
    statements = [("declare", "attribute", "score"), ("functional_attribute", "score")]
    for n in range(size):
        band = ("values", 1, "score", ("and", ("min", 10 * n), ("max", 10 * n + 9)))
        statements.append(("equivalent", ("c", f"Band{n}"), band))
    statements += [("value", name, "score", n) for n, name in enumerate(_people(10 * size))]
    return Pattern(statements, frozenset({"Band1"}), True, ("types", "p15"))


def deep(size: int) -> Pattern:
    """Its types under five times so many subclasses in a line"""
    names = _people(5 * size + 1, "C")
    axioms = [("implies", ("c", low), ("c", names[n])) for n, low in enumerate(names[1:])]
    return Pattern(
        [*axioms, *_all(["p"], ("c", names[-1]))], frozenset(names), True, ("types", "p")
    )


def crowded(size: int) -> Pattern:
    """So many fillers, where half as many are allowed"""
    host, guests = ("c", "Host"), _people(size)
    statements = [("implies", host, ("atmost", size // 2, ("r", "invites"), TOP))]
    statements += [*_all(["host"], host), *_all(guests[:1], GOAL)]
    return Pattern(
        statements + [_edge("host", "invites", g) for g in guests], frozenset(guests[:1])
    )


ON_DATA: list[Callable[[int], Pattern]] = [
    enumerated, weekdays, has_value, merged, covered, citizens, kinship,
]  # fmt: skip
"""In each, a new Person is a Goal."""
ON_AXIOMS: list[Callable[[int], Pattern]] = [wide, bands, deep, crowded]


def shop(facts: int) -> tuple[list[Term], dict[str, frozenset[str]]]:
    """Orders and customers, and the members of a class for each part of OWL 2 that they use.

    Places form a tree under ``place0``, in which the odd branches lie in ``place1``. Each customer
    has two records with one address, and only the second says that every third one is Gold.
    """
    orders, customers = range(facts // 6), range(facts // 30)
    places = range(2, facts - 5 * len(orders) - 4 * len(customers) - len(customers) // 3)
    sent, inside, placed = ("r", "sentTo"), ("r", "partOf"), ("r", "placedBy")
    order, large, gold = ("c", "Order"), ("c", "Large"), ("c", "Gold")

    def beyond(attribute: str, datatype: str, facet: str, text: str) -> Term:
        bound = int(text) if text.isdigit() else ("literal", text, XSD + datatype)
        return (
            "and",
            order,
            ("values", 1, attribute, ("facet", XSD + datatype, XSD + facet, bound)),
        )

    body = ("body", ("instance", X, large), ("related", X, placed, Y), ("instance", Y, gold))
    statements = [
        *(("declare", "attribute", name) for name in ("total", "date", "email")),
        ("subchain", ("chain", sent, inside), sent),
        ("equivalent", ("c", "Overseas"), ("some", sent, ("c", "Island"))),
        ("key", ("c", "Customer"), ("roles",), ("attributes", "email")),
        ("equivalent", large, beyond("total", "decimal", "minExclusive", "100")),
        ("equivalent", ("c", "Old"), beyond("date", "date", "maxExclusive", "2000-01-01")),
        ("rule", body, ("head", ("instance", X, ("c", "Urgent")))),
        ("instance", "place1", ("c", "Island")),
        *(_edge(f"place{n}", "partOf", f"place{n // 8 * 2 + n % 2}") for n in places),
    ]
    for n in customers:
        for record in (f"customer{n}", f"twin{n}"):
            statements += [("instance", record, ("c", "Customer"))]
            statements += [("value", record, "email", f"{n}@example.org")]
        statements += [("instance", f"twin{n}", gold)] * (n % 3 == 0)
    for n in orders:
        name, day = f"order{n}", f"{1990 + n % 35}-{1 + n % 12:02}-{2 + n % 25:02}"
        statements += [
            ("instance", name, order),
            _edge(name, "placedBy", f"customer{n % len(customers)}"),
            _edge(name, "sentTo", f"place{places[n % len(places)]}"),
            ("value", name, "total", ("literal", f"{n % 400}.{n % 97:02}5", XSD + "decimal")),
            ("value", name, "date", ("literal", day, XSD + "date")),
        ]

    def those(test: Callable[[int], object]) -> frozenset[str]:
        return frozenset(f"order{n}" for n in orders if test(n))

    return statements, {
        "Overseas": those(lambda n: places[n % len(places)] % 2),
        "Gold": frozenset(f"{kind}{n}" for kind in ("customer", "twin") for n in customers[::3]),
        "Large": those(lambda n: n % 400 >= 100),
        "Old": those(lambda n: n % 35 < 10),
        "Urgent": those(lambda n: n % 400 >= 100 and n % len(customers) % 3 == 0),
    }
