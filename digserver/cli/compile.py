"""``digserver compile``"""

import argparse

from digserver.cli import Subparsers
from digserver.cli.files import OK, add_command, loaded
from digserver.cli.terminal import Progress


def add_parser(subparsers: Subparsers) -> None:
    add_command(subparsers, "compile", "print the Prolog program for the files' axioms", run)


def run(arguments: argparse.Namespace, progress: Progress) -> int:
    with loaded(arguments, progress) as files:
        progress.show("Compiling")
        progress.print(files.kb.ask(("program",)).value.expandtabs().splitlines())
    return OK
