"""The SPARQL 1.1 protocol's query operation."""

from collections.abc import Callable
from urllib.parse import parse_qsl

from aiohttp import web

from digserver.errors import InputError
from digserver.server.monitoring import NOTE
from digserver.server.work import SERVICE, blocking, read_body
from digserver.service import DEFAULT_URI, KB, Service
from digserver.service.naming import names_of
from digserver.sparql.results import Result, as_csv, as_json, as_xml

routes = web.RouteTableDef()

_FORMATS: dict[str, Callable[[Result], str]] = {
    "application/sparql-results+json": as_json,
    "application/sparql-results+xml": as_xml,
    "text/csv": as_csv,
    "application/json": as_json,
    "application/xml": as_xml,
    "text/xml": as_xml,
}
_FORM = "application/x-www-form-urlencoded"
_DIRECT = {"application/sparql-query": "query", "application/sparql-update": "update"}


@routes.get("/sparql")
@routes.post("/sparql")
async def sparql(request: web.Request) -> web.Response:
    parameters = await _parameters(request)
    if "update" in parameters:
        raise InputError("SPARQL Update is not supported; change a knowledge base with DIG tells.")
    if "named-graph-uri" in parameters:
        raise InputError("named-graph-uri is not supported; use default-graph-uri.")
    if len(parameters.get("query", ())) != 1:
        raise InputError("A request needs exactly one 'query' parameter.")
    media_type = _negotiate(request.headers.get("Accept") or "*/*")
    kb = _chosen_kb(request.app[SERVICE], parameters.get("default-graph-uri", []))

    def answer() -> tuple[Result, bytes]:
        from digserver.sparql.evaluation import run_query  # rdflib takes long to import

        result = run_query(kb, parameters["query"][0], names_of(kb))
        return result, _FORMATS[media_type](result).encode()

    result, body = await blocking(request, answer)
    request[NOTE].summary = f"{kb.uri} {len(result.rows)} rows, {result.engine}"
    response = web.Response(body=body, content_type=media_type, charset="utf-8")
    response.headers.update({"Digserver-Engine": result.engine, "Vary": "Accept"})
    for warning in filter(None, [kb.header.caveat, *result.warnings[:5]]):
        response.headers.add("Digserver-Warning", warning[:500].encode("unicode_escape").decode())
    return response


async def _parameters(request: web.Request) -> dict[str, list[str]]:
    pairs = list(request.query.items())
    if request.method == "POST":
        if request.content_type not in (_FORM, *_DIRECT):
            raise web.HTTPUnsupportedMediaType(text=f"Send {_FORM} or application/sparql-query.\n")
        try:
            text = (await read_body(request)).decode()
            if request.content_type == _FORM:
                pairs += parse_qsl(text, errors="strict", max_num_fields=100)
            else:
                pairs.append((_DIRECT[request.content_type], text))
        except ValueError as error:
            raise InputError(f"The request's body cannot be read: {error}.") from None
    parameters: dict[str, list[str]] = {}
    for name, value in dict.fromkeys(pairs):
        if value:
            parameters.setdefault(name, []).append(value)
    return parameters


def _chosen_kb(service: Service, uris: list[str]) -> KB:
    if len(uris) > 1:
        raise InputError("More than one default-graph-uri is not supported.")
    if not uris and all(kb.uri != DEFAULT_URI for kb in service.list()):
        raise InputError("There is no default knowledge base; choose one with default-graph-uri.")
    return service.get(uris[0] if uris else None)


def _negotiate(accept: str) -> str:
    """The format of the highest quality; the most specific range that fits gives the quality."""
    qualities = {}
    for item in accept.lower().replace(" ", "").split(","):
        media_range, *options = item.split(";")
        weight = next((option[2:] for option in options if option.startswith("q=")), "1")
        qualities[media_range] = float(weight) if weight.replace(".", "", 1).isdecimal() else 0.0

    def preference(media_type: str) -> tuple[float, bool]:
        ranges = (media_type, media_type.partition("/")[0] + "/*", "*/*")
        return next((qualities[r] for r in ranges if r in qualities), 0.0), media_type in qualities

    best = max(_FORMATS, key=preference)
    if not preference(best)[0]:
        raise web.HTTPNotAcceptable(text=f"Accept one of {', '.join(_FORMATS)}.\n")
    return best
