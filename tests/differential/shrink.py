"""Reduce a case, one small change at a time, for as long as it keeps showing a fault."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from digserver.terms.statements import TOP, Term
from tests.differential.logic import is_decidable
from tests.notation import FORMS, Ask, Case, Step, Tell, names, parts

LEAST_PARTS = {
    "and": 2, "or": 2, "one_of": 1, "disjoint": 2, "same": 2, "different": 2, "chain": 2,
    "disjoint_roles": 2, "roles": 1, "attributes": 1, "body": 1, "head": 1,
}  # fmt: skip


def shrink(case: Case, faulty: Callable[[Case], bool], in_time: Callable[[], bool]) -> Case:
    """The fault must show in the last ask."""

    def shows(candidate: Case) -> bool:
        return in_time() and _well_formed(candidate) and faulty(candidate)

    previous = None
    while case != previous:
        previous = case
        case = _fewer_statements(_greedily(case, _shorter_history, shows), shows)
        for changes in (_fewer_steps, _simpler_terms):
            case = _greedily(case, changes, shows) if in_time() else case
    return case


def _greedily(case: Case, changes: Callable[[Case], Iterator[Case]], shows: Callable) -> Case:
    tried = 0
    while True:
        for position, candidate in enumerate(changes(case)):
            if position >= tried and shows(candidate):
                case, tried = candidate, position
                break
        else:
            return case


def _well_formed(case: Case) -> bool:
    """Whether the case is within the logic, and asks only about individuals that it knows."""
    return is_decidable(_statements(case)) and all(
        set(names(told, "I")).issuperset(names(queries, "I", "Q"))
        for told, queries in case.stages()
    )


def _statements(case: Case) -> list[Term]:
    edits = (step for step in case.steps if not isinstance(step, Ask))
    return list(dict.fromkeys(statement for step in edits for statement in step.statements))


def _splice(case: Case, start: int, end: int, *steps: Step) -> Case:
    return replace(case, steps=(*case.steps[:start], *steps, *case.steps[end:]))


def _rewritten(case: Case, changes: dict[Term, Term | None]) -> Case:
    """With statements replaced or, for None, left out: wherever they are told or retracted."""
    steps = []
    for step in case.steps:
        if isinstance(step, Ask):
            steps.append(step)
        elif kept := tuple(filter(None, (changes.get(s, s) for s in step.statements))):
            steps.append(replace(step, statements=kept))
    return replace(case, steps=tuple(steps))


def _shorter_history(case: Case) -> Iterator[Case]:
    """Start at a later stage; keep none of the earlier asks, or only those like the last."""
    steps, last = case.steps, case.steps[-1]
    for start in reversed(range(1, len(steps))):
        if isinstance(steps[start], Ask) and not isinstance(steps[start - 1], Ask) and start > 1:
            *_, (told, _) = replace(case, steps=steps[: start + 1]).stages()
            yield _splice(case, 0, start, Tell(tuple(told)))
    for kept in ([], [last.query]):
        earlier = [s for s in steps[:-1] if not isinstance(s, Ask) or s.query in kept]
        if len(earlier) < len(steps) - 1:
            yield _splice(case, 0, -1, *earlier)


def _fewer_statements(case: Case, shows: Callable) -> Case:
    """Leave out halves, then quarters, and so on."""
    statements = _statements(case)
    width = len(statements) + 1
    while width > 1:
        width, start = (width + 1) // 2, 0
        while start < len(statements):
            end = start + width
            if shows(candidate := _rewritten(case, dict.fromkeys(statements[start:end]))):
                case, statements[start:end] = candidate, []
            else:
                start = end
    return case


def _fewer_steps(case: Case) -> Iterator[Case]:
    for n, step in enumerate(case.steps[:-1]):
        yield _splice(case, n, n + 1)
        if isinstance(step, Ask):
            continue
        if type(following := case.steps[n + 1]) is type(step):
            yield _splice(
                case, n, n + 2, replace(step, statements=step.statements + following.statements)
            )
        for m in range(len(step.statements) if n and len(step.statements) > 1 else 0):
            fewer = step.statements[:m] + step.statements[m + 1 :]
            yield _splice(case, n, n + 1, replace(step, statements=fewer))
    if not case.unique_names:
        yield replace(case, unique_names=True)


def _simpler_terms(case: Case) -> Iterator[Case]:
    for statement in _statements(case):
        yield from (_rewritten(case, {statement: simpler}) for simpler in _simpler(statement, "S"))
    for n, step in enumerate(case.steps):
        if isinstance(step, Ask):
            if step.query != ("consistent",):
                yield _splice(case, n, n + 1, Ask(("consistent",)))
            yield from (_splice(case, n, n + 1, Ask(query)) for query in _simpler(step.query, "Q"))


def _simpler(term: Term, sort: str) -> Iterator[Term]:
    match term:
        case ("retrieve", head, atoms):
            for n in range(len(atoms)):
                rest = atoms[:n] + atoms[n + 1 :]
                if all(any(variable in atom for atom in rest) for variable in head):
                    yield ("retrieve", head, rest)
            return
        case ("entails", ("rule", *_)):
            yield from (("entails", s) for s in _simpler(term[1], "S") if is_decidable([s]))
            return
        case ("equivalent", left, right):
            yield from (("implies", left, right), ("implies", right, left))
        case ("equivalent_roles", left, right):
            yield from (("subrole", left, right), ("subrole", right, left))
        case ("atleast", 1, role, filler):
            yield ("some", role, filler)
        case (tag, *members) if sort != "Q" and len(members) > LEAST_PARTS.get(tag, len(members)):
            yield from ((tag, *members[:n], *members[n + 1 :]) for n in range(len(members)))
    if sort == "C" and term != TOP:
        yield TOP
    for n, (part_sort, part) in enumerate(parts(term, sort), 1):
        if part_sort == sort:
            yield part
        if part_sort in FORMS:
            options = _simpler(part, part_sort)
        elif part_sort == "N" and part > 1:
            options = [part - 1]
        else:
            options = [("r", part[1])] if part_sort == "R" and part[0] == "inv" else []
        yield from ((*term[:n], option, *term[n + 1 :]) for option in options)
