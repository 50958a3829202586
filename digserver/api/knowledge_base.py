"""``KnowledgeBase``"""

import os
import threading
import warnings
import weakref
from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import IO, TYPE_CHECKING, Any, Self, TypeAlias

from digserver import explanation, saving
from digserver.api import conversions
from digserver.api.conversions import Binding, Loadable
from digserver.config import Settings, load_settings
from digserver.errors import InconsistentError, InputError, TimeLimitError
from digserver.limits.jobs import Job, current_job
from digserver.loading import IncompleteError, read_conclusion, read_sources
from digserver.manchester.parsing import parse_concept, parse_statements
from digserver.manchester.rendering import render_statement
from digserver.owl.source import Source
from digserver.service import KB, Service
from digserver.service.datatypes import ranks
from digserver.service.inferences import USUAL_KINDS, alone, inferences, untold, with_ontology
from digserver.service.naming import annotation_property, names_of
from digserver.service.overview import UNHURRIED, class_name, unsatisfiable_classes
from digserver.sparql.results import Result
from digserver.terms.annotations import Annotations
from digserver.terms.changes import Change
from digserver.terms.header import Header
from digserver.terms.names import Sort, UnknownNameError, mentions
from digserver.terms.statements import BOTTOM, VARIADIC, Statements, Term
from digserver.terms.vocabulary import BUILT_IN_PROPERTIES, NOTHING, THING

if TYPE_CHECKING:
    import pandas
    import rdflib

    from digserver.sql import Sent

_Path: TypeAlias = str | os.PathLike[str]
_Source: TypeAlias = str | Mapping[str, Any] | None
_service: Service | None = None
_starting = threading.Lock()
_abandoned: deque[Callable[[], None]] = deque()
"""What is left to release. The garbage collector only lists it, since it may run under any lock."""


def _the_service() -> Service:
    global _service
    with _starting:
        _service = _service or Service(Settings().updated(limits=UNHURRIED))
        while _abandoned:
            _abandoned.popleft()()
        return _service


def _service_over(source: _Source, config: _Path | None) -> tuple[Service, str | None]:
    """A service with the file's settings, and the name that the source has in them."""
    settings = load_settings(os.fspath(config)) if config else Settings().updated(limits=UNHURRIED)
    if isinstance(source, Mapping):
        return Service(settings.updated(sources={"source": source})), "source"
    if source is not None and source not in settings.sources:
        problem = f"{config} has no source" if config else "config= must name the file that has"
        raise InputError(f"{problem} '{source}'")
    return Service(settings), source


