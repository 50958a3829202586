"""Carry out one DIG request on a service."""

import io
import logging
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Set
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice

from digserver import errors
from digserver.dig import properties, replies
from digserver.dig.asks import ON_A_CONCEPT, Question
from digserver.dig.elements import Element, UnknownElementError, shortened
from digserver.dig.explaining import explanation
from digserver.dig.reader import Request, UnknownRequestError
from digserver.dig.tells import MOST_WARNINGS, Tells
from digserver.dig.writer import as_ascii, statement_xml
from digserver.errors import DigserverError
from digserver.limits.jobs import Job, current_job
from digserver.limits.streams import Readable
from digserver.service import KB, Answer, Service
from digserver.terms.changes import Change, size
from digserver.terms.statements import Ask, Term

log = logging.getLogger(__name__)

_GENERAL_CODES = {"tells": 300, "clearKB": 300, "asks": 400, "newKB": 201, "releaseKB": 204}
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_COMPOSED: dict[str, Callable[..., object]] = {
    "meaning": lambda _, *statements: statements,
    "object_taxonomy": properties.object_taxonomy,
    "data_taxonomy": properties.data_taxonomy,
}
"""Like ``explain``, these are no asks of the reasoner's."""


@dataclass
class Reply:
    pieces: list[bytes]
    operation: str
    """The request's root element, or ``invalid``."""
    summary: str = ""
    failed: bool = False

    @property
    def body(self) -> bytes:
        return b"".join(self.pieces)


def respond(service: Service, stream: Readable) -> Reply:
    """Read a request and carry it out. An error is a reply too."""
    return _Exchange(service).run(stream)


def refuse(service: Service, head: bytes, error: DigserverError) -> Reply:
    """Turn down a request of which only the first bytes have been read."""
    return _Exchange(service, error).run(io.BytesIO(head))


def error_code(error: DigserverError, operation: str) -> int:
    general = _GENERAL_CODES.get(operation, 100)
    match error:
        case errors.MalformedError():
            return 102
        case UnknownRequestError():
            return 101
        case errors.UnknownKBError():
            return 203
        case UnknownElementError() if general >= 300:
            return general + 2
        case errors.UnsupportedError() | errors.UndecidedError() if general >= 300:
            return general + 1
    return general


def error_xml(error: DigserverError, operation: str, ask_id: str | None = None) -> str:
    # Jena recognises an inconsistency by this exact text.
    text = "Inconsistent KB" if isinstance(error, errors.InconsistentError) else None
    remedy = _remedy(error) if operation == "asks" else ""
    return replies.error(error_code(error, operation), f"{remedy}{error}", text, ask_id)


def _remedy(error: DigserverError) -> str:
    """It comes first, because Protégé 3 shows only some 70 characters of a message."""
    match error:
        case errors.InconsistentError(cause="unique_names"):
            return "Serve with --no-unique-names. "
        case errors.InconsistentError():
            return "'digserver explain' says why. "
        case errors.TimeLimitError():
            return f"Raise {error.setting}. "
        case errors.UnknownKBError():
            return "In Protege, repeat the command. "
    return ""


class _Exchange:
    def __init__(self, service: Service, refusal: DigserverError | None = None) -> None:
        self.service, self.refusal = service, refusal
        self.kb: KB | None = None

    def run(self, stream: Readable) -> Reply:
        request = Request(self.service.settings.limits, self._open)
        try:
            root = request.read(stream)
            if self.refusal:
                raise self.refusal
            return self._carry_out(root, request)
        except Exception as raised:
            error = self.refusal or _reportable(raised)
            operation = request.root.tag if request.root else "invalid"
            if self.kb and operation == "tells":
                with suppress(DigserverError):
                    self.kb.note_rejection(str(error))
            summary = f"error {error_code(error, operation)}: {error}"
            body = replies.response(error_xml(error, operation))
            return Reply(body, operation, self._about(summary), failed=True)
        finally:
            # These hold the whole upload, and sit in reference cycles.
            request.tells, request.questions = None, []

    def _open(self, root: Element) -> Callable[[], Set[str]]:
        self.kb = self.service.get(_uri(root))
        if self.refusal:
            raise self.refusal
        return self.kb.attributes

    def _about(self, summary: str) -> str:
        return f"{self.kb.uri} {summary}" if self.kb else summary

    def _carry_out(self, root: Element, request: Request) -> Reply:
        service = self.service
        match root.tag:
            case "getIdentifier":
                return Reply([replies.identifier(service.settings.reasoner.unique_names)], root.tag)
            case "newKB":
                uri = service.create(_unique_names(root), root.attributes.get("source")).uri
                return Reply(replies.response(replies.kb(uri)), root.tag, uri)
            case "releaseKB":
                service.release(_uri(root))
            case "clearKB":
                service.get(_uri(root)).clear()
            case _:
                assert self.kb
                if request.tells:
                    return self._tell(self.kb, request.tells)
                return self._ask(self.kb, request.questions)
        return Reply(replies.response(replies.ok()), root.tag, shortened(_uri(root)))

    def _tell(self, kb: KB, tells: Tells) -> Reply:
        change = tells.finish()
        untold = _still_untold(kb.apply(change), tells.steps)
        warnings = tells.warnings + [
            f"{shortened(statement_xml(statement))} was not retracted: it had not been told."
            for statement in untold[:MOST_WARNINGS]
        ]
        if len(untold) > MOST_WARNINGS:
            warnings.append(f"{len(untold) - MOST_WARNINGS} more had not been told.")
        for warning in warnings:
            log.warning("%s %s", kb.uri, " ".join(warning.split()))
        summary = "cleared, " * change.clear + f"{size(change.added)} told"
        if removed := size(change.removed):
            summary += f", {removed - len(untold)} retracted"
        return Reply(replies.response(replies.ok(warnings)), "tells", self._about(summary))

    def _ask(self, kb: KB, questions: list[Question]) -> Reply:
        if _lost_upload(kb, questions):
            log.warning(
                "%s was cleared, told nothing, and is asked about names, so the answers are those "
                "of an empty ontology. Protégé 3 does this when its translator fails: look in "
                "its log for the cause.",
                kb.uri,
            )
        engines: Counter[str] = Counter()
        failures: list[DigserverError] = []

        def written() -> Iterator[list[bytes]]:
            outcomes = deque(_outcomes(self.service, kb, questions))
            for question in questions:
                outcome = outcomes.popleft()  # an answer is freed once it is written
                try:
                    if isinstance(outcome, DigserverError):
                        raise outcome.with_traceback(None)
                    yield replies.answer(question, outcome.value)
                    engines[outcome.engine] += 1
                except DigserverError as error:
                    failures.append(error)
                    yield [as_ascii(error_xml(error, "asks", question.id))]

        body = replies.responses(written())
        counts = [f"{count} {engine}" for engine, count in engines.items()]
        if failures:
            counts.append(f"{len(failures)} failed: {failures[0]}")
        return Reply(body, "asks", self._about(", ".join(counts)), failed=bool(failures))


