"""A DIG document as text, which ``runs`` needs as well as the parser.

The libraries say what the encoding is. Two things that clients send, and that a parser refuses,
are let through: Windows-1252 under a UTF-8 label, and blank lines before the declaration.
"""

import codecs
import io
import json
import re
from collections.abc import Iterator
from functools import lru_cache

from lxml import etree

from digserver.errors import MalformedError
from digserver.limits.streams import head

HEAD_BYTES = 1 << 16
_NOT_CHARSETS = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined"}
_WINDOWS_1252 = [bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)]


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return _WINDOWS_1252[error.object[error.start]], error.start + 1


# Protégé and the OWL API declare UTF-8 but write the platform's charset.
codecs.register_error("windows-1252", _as_windows_1252)


def text_chunks(chunks: Iterator[bytes]) -> Iterator[str]:
    """The document's text, in which every line ends in a line feed."""
    start = head(chunks, lambda start: len(start) >= HEAD_BYTES or start.count(b">") >= 2)
    encoding: str = json.detect_encoding(start)  # UTF-8, -16 or -32, of text that starts in ASCII
    if encoding == "utf-8":
        encoding = _declared_encoding(b"".join(start.lstrip()[:1024].partition(b"?>")[:2]))
    errors = "windows-1252" if encoding.startswith("utf-8") else "strict"
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), True)
    try:
        # The declaration has served. Renamed, it is an instruction, which may follow blank lines.
        yield re.sub(r"\A([\ufeff\s]*)<\?xml(?=\s)", _renamed, decoder.decode(start))
        yield from map(decoder.decode, chunks)
        yield decoder.decode(b"", True)
    except UnicodeError as error:
        raise MalformedError(f"The document is not valid {encoding}; save it as UTF-8.") from error


def _renamed(declaration: re.Match[str]) -> str:
    return declaration[1].replace("\ufeff", "") + "<?declared"


@lru_cache(16)
def _declared_encoding(declaration: bytes) -> str:
    """What lxml makes of a declaration. One that it cannot read in its own encoding is wrong."""
    if not declaration.startswith(b"<?"):
        return "utf-8"
    parser = etree.XMLParser(recover=True, resolve_entities=False)
    root = etree.fromstring(declaration + b"<a/>", parser)
    name = "utf-8" if root is None else str(root.getroottree().docinfo.encoding)
    for error in parser.error_log:
        if error.type_name == "ERR_UNSUPPORTED_ENCODING":  # Python knows more names
            name = error.message.split()[-1]
    try:
        codec = codecs.lookup(name).name
        if codec not in _NOT_CHARSETS and b"<?xml".decode(codec, "replace") == "<?xml":
            return "utf-8" if codec == "ascii" else codec
        if codec.startswith(("utf-16", "utf-32")):
            return "utf-8"
    except LookupError:
        pass
    raise MalformedError(f"The encoding '{name}' is unknown; save the document as UTF-8.")
