"""``digserver check``"""

import argparse

from digserver.cli import Subparsers
from digserver.cli.files import NEGATIVE, OK, Loaded, add_command, inconsistency, loaded
from digserver.cli.terminal import Progress
from digserver.errors import InconsistentError


def add_parser(subparsers: Subparsers) -> None:
    summary = "check consistency, and list unsatisfiable classes"
    add_command(subparsers, "check", summary, check).add_argument(
        "--entails",
        metavar="FILE",
        help="instead of the unsatisfiable classes, list what in this file does not follow",
    )


def check(arguments: argparse.Namespace, progress: Progress) -> int:
    with loaded(arguments, progress) as files:
        try:
            if arguments.entails is None:
                return _check_classes(files, progress)
            return _check_conclusion(arguments.entails, files, progress)
        except InconsistentError as error:
            progress.print([inconsistency(error)])
            return NEGATIVE


def _check_classes(files: Loaded, progress: Progress) -> int:
    from digserver.service.overview import unsatisfiable_classes

    if not (empty := unsatisfiable_classes(files.kb)):
        progress.print(["The knowledge base is consistent, and every class is satisfiable."])
        return OK
    progress.print(["The knowledge base is consistent, but these classes are unsatisfiable:"])
    progress.print(sorted(f"  {files.names.short(name, 'concept')}" for name in empty))
    return NEGATIVE


def _check_conclusion(path: str, files: Loaded, progress: Progress) -> int:
    from digserver.explanation import unentailed
    from digserver.loading import read_conclusion
    from digserver.manchester.rendering import render_statement
    from digserver.owl.source import Source

    if not (missing := unentailed(files.kb, read_conclusion(Source.of(path), files.names))):
        progress.print([f"The knowledge base is consistent, and entails all of {path}."])
        return OK
    progress.print([f"The knowledge base is consistent, but these parts of {path} do not follow:"])
    progress.print(sorted(f"  {render_statement(claim, files.names)}" for claim in missing))
    return NEGATIVE
