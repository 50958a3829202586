"""The SPARQL 1.1 protocol: queries, updates and the service description."""

from collections.abc import Iterable
from typing import TYPE_CHECKING
from urllib.parse import parse_qsl

from aiohttp import web

from digserver.errors import InputError
from digserver.server.monitoring import NOTE
from digserver.server.work import SERVICE, blocking, read_body
from digserver.service import DEFAULT_URI, Service
from digserver.sparql.formats import GRAPH_TYPES, TABLE_TYPES, written
from digserver.sparql.results import Literal, Result, Row
from digserver.terms.names import is_iri
from digserver.terms.vocabulary import TYPE

if TYPE_CHECKING:
    from digserver.sparql.evaluation import Dataset

routes = web.RouteTableDef()

_FORM = "application/x-www-form-urlencoded"
_DIRECT = {"application/sparql-query": "query", "application/sparql-update": "update"}
_W3 = "http://www.w3.org/ns/"
_SD = _W3 + "sparql-service-description#"
_TRUTH = {"true": True, "1": True, "false": False, "0": False}

Parameters = dict[str, list[str]]


@routes.get("/sparql")
@routes.post("/sparql")
async def sparql(request: web.Request) -> web.Response:
    parameters = await _parameters(request)
    if request.method != "POST" and "update" in parameters:
        raise InputError("An update is sent by POST.")
    if request.method != "POST" and "query" not in request.query:
        return _response(request, _description(request))
    if len(parameters.get("query", []) + parameters.get("update", [])) != 1:
        raise InputError("A request needs exactly one 'query' or 'update' parameter.")
    return await (_query if "query" in parameters else _update)(request, parameters)


async def _update(request: web.Request, parameters: Parameters) -> web.Response:
    service, infer = request.app[SERVICE], flag(parameters, "infer", True)
    default = "using-graph-uri" if "using-graph-uri" in parameters else "default-graph-uri"

    def change() -> list[str]:
        from digserver.sparql.updates import run_update

        dataset = _dataset(service, parameters, default, "using-named-graph-uri")
        return run_update(dataset, parameters["update"][0], infer=infer, service=service)

    request[NOTE].summary = " ".join(["update", *parameters.get(default, ())])
    return warning(web.Response(status=204), await blocking(request, change, timed=False))


def _description(request: web.Request) -> Result:
    formats = "SPARQL_Results_JSON SPARQL_Results_XML SPARQL_Results_CSV SPARQL_Results_TSV"
    formats += " Turtle N-Triples RDF_XML JSON-LD"
    rows: list[Row] = [
        ("_:service", TYPE, _SD + "Service"),
        ("_:service", _SD + "endpoint", f"{request.scheme}://{request.host}{request.path}"),
        ("_:service", _SD + "supportedLanguage", _SD + "SPARQL11Query"),
        ("_:service", _SD + "supportedLanguage", _SD + "SPARQL11Update"),
        *(("_:service", _SD + "resultFormat", f"{_W3}formats/{name}") for name in formats.split()),
        ("_:service", _SD + "defaultEntailmentRegime", _W3 + "entailment/OWL-Direct"),
        ("_:service", _SD + "defaultSupportedEntailmentProfile", _W3 + "owl-profile/DL"),
        ("_:service", _SD + "defaultDataset", "_:dataset"),
        ("_:dataset", TYPE, _SD + "Dataset"),
    ]
    for number, kb in enumerate(request.app[SERVICE].list()):
        name = kb.uri if is_iri(kb.uri) else Literal(kb.uri)
        rows += [
            ("_:dataset", _SD + "namedGraph", f"_:g{number}"),
            (f"_:g{number}", _SD + "name", name),
        ]
    return Result(["subject", "predicate", "object"], rows, is_graph=True, prefixes={"sd": _SD})


