"""Turn statements into steps: tells and retractions, with asks between them."""

from collections.abc import Callable
from random import Random

from digserver.terms.statements import TOP, Term
from tests.notation import Ask, Retract, Step, Tell, names

Asker = Callable[[list[Term]], list[Term]]
"""Gives asks about the statements that stand."""


def growth(rng: Random, statements: list[Term], asker: Asker) -> list[Step]:
    """One tell and its asks; sometimes several, with earlier asks put again later."""
    cuts = []
    if rng.random() < 0.25 and len(statements) > 4:
        cuts = sorted(rng.sample(range(2, len(statements)), rng.randint(1, 2)))
    steps: list[Step] = []
    asks: list[Term] = []
    for start, end in zip([0, *cuts], [*cuts, len(statements)], strict=True):
        new = asker(statements[:end])
        asks = list(dict.fromkeys([*asks, *(new if end == len(statements) else new[:5])]))
        steps += [Tell(tuple(statements[start:end])), *map(Ask, asks)]
    return steps


def history(
    rng: Random,
    told: list[Term],
    spare: list[Term],
    foreign: list[Term],
    asker: Asker,
    weights: dict[str, float],
) -> list[Step]:
    """Start from ``told``, and edit. The foreign statements, which may contradict it, stay briefly.

    An edit first picks a sort of statement by the weights, so that the rare sorts get their turn.
    Some asks recur after every edit, since a stale answer needs an earlier one.
    """
    told, absent = list(told), [s for s in dict.fromkeys(spare) if s not in told]
    foreign = [statement for statement in foreign if statement not in told + absent]
    standing = asker(told)[:6]
    steps: list[Step] = [Tell(tuple(told)), *map(Ask, standing)]

    def some(statements: list[Term]) -> list[Term]:
        by_sort = {sort: [s for s in statements if sort_of(s) == sort] for sort in weights}
        sorts = [sort for sort in weights if by_sort[sort]]
        if not sorts:
            return []
        chosen = rng.choices(
            sorts, [weights[sort] for sort in sorts], k=rng.choice([1] * 5 + [2, 4])
        )
        return list(dict.fromkeys(rng.choice(by_sort[sort]) for sort in chosen))

    count = rng.randint(3, 8)
    for number in range(1, count + 1):
        intruders = [statement for statement in foreign if statement in told]
        if intruders and rng.random() < 0.7:
            steps.append(Retract(tuple(intruders)))
        else:
            edit, source = rng.choices(
                [(Retract, told), (Tell, absent), (Tell, foreign)], [9, 6, 3]
            )[0]
            steps.append(edit(tuple(some(source or told))))
        edited = steps[-1].statements
        if isinstance(steps[-1], Tell):
            told += [statement for statement in edited if statement not in told]
            absent = [statement for statement in absent if statement not in edited]
        else:
            told = [statement for statement in told if statement not in edited]
            absent += [statement for statement in edited if statement not in foreign + absent]
        if number == count or rng.random() < 0.85:
            known = set(names(told, "I"))
            again = [ask for ask in standing if known.issuperset(names([ask], "I", "Q"))]
            new = asker(told)[: 10 if number == count else 2]
            asks = list(dict.fromkeys([*again, *new]))
            steps += map(Ask, rng.sample(asks, len(asks)))
    return steps


def sort_of(statement: Term) -> str:
    match statement:
        case ("declare", *_):
            return "declaration"
        case ("instance", _, concept) if concept == TOP:
            return "declaration"
        case ("instance" | "related" | "value", *_):
            return "fact"
        case ("same" | "different", *_):
            return "identity"
    return "axiom"
