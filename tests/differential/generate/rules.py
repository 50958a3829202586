"""Random keys, rules and conjunctive queries."""

from digserver.terms.statements import TOP, Term
from tests.differential.generate.statements import Statements
from tests.differential.logic import is_anonymous
from tests.literals import COMPARISONS

X, Y, Z, V, W = (("var", name) for name in "xyzvw")


def key(make: Statements) -> Term:
    words, rng = make.words, make.rng
    shapes = [(1, 0), (2, 0), *[(0, 1), (0, 1), (1, 1), (0, 2)] * words.has("D")]
    role_count, attribute_count = rng.choice(shapes)
    roles = dict.fromkeys(words.role() for _ in range(role_count))
    concept = rng.choice([TOP, words.name(), words.name(), make.body(1)])
    attributes = rng.sample(words.attributes, attribute_count)
    return ("key", concept, ("roles", *roles), ("attributes", *attributes))


def rule(make: Statements) -> Term:
    words, rng = make.words, make.rng
    data = words.has("D") and rng.random() < 0.6
    variables = [X, Y, Z][: rng.choice([1, 2, 2] if data else [1, 2, 2, 3, 3])]
    values = [V, W][: rng.choice([1, 1, 2]) * data]
    named = [name for name in words.individuals if not is_anonymous(name)]

    def someone() -> Term:
        return rng.choice(variables) if rng.random() < 0.9 else ("ind", rng.choice(named))

    def two() -> list[Term]:
        return (
            rng.sample(variables, 2)
            if len(variables) > 1 and rng.random() < 0.8
            else [someone(), someone()]
        )

    def something() -> Term:
        return rng.choice(values) if values and rng.random() < 0.7 else ("val", words.value())

    def atom(kind: str, concept) -> Term:
        match kind:
            case "instance":
                return (kind, someone(), words.name() if rng.random() < 0.75 else concept(1))
            case "related":
                subject, filler = two()
                return (kind, subject, words.role(), filler)
            case "value":
                return (kind, someone(), words.attribute(), something())
            case "within":
                return (kind, rng.choice(values), words.data_range())
            case "compares":
                other = values[-1] if len(values) > 1 else ("val", words.value())
                return (kind, rng.choice(list(COMPARISONS)), *rng.sample([V, other], 2))
        return (kind, *two())

    body = [("value", rng.choice(variables), words.attribute(), value) for value in values]
    for count, variable in enumerate(variables):
        if count and rng.random() < 0.85:
            ends = rng.sample([rng.choice(variables[:count]), variable], 2)
            body.append(("related", ends[0], words.role(), ends[1]))
        elif not any(variable in part for part in body) and (count or len(variables) == 1):
            body.append(("instance", variable, words.name()))
    if not any(X in part for part in body):
        body.append(("instance", X, words.name()))
    for _ in range(rng.choice([0, 1, 1, 2])):
        kind = words.pick(
            instance=4, related=1.5, value=0.4 * words.has("D"), same_as=0.4, different_from=1,
            within=2 * data, compares=5 * data,
        )  # fmt: skip
        body.append(atom(kind, make.body))
    rng.shuffle(body)
    heads = {
        "instance": 4, "related": 3, "value": 1.5 * words.has("D"), "same_as": 1 + words.has("M"),
        "different_from": 0.5, "within": 0.2 * data, "compares": 0.2 * data,
    }  # fmt: skip
    head = [atom(words.pick(**heads), make.head) for _ in range(rng.choice([0, *[1] * 8, 2]))]
    return ("rule", ("body", *dict.fromkeys(body)), ("head", *dict.fromkeys(head)))


def query(make: Statements) -> Term:
    words, rng = make.words, make.rng
    end = rng.choice([X, Z, Z, ("ind", words.individual())])
    extras = [
        ("instance", X, words.literal()),
        ("instance", Y, words.concept(rng.randint(0, 1))),
        ("related", Y, words.role(), end),
    ]
    atoms = [("related", X, words.role(), Y), *rng.sample(extras, rng.randint(1, 2))]
    rng.shuffle(atoms)
    return ("retrieve", rng.choice([(X,), (Y,), (X, Y)]), tuple(atoms))


def query_on_values(make: Statements) -> Term:
    words, rng = make.words, make.rng
    valued = ("value", X, words.attribute(), V)
    head, *atoms = rng.choice([
        [(X, V), valued],
        [(V,), valued, ("instance", X, words.literal())],
        [(X, Y), valued, ("value", Y, words.attribute(), V)],
        [(Y, V), ("related", Y, words.role(), X), valued],
        [(X,), ("value", X, words.attribute(), ("val", words.value()))],
    ])  # fmt: skip
    return ("retrieve", head, tuple(atoms))
