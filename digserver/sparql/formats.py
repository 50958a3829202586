"""The formats of an answer, by their names on the command line and their media types."""

from collections.abc import Callable, Iterable

from digserver.errors import InputError
from digserver.owl.structure import literal
from digserver.sparql.results import Literal, Result, as_csv, as_json, as_tsv, as_xml, rows_of
from digserver.terms.header import Header

TABLES: dict[str, Callable[[Result], str]] = {
    "json": as_json,
    "xml": as_xml,
    "csv": as_csv,
    "tsv": as_tsv,
}
TABLE_TYPES = {
    "application/sparql-results+json": "json",
    "application/sparql-results+xml": "xml",
    "text/csv": "csv",
    "text/tab-separated-values": "tsv",
    "application/json": "json",
    "application/xml": "xml",
    "text/xml": "xml",
}
GRAPH_TYPES = {
    "text/turtle": "turtle",
    "application/n-triples": "ntriples",
    "application/rdf+xml": "rdfxml",
    "application/ld+json": "jsonld",
    "application/x-turtle": "turtle",
    "text/n3": "turtle",
    "text/plain": "ntriples",
    "application/json": "jsonld",
    "application/xml": "rdfxml",
}


def written(result: Result, name: str) -> str:
    """A graph can be written as a table too, which has its triples for rows."""
    if name in TABLES:
        return TABLES[name](result)
    if not result.is_graph:
        raise InputError(f"Only CONSTRUCT and DESCRIBE give a graph, which {name} is for.")
    from digserver.owl.writing.frames import LINK, VALUE
    from digserver.owl.writing.mapping import Triples
    from digserver.owl.writing.rdfxml import rdf_xml
    from digserver.owl.writing.turtle import n_triples, turtle

    graph = Triples(Header(prefixes=result.prefixes), {})
    for subject, predicate, target in rows_of(result):
        row = (
            (VALUE, str(predicate), *literal(*target)[1:])
            if isinstance(target, Literal)
            else (LINK, str(predicate), str(target), "")
        )
        graph.rows.setdefault(str(subject), []).append(row)
    if name == "jsonld":
        return json_ld(n_triples(graph))
    return "".join({"turtle": turtle, "ntriples": n_triples, "rdfxml": rdf_xml}[name](graph))


def json_ld(n_triples: Iterable[str]) -> str:
    """The text is from our own writer, so it has nothing that could harm the parser."""
    from pyoxigraph import RdfFormat, parse, serialize

    quads = parse("".join(n_triples), RdfFormat.N_TRIPLES, lenient=True)
    return (serialize(quads, format=RdfFormat.JSON_LD) or b"").decode() + "\n"
