"""Random asks about a KB."""

from collections.abc import Iterator
from dataclasses import replace

from digserver.terms.statements import Term
from tests.answers import ROLE_RELATIONS
from tests.differential.generate import rules
from tests.differential.generate.statements import Statements
from tests.differential.logic import restricted_roles
from tests.differential.model import Model
from tests.differential.refutation import refutes
from tests.notation import names

RELATIONS = ("parents", "children", "ancestors", "descendants", "equivalents")
ABOUT_INDIVIDUALS = (
    "instances", "instance", "types", "fillers", "pairs", "retrieve", "values", "realisation",
    "same_as", "same_groups",
)  # fmt: skip
ASKS = (
    "consistent", *ABOUT_INDIVIDUALS, "all_individuals", "satisfiable", "subsumes", *RELATIONS,
    "all_concepts", "taxonomy", *ROLE_RELATIONS, "all_roles", "role_taxonomy", "entails",
)  # fmt: skip


def kind(ask: Term) -> str:
    """One of ASKS: the tag, or "values" for a conjunctive query with a value atom."""
    on_values = ask[0] == "retrieve" and any(atom[0] == "value" for atom in ask[2])
    return "values" if on_values else ask[0]


def asks(make: Statements, told: list[Term], model: Model) -> list[Term]:
    """They name no individual that the statements do not."""
    words = replace(make.words, individuals=sorted(names(told, "I")))
    if "Corner" in names(told, "C"):
        words.concepts = [*words.concepts, "Corner"]
    if len(words.individuals) < 2:
        return [("consistent",), ("instances", words.name()), ("all_individuals",)]
    make = replace(make, words=words)
    found = [("consistent",), *_on_individuals(make), *_on_hierarchies(make, told)]
    found += (("entails", _candidate(make, told, model)) for _ in range(4))
    return list(dict.fromkeys(make.rng.sample(found, len(found))))


def _on_individuals(make: Statements) -> Iterator[Term]:
    words, rng = make.words, make.rng
    for name in rng.sample(words.concepts, 3) if words.has("E") else words.concepts:
        yield ("instances", ("c", name))
    for name in rng.sample(words.concepts, 2):
        yield ("instances", ("not", ("c", name)))
    for depth in (1, 1, 2):
        yield ("instances", make.body(depth) if words.has("E") else words.concept(depth))
    yield ("pairs", words.role())
    if words.has("R") or words.has("L"):
        yield from (("pairs", ("r", name)) for name in words.roles)
    if words.has("T") or words.has("L"):
        yield from (("instances", words.data_restriction()) for _ in range(3 * words.has("D")))
    # On a crowd, only asks about one individual reach the oracle.
    for _ in range(1 + len(words.individuals) // 60):
        yield ("instance", words.individual(), words.literal())
        yield ("instance", words.individual(), words.concept(1))
        yield ("types", words.individual())
    yield ("fillers", words.individual(), words.role())
    yield rules.query(make)
    if words.has("D"):
        yield from (rules.query_on_values(make) for _ in range(2))
    yield rng.choice([("realisation",), ("realisation",), ("all_individuals",)])
    merges = [("same_groups",), ("same_as", words.individual())]
    yield from rng.sample(merges, 1 + words.has("M"))


def _on_hierarchies(make: Statements, told: list[Term]) -> Iterator[Term]:
    words, rng = make.words, make.rng
    yield ("satisfiable", ("and", words.name(), words.concept(1)))
    yield ("subsumes", words.concept(rng.randint(0, 1)), words.name())
    if words.has("E") or rng.random() < 0.4:
        yield from [("taxonomy",), ("all_concepts",)]
        for relation in rng.sample(RELATIONS, 5 if words.has("E") else 2):
            concept = words.concept(1) if rng.random() < 0.2 else words.name()
            # An answer may or may not list a name that only the ask has.
            if concept[0] == "c" or set(names([concept], "C", "C")) <= set(names(told, "C")):
                yield (relation, concept)
    if rng.random() < 0.4:
        yield rng.choice([("role_taxonomy",), ("role_taxonomy",), ("all_roles",)])
        attributes = [("r", name) for name in words.attributes if name in names(told, "A")]
        for relation in rng.sample(ROLE_RELATIONS, 2):
            yield (relation, rng.choice([words.role(words.roles) for _ in range(2)] + attributes))


def _candidate(make: Statements, told: list[Term], model: Model) -> Term:
    """A statement that may well be entailed: mostly, one that is true in the hidden model."""
    words, rng = make.words, make.rng
    features = [feature for feature in "HSRXNU" if words.has(feature)]
    definitions = [statement for statement in told if statement[0] == "defined_datatype"]
    makers = {
        "told": (1, lambda: rng.choice(told)),
        "axiom": (3, make.axiom),
        "membership": (1, make.membership),
        "edge": (1, make.edge),
        "identity": (1, make.identity),
        "declaration": (0.1, make.declaration),
        "value": (words.has("D"), make.value),
        "roles": (len(features) * 0.7, lambda: make.role_axiom(rng.choice(features))),
        "key": (2 * words.has("K"), lambda: rules.key(make)),
        "rule": (2 * words.has("L"), lambda: rules.rule(make)),
        "datatype": (bool(definitions), lambda: (*rng.choice(definitions)[:2], words.data_range())),
    }
    _, maker = makers[words.pick(**{name: weight for name, (weight, _) in makers.items()})]
    for _ in range(6):
        statement = maker()
        known = set(words.individuals).issuperset(names([statement], "I"))
        if not known or not set(words.simple_roles).issuperset(restricted_roles([statement])):
            continue
        if rng.random() < 0.15 or not refutes(model, ("entails", statement), True):
            return statement
    return make.edge()
