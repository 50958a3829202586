"""``digserver explain``"""

import argparse
from typing import TYPE_CHECKING

from digserver.cli import Subparsers
from digserver.cli.check import coherence
from digserver.cli.files import NEGATIVE, OK, Loaded, add_command, add_labels, loaded
from digserver.cli.terminal import Progress

if TYPE_CHECKING:
    from digserver.terms.statements import Term


def add_parser(subparsers: Subparsers) -> None:
    summary = "say why an answer holds; by default, why 'check' fails"
    parser = add_command(subparsers, "explain", summary, explain)
    claim = parser.add_mutually_exclusive_group()
    claim.add_argument(
        "--instance", nargs=2, metavar=("INDIVIDUAL", "CLASS"), help="why it is in the class"
    )
    claim.add_argument(
        "--subclass", nargs=2, metavar=("SUB", "SUPER"), help="why one is under the other"
    )
    claim.add_argument("--unsatisfiable", metavar="CLASS", help="why it can have no instance")
    claim.add_argument("--inconsistent", action="store_true", help="why the KB has no model")
    add_labels(parser)


def explain(arguments: argparse.Namespace, progress: Progress) -> int:
    from digserver import explanation
    from digserver.manchester.rendering import render_statement
    from digserver.terms.labels import LABEL_PROPERTIES

    with loaded(arguments, progress, LABEL_PROPERTIES) as files:
        claims = _claims(arguments, files)
        if not claims:
            progress.print([coherence(files.kb)])
        for number, claim in enumerate(claims):
            reasons = explanation.explain(files.service, files.kb, claim, progress.show)
            heading = explanation.verdict(claim, reasons, files.names, files.kb)
            progress.print(["", heading] if number else [heading])
            if reasons is None:
                return NEGATIVE
            progress.print(f"  {render_statement(reason, files.names)}" for reason in reasons)
    return OK


def _claims(arguments: argparse.Namespace, files: Loaded) -> list["Term"]:
    from digserver.explanation import INCONSISTENCY
    from digserver.manchester.parsing import parse_concept
    from digserver.service.overview import unsatisfiable_classes
    from digserver.terms.statements import BOTTOM

    names = files.names
    if arguments.instance:
        individual, expression = arguments.instance
        return [
            (
                "instance",
                names.resolve(individual, "individual")[1],
                parse_concept(expression, names),
            )
        ]
    if arguments.subclass:
        return [("implies", *(parse_concept(side, names) for side in arguments.subclass))]
    if arguments.unsatisfiable is not None:
        return [("implies", parse_concept(arguments.unsatisfiable, names), BOTTOM)]
    if arguments.inconsistent or not files.kb.ask(("consistent",)).value:
        return [INCONSISTENCY]
    return [("implies", ("c", name), BOTTOM) for name in unsatisfiable_classes(files.kb)]
