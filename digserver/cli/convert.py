"""``digserver convert``"""

import argparse
import sys

from digserver.cli import Subparsers
from digserver.cli.files import OK, add_command, read_files
from digserver.cli.terminal import Progress


def add_parser(subparsers: Subparsers) -> None:
    summary = "print the files as one document of DIG tells, or of OWL"
    parser = add_command(subparsers, "convert", summary, convert, reasons=False)
    parser.add_argument(
        "--format", choices=("dig", "owl"), default="dig", help="owl is the functional syntax"
    )


def convert(arguments: argparse.Namespace, progress: Progress) -> int:
    from digserver.dig import write_tells
    from digserver.owl.writer import functional_syntax

    statements = read_files(arguments, progress).statements
    if not sys.stdout.isatty():
        progress.show("Writing")
    if arguments.format == "dig":
        sys.stdout.writelines(write_tells(statements))
    else:
        sys.stdout.writelines(f"{line}\n" for line in functional_syntax(statements))
    return OK
