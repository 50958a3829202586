"""Finding an imported ontology on this machine. Nothing is ever fetched."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urljoin, urlsplit

from digserver.owl.source import Source

CATALOG = "catalog-v001.xml"


def key(iri: str) -> str:
    """The part of an ontology's IRI that imports are matched on."""
    return iri.rstrip("#/")


def entries(catalog: Source) -> Iterator[tuple[str, Path]]:
    """The key of each ontology that a catalog has a file for, with that file."""
    for name, folder, reference in _references(catalog):
        if path := local_file(catalog.base, folder, reference):
            yield name, path


def entries_among(catalog: Source, bases: list[str]) -> Iterator[str]:
    """The key of each ontology that an uploaded catalog has one of the other uploads for.

    Files that were chosen one by one have lost their folders, and a catalog may hold its author's
    absolute paths. So where no upload has the path, the only one with the file's name will do.
    """
    paths = {PurePosixPath(unquote(urlsplit(base).path)) for base in bases}
    names = Counter(path.name for path in paths)
    for name, folder, reference in _references(catalog):
        with suppress(ValueError):
            parts = urlsplit(urljoin(urljoin(catalog.base, folder), reference))
            path = PurePosixPath(unquote(parts.path))
            is_loose = len(PurePosixPath(catalog.name).parts) == 1 or reference.startswith("file:")
            if parts.scheme == "file" and (path in paths or (is_loose and names[path.name] == 1)):
                yield name


def is_catalog(source: Source) -> bool:
    return Path(source.name).name == CATALOG


def _references(catalog: Source) -> Iterator[tuple[str, str, str]]:
    from digserver.owl.xml_input import batches

    *_, (root, _) = batches(catalog)
    for entry in root.iter("{*}uri"):
        yield key(entry.get("name", "")), getattr(entry, "base", None) or "", entry.get("uri", "")


def local_file(base: str, *references: str) -> Path | None:
    with suppress(ValueError, OSError):
        for reference in references:
            base = urljoin(base, reference)
        parts = urlsplit(base)
        path = Path(unquote(parts.path))
        if parts.scheme == "file" and parts.netloc in ("", "localhost") and path.is_file():
            return path
    return None
