"""The Python API: a reasoner inside the calling process."""

import os
import threading
import warnings
import weakref
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self, TypeAlias

from digserver import explanation
from digserver.config import Settings
from digserver.errors import InconsistentError, InputError, TimeLimitError
from digserver.limits.jobs import Job
from digserver.loading import IncompleteError, read_conclusion, read_sources
from digserver.manchester.parsing import parse_concept, parse_statements
from digserver.manchester.rendering import render_statement
from digserver.owl.source import Source
from digserver.service import KB, Service
from digserver.service.naming import names_of
from digserver.service.overview import UNHURRIED, class_name
from digserver.sparql.results import Cell, Literal
from digserver.terms.names import mentions
from digserver.terms.statements import TOP, VARIADIC, Statements, Term
from digserver.terms.vocabulary import BOOLEAN, INTEGER, STRING

__all__ = ["KnowledgeBase", "Literal"]

Binding: TypeAlias = str | int | bool | Literal | None

_service: Service | None = None
_starting = threading.Lock()
_abandoned: deque[str] = deque()
"""KBs to release. The garbage collector only lists them, since it may run under any lock."""


def _the_service() -> Service:
    global _service
    with _starting:
        _service = _service or Service(Settings().updated(limits=UNHURRIED))
        while _abandoned:
            _service.release(_abandoned.popleft())
        return _service


