"""The SPARQL 1.1 Graph Store Protocol, in which a KB is a graph."""

from collections.abc import Callable
from dataclasses import replace
from typing import IO
from urllib.parse import urlencode

from aiohttp import web

from digserver import saving
from digserver.errors import InputError, NameTakenError, UnknownKBError
from digserver.limits.jobs import Job, checking, current_job
from digserver.loading import Content, IncompleteError, read_sources
from digserver.owl.source import Source
from digserver.server.console.uploads import read_form
from digserver.server.monitoring import NOTE
from digserver.server.sparql import flag, gathered, negotiate, warning
from digserver.server.work import SERVICE, Body, blocking, check_headers
from digserver.service import DEFAULT_URI, KB, Service
from digserver.service.naming import names_of
from digserver.sparql.formats import GRAPH_TYPES, json_ld

routes = web.RouteTableDef()

_TYPES = GRAPH_TYPES | {"text/owl-functional": "functional"}
_NAMED = "/store/{name:.*}"


def _name(request: web.Request) -> str | None:
    names = [*request.query.getall("graph", ()), *filter(None, [request.match_info.get("name")])]
    names += [DEFAULT_URI] * ("default" in request.query)
    if names[1:] or (not names and request.method != "POST") or "" in names:
        raise InputError("Name one graph: /store/NAME, /store?graph=NAME or /store?default.")
    request[NOTE].summary = "".join(names)
    return names[0] if names else None


def _existing(service: Service, uri: str | None) -> KB | None:
    return next((kb for kb in service.list() if kb.uri == uri), None)


def _found(request: web.Request) -> KB:
    if kb := _existing(request.app[SERVICE], uri := _name(request)):
        return kb
    raise UnknownKBError(str(uri))


@routes.get("/store")
@routes.get(_NAMED)
async def get(request: web.Request) -> web.Response:
    kb, media_type = _found(request), negotiate(request, _TYPES)

    def document() -> bytes:
        syntax = _TYPES[media_type]
        pieces = saving.document(kb.content(), "ntriples" if syntax == "jsonld" else syntax)
        pieces = checking(Job(current_job()), pieces)
        return json_ld(pieces).encode() if syntax == "jsonld" else b"".join(map(str.encode, pieces))

    body, headers = await blocking(request, document), {"Vary": "Accept"}
    response = web.Response(body=body, content_type=media_type, charset="utf-8", headers=headers)
    unread = "the rows of the database are not in the document" * ("source" in kb.options)
    return warning(response, list(filter(None, [kb.header.caveat, unread])))


@routes.delete("/store")
@routes.delete(_NAMED)
async def delete(request: web.Request) -> web.Response:
    uri = _found(request).uri
    await blocking(request, lambda: request.app[SERVICE].release(uri), urgent=True)
    return web.Response(status=204)


@routes.put("/store")
@routes.put(_NAMED)
@routes.post("/store")
@routes.post(_NAMED)
async def tell(request: web.Request) -> web.Response:
    """PUT replaces a KB, and POST adds to it. Either makes it if need be."""
    service, uri, parameters = request.app[SERVICE], _name(request), gathered(request.query.items())
    limits, only_new = service.settings.limits, request.headers.get("If-None-Match") == "*"
    options = {
        name: flag(parameters, name, False) for name in ("ignore-imports", "skip-unsupported")
    }
    unique = flag(parameters, "unique-names", False) if "unique-names" in parameters else None
    title = request.query.get("title") or uri or "document"
    sources = await _sources(request, title)

    def read(given: list[Source], kb: KB | None) -> Content:
        try:
            content = read_sources(
                given,
                ignore_imports=options["ignore-imports"],
                skip_unsupported=options["skip-unsupported"],
                known=names_of(kb) if kb else None,
                limits=limits,
            )
        except IncompleteError as error:
            advice = f"To go on without them, add {error.option.replace('_', '-')}=true to the URL."
            raise InputError(f"{error}\n{advice}") from None
        return content if given else replace(content, unique_names=False)

    def make(given: list[Source]) -> tuple[KB, bool, list[str]]:
        old = _existing(service, uri)
        if old and only_new:
            raise web.HTTPPreconditionFailed(text=f"{NameTakenError(old.uri)}\n")
        if old and request.method == "POST":
            old.apply((content := read(given, old)).change)
            return old, False, content.warnings
        content, kept = read(given, None), dict(old.entry.options if old else {})
        if unique is not None or "source" not in kept:
            usual = content.unique_names and service.settings.reasoner.unique_names
            kept["unique_names"] = usual if unique is None else unique
        replacing = request.method == "PUT" and not only_new
        try:
            kb = service.create(uri=uri, replace=replacing, content=content.change, **kept)
        except NameTakenError:  # by another request, just now
            if not _existing(service, uri):
                raise
            return make(given)
        return kb, not old, content.warnings

    kb, is_new, warnings = await blocking(request, lambda: make(sources()), timed=False)
    request[NOTE].summary = kb.uri
    response = web.Response(status=201, text=f"{kb.uri}\n") if is_new else web.Response(status=204)
    if is_new:
        response.headers["Location"] = f"/store?{urlencode({'graph': kb.uri})}"
    return warning(response, list(filter(None, [kb.header.caveat, *warnings])))


async def _sources(request: web.Request, title: str) -> Callable[[], list[Source]]:
    """What gives the request's documents, to be called off the event loop."""
    limits = request.app[SERVICE].settings.limits
    if request.content_type == "multipart/form-data":
        files = (await read_form(request)).files
        if not files:
            raise InputError("The form holds no file.")

        def uploaded(name: str, data: IO[bytes]) -> Source:
            with data:
                return Source.of_stream(data, name, limits)

        return lambda: [uploaded(*file) for file in files]
    check_headers(request)
    body = await Body.of(request)
    if not body.head.strip() and request.content.at_eof() and request.content_type in GRAPH_TYPES:
        return lambda: []  # an empty graph, if it says that it is one
    return lambda: [Source.of_stream(body, title, limits)]
