"""The DIG route. It answers 200 whatever happens, since clients show nothing of other replies."""

import asyncio
import io
import re
from contextlib import suppress
from functools import partial

from aiohttp import web

from digserver.dig import protocol
from digserver.errors import DigserverError
from digserver.server.monitoring import NOTE
from digserver.server.work import SERVICE, Body, blocking, check_headers

routes = web.RouteTableDef()

_WRITE_BYTES = 1 << 18
_BRIEF_BYTES = 4096
_ROOT = re.compile(rb"(?s)(?:\xef\xbb\xbf)?(?>\s|<\?.*?\?>|<!--.*?-->)*+<(?:[\w.-]+:)?(\w+)[\s/>]")


@routes.post("/")
async def dig(request: web.Request) -> web.StreamResponse:
    service, head = request.app[SERVICE], b""
    try:
        try:
            check_headers(request)
        except DigserverError:
            head = await _glimpse(request)
            raise
        body = await Body.of(request)
        head = body.head
        root = _root(head) if request.content.at_eof() else None
        if root == b"getIdentifier" and len(head) < _BRIEF_BYTES:
            # Protégé asks this before every task, so it is answered even when the server is busy.
            reply = protocol.respond(service, io.BytesIO(head))
        else:
            respond = partial(protocol.respond, service, body)
            reply = await blocking(request, respond, timed=False, urgent=root == b"releaseKB")
    except DigserverError as error:
        reply = await asyncio.to_thread(protocol.refuse, service, head, error)
    note = request[NOTE]
    note.operation, note.summary, note.failed = reply.operation, reply.summary, reply.failed
    return await _sent(request, reply.pieces)


def _root(head: bytes) -> bytes | None:
    found = _ROOT.match(head[:_BRIEF_BYTES])
    return found[1] if found else None


async def _glimpse(request: web.Request) -> bytes:
    """The start of a body that is being refused, which names the request and its KB."""
    with suppress(TimeoutError, DigserverError):
        return (await asyncio.wait_for(Body.of(request), 1)).head
    return b""


async def _sent(request: web.Request, pieces: list[bytes]) -> web.StreamResponse:
    headers = {"Content-Type": "text/xml; charset=UTF-8"}
    if (length := sum(map(len, pieces))) <= _WRITE_BYTES:
        return web.Response(body=b"".join(pieces), headers=headers)
    response = web.StreamResponse(headers=headers)
    response.content_length = length
    pieces.reverse()
    with suppress(ConnectionError):
        await response.prepare(request)
        while pieces:
            block = bytearray()
            while pieces and len(block) < _WRITE_BYTES:
                block += pieces.pop()
            await response.write(block)
    return response
