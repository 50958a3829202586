"""Making a KB: of uploaded files, an example, a SQL source, or another KB."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from tempfile import SpooledTemporaryFile
from typing import IO

from aiohttp import BodyPartReader, web

from digserver.errors import InputError
from digserver.limits.streams import too_large, too_long
from digserver.loading import read_sources
from digserver.owl.catalog import is_catalog
from digserver.owl.source import Source
from digserver.server.console.listing import title
from digserver.server.console.subject import Json
from digserver.server.work import SERVICE, check_headers
from digserver.service import KB, Service

_PACKAGE = Path(__file__).resolve().parents[2]
_EXAMPLES = (
    _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent / "examples"
)
_HELD_BYTES = 1 << 22  # a longer file waits on disk


@dataclass
class Form:
    fields: dict[str, str] = field(default_factory=dict)
    files: list[tuple[str, IO[bytes]]] = field(default_factory=list)
    """Each by its path within the folder that was chosen. No such path is ever opened."""


def examples() -> dict[str, Path]:
    files = filter(Path.is_file, sorted(_EXAMPLES.glob("*")))
    return {path.name: path for path in files if path.suffix != ".rq"}


async def read_form(request: web.Request) -> Form:
    check_headers(request)
    limits, received, form = request.app[SERVICE].settings.limits, 0, Form()
    if request.content_type != "multipart/form-data":
        raise InputError("Files are uploaded as multipart/form-data.")
    try:
        async for part in await request.multipart():
            if not isinstance(part, BodyPartReader):
                raise ValueError("a part has parts")
            data = SpooledTemporaryFile(_HELD_BYTES)  # noqa: SIM115
            while chunk := await part.read_chunk(1 << 18):
                received += data.write(chunk)
                if received > limits.body_mb * (1 << 20):
                    raise too_large(limits.body_mb)
                if not part.filename and data.tell() > limits.query_mb * (1 << 20):
                    raise too_long(limits.query_mb)
            data.seek(0)
            if part.filename:
                form.files.append((part.filename, data))
            else:
                with data:
                    form.fields[part.name or ""] = data.read().decode()
    except ValueError as error:
        raise InputError(f"The form cannot be read: {error}.") from None
    return form


def create(service: Service, form: Form, progress: Callable[[str], None]) -> Json:
    limits, fields, sources = service.settings.limits, form.fields, []
    for name, data in form.files:
        with data:
            sources.append(Source.of_stream(data, name, limits))
    if example := examples().get(fields.get("example", "")):
        sources.append(Source(example.name, example.read_bytes()))
    ontologies, database = [s for s in sources if not is_catalog(s)], fields.get("source") or None
    if not ontologies and not database:
        raise InputError("Choose an OWL or DIG file, or an example.")
    content = read_sources(
        sources,
        ignore_imports="ignore_imports" in fields,
        skip_unsupported="skip_unsupported" in fields,
        limits=limits,
        progress=progress,
    )
    unique_names = content.unique_names
    if "unique_names" in fields:
        unique_names = fields["unique_names"] != "false"
    progress("Storing the knowledge base")
    change = replace(content, title=_title(ontologies)).change
    kb = service.create(unique_names, database, content=change)
    return {"uri": kb.uri, "warnings": content.warnings}


def without_unique_names(service: Service, kb: KB) -> Json:
    content = kb.content()
    header = replace(content.header, title=f"{title(kb)} (no unique names)")
    copy = service.create(False, kb.options.get("source"), content=replace(content, header=header))
    return {"uri": copy.uri, "warnings": []}


def _title(sources: list[Source]) -> str:
    """The name of the folder that several files share, or else that of the first."""
    paths = [PurePosixPath(source.name) for source in sources]
    if len(paths) < 2:
        return "".join(path.name for path in paths)
    folder, *others = {path.parts[0] if path.parts[1:] else "" for path in paths}
    if folder and not others:
        return folder
    return f"{paths[0].name} and {len(paths) - 1} more"
