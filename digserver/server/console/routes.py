"""The console's routes."""

import io
import json
import time
from collections import deque
from collections.abc import Awaitable, Callable
from functools import partial, wraps
from pathlib import Path
from typing import TypeVar

from aiohttp import web

from digserver.dig import protocol
from digserver.errors import DigserverError, InconsistentError, InputError, UnknownKBError
from digserver.limits import memory
from digserver.limits.jobs import Job, checking, current_job
from digserver.limits.streams import inflated
from digserver.server.console import listing, uploads
from digserver.server.console.answers import QUESTIONS, answer
from digserver.server.console.downloads import DOWNLOADS
from digserver.server.console.subject import Json, Subject
from digserver.server.monitoring import NOTE
from digserver.server.work import SERVICE, Body, blocking, check_headers, http_status, read_body
from digserver.service.naming import names_of

_T = TypeVar("_T")
_STATIC = Path(__file__).with_name("static")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_POLICY = "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'"
_LONGEST_REPLY = 1 << 20
_COPIES = 4  # of a pasted document: joined, decoded, parsed as JSON, and encoded again
_PROGRESS = web.AppKey("console_progress", dict[str, deque[str]])
"""What each upload is at, by the ticket that its page chose."""

_routes = web.RouteTableDef()


def add_console(app: web.Application) -> None:
    app[_PROGRESS] = {}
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
    handler: Callable[[web.Request], Awaitable[Json | web.Response]],
) -> Callable[[web.Request], Awaitable[web.Response]]:
    """Add the time taken to a reply, and to an error what the page can offer to do about it."""

    @wraps(handler)
    async def respond(request: web.Request) -> web.Response:
        began = time.perf_counter()
        try:
            reply = await handler(request)
        except DigserverError as error:
            request[NOTE].summary = str(error)
            return web.json_response(_problem(error), status=http_status(error))
        if isinstance(reply, web.Response):
            return reply
        return web.json_response({"seconds": time.perf_counter() - began} | reply)

    return respond


def _problem(error: DigserverError) -> Json:
    """Advice that is meant for DIG clients gives way to the page's own buttons."""
    problem = {
        "message": str(error),
        "option": getattr(error, "option", None),
        "inconsistent": isinstance(error, InconsistentError),
    }
    match error:
        case UnknownKBError():
            message = "This knowledge base is not on the server. It was deleted, or has expired."
            return problem | {"message": message, "gone": True}
        case InconsistentError(cause="unique_names"):
            message = (
                "The knowledge base is inconsistent, but only because different names are taken "
                "to be different individuals."
            )
            return problem | {"message": message, "unique_names": True}
    return problem


@_routes.get("/console/kbs")
@_json
async def _list(request: web.Request) -> Json:
    service = request.app[SERVICE]
    kbs = service.list()
    return {
        "kbs": await blocking(request, lambda: list(map(listing.described, reversed(kbs)))),
        "examples": list(uploads.examples()),
        "sources": list(service.settings.sources),
        "body_mb": service.settings.limits.body_mb,
    }


@_routes.post("/console/kbs")
@_json
async def _create(request: web.Request) -> Json:
    service, ticket = request.app[SERVICE], request.query.get("ticket", "")
    form = await uploads.read_form(request)
    steps = request.app[_PROGRESS][ticket] = deque[str](maxlen=1)
    try:
        work = partial(uploads.create, service, form, steps.append)
        return await blocking(request, work, timed=False)
    finally:
        request.app[_PROGRESS].pop(ticket, None)


@_routes.get("/console/progress")
@_json
async def _progress(request: web.Request) -> Json:
    steps = request.app[_PROGRESS].get(request.query.get("ticket", ""))
    return {"step": steps[-1] if steps else None}


def _fields(body: bytes) -> tuple[str, str]:
    """The KB's URI and the user's text."""
    try:
        fields = json.loads(body)
        uri, text = fields.get("kb") or "", fields.get("text") or ""
        uri.encode(), text.encode()
    except (ValueError, AttributeError, RecursionError):
        raise InputError('The body must be JSON with the strings "kb" and "text".') from None
    return uri, text


@_routes.post("/console/release")
@_json
async def _release(request: web.Request) -> Json:
    uri, _ = _fields(await read_body(request))
    if uri:
        await blocking(request, lambda: request.app[SERVICE].release(uri), urgent=True)
    return {}


@_routes.post("/console/without_unique_names")
@_json
async def _copy(request: web.Request) -> Json:
    uri, _ = _fields(await read_body(request))
    kb = listing.existing(service := request.app[SERVICE], uri)
    return await blocking(request, lambda: uploads.without_unique_names(service, kb), timed=False)


@_routes.post("/console/dig")
@_json
async def _dig(request: web.Request) -> Json:
    """The same exchange as ``POST /``, together with what the log would say of it."""
    check_headers(request)
    service, body = request.app[SERVICE], await Body.of(request)

    def exchange() -> tuple[str, protocol.Reply]:
        limits = service.settings.limits
        pieces = list(inflated(body, limits.body_mb))
        memory.make_room(limits.process_mb, _COPIES * sum(map(len, pieces)) / (1 << 20))
        uri, text = _fields(b"".join(pieces))
        if uri:
            listing.existing(service, uri)
        # The mark overrules the encoding that pasted text may declare.
        return uri, protocol.respond(service, io.BytesIO(text.encode("utf-8-sig")))

    uri, reply = await blocking(request, exchange, timed=False)
    is_whole = len(reply.body) <= _LONGEST_REPLY
    cut = "" if is_whole else "\n... (the rest is not shown)"
    return {
        "text": reply.body[:_LONGEST_REPLY].decode(errors="ignore") + cut,
        "whole": is_whole,
        "operation": reply.operation,
        "summary": "failed" if reply.failed else reply.summary.removeprefix(uri).strip(),
    }


@_routes.post("/console/{question:" + "|".join(QUESTIONS) + "}")
@_json
async def _ask(request: web.Request) -> Json:
    return await _answered(request, partial(answer, request.match_info["question"]))


@_routes.post("/console/download/{download:" + "|".join(DOWNLOADS) + "}")
@_json
async def _download(request: web.Request) -> web.Response:
    def written(subject: Subject, text: str) -> bytes:
        with subject.kb.pinned():
            pieces = DOWNLOADS[request.match_info["download"]](subject, text, request.query)
        return b"".join(map(str.encode, checking(Job(current_job()), pieces)))

    return web.Response(body=await _answered(request, written))


async def _answered(request: web.Request, question: Callable[[Subject, str], _T]) -> _T:
    uri, text = _fields(await read_body(request))
    kb = listing.existing(service := request.app[SERVICE], uri)
    subject = Subject(service, kb, names_of(kb).labelled())
    return await blocking(request, lambda: question(subject, text))
