"""Reduce a case, one small change at a time, for as long as it keeps showing a fault."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from digserver.terms.statements import TOP, Term
from tests.notation import FORMS, Ask, Case, Tell, names, parts


def shrink(case: Case, faulty: Callable[[Case], bool]) -> Case:
    previous = None
    while case != previous:
        previous = case
        for changes in (_fewer_steps, _fewer_statements, _simpler_terms):
            position = 0
            while position < len(candidates := list(changes(case))):
                if _well_formed(candidates[position]) and faulty(candidates[position]):
                    case = candidates[position]
                else:
                    position += 1
    return case


def _well_formed(case: Case) -> bool:
    """Whether the case asks something, and only about individuals that it has told of."""
    known: set[str] = set()
    for step in case.steps:
        if isinstance(step, Tell):
            known.update(name for told in step.statements for name in names(told, "S", "I"))
        elif not known.issuperset(names(step.query, "Q", "I")):
            return False
    return bool(case.steps) and isinstance(case.steps[-1], Ask)


def _splice(case: Case, start: int, end: int, *steps: Tell | Ask) -> Case:
    return replace(case, steps=(*case.steps[:start], *steps, *case.steps[end:]))


def _fewer_steps(case: Case) -> Iterator[Case]:
    earlier = case.steps[:-1]
    if any(isinstance(step, Ask) for step in earlier):
        yield _splice(case, 0, -1, *(step for step in earlier if isinstance(step, Tell)))
    for n, step in enumerate(earlier):
        if isinstance(step, Ask) or not step.statements:
            yield _splice(case, n, n + 1)
        elif isinstance(following := case.steps[n + 1], Tell):
            yield _splice(case, n, n + 2, Tell(step.statements + following.statements))
    if not case.unique_names:
        yield replace(case, unique_names=True)


def _fewer_statements(case: Case) -> Iterator[Case]:
    for n, step in enumerate(case.steps):
        if isinstance(step, Tell):
            for m in range(len(step.statements)):
                yield _splice(case, n, n + 1, Tell(step.statements[:m] + step.statements[m + 1 :]))


def _simpler_terms(case: Case) -> Iterator[Case]:
    for n, step in enumerate(case.steps):
        if isinstance(step, Ask):
            for query in _simpler(step.query, "Q"):
                yield _splice(case, n, n + 1, Ask(query))
            continue
        for m, statement in enumerate(step.statements):
            for simpler in _simpler(statement, "S"):
                told = (*step.statements[:m], simpler, *step.statements[m + 1 :])
                yield _splice(case, n, n + 1, Tell(told))


def _simpler(term: Term, sort: str) -> Iterator[Term]:
    match term:
        case ("retrieve", head, atoms):
            for n in range(len(atoms)):
                rest = atoms[:n] + atoms[n + 1 :]
                if all(any(variable in atom for atom in rest) for variable in head):
                    yield ("retrieve", head, rest)
            return
        case ("equivalent", left, right):
            yield from (("implies", left, right), ("implies", right, left))
        case ("equivalent_roles", left, right):
            yield from (("subrole", left, right), ("subrole", right, left))
        case ("atleast", 1, role, filler):
            yield ("some", role, filler)
        case ("and" | "or" | "one_of" as tag, *members) if len(members) > 2 - (tag == "one_of"):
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
