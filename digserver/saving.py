"""A KB's content as a document in any format, and documents as files."""

import gzip
import io
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from digserver.errors import InputError
from digserver.terms.changes import Change

SUFFIXES = {
    "turtle": (".ttl", ".n3", ".trig"),
    "ntriples": (".nt", ".nq"),
    "rdfxml": (".owl", ".rdf"),
    "functional": (".ofn",),
    "dig": (".dig", ".xml"),
}
"""By format."""
_OTHER_NAMES = {
    "ttl": "turtle",
    "nt": "ntriples",
    "rdf": "rdfxml",
    "ofn": "functional",
    "owl": "functional",
}
_ONLY_READ = (".omn", ".owx", ".obo", ".jsonld", ".json")


def format_named(name: str) -> str:
    syntax = _OTHER_NAMES.get(name, name)
    if syntax not in SUFFIXES:
        raise InputError(f"{name!r} is not a format; they are {', '.join(SUFFIXES)}")
    return syntax


def format_of(path: str | os.PathLike[str]) -> str | None:
    name = os.fspath(path).lower().removesuffix(".gz")
    if name.endswith(_ONLY_READ):
        usual = ", ".join(suffixes[0] for suffixes in SUFFIXES.values())
        problem = f"{Path(name).suffix} is read but not written"
        raise InputError(f"Cannot write {path}: {problem}. Choose one of {usual}.")
    return next((key for key, suffixes in SUFFIXES.items() if name.endswith(suffixes)), None)


def document(content: Change, syntax: str) -> Iterator[str]:
    """In pieces, which are made as they are taken."""
    if syntax == "dig":
        from digserver.dig import write_tells

        return write_tells(content.added, None, content.annotated, content.header)
    from digserver.owl import writing

    return writing.document(content, syntax)


def save(pieces: Iterable[str], path: str | os.PathLike[str]) -> None:
    """A file is replaced only once its successor is whole. One named ``.gz`` is compressed."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():  # a device or a pipe
            return _write(pieces, target)
        target = target.resolve()
        with tempfile.TemporaryDirectory(prefix=".digserver-", dir=target.parent) as scratch:
            _write(pieces, draft := Path(scratch, Path(path).name))
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error


def _write(pieces: Iterable[str], path: Path) -> None:
    # With no time in it, the same content makes the same bytes.
    raw = gzip.GzipFile(path, "wb", 6, mtime=0) if path.suffix == ".gz" else path.open("wb")
    with io.TextIOWrapper(raw, encoding="utf-8", newline="") as text:
        text.writelines(pieces)
