"""``digserver convert``"""

import argparse
import sys
from dataclasses import replace

from digserver.cli import Subparsers
from digserver.cli.files import OK, add_command, read_files
from digserver.cli.output import add_output, chosen_format, write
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
    if arguments.output or not sys.stdout.isatty():
        progress.show("Writing")
    if is_plain and syntax != "dig":
        write((f"{line}\n" for line in functional_syntax(content.added)), arguments)
        return OK
    if is_plain:
        content = replace(content, header=Header(left_out=content.header.left_out))
    write(document(content, syntax), arguments)
    return OK
