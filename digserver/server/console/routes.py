"""The console's routes."""

import io
import json
import time
from collections.abc import Awaitable, Callable
from functools import wraps
from pathlib import Path

from aiohttp import BodyPartReader, web

from digserver.dig import protocol
from digserver.errors import DigserverError, InconsistentError, InputError
from digserver.limits.streams import inflated, too_large
from digserver.loading import read_sources
from digserver.owl.source import Source
from digserver.server.console.answers import QUESTIONS, Json, Subject
from digserver.server.monitoring import NOTE
from digserver.server.work import SERVICE, blocking, check_headers, http_status, read_body
from digserver.service import DEFAULT_URI, KB
from digserver.service.naming import names_of

_PACKAGE = Path(__file__).resolve().parents[2]
_STATIC = Path(__file__).with_name("static")
_EXAMPLES = (
    _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent / "examples"
)
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_POLICY = "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'"
_LONGEST_REPLY = 1 << 20

_routes = web.RouteTableDef()


def add_console(app: web.Application) -> None:
    app.add_routes(_routes)


@_routes.get("/")
@_routes.get(r"/console/static/{name:\w+\.(?:css|js)}")
async def _static(request: web.Request) -> web.Response:
    path = _STATIC / request.match_info.get("name", "index.html")
    if not path.is_file():
        raise web.HTTPNotFound
    return web.Response(
        text=path.read_text(encoding="utf-8"),
        content_type=_TYPES[path.suffix],
        headers={"Content-Security-Policy": _POLICY, "Cache-Control": "no-cache"},
    )


def _json(
    handler: Callable[[web.Request], Awaitable[Json]],
) -> Callable[[web.Request], Awaitable[web.Response]]:
    """Add the time taken to a reply, and to an error what the page can offer to do about it."""

    @wraps(handler)
    async def respond(request: web.Request) -> web.Response:
        began = time.perf_counter()
        try:
            reply = await handler(request)
        except DigserverError as error:
            request[NOTE].summary = str(error)
            problem = {
                "message": str(error),
                "option": getattr(error, "option", None),
                "inconsistent": isinstance(error, InconsistentError),
            }
            return web.json_response(problem, status=http_status(error))
        return web.json_response({"seconds": time.perf_counter() - began} | reply)

    return respond


def _examples() -> dict[str, Path]:
    return {path.name: path for path in sorted(_EXAMPLES.glob("*")) if path.suffix != ".rq"}


@_routes.get("/console/kbs")
@_json
async def _list(request: web.Request) -> Json:
    kbs = request.app[SERVICE].list()

    def described(kb: KB) -> Json:
        made = time.strftime("Made %d %b, %H:%M:%S", time.localtime(kb.entry.created))
        made = made if kb.uri.startswith("urn:uuid:") else kb.uri
        title = "Default" if kb.uri == DEFAULT_URI else kb.options.get("source", made)
        return {
            "uri": kb.uri,
            "title": kb.header.title or title,
            "caveat": kb.header.caveat,
            "unique_names": kb.unique_names,
            "facts": kb.fact_count(),
        }

    listed = await blocking(request, lambda: [described(kb) for kb in reversed(kbs)])
    return {"kbs": listed, "examples": list(_examples())}


@_routes.post("/console/kbs")
@_json
async def _create(request: web.Request) -> Json:
    service = request.app[SERVICE]
    fields, files = await _form(request)

    def load() -> Json:
        limits = service.settings.limits
        sources = [Source(name, b"".join(inflated(data, limits.body_mb))) for name, data in files]
        if example := _examples().get(fields.get("example", "")):
            sources.append(Source(example.name, example.read_bytes()))
        if not sources:
            raise InputError("Choose a file or an example.")
        content = read_sources(
            sources,
            ignore_imports="ignore_imports" in fields,
            skip_unsupported="skip_unsupported" in fields,
        )
        kb = service.create(
            content.unique_names or "unique_names" in fields, content=content.change
        )
        return {"uri": kb.uri, "warnings": content.warnings}

    return await blocking(request, load, timed=False)


async def _form(request: web.Request) -> tuple[dict[str, str], list[tuple[str, io.BytesIO]]]:
    check_headers(request)
    limits, received = request.app[SERVICE].settings.limits, 0
    fields, files = {}, []
    if request.content_type != "multipart/form-data":
        raise InputError("Files are uploaded as multipart/form-data.")
    try:
        async for part in await request.multipart():
            if not isinstance(part, BodyPartReader):
                raise ValueError("a part has parts")
            data = io.BytesIO()
            while chunk := await part.read_chunk(1 << 18):
                received += data.write(chunk)
                if received > limits.body_mb * (1 << 20):
                    raise too_large(limits.body_mb)
            if part.filename:
                data.seek(0)
                files.append((part.filename, data))
            else:
                fields[part.name or ""] = data.getvalue().decode()
    except ValueError as error:
        raise InputError(f"The form cannot be read: {error}.") from None
    return fields, files


async def _fields(request: web.Request) -> tuple[str, str]:
    """The KB's URI and the user's text."""
    try:
        fields = json.loads(await read_body(request))
        uri, text = fields.get("kb") or "", fields.get("text") or ""
        uri.encode(), text.encode()
    except (ValueError, AttributeError, RecursionError):
        raise InputError('The body must be JSON with the strings "kb" and "text".') from None
    return uri, text


@_routes.post("/console/release")
@_json
async def _release(request: web.Request) -> Json:
    uri, _ = await _fields(request)
    if uri:
        await blocking(request, lambda: request.app[SERVICE].release(uri))
    return {}


@_routes.post("/console/dig")
@_json
async def _dig(request: web.Request) -> Json:
    """The same exchange as ``POST /``, together with what the log would say of it."""
    uri, text = await _fields(request)
    # The mark overrules the encoding that pasted text may declare.
    service, body = request.app[SERVICE], io.BytesIO(text.encode("utf-8-sig"))
    reply = await blocking(request, lambda: protocol.respond(service, body), timed=False)
    cut = "\n... (the rest is not shown)" if len(reply.body) > _LONGEST_REPLY else ""
    return {
        "text": reply.body[:_LONGEST_REPLY].decode() + cut,
        "operation": reply.operation,
        "summary": "failed" if reply.failed else reply.summary.removeprefix(uri).strip(),
    }


@_routes.post("/console/{question:" + "|".join(QUESTIONS) + "}")
@_json
async def _ask(request: web.Request) -> Json:
    uri, text = await _fields(request)
    service = request.app[SERVICE]
    kb = service.get(uri)
    subject = Subject(service, kb, names_of(kb).labelled())

    def answer() -> Json:
        with kb.pinned():
            return QUESTIONS[request.match_info["question"]](subject, text)

    return await blocking(request, answer)
