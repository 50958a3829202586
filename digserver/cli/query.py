"""``digserver query``"""

import argparse
import sys
from dataclasses import replace
from typing import TYPE_CHECKING

from digserver.cli import Subparsers
from digserver.cli.files import OK, add_command, add_labels, loaded, report
from digserver.cli.terminal import Progress, table
from digserver.errors import InputError

if TYPE_CHECKING:
    from digserver.sparql.results import Result
    from digserver.terms.names import Names

_TABLES = ("csv", "tsv", "json", "xml")


def add_parser(subparsers: Subparsers) -> None:
    parser = add_command(subparsers, "query", "list a class's instances, or run SPARQL", query)
    question = parser.add_mutually_exclusive_group(required=True)
    question.add_argument("--instances", metavar="CLASS", help="a name or a Manchester expression")
    question.add_argument("--sparql", metavar="FILE", help="a query; - is standard input")
    parser.add_argument(
        "--no-inference", action="store_true", help="let SPARQL match only the told triples"
    )
    parser.add_argument(
        "--format",
        choices=("table", *_TABLES, "turtle", "ntriples", "rdfxml", "jsonld"),
        help="default: table, which alone shortens names, or turtle for a graph",
    )
    add_labels(parser)


def query(arguments: argparse.Namespace, progress: Progress) -> int:
    from digserver.owl.source import Source
    from digserver.sparql.formats import written
    from digserver.sparql.results import Result
    from digserver.terms.labels import LABEL_PROPERTIES

    text = None
    if arguments.sparql is None and arguments.no_inference:
        raise InputError("--no-inference goes with --sparql")
    if arguments.sparql is not None:
        piped = arguments.sparql == "-"
        text = (
            Source("-", sys.stdin.buffer.read()) if piped else Source.of(arguments.sparql)
        ).text()
    with loaded(arguments, progress, LABEL_PROPERTIES if text is None else True) as files:
        if text is None:
            from digserver.manchester.parsing import parse_concept

            answer = files.kb.ask(("instances", parse_concept(arguments.instances, files.names)))
            result = Result(["individual"], [(name,) for name in sorted(answer.value)])
        else:
            from digserver.sparql.evaluation import run_query

            result = run_query(files.kb, text, files.names, infer=not arguments.no_inference)
        progress.hide()
        for warning in result.warnings:
            report(f"warning: {warning}")
        chosen = arguments.format or ("turtle" if result.is_graph else "table")
        if chosen == "table":
            files.names.expect(_names_in(result))
            progress.print(_table(result, files.names)[2 if text is None else 0 :])
        else:
            if arguments.labels and chosen in _TABLES:
                result = _with_labels(result, files.names)
            sys.stdout.write(written(result, chosen))
    return OK


def _names_in(result: "Result") -> set[str]:
    return {cell for row in result.rows for cell in row if isinstance(cell, str)}


def _table(result: "Result", names: "Names") -> list[str]:
    from digserver.sparql.results import shown

    if result.boolean is not None:
        return [str(result.boolean).lower()]
    return table(result.variables, ([shown(cell, names) for cell in row] for row in result.rows))


def _with_labels(result: "Result", names: "Names") -> "Result":
    """After the columns, one with the labels of each."""
    from digserver.sparql.results import Literal

    names.expect(found := _names_in(result))
    labels = {name: Literal(label) for name in found if (label := names.label(name)) is not None}
    rows = [
        (*row, *(labels.get(c) if isinstance(c, str) else None for c in row)) for row in result.rows
    ]
    columns = [f"{name}Label" for name in result.variables]
    return replace(result, variables=result.variables + columns, rows=rows)
