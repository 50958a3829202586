"""``digserver reason``"""

import argparse

from digserver.cli import Subparsers
from digserver.cli.files import OK, add_command, loaded, report
from digserver.cli.output import add_output, chosen_format, counted, write
from digserver.cli.terminal import Progress
from digserver.terms.statements import BOTTOM

KINDS = ("classes", "properties", "types", "values", "same")


def add_parser(subparsers: Subparsers) -> None:
    parser = add_command(subparsers, "reason", "write the ontology with its inferences", reason)
    group = parser.add_argument_group("inferences")
    group.add_argument(
        "--infer",
        metavar="KINDS",
        type=_kinds,
        action="extend",
        help=f"all, or some of {','.join(KINDS)}; default: the first three",
    )
    group.add_argument(
        "--indirect", action="store_true", help="all superclasses and types, not only the nearest"
    )
    group.add_argument("--inferences-only", action="store_true", help="leave the ontology out")
    group.add_argument("--new-only", action="store_true", help="and the inferences that were told")
    add_output(parser, "turtle")


def _kinds(text: str) -> list[str]:
    kinds = text.replace(",", " ").split()
    if not kinds or not set(kinds) <= {*KINDS, "all"}:
        raise argparse.ArgumentTypeError(f"choose all, or among {', '.join(KINDS)}")
    return kinds


def reason(arguments: argparse.Namespace, progress: Progress) -> int:
    from digserver.saving import document
    from digserver.service.inferences import USUAL_KINDS, alone, inferences, untold, with_ontology

    syntax = chosen_format(arguments)  # before the long work, since it may be refused
    whole = not (arguments.inferences_only or arguments.new_only)
    with loaded(arguments, progress, annotations=whole) as files:
        kb, kinds = files.kb, arguments.infer or USUAL_KINDS
        found = inferences(kb, kinds, direct=not arguments.indirect, progress=progress.show)
        progress.hide()
        if empty := sum(axiom[2] == BOTTOM for axiom in found.axioms):
            report(f"warning: unsatisfiable classes: {empty:,}; 'digserver check' lists them")
        progress.show("Writing")
        if arguments.new_only:
            found = untold(found, kb.statements())
        content = with_ontology(kb, found) if whole else alone(kb, found)
        write(counted(document(content, syntax), arguments, progress), arguments)
    return OK
