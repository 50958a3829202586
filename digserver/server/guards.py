"""Who may talk to the server: the bearer token, and the rules for browsers."""

import base64
import hmac
import ipaddress
import socket
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler

from digserver.config import Server
from digserver.server.work import SERVICE

OPEN_PATH = "/health"
_BROWSER_HEADERS = ("Origin", "Referer", "Sec-Fetch-Site", "Accept-Language")


@web.middleware
async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
    settings = request.app[SERVICE].settings.server
    if request.path == OPEN_PATH:
        return await handler(request)
    if _from_another_origin(request) and not _allowed_origin(request, settings):
        raise web.HTTPForbidden(
            text="A web page of another origin may not use this server, unless the setting "
            "server.allowed_origins lists it.\n"
        )
    if not settings.token and _may_be_rebound(request, settings):
        raise web.HTTPForbidden(
            text="The server does not go by the name in the Host header. Add the name to the "
            "setting server.allowed_hosts.\n"
        )
    if request.method == "OPTIONS" and _allowed_origin(request, settings):
        return web.Response(
            status=204,
            headers={
                "Access-Control-Allow-Methods": "GET, POST, PUT, DELETE",
                "Access-Control-Allow-Headers": "Authorization, Content-Type, Content-Encoding",
            },
        )
    if settings.token and not hmac.compare_digest(_offered_token(request), settings.token.encode()):
        refusal = web.HTTPUnauthorized(text="This server needs 'Authorization: Bearer TOKEN'.\n")
        refusal.headers.add("WWW-Authenticate", 'Bearer realm="digserver"')
        refusal.headers.add("WWW-Authenticate", 'Basic realm="digserver"')
        raise refusal
    return await handler(request)


async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers["Server"] = "digserver"
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["X-Frame-Options"] = "DENY"
    if _allowed_origin(request, request.app[SERVICE].settings.server):
        response.headers["Access-Control-Allow-Origin"] = request.headers["Origin"]
        response.headers.add("Vary", "Origin")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _offered_token(request: web.Request) -> bytes:
    """A browser can send the token only as the password of Basic authentication."""
    scheme, _, credentials = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return credentials.strip().encode(errors="surrogateescape")
    try:
        return (
            base64.b64decode(credentials).partition(b":")[2] if scheme.lower() == "basic" else b""
        )
    except ValueError:
        return b""


def _allowed_origin(request: web.Request, settings: Server) -> bool:
    origin = request.headers.get("Origin", "").lower()
    return bool(origin) and origin in (o.lower().rstrip("/") for o in settings.allowed_origins)


def _from_another_origin(request: web.Request) -> bool:
    headers = request.headers
    if "Origin" in headers:
        return headers["Origin"].lower().partition("://")[2] != request.host.lower()
    follows_link = request.method == "GET" and headers.get("Sec-Fetch-Dest") == "document"
    return headers.get("Sec-Fetch-Site") in ("cross-site", "same-site") and not follows_link


def _may_be_rebound(request: web.Request, settings: Server) -> bool:
    """A page can point its own domain at this machine, and is then of the same origin.

    Over a network, programs may use any name for the server; only browsers are held to the list.
    """
    try:
        name = urlsplit(f"//{request.headers.get('Host', 'localhost')}").hostname or ""
    except ValueError:
        return True
    known = ("localhost", settings.host, socket.gethostname(), *settings.allowed_hosts)
    if _is_address(name) or name.endswith(".localhost") or name in map(str.lower, known):
        return False
    return is_loopback(settings.host) or any(h in request.headers for h in _BROWSER_HEADERS)


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
