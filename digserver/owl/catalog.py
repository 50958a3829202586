"""Finding an imported ontology on this machine. Nothing is ever fetched."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote, urljoin, urlsplit

from digserver.owl.source import Source

CATALOG = "catalog-v001.xml"


def key(iri: str) -> str:
    """The part of an ontology's IRI that imports are matched on."""
    return iri.rstrip("#/")


def entries(catalog: Source) -> Iterator[tuple[str, Path]]:
    """The key of each ontology that a catalog has a file for, with that file."""
    from digserver.owl.xml_input import batches

    *_, (root, _) = batches(catalog)
    for entry in root.iter("{*}uri"):
        folder = getattr(entry, "base", None) or ""
        if path := local_file(catalog.base, folder, entry.get("uri", "")):
            yield key(entry.get("name", "")), path


def local_file(base: str, *references: str) -> Path | None:
    with suppress(ValueError, OSError):
        for reference in references:
            base = urljoin(base, reference)
        parts = urlsplit(base)
        path = Path(unquote(parts.path))
        if parts.scheme == "file" and parts.netloc in ("", "localhost") and path.is_file():
            return path
    return None
