"""What the commands that write a document share: its format, and where it goes."""

import argparse
import sys
from collections.abc import Iterable, Iterator

from digserver.cli.terminal import Progress
from digserver.errors import InputError

FORMATS = ("turtle", "ntriples", "rdfxml", "functional", "owl", "dig")


def add_output(parser: argparse.ArgumentParser, default: str) -> None:
    group = parser.add_argument_group("writing")
    group.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    group.add_argument(
        "--format",
        choices=(*FORMATS, "ttl", "nt", "rdf", "ofn"),
        metavar=f"{{{','.join(FORMATS)}}}",
        help=f"owl is the functional syntax; default: by the output's suffix, or else {default}",
    )
    parser.set_defaults(usual_format=default)


def chosen_format(arguments: argparse.Namespace) -> str:
    from digserver.saving import format_named, format_of

    chosen = arguments.format or format_of(arguments.output or "") or arguments.usual_format
    return format_named(chosen)


def counted(
    pieces: Iterable[str], arguments: argparse.Namespace, progress: Progress
) -> Iterator[str]:
    """The pieces, with their size so far as the progress, unless they go to the terminal too."""
    if arguments.output in (None, "-") and sys.stdout.isatty():
        progress.hide()
        yield from pieces
        return
    size, shown = 0, 0
    for piece in pieces:
        if (megabytes := (size := size + len(piece)) >> 20) > shown:
            progress.show(f"Writing: {(shown := megabytes):,} MB")
        yield piece


def write(pieces: Iterable[str], arguments: argparse.Namespace) -> None:
    from digserver.saving import save

    if arguments.output not in (None, "-"):
        return save(pieces, arguments.output)
    try:
        sys.stdout.writelines(pieces)
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"Cannot write the output: {error.strerror}.") from error
