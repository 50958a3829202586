"""A change as bytes: JSON for the axioms and names, then the facts as indexes into the names.

A large change is cut into chunks that are encoded and replayed one at a time.
"""

import json
import struct
import sys
import zlib
from array import array
from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from typing import Any

from digserver.terms.annotations import Annotations
from digserver.terms.changes import Change, cells_of, groups
from digserver.terms.header import Header
from digserver.terms.problems import Problem
from digserver.terms.statements import Statements, Term

CHUNK_CELLS = 200_000
CHUNK_BYTES = 64 << 20
TERM_CELLS = 8  # what an axiom or a note is taken to weigh

_LENGTH = struct.Struct("<I")
_TERMS = ("axioms", "notes")

_Run = tuple[str, Any, list[Any]]
"""``removed`` or ``added``; a predicate, or one of _TERMS; its cells, or the terms."""


def encode(change: Change) -> Iterator[bytes]:
    """The chunks of a change, in order. They leave out its clearing and its header."""
    runs: list[_Run] = []
    room = CHUNK_CELLS
    for side, key, items in _runs(change):
        weight = TERM_CELLS if key in _TERMS else 1
        start = 0
        while start < len(items):
            taken = items[start : start + max(2, room // weight // 2 * 2)]
            runs.append((side, key, taken))
            start, room = start + len(taken), room - len(taken) * weight
            if room <= 0:
                yield from _chunks(runs)
                runs, room = [], CHUNK_CELLS
    if runs:
        yield from _chunks(runs)


def _runs(change: Change) -> Iterator[_Run]:
    sides = [("removed", change.removed, change.unannotated)] * (not change.clear)
    for side, statements, annotations in (*sides, ("added", change.added, change.annotated)):
        yield side, "axioms", statements.axioms
        for predicate, cells in groups(statements):
            yield side, predicate, cells
        for name, ends in annotations.triples.items():
            yield side, ("annotation", name), ends
        yield side, "notes", list(annotations.notes.items())


def _chunks(runs: list[_Run]) -> Iterator[bytes]:
    """One chunk, unless its texts are very long."""
    text, numbers = _sections(runs)
    if len(text) <= CHUNK_BYTES or (len(runs) == 1 and len(runs[0][2]) <= 2):
        yield zlib.compress(_LENGTH.pack(len(text)) + text + numbers, 1)
        return
    del text
    if len(runs) == 1:
        ((side, key, items),) = runs
        middle = (len(items) + 2) // 4 * 2
        runs = [(side, key, items[:middle]), (side, key, items[middle:])]
    yield from _chunks(runs[: len(runs) // 2])
    yield from _chunks(runs[len(runs) // 2 :])


def _sections(runs: list[_Run]) -> tuple[bytes, bytes]:
    index: dict[Any, int] = defaultdict(count().__next__)
    numbers = array("I")
    sides: dict[str, Any] = {side: {"axioms": [], "facts": []} for side in ("removed", "added")}
    for side, key, items in runs:
        if key in _TERMS:
            sides[side].setdefault(key, []).extend(items)
        else:
            sides[side]["facts"].append((key, len(items)))
            numbers.extend(map(index.__getitem__, items))
    if sys.byteorder == "big":
        numbers.byteswap()
    text = json.dumps({"names": list(index)} | sides, separators=(",", ":")).encode()
    return text, numbers.tobytes()


def decode(chunk: bytes) -> Change:
    """Raises ValueError if the chunk is damaged; zlib's checksum covers every byte."""
    try:
        raw = memoryview(zlib.decompress(chunk))
        end = _LENGTH.size + _LENGTH.unpack_from(raw)[0]
        contents = json.loads(str(raw[_LENGTH.size : end], "ascii"))
        numbers = array("I")
        numbers.frombytes(raw[end:])
        del raw
        if sys.byteorder == "big":
            numbers.byteswap()
        names = [_literal(name) if type(name) is list else name for name in contents["names"]]
        change, start = Change(), 0
        for side, statements, annotations in (
            (contents["removed"], change.removed, change.unannotated),
            (contents["added"], change.added, change.annotated),
        ):
            statements.axioms += map(_tuples, side["axioms"])
            for key, notes in map(_tuples, side.get("notes", ())):
                annotations.notes[key] = list(notes)
            for predicate, length in side["facts"]:
                cells = map(names.__getitem__, numbers[start : start + length])
                _cells(statements, annotations, _tuples(predicate)).extend(cells)
                start += length
    except (zlib.error, struct.error, LookupError, TypeError) as error:
        raise ValueError(str(error)) from error
    return change


def _cells(statements: Statements, annotations: Annotations, predicate: Term) -> list[Any]:
    if predicate[0] == "annotation":
        return annotations.triples.setdefault(predicate[1], [])
    return cells_of(statements, predicate)


def _literal(parts: list[str]) -> Term:
    return ("literal", parts[1], sys.intern(parts[2]))


def _tuples(term: Any) -> Any:
    return tuple([_tuples(part) for part in term]) if type(term) is list else term


def encode_header(header: Header) -> bytes:
    return zlib.compress(json.dumps(vars(header) | {"prefixes": dict(header.prefixes)}).encode())


def decode_header(data: bytes) -> Header:
    fields = json.loads(zlib.decompress(data))
    return Header(**fields | {"left_out": tuple(Problem(*parts) for parts in fields["left_out"])})
