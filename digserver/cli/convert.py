"""``digserver convert``"""

import argparse
from collections.abc import Iterable
from dataclasses import replace

from digserver.cli import Subparsers
from digserver.cli.files import OK, add_command, read_files
from digserver.cli.output import add_output, chosen_format, counted, write
from digserver.cli.terminal import Progress


def add_parser(subparsers: Subparsers) -> None:
    summary = "write the files as one document, in any format"
    parser = add_command(subparsers, "convert", summary, convert, reasons=False)
    add_output(parser, "dig")
    parser.add_argument(
        "--annotations",
        action=argparse.BooleanOptionalAction,
        help="default: with them, but for the formats dig and owl",
    )


def convert(arguments: argparse.Namespace, progress: Progress) -> int:
    from digserver.owl.writer import functional_syntax
    from digserver.saving import document
    from digserver.terms.header import Header

    syntax, annotated = chosen_format(arguments), arguments.annotations
    is_plain = (syntax == "dig" or arguments.format == "owl") and not annotated
    content = read_files(arguments, progress, not is_plain and annotated is not False).change
    progress.show("Writing")
    pieces: Iterable[str]
    if is_plain and syntax != "dig":
        pieces = (f"{line}\n" for line in functional_syntax(content.added))
    elif is_plain:
        pieces = document(replace(content, header=Header(left_out=content.header.left_out)), syntax)
    else:
        pieces = document(content, syntax)
    write(counted(pieces, arguments, progress), arguments)
    return OK
