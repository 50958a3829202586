"""A change as bytes: JSON for the axioms and names, then the facts as indexes into the names."""

import json
import struct
import sys
import zlib
from array import array
from collections import defaultdict
from itertools import count
from typing import Any

from digserver.terms.changes import Change, cells_of, groups
from digserver.terms.statements import Statements

_LENGTH = struct.Struct("<I")


def encode(change: Change) -> bytes:
    parts = {"removed": change.removed, "added": change.added}
    index: dict[Any, int] = defaultdict(count().__next__)
    numbers = array("I")
    for part in parts.values():
        for _, cells in groups(part):
            numbers.extend(map(index.__getitem__, cells))
    if sys.byteorder == "big":
        numbers.byteswap()
    header: dict[str, Any] = {"names": list(index)}
    for key, part in parts.items():
        facts = [(predicate, len(cells)) for predicate, cells in groups(part)]
        header[key] = {"axioms": part.axioms, "facts": facts}
    text = json.dumps(header, separators=(",", ":")).encode()

    packer = zlib.compressobj(1)
    sections = (_LENGTH.pack(len(text)), text, numbers.tobytes())
    return b"".join([*map(packer.compress, sections), packer.flush()])


def decode(record: bytes) -> Change:
    """Raises ValueError if the record is damaged; zlib's checksum covers every byte."""
    try:
        raw = memoryview(zlib.decompress(record))
        end = _LENGTH.size + _LENGTH.unpack_from(raw)[0]
        header = json.loads(str(raw[_LENGTH.size : end], "ascii"))
        numbers = array("I")
        numbers.frombytes(raw[end:])
        del raw
        if sys.byteorder == "big":
            numbers.byteswap()
        names = [tuple(name) if type(name) is list else name for name in header["names"]]
        parts, start = {}, 0
        for key in ("removed", "added"):
            parts[key] = part = Statements(list(map(_tuples, header[key]["axioms"])))
            for predicate, length in header[key]["facts"]:
                cells = map(names.__getitem__, numbers[start : start + length])
                cells_of(part, _tuples(predicate)).extend(cells)
                start += length
    except (zlib.error, struct.error, LookupError, TypeError) as error:
        raise ValueError(str(error)) from error
    return Change(parts["added"], parts["removed"])


def _tuples(term: Any) -> Any:
    return tuple([_tuples(part) for part in term]) if type(term) is list else term
