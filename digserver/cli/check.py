"""``digserver check``"""

import argparse
from typing import TYPE_CHECKING

from digserver.cli import Subparsers
from digserver.cli.files import NEGATIVE, OK, Loaded, add_command, add_labels, inconsistency, loaded
from digserver.cli.terminal import Progress
from digserver.errors import InconsistentError

if TYPE_CHECKING:
    from digserver.service import KB


def add_parser(subparsers: Subparsers) -> None:
    summary = "check consistency, and list unsatisfiable classes"
    parser = add_command(subparsers, "check", summary, check)
    parser.add_argument(
        "--entails",
        metavar="FILE",
        help="instead of the unsatisfiable classes, list what in this file does not follow",
    )
    add_labels(parser)


def check(arguments: argparse.Namespace, progress: Progress) -> int:
    with loaded(arguments, progress) as files:
        try:
            if arguments.entails is None:
                return _check_classes(files, progress)
            return _check_conclusion(arguments.entails, files, progress)
        except InconsistentError as error:
            progress.print([inconsistency(error)])
            return NEGATIVE


def _consistency(kb: "KB") -> str:
    if kb.header.partial:
        return "The knowledge base is partial. The part that was loaded is consistent"
    return "The knowledge base is consistent"


def coherence(kb: "KB") -> str:
    finding = "makes no class unsatisfiable" if kb.header.partial else "every class is satisfiable"
    return f"{_consistency(kb)}, and {finding}."


def _check_classes(files: Loaded, progress: Progress) -> int:
    from digserver.service.overview import unsatisfiable_classes

    if not (empty := unsatisfiable_classes(files.kb)):
        progress.print([coherence(files.kb)])
        return OK
    progress.print([f"{_consistency(files.kb)}, but these classes are unsatisfiable:"])
    progress.print(sorted(f"  {files.names.short(name, 'concept')}" for name in empty))
    return NEGATIVE


def _check_conclusion(path: str, files: Loaded, progress: Progress) -> int:
    from digserver.explanation import unentailed
    from digserver.loading import read_conclusion
    from digserver.manchester.rendering import render_statement
    from digserver.owl.source import Source

    if not (missing := unentailed(files.kb, read_conclusion(Source.of(path), files.names))):
        progress.print([f"{_consistency(files.kb)}, and entails all of {path}."])
        return OK
    progress.print([f"{_consistency(files.kb)}, but these parts of {path} do not follow:"])
    progress.print(sorted(f"  {render_statement(claim, files.names)}" for claim in missing))
    return NEGATIVE