class KnowledgeBase:
    """An in-memory knowledge base, which any number of threads may use at once.

    Classes and statements are written in Manchester syntax, with short names wherever those are
    unambiguous. Answers hold names in full. Every error is a ``digserver.errors.DigserverError``.

    ``unique_names`` says whether different names are different individuals. By default they are
    if the first thing loaded is DIG, and not otherwise. ``timeout`` bounds each question, in
    seconds.
    """

    def __init__(self, *, unique_names: bool | None = None, timeout: float | None = None) -> None:
        self._service = _the_service()
        self._timeout = timeout
        self._changing = threading.RLock()
        self._settled = unique_names is not None
        self._open(bool(unique_names))

    def _open(self, unique_names: bool) -> None:
        self._kb: KB = self._service.create(unique_names, temporary=True)
        self._forget_names()
        self._finalizer = weakref.finalize(self, _abandoned.append, self._kb.uri)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Free the memory now, stopping any question that is still running."""
        self._settled = True
        self._service.release(self._kb.uri)

    def load(
        self,
        *paths: str | os.PathLike[str],
        ignore_imports: bool = False,
        skip_unsupported: bool = False,
    ) -> Self:
        """Add OWL or DIG files, all or none. What an option leaves out is given as a warning."""
        sources = [Source.of(os.fspath(path)) for path in paths]
        with self._changing:
            try:
                content = read_sources(
                    sources,
                    ignore_imports=ignore_imports,
                    skip_unsupported=skip_unsupported,
                    known=self._names,
                )
            except IncompleteError as error:
                error.add_note(f"Pass {error.option}=True to go on without them.")
                raise
            for warning in content.warnings:
                warnings.warn(warning, stacklevel=2)
            if sources and not self._settled and content.unique_names != self._kb.unique_names:
                _abandoned.append(self._kb.uri)
                self._open(content.unique_names)
            self._kb.apply(content.change)
            self._settled = True
            self._forget_names()
        return self

    def tell(self, *statements: str) -> None:
        """Add axioms and facts, all or none. A name that the KB lacks is introduced."""
        with self._changing:
            told = Statements()
            try:
                for text in statements:
                    for statement in parse_statements(text, self._names, new_names=True):
                        told.add(statement)
                        self._names.add(mentions(statement))
                self._kb.tell(told)
            except BaseException:
                self._forget_names()
                raise
            self._names.catch_up([name for statement in told for name in mentions(statement)])
            self._settled = True

    def _forget_names(self) -> None:
        self._kb.memo.clear()
        self._names = names_of(self._kb)

    def retract(self, *statements: str) -> None:
        """Withdraw told axioms and facts, all or none. One that was never told is an error."""
        with self._changing:
            self._kb.retract([told for text in statements for told in self._told_as(text)])

    def _told_as(self, text: str) -> list[Term]:
        written = parse_statements(text, self._names)
        if all(self._kb.is_told(written)):
            return written
        # A file may say the same in another way, such as with its parts in another order.
        wanted = set(map(_unordered, written))
        told = [statement for statement in self._kb.statements() if _unordered(statement) in wanted]
        if set(map(_unordered, told)) != wanted:
            raise InputError(f"cannot retract {text!r}: it was never told")
        return told

    def is_consistent(self) -> bool:
        """Whether the KB has a model. If not, every other question but ``explain()`` raises."""
        with self._asking():
            return bool(self._kb.ask(("consistent",)).value)

    def instances(self, expression: str) -> list[str]:
        """The individuals that are certainly in a class or class expression, sorted."""
        with self._asking():
            return sorted(self._kb.ask(("instances", parse_concept(expression, self._names))).value)

    def types(self, individual: str) -> list[str]:
        """The named classes that certainly hold the individual, sorted, without owl:Thing."""
        with self._asking():
            groups = self._kb.ask(("types", self._names.resolve(individual, "individual")[1])).value
            return sorted(class_name(c) for group in groups for c in group if c != TOP)

    def query(self, sparql: str) -> list[dict[str, Binding]] | bool:
        """The rows of a SELECT query, each by variable name, or the answer to an ASK query.

        Names and strings are ``str``, integers ``int``, Booleans ``bool``; other values are
        ``Literal``.
        """
        from digserver.sparql.evaluation import run_query

        with self._asking():
            result = run_query(self._kb, sparql, self._names)
        for warning in result.warnings:
            warnings.warn(warning, stacklevel=2)
        if result.boolean is not None:
            return result.boolean
        return [dict(zip(result.variables, map(_native, row), strict=True)) for row in result.rows]

    def entails(self, *conclusions: str | os.PathLike[str]) -> bool:
        """Whether all of these follow. A string is a statement, and a path is an OWL or DIG file.

        A file's anonymous individuals say that such individuals exist.
        """
        with self._asking():
            claims: list[Term] = []
            for conclusion in conclusions:
                if isinstance(conclusion, str):
                    claims += parse_statements(conclusion, self._names)
                else:
                    claims += read_conclusion(Source.of(os.fspath(conclusion)), self._names)
            return not explanation.unentailed(self._kb, claims)

    def explain(self, statement: str | None = None) -> list[str] | None:
        """A minimal set of told statements that entails this one, or None if it does not follow.

        With no statement, explain why the KB is inconsistent.
        """
        with self._asking():
            names, claim = self._names, explanation.INCONSISTENCY
            if statement is not None:
                claim = explanation.parse_claim(statement, names)
            reasons = explanation.explain(self._service, self._kb, claim)
            return None if reasons is None else [render_statement(why, names) for why in reasons]

    @contextmanager
    def _asking(self) -> Iterator[None]:
        seconds = float("inf") if self._timeout is None else self._timeout
        with Job(seconds=seconds, setting="timeout").current():
            try:
                yield
            # The service words these for a server's users.
            except TimeLimitError as error:
                error.args = (f"There was no answer within the timeout of {seconds:g} s.",)
                raise
            except InconsistentError as error:
                cause = " with unique_names=True" if error.cause == "unique_names" else ""
                error.args = (f"The knowledge base is inconsistent{cause}; explain() says why.",)
                raise


def _unordered(term: Term) -> object:
    """Equal for statements that differ only in the order of parts whose order means nothing."""
    tag, *parts = (_unordered(part) if isinstance(part, tuple) else part for part in term)
    if tag in ("and", "or") and len(parts) == 1:
        return parts[0]
    if tag == "equivalent_roles":
        return (tag, frozenset(name for _, name in term[1:]), term[1][0] == term[2][0])
    if tag == "equivalent" or (tag in VARIADIC and tag != "chain"):
        return (tag, frozenset(parts))
    return (tag, *parts)


def _native(cell: Cell | None) -> Binding:
    if not isinstance(cell, Literal):
        return cell
    if cell.datatype == INTEGER:
        return int(cell.text)
    if cell.datatype == BOOLEAN:
        return cell.text == "true"
    return cell.text if cell.datatype == STRING else cell
