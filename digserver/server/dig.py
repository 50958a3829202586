"""The DIG route. It answers 200 whatever happens, since clients show nothing of other replies."""

import asyncio
import io
import re

from aiohttp import web

from digserver.dig import protocol
from digserver.errors import DigserverError
from digserver.server.monitoring import NOTE
from digserver.server.work import SERVICE, Body, blocking, check_headers

routes = web.RouteTableDef()

_IDENTIFIER = re.compile(rb"\s*(<\?xml[^<>]*>\s*)?<([\w.-]+:)?getIdentifier[\s/>]")


@routes.post("/")
async def dig(request: web.Request) -> web.Response:
    service, head = request.app[SERVICE], b""
    try:
        body = await Body.of(request)
        head = body.head
        check_headers(request)
        if request.content.at_eof() and _IDENTIFIER.match(head[:1024]):
            # Protégé asks this before every task, so it is answered even when the server is busy.
            reply = protocol.respond(service, io.BytesIO(head))
        else:
            reply = await blocking(request, lambda: protocol.respond(service, body), timed=False)
    except DigserverError as error:
        reply = await asyncio.to_thread(protocol.refuse, service, head, error)
    note = request[NOTE]
    note.operation, note.summary, note.failed = reply.operation, reply.summary, reply.failed
    return web.Response(body=reply.body, content_type="text/xml", charset="UTF-8")
