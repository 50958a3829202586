"""``digserver check``"""

import argparse

from digserver.cli import Subparsers
from digserver.cli.files import NEGATIVE, OK, add_command, inconsistency, loaded
from digserver.cli.terminal import Progress
from digserver.errors import InconsistentError


def add_parser(subparsers: Subparsers) -> None:
    add_command(subparsers, "check", "check consistency, and list unsatisfiable classes", check)


def check(arguments: argparse.Namespace, progress: Progress) -> int:
    from digserver.service.overview import unsatisfiable_classes

    with loaded(arguments, progress) as files:
        try:
            empty = unsatisfiable_classes(files.kb)
        except InconsistentError as error:
            progress.print([inconsistency(error)])
            return NEGATIVE
        if not empty:
            progress.print(["The knowledge base is consistent, and every class is satisfiable."])
            return OK
        progress.print(["The knowledge base is consistent, but these classes are unsatisfiable:"])
        progress.print(sorted(f"  {files.names.short(name, 'concept')}" for name in empty))
        return NEGATIVE
