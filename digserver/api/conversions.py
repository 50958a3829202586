"""Between digserver's own forms and those of Python, rdflib and pandas."""

import os
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from digserver.errors import InputError
from digserver.owl.source import Source
from digserver.owl.structure import literal
from digserver.sparql.results import Cell, Literal, Result
from digserver.terms.annotations import Node
from digserver.terms.changes import Change
from digserver.terms.literals import from_value
from digserver.terms.statements import Value
from digserver.terms.vocabulary import BOOLEAN, INTEGER, STRING

if TYPE_CHECKING:
    import pandas
    import rdflib

Binding: TypeAlias = str | int | bool | Literal | None
Loadable: TypeAlias = "str | os.PathLike[str] | IO[str] | IO[bytes] | rdflib.Graph"

_PLAIN = {(BOOLEAN, "true"): True, (BOOLEAN, "false"): False}


def as_source(given: Loadable) -> Source:
    if isinstance(given, str) and "\n" in given and not os.path.exists(given):
        raise InputError("load takes a string as a path; give the text of a document to loads")
    if isinstance(given, str | os.PathLike):
        return Source.of(os.fspath(given))
    if hasattr(given, "read"):
        name = getattr(given, "name", None)
        return Source.of_stream(given, name if isinstance(name, str) else "<stream>")
    import rdflib

    if not isinstance(given, rdflib.Graph):
        raise InputError(
            f"cannot load this {type(given).__name__}; give a path, a stream or a graph"
        )
    if given.context_aware:
        return Source.of_text(given.serialize(format="nquads"), "<graph>")
    # rdflib's own Turtle would respell numbers.
    prefixes = (
        f"@prefix {name}: <{iri}> .\n"
        for name, iri in given.namespaces()
        if re.fullmatch(r"([A-Za-z][\w-]*)?", name)
    )
    return Source.of_text("".join(prefixes) + given.serialize(format="nt"), "<graph>")


def binding(cell: Cell | None) -> Binding:
    if not isinstance(cell, Literal):
        return cell
    if cell.datatype == INTEGER and re.fullmatch("-?[0-9]{1,4000}", cell.text):
        return int(cell.text)
    return cell.text if cell.datatype == STRING else _PLAIN.get((cell.datatype, cell.text), cell)


def literal_binding(value: Value) -> Binding:
    return binding(Literal(*from_value(value)))


def node_binding(node: Node) -> Binding:
    return node if isinstance(node, str) else literal_binding(node)


def as_node(value: Binding) -> Node:
    """A string in angle brackets is an IRI."""
    if isinstance(value, str) and hasattr(value, "n3"):  # one of rdflib's terms
        if not hasattr(value, "datatype"):
            return str(value)
        value = Literal(str(value), str(value.datatype or STRING), getattr(value, "language", None))
    if isinstance(value, str):
        is_iri = re.fullmatch(r"<[^\s<>]+:[^\s<>]*>", value)
        return value[1:-1] if is_iri else ("literal", value, STRING)
    if isinstance(value, int):
        return ("literal", str(value).lower(), BOOLEAN if isinstance(value, bool) else INTEGER)
    if not isinstance(value, Literal):
        raise InputError(f"{value!r} is not a string, an integer, a Boolean or a Literal")
    return ("literal", *literal(*value)[1:])


def as_graph(content: Change) -> "rdflib.Graph":
    """Only what the change tells, with no declarations and no ontology."""
    from digserver.owl.writing import triples

    return _graph(triples(content), content.header.prefixes)


def constructed(result: Result) -> "rdflib.Graph":
    rows = ([literal(*c) if isinstance(c, Literal) else c for c in row] for row in result.rows)
    return _graph(rows, result.prefixes)


def _graph(triples: Iterable[Any], prefixes: Mapping[str, str]) -> "rdflib.Graph":
    import rdflib

    from digserver.owl.writing.spelling import Remembered, as_iri, literal_parts, usable

    def term(node: Any) -> rdflib.term.Identifier:
        if isinstance(node, str):
            iri = as_iri(node)
            return rdflib.BNode(iri[2:]) if iri.startswith("_:") else rdflib.URIRef(iri)
        text, datatype, language = literal_parts(*node[1:])
        return rdflib.Literal(text, language or None, datatype or None, normalize=False)

    graph, terms = rdflib.Graph(), Remembered(term)
    for prefix, iri in usable(prefixes).items():
        graph.bind(prefix, iri, replace=True)
    graph.addN((terms[s], terms[p], terms[o], graph) for s, p, o in triples)
    return graph


def as_data_frame(result: Result) -> "pandas.DataFrame":
    try:
        import pandas
    except ImportError as error:
        raise InputError("a data frame needs pandas, which is not installed") from error

    def numeric(cells: Iterable[Cell | None]) -> list[Any]:
        values = (cell.value if isinstance(cell, Literal) else cell for cell in cells)
        return [float(v) if isinstance(v, Decimal | Fraction) else v for v in values]

    if result.boolean is not None:
        return pandas.DataFrame({"boolean": [result.boolean]})
    return pandas.DataFrame(list(map(numeric, result.rows)), columns=result.variables)
