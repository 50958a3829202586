"""Finding an imported ontology on this machine. Nothing is ever fetched."""

from collections.abc import Iterable
from pathlib import Path
from urllib.parse import unquote, urljoin, urlsplit

from digserver.owl.source import Source

CATALOG = "catalog-v001.xml"


def key(iri: str) -> str:
    """The part of an ontology's IRI that imports are matched on."""
    return iri.rstrip("#/")


def locate(iri: str, importer: Source, given: Iterable[Source]) -> Path | None:
    """The file for an import: from a catalog beside any file at hand, or a relative reference."""
    if not isinstance(importer.content, Path):
        return None
    paths = [source.content for source in (importer, *given) if isinstance(source.content, Path)]
    for folder in dict.fromkeys(path.parent for path in paths):
        if (folder / CATALOG).is_file() and (path := _look_up(iri, Source.of(folder / CATALOG))):
            return path
    return _local_file(iri)


def _look_up(iri: str, catalog: Source) -> Path | None:
    *_, (root, _) = catalog.xml_batches()
    for entry in root.iter("{*}uri"):
        if key(entry.get("name", "")) == key(iri):
            base = urljoin(catalog.base, getattr(entry, "base", None) or "")
            if path := _local_file(urljoin(base, entry.get("uri", ""))):
                return path
    return None


def _local_file(iri: str) -> Path | None:
    parts = urlsplit(iri) if iri.startswith("file:") else None
    if parts and parts.netloc in ("", "localhost") and Path(unquote(parts.path)).is_file():
        return Path(unquote(parts.path))
    return None