async def _query(request: web.Request, parameters: Parameters) -> web.Response:
    negotiate(request, TABLE_TYPES | GRAPH_TYPES)
    infer = flag(parameters, "infer", True)

    def answer() -> tuple[Result, web.Response]:
        from digserver.sparql.evaluation import run_query  # rdflib takes long to import

        dataset = _dataset(request.app[SERVICE], parameters, "default-graph-uri", "named-graph-uri")
        result = run_query(dataset, parameters["query"][0], infer=infer)
        return result, _response(request, result)

    result, response = await blocking(request, answer)
    graphs = " ".join(parameters.get("default-graph-uri", ()))
    request[NOTE].summary = f"{graphs} {len(result.rows)} rows, {result.engine}"
    response.headers["Digserver-Engine"] = result.engine
    return warning(response, [*result.caveats, *result.warnings])


def _response(request: web.Request, result: Result) -> web.Response:
    formats = {**GRAPH_TYPES, **TABLE_TYPES} | GRAPH_TYPES if result.is_graph else TABLE_TYPES
    media_type = negotiate(request, formats)
    body = written(result, formats[media_type]).encode()
    headers = {"Vary": "Accept"}
    return web.Response(body=body, content_type=media_type, charset="utf-8", headers=headers)


def _dataset(service: Service, parameters: Parameters, default: str, named: str) -> "Dataset":
    from digserver.sparql.evaluation import Dataset

    kbs = {kb.uri: kb for kb in service.list()}
    chosen = parameters.get(default, []), parameters.get(named, [])
    return Dataset(service.settings.limits, kbs, kbs.get(DEFAULT_URI), *chosen)


async def _parameters(request: web.Request) -> Parameters:
    pairs = list(request.query.items())
    if request.method == "POST":
        if request.content_type not in (_FORM, *_DIRECT):
            raise web.HTTPUnsupportedMediaType(text=f"Send {', '.join([_FORM, *_DIRECT])}.\n")
        try:
            text = (await read_body(request)).decode()
            if request.content_type == _FORM:
                pairs += parse_qsl(text, errors="strict", max_num_fields=100)
            else:
                pairs.append((_DIRECT[request.content_type], text))
        except ValueError as error:
            raise InputError(f"The request's body cannot be read: {error}.") from None
    return gathered(pairs)


def gathered(pairs: Iterable[tuple[str, str]]) -> Parameters:
    parameters: Parameters = {}
    for name, value in dict.fromkeys(pairs):
        if value:
            parameters.setdefault(name, []).append(value)
    return parameters


def flag(parameters: Parameters, name: str, default: bool) -> bool:
    values = {_TRUTH.get(value.lower()) for value in parameters.get(name, ())} or {default}
    if None in values or len(values) > 1:
        raise InputError(f"The parameter '{name}' is either true or false.")
    return bool(values.pop())


def warning(response: web.Response, warnings: list[str]) -> web.Response:
    for text in warnings[:6]:
        response.headers.add("Digserver-Warning", text[:500].encode("unicode_escape").decode())
    return response


def negotiate(request: web.Request, offered: Iterable[str]) -> str:
    """The type of the highest quality; the most specific range that fits gives the quality."""
    qualities = {}
    accept = "".join(",".join(request.headers.getall("Accept", ())).lower().split())
    for item in (accept or "*/*").split(","):
        media_range, *options = item.split(";")
        weight = next((option[2:] for option in options if option.startswith("q=")), "1")
        qualities[media_range] = float(weight) if weight.replace(".", "", 1).isdecimal() else 0.0

    def preference(media_type: str) -> tuple[float, bool]:
        ranges = (media_type, media_type.partition("/")[0] + "/*", "*/*")
        return next((qualities[r] for r in ranges if r in qualities), 0.0), media_type in qualities

    best = max(offered, key=preference)
    if not preference(best)[0]:
        raise web.HTTPNotAcceptable(text=f"Accept one of {', '.join(offered)}.\n")
    return best
