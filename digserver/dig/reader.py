"""Read a DIG request, or a file of tells."""

import difflib
import io
from collections.abc import Callable, Set
from dataclasses import dataclass
from pathlib import Path

from digserver.config import Limits
from digserver.dig.asks import Question, question
from digserver.dig.elements import OWL_TAG, Element, parse, shortened
from digserver.dig.embedding import Embedded
from digserver.dig.expressions import Expressions
from digserver.dig.runs import Row
from digserver.dig.tells import Tells
from digserver.errors import InputError, LimitError
from digserver.limits.streams import Readable
from digserver.terms.annotations import Annotations
from digserver.terms.header import Header
from digserver.terms.statements import Statements

ROOTS = ("getIdentifier", "newKB", "releaseKB", "clearKB", "tells", "asks")
_OPTIONS = ("uri", "uniqueNames", "source")


class UnknownRequestError(InputError):
    """The root element is not a DIG request."""


class Request:
    """Filled in while it is read, so after an error ``root`` still says what was being asked.

    ``opening`` is given the root of a ``tells`` or ``asks``. It may raise, or else gives a function
    that lists the attributes of that KB.
    """

    def __init__(
        self, limits: Limits, opening: Callable[[Element], Callable[[], Set[str]]]
    ) -> None:
        self.root: Element | None = None
        self.tells: Tells | None = None
        self.questions: list[Question] = []
        self._asking: Expressions | None = None
        self._limits, self._opening = limits, opening

    def read(self, stream: Readable) -> Element:
        parse(stream, self._limits, self)
        assert self.root
        return self.root

    def begin(self, root: Element) -> None:
        if root.tag not in ROOTS:
            raise UnknownRequestError(f"{root} is not a DIG request: one of {', '.join(ROOTS)}.")
        self.root = root
        _refuse_misspelling(root)
        if root.tag in ("tells", "asks"):
            expressions = Expressions(self._limits, self._opening(root), Embedded(root))
            if root.tag == "tells":
                self.tells = Tells(expressions)
            else:
                self._asking = expressions

    def child(self, element: Element) -> None:
        if self.tells:
            self.tells.child(element)
        elif not self._asking:
            element.unknown("allowed in this request")
        elif element.tag == OWL_TAG + "Prefix":
            self._asking.owl.statements(element)
        elif len(self.questions) < self._limits.asks:
            self.questions.append(question(element, self._asking))
        else:
            raise LimitError("There are too many asks", "limits.asks", self._limits.asks)

    def retracted(self, element: Element) -> None:
        if self.tells:
            self.tells.retracted(element)

    def facts(self, rows: list[Row]) -> bool:
        assert self.tells
        return self.tells.facts(rows)


def _refuse_misspelling(root: Element) -> None:
    """Ignoring these would choose another KB, or other semantics. Any other attribute is let be."""
    known = {name.lower(): name for name in _OPTIONS if root.tag == "newKB" or name == "uri"}
    for name in root.attributes:
        if name not in known.values():
            for close in difflib.get_close_matches(name.lower()[:100], known, n=1, cutoff=0.65):
                root.refuse(
                    f"has the unknown attribute '{shortened(name)}'; write '{known[close]}'"
                )


@dataclass
class Document:
    statements: Statements
    retracted: Statements
    warnings: list[str]
    annotations: Annotations
    unannotated: Annotations
    header: Header


def read_file(path: str | Path, attributes: Set[str] = frozenset()) -> Document:
    """The net content of a file that holds one ``tells``, gzipped or not.

    ``attributes`` are the names that other files use as attributes.
    """
    try:
        with open(path, "rb") as stream:
            return _document(stream, attributes)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except InputError as error:
        raise type(error)(f"{path}: {error}") from error


def read_bytes(data: bytes, attributes: Set[str] = frozenset()) -> Document:
    return _document(io.BytesIO(data), attributes)


def _document(stream: Readable, attributes: Set[str]) -> Document:
    request = Request(Limits(body_mb=float("inf")), lambda _: lambda: attributes)
    root = request.read(stream)
    if request.tells is None:
        root.refuse("is not a <tells>")
    change = request.tells.finish()
    parts = change.annotated, change.unannotated, change.header
    return Document(change.added, change.removed, request.tells.warnings, *parts)
