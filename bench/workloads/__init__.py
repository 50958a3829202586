"""Workloads: a KB, the asks put to it, and their answers, known without asking digserver."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from bench import dig, functional
from digserver.terms.statements import Term

Answers = dict[str, frozenset | bool]
UNSATISFIABLE = frozenset({"(unsatisfiable)"})


@dataclass
class Workload:
    name: str
    facts: int
    tells: bytes
    """The content of a DIG ``tells``."""
    ontology: Callable[[], str]
    """The same KB in OWL functional syntax."""
    asks: dict[str, Term]
    expected: Answers
    """By the label of the ask. A class to classify expects its subsumers, or UNSATISFIABLE."""
    task: Literal["query", "realise", "classify"] = "query"
    """Put each query; retrieve every class; or find the subsumers of every class."""


def workload(name: str, statements: list[Term], asks: dict, expected: Answers) -> Workload:
    return Workload(
        name,
        sum(statement[0] in ("instance", "related", "value") for statement in statements),
        dig.tells(statements),
        lambda: functional.document(statements),
        asks,
        expected,
    )


def every_class(classes: list[str]) -> dict[str, Term]:
    return {name: ("instances", ("c", name)) for name in classes}


def query(head: str, *atoms: tuple[str, ...]) -> Term:
    """A conjunctive query from (subject, class), (subject, role, filler) and (subject, @attribute,
    value) atoms, in which ?x is a variable."""

    def argument(word: str) -> Term:
        return ("var", word[1:]) if word.startswith("?") else ("ind", word)

    def atom(subject: str, name: str, filler: str | None = None) -> Term:
        if filler is None:
            return ("instance", argument(subject), ("c", name))
        if name.startswith("@"):
            return ("value", argument(subject), name[1:], argument(filler))
        return ("related", argument(subject), ("r", name), argument(filler))

    return ("retrieve", tuple(map(argument, head.split())), tuple(atom(*a) for a in atoms))