def _lost_upload(kb: KB, questions: list[Question]) -> bool:
    if not kb.entry.cleared or kb.entry.rejection:
        return False
    asks = (question.ask for question in questions if question.ask)
    return any(a[0] == "types" or (a[0] in ON_A_CONCEPT and a[1][0] == "c") for a in asks)


def _reportable(error: Exception) -> DigserverError:
    if isinstance(error, DigserverError):
        return error
    log.error("a request failed", exc_info=error)
    return errors.InternalError(f"The request failed, which is a bug in digserver: {error!r:.200}")


def _outcomes(service: Service, kb: KB, questions: list[Question]) -> list[Answer | DigserverError]:
    """All from one version of the KB, and within one time limit."""
    seconds = service.settings.limits.ask_seconds
    try:
        with (
            Job(current_job(), seconds=seconds, setting="limits.ask_seconds").current(),
            kb.pinned(),
        ):
            return _answered(service, kb, questions)
    except errors.UnknownKBError:
        raise
    except DigserverError as error:
        return [question.error or error for question in questions]


def _answered(service: Service, kb: KB, questions: list[Question]) -> list[Answer | DigserverError]:
    if assumed := list({axiom for question in questions for axiom in question.assumed}):
        told = dict(zip(assumed, kb.is_told(assumed), strict=True))
        for question in questions:
            for _, (_, name) in (axiom for axiom in question.assumed if not told[axiom]):
                question.error = errors.UnsupportedError(
                    f"The ask calls '{name}' a feature, but the knowledge base was not told so. "
                    "Tell <deffeature> first, or write <ratom>."
                )
    asks = [_asks_of(question) for question in questions]
    outcomes = iter(kb.try_all(chain.from_iterable(asks)))
    return [
        question.error
        or (
            _all_of(list(islice(outcomes, len(parts))))
            if parts
            else _composed(service, kb, question.ask)
        )
        for question, parts in zip(questions, asks, strict=True)
    ]


def _asks_of(question: Question) -> list[Ask]:
    if question.error or question.ask[0] in ("explain", *_COMPOSED):
        return []
    if question.ask[0] == "entails":
        return [("entails", statement) for statement in question.ask[1:]]
    return [question.ask]


def _composed(service: Service, kb: KB, ask: Ask) -> Answer | DigserverError:
    if ask[0] == "explain":
        return explanation(service, kb, ask[1])
    began = time.perf_counter()
    try:
        return Answer(_COMPOSED[ask[0]](kb, *ask[1:]), "composed", time.perf_counter() - began)
    except DigserverError as error:
        return error


def _all_of(outcomes: list[Answer | DigserverError]) -> Answer | DigserverError:
    """The first that is not true, if any."""
    failures = (o for o in outcomes if isinstance(o, DigserverError) or o.value is not True)
    return next(failures, outcomes[0])


def _still_untold(untold: list[Term], steps: list[Change]) -> list[Term]:
    """Leave out what the request itself told before retracting it."""
    if not untold or len(steps) == 1:
        return untold
    suspects, told = set(untold), set[Term]()
    for step in steps:
        suspects -= told.intersection(step.removed)
        told.update(statement for statement in step.added if statement in suspects)
    return [statement for statement in untold if statement in suspects]


def _uri(root: Element) -> str:
    return str(root.attributes.get("uri", "")).strip()


def _unique_names(root: Element) -> bool | None:
    if (text := root.attributes.get("uniqueNames")) is None:
        return None
    if (word := text.strip().lower()) not in _BOOLEANS:
        root.refuse(f"has uniqueNames='{shortened(text)}', which must be true or false")
    return _BOOLEANS[word]
