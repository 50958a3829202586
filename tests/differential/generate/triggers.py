"""Facts that set an axiom to work. Random facts seldom complete a chain or the body of a rule."""

from dataclasses import dataclass, field
from itertools import pairwise

from digserver.terms.statements import TOP, Term, inverse
from tests.answers import data_variables
from tests.differential.generate.expressions import Expressions
from tests.differential.generate.rules import V, X, Y
from tests.differential.logic import bound, individual_variables
from tests.differential.model import Model, successors
from tests.literals import canonical


@dataclass
class Trigger:
    facts: list[Term] = field(default_factory=list)
    """True in the model."""
    missing: list[Term] = field(default_factory=list)
    """In a near miss, the fact that would complete the premises. It is most likely false."""


def premises(axiom: Term) -> tuple[list[Term], list[Term]]:
    """The axiom as the body of a rule, and any two variables that it concludes to be the same."""
    match axiom:
        case ("rule", (_, *body), (_, *head)):
            pairs = (atom[1:] for atom in head if atom[0] == "same_as")
            return body, [end for end in next(pairs, ()) if end[0] == "var"]
        case ("key", concept, (_, *roles), (_, *attributes)):
            parts = [("related", role) for role in roles] + [("value", u) for u in attributes]
            shared = [
                (tag, s, p, ("var", f"z{n}")) for n, (tag, p) in enumerate(parts) for s in (X, Y)
            ]
            return [("instance", X, concept), ("instance", Y, concept), *shared], [X, Y]
        case ("subchain", (_, *chain), _):
            stops = pairwise(("var", f"z{n}") for n in range(len(chain) + 1))
            return [("related", a, role, b) for role, (a, b) in zip(chain, stops, strict=True)], []
        case ("transitive", role):
            return premises(("subchain", ("chain", role, role), role))
        case ("irreflexive", role):
            return [("related", X, role, X)], []
        case ("asymmetric", role):
            return premises(("disjoint_roles", role, inverse(role)))
        case ("disjoint_roles", *roles):
            return [("related", X, role, Y) for role in roles[-2:]], []
        case ("disjoint_attributes", *attributes):
            return [("value", X, attribute, V) for attribute in attributes], []
    return [], []


def trigger(words: Expressions, model: Model, axiom: Term, near: bool) -> Trigger:
    """One match of the premises, or of all but one. It is empty if the model has none."""
    rng = words.rng
    body, merged = premises(axiom)
    query = ("retrieve", (), tuple(body))
    variables, data = individual_variables(query, "Q"), data_variables(query, "Q")
    optional = [atom for atom in body if atom[0] in ("instance", "related", "value")]
    left_out = rng.sample(optional, min(near, len(optional)))
    kept = [atom for atom in body if atom not in left_out]
    if not body or not {atom[3] for atom in kept if atom[0] == "value"} >= set(data):
        return Trigger()
    spellings = successors((element, name) for name, element in model.element.items())
    everywhere = [("instance", variable, TOP) for variable in variables]
    found = model.matches(
        [*kept, *everywhere], frozenset(model.element[n] for n in words.individuals)
    )
    if len(merged) == 2:
        a, b = merged
        found = [m for m in found if (m[a] != m[b] if near else len(spellings[m[a]]) > 1)]
    if not found:
        return Trigger()
    # The more different elements a match has, the less trivial it is.
    found.sort(key=lambda match: repr([match[variable] for variable in variables + data]))
    match = max(rng.choices(found, k=3), key=lambda match: len(set(match.values())))
    names = {variable: rng.choice(sorted(spellings[match[variable]])) for variable in variables}
    if len(merged) == 2 and not near:
        names |= zip(merged, rng.sample(sorted(spellings[match[merged[0]]]), 2), strict=True)

    def facts(atoms: list[Term]) -> list[Term]:
        said = (bound(a, names | {v: respelt(words, match[v]) for v in data}) for a in atoms)
        return [fact for fact in map(as_fact, said) if fact]

    return Trigger(facts(kept), facts(left_out))


def as_fact(ground: Term) -> Term | None:
    match ground:
        case ("related", filler, ("inv", name), subject):
            return ("related", subject, ("r", name), filler)
        case ("same_as" | "different_from" as tag, a, b):
            return (tag.partition("_")[0], a, b) if a != b else None
    return None if ground[0] in ("within", "compares") else ground


def respelt(words: Expressions, value):
    values = (v for family in words.families for v in family.values)
    return words.rng.choice([v for v in values if canonical(v) == canonical(value)] or [value])


def as_concept(fact: Term) -> Term:
    """What a fact says of its first individual."""
    match fact:
        case ("related", _, role, filler):
            return ("some", role, ("one_of", filler))
        case ("value", _, attribute, value):
            return ("values", 1, attribute, ("eq", value))
    return fact[2]