class KnowledgeBase:
    """A knowledge base in this process, which any number of threads may use at once.

    Classes and statements are written in Manchester syntax, with short names or quoted labels
    wherever those are unambiguous. Answers hold names in full, sorted. Every error is a
    ``digserver.errors.DigserverError``.

    ``unique_names`` says whether different names are different individuals. By default they are
    if the first thing loaded is DIG, and not otherwise. ``timeout`` bounds each question, in
    seconds. ``language`` is that of the labels, such as ``"de"`` or ``"de, fr"``.

    ``config`` is a TOML file of settings. With ``source``, facts also come from a database: it is
    the name of one of that file's sources, or a dictionary with the same keys.
    """

    def __init__(
        self,
        *,
        unique_names: bool | None = None,
        timeout: float | None = None,
        language: str = "en",
        source: _Source = None,
        config: _Path | None = None,
    ) -> None:
        self._service, self._source = _the_service(), None
        self._has_own_service = source is not None or config is not None
        if self._has_own_service:
            self._service, self._source = _service_over(source, config)
            weakref.finalize(self, _abandoned.append, self._service.close)
        self._timeout, self._language = timeout, language
        self._changing = threading.RLock()
        self._settled = unique_names is not None
        self._open(bool(unique_names))

    def _open(self, unique_names: bool) -> None:
        self._kb: KB = self._service.create(unique_names, self._source, temporary=True)
        self._forget_names()
        self._release = partial(self._service.release, self._kb.uri)
        weakref.finalize(self, _abandoned.append, self._release)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Free the memory now, stopping any question that is still running."""
        self._settled = True
        self._release()
        if self._has_own_service:
            self._service.close()

    @property
    def header(self) -> Header:
        """Its ``title``, ``iri``, ``version`` and ``prefixes``, and what was ``left_out``."""
        return self._kb.header

    @property
    def partial(self) -> bool:
        """Whether axioms or imports were left out, so that a "no" or a list may be incomplete."""
        return self.header.partial

    def load(
        self, *files: Loadable, ignore_imports: bool = False, skip_unsupported: bool = False
    ) -> Self:
        """Add OWL or DIG documents, all or none: paths, open streams or rdflib graphs.

        What an option leaves out is given as a warning.
        """
        return self._load(list(map(conversions.as_source, files)), ignore_imports, skip_unsupported)

    def loads(
        self, *texts: str | bytes, ignore_imports: bool = False, skip_unsupported: bool = False
    ) -> Self:
        """As ``load``, given the documents themselves."""
        sources = [
            Source("<bytes>", t) if type(t) is bytes else Source.of_text(str(t)) for t in texts
        ]
        return self._load(sources, ignore_imports, skip_unsupported)

    def _load(self, sources: list[Source], ignore_imports: bool, skip_unsupported: bool) -> Self:
        with self._changing:
            try:
                content = read_sources(
                    sources,
                    ignore_imports=ignore_imports,
                    skip_unsupported=skip_unsupported,
                    known=self._names,
                    limits=self._service.settings.limits,
                )
            except IncompleteError as error:
                error.add_note(f"Pass {error.option}=True to go on without them.")
                raise
            for warning in content.warnings:
                warnings.warn(warning, stacklevel=3)
            if sources and not self._settled and content.unique_names != self._kb.unique_names:
                _abandoned.append(self._release)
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
        self._names = names_of(self._kb, self._language)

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

    def annotate(self, subject: str, property: str, value: Binding) -> None:
        """Add an annotation. A value that is an IRI is written in angle brackets."""
        with self._changing:
            self._kb.apply(Change(annotated=self._annotation(subject, property, value)))
            self._names.catch_up([])
            self._settled = True

    def unannotate(self, subject: str, property: str, value: Binding) -> None:
        """Withdraw an annotation. One that was never told is an error."""
        with self._changing:
            if self._kb.apply(Change(unannotated=self._annotation(subject, property, value))):
                raise InputError(f"cannot retract {value!r} from {subject!r}: it was never told")
            self._names.catch_up([])

    def _annotation(self, subject: str, property: str, value: Binding) -> Annotations:
        ends = [self._anything(subject), conversions.as_node(value)]
        return Annotations({self._annotation_property(property): ends})

    def _annotation_property(self, text: str) -> str:
        return annotation_property(self._kb, self._names, str(text))

    def _anything(self, text: str) -> str:
        """An entity of any sort, or else an IRI, such as the ontology's."""
        try:
            return self._name(text, "concept", "role", "attribute", "individual")
        except UnknownNameError:
            if ":" not in text:
                raise
        return self._names.expanded(str(text).removeprefix("<").removesuffix(">"))

    def annotations(
        self, subject: str | None = None, property: str | None = None, value: Binding = None
    ) -> list[tuple[str, str, Binding]]:
        """The annotations that have the parts which are given, each as these three parts."""
        with self._kb.annotations() as annotations:
            found = annotations.triples(
                subject and self._anything(subject),
                property and self._annotation_property(property),
                None if value is None else conversions.as_node(value),
            )
            return [
                (s, p, conversions.node_binding(node)) for s, p, node in sorted(found, key=repr)
            ]

    def label(self, name: str) -> str | None:
        """The label by which an entity is shown, if it has one."""
        return self._names.label(self._anything(name))

    def is_consistent(self) -> bool:
        """Whether the KB has a model. If not, every other question but ``explain()`` raises."""
        if (consistent := bool(self._ask("consistent"))) and self.partial:
            warnings.warn(self.header.caveat, stacklevel=2)
        return consistent

    def unsatisfiable_classes(self) -> list[str]:
        with self._asking():
            return unsatisfiable_classes(self._kb)

    def subclasses(self, expression: str, *, direct: bool = False) -> list[str]:
        """The named classes that are strictly below a class expression, and satisfiable."""
        groups = self._ask("children" if direct else "descendants", self._concept(expression))
        return self._strict(expression, [group for group in groups if BOTTOM not in group])

    def superclasses(self, expression: str, *, direct: bool = False) -> list[str]:
        """The named classes that are strictly above it, without owl:Thing."""
        groups = self._ask("parents" if direct else "ancestors", self._concept(expression))
        return self._strict(expression, groups)

    def _strict(self, expression: str, groups: list[list[Term]]) -> list[str]:
        synonyms = _classes(self._ask("equivalents", self._concept(expression)))
        return sorted(_classes(groups) - synonyms)

    def equivalent_classes(self, expression: str) -> list[str]:
        """The other names of the class."""
        concept = self._concept(expression)
        return sorted(_classes(self._ask("equivalents", concept)) - {concept[-1]})

    def subproperties(self, property: str, *, direct: bool = False) -> list[str]:
        """The properties that are strictly below an object property or a data property."""
        return self._relatives("rchildren" if direct else "rdescendants", property)[1]

    def superproperties(self, property: str, *, direct: bool = False) -> list[str]:
        return self._relatives("rparents" if direct else "rancestors", property)[1]

    def equivalent_properties(self, property: str) -> list[str]:
        return self._relatives("rancestors", property)[0]

    def _relatives(self, ask: str, property: str) -> tuple[list[str], list[str]]:
        """The synonyms among those that the ask gives, and the others."""
        name = self._name(property, "role", "attribute")
        groups, trivial = self._ask(ask, ("r", name)), {name, *BUILT_IN_PROPERTIES}
        synonyms = {other for group in groups if name in group for other in group}
        return sorted(synonyms - trivial), sorted(set().union(*groups) - synonyms - trivial)

    def instances(self, expression: str) -> list[str]:
        """The individuals that are certainly in a class or class expression."""
        return sorted(self._ask("instances", self._concept(expression)))

    def types(self, individual: str, *, direct: bool = False) -> list[str]:
        """The named classes that certainly hold the individual, without owl:Thing."""
        with self._asking(), self._kb.pinned():
            groups = self._ask("types", self._individual(individual))
            asks = [("parents", group[0]) for group in groups if direct]
            above = [group for answer in self._kb.ask_all(asks) for group in answer.value]
        return sorted(_classes(groups) - _classes(above))

    def values(self, individual: str, property: str) -> list[Binding]:
        """What the individual certainly has for a property, in the forms that ``query`` gives."""
        subject, value = self._individual(individual), ("var", "v")
        name = self._name(property, "role", "attribute")
        found: list[Binding] = []
        if self._names.has(name, "role"):
            found += sorted(self._ask("fillers", subject, ("r", name)))
        if self._names.has(name, "attribute"):
            rows = self._ask("retrieve", [value], [("value", ("ind", subject), name, value)])
            places = dict(zip(told := [row[0] for row in rows], ranks(told), strict=True))
            found += map(conversions.literal_binding, sorted(places, key=places.__getitem__))
        return found

    def same_individuals(self, individual: str) -> list[str]:
        """The other names of the individual."""
        name = self._individual(individual)
        return sorted(set(self._ask("same_as", name)) - {name})

    def query(
        self, sparql: str, *, infer: bool = True
    ) -> "list[dict[str, Binding]] | bool | rdflib.Graph":
        """SELECT's rows, each by variable name; ASK's answer; or CONSTRUCT's or DESCRIBE's graph.

        Names and strings are ``str``, integers ``int``, Booleans ``bool``; other values are
        ``Literal``. Without ``infer``, only the told triples match.
        """
        result = self._run(sparql, infer)
        if result.boolean is not None:
            return result.boolean
        if result.is_graph:
            return conversions.constructed(result)
        rows = (map(conversions.binding, row) for row in result.rows)
        return [dict(zip(result.variables, row, strict=True)) for row in rows]

    def update(self, sparql: str, *, infer: bool = True) -> None:
        """Run a SPARQL Update, whole or not at all."""
        from digserver.sparql.updates import run_update

        with self._changing:
            found = run_update(self._kb, sparql, self._names, infer=infer)
            self._settled = True
        for warning in found:
            warnings.warn(warning, stacklevel=2)

    def dataframe(self, sparql: str, *, infer: bool = True) -> "pandas.DataFrame":
        """The rows of a query, with numbers as numbers and times as times. It needs pandas."""
        return conversions.as_data_frame(self._run(sparql, infer))

    def _run(self, sparql: str, infer: bool) -> Result:
        from digserver.sparql.evaluation import run_query

        with self._asking():
            result = run_query(self._kb, sparql, self._names, infer=infer)
        for warning in result.warnings:
            warnings.warn(warning, stacklevel=3)
        return result

    def inferences(
        self, *kinds: str, direct: bool = True, new_only: bool = False
    ) -> "rdflib.Graph":
        """What ``digserver reason`` infers: ``classes``, ``properties``, ``types``, ``values`` and
        ``same``, or ``all``. By default, the first three."""
        with self._asking(), self._kb.pinned():
            found = inferences(self._kb, kinds or USUAL_KINDS, direct=direct)
            found = untold(found, self._kb.statements()) if new_only else found
        return conversions.as_graph(alone(self._kb, found))

    def save(
        self,
        path: str | os.PathLike[str] | IO[str],
        *,
        format: str | None = None,
        infer: Collection[str] = (),
        direct: bool = True,
    ) -> None:
        """Write the KB with these kinds of ``inferences``, by default in the suffix's format."""
        suited = (
            saving.format_of(path) if not format and isinstance(path, str | os.PathLike) else ""
        )
        syntax = saving.format_named(format or suited or "turtle")
        with self._asking(), self._kb.pinned():
            kinds = [infer] if isinstance(infer, str) else infer
            content = with_ontology(self._kb, inferences(self._kb, kinds, direct=direct))
        if isinstance(path, str | os.PathLike):
            saving.save(saving.document(content, syntax), path)
        else:
            path.writelines(saving.document(content, syntax))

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

    def explain(self, statement: str | None = None, *, labels: bool = False) -> list[str] | None:
        """A minimal set of told statements that entails this one, or None if it does not follow.

        With no statement, explain why the KB is inconsistent.
        """
        with self._asking():
            names = self._names.labelled() if labels else self._names
            claim = explanation.INCONSISTENCY
            if statement is not None:
                claim = explanation.parse_claim(statement, names)
            reasons = explanation.explain(self._service, self._kb, claim)
            return None if reasons is None else [render_statement(why, names) for why in reasons]

    @contextmanager
    def sql(self) -> Iterator[list["Sent"]]:
        """Gives a list, which gains each statement that the block's questions send."""
        from digserver.sql import watching

        sent: list[Sent] = []
        with watching(sent.append):
            yield sent

    def _concept(self, expression: str) -> Term:
        with self._asking():
            return parse_concept(str(expression), self._names)

    def _individual(self, text: str) -> str:
        return self._name(text, "individual")

    def _name(self, text: str, *sorts: Sort) -> str:
        with self._asking():
            return self._names.resolve(str(text), *sorts)[1]  # a URIRef equals no string

    def _ask(self, *ask: Any) -> Any:
        with self._asking():
            return self._kb.ask(ask).value

    @contextmanager
    def _asking(self) -> Iterator[None]:
        seconds = float("inf") if self._timeout is None else self._timeout
        with Job(current_job(), seconds=seconds, setting="timeout").current():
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


def _classes(groups: list[list[Term]]) -> set[str]:
    return {class_name(concept) for group in groups for concept in group} - {THING, NOTHING}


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
