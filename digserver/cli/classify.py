"""``digserver classify``"""

import argparse
import sys
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING

from digserver.cli import Subparsers
from digserver.cli.files import OK, Loaded, add_command, add_labels, loaded
from digserver.cli.terminal import Progress
from digserver.terms.vocabulary import NOTHING, THING

if TYPE_CHECKING:
    from digserver.service.overview import Taxonomy
    from digserver.terms.names import Names
    from digserver.terms.statements import Term


def add_parser(subparsers: Subparsers) -> None:
    parser = add_command(subparsers, "classify", "print the inferred class hierarchy", classify)
    parser.add_argument(
        "--format", choices=("tree", "owl"), default="tree", help="owl is the functional syntax"
    )
    add_labels(parser)


def classify(arguments: argparse.Namespace, progress: Progress) -> int:
    from digserver.owl.writer import functional_syntax
    from digserver.service.overview import taxonomy

    with loaded(arguments, progress) as files:
        progress.show("Classifying")
        classes = taxonomy(files.kb)
        if arguments.format == "tree":
            progress.print(_tree(classes, files.names))
        else:
            progress.hide()
            axioms = chain(_axioms(classes), _labels(files) if arguments.labels else ())
            sys.stdout.writelines(f"{line}\n" for line in functional_syntax(axioms))
    return OK


def _tree(classes: "Taxonomy", names: "Names") -> Iterator[str]:
    """A class stands under each of its parents, but its own subclasses are listed only once."""

    def label(group: str) -> str:
        return " = ".join(names.short(name, "concept") for name in classes.synonyms[group])

    shown = set()
    todo = [(THING, 0)]
    while todo:
        group, depth = todo.pop()
        children = sorted(classes.children[group], key=label, reverse=True)
        repeated = bool(children) and group in shown
        yield "  " * depth + label(group) + " (see above)" * repeated
        if not repeated:
            shown.add(group)
            todo += [(child, depth + 1) for child in children]
    if classes.unsatisfiable:
        yield "Nothing (unsatisfiable)"
        yield from sorted(f"  {names.short(name, 'concept')}" for name in classes.unsatisfiable)


def _axioms(classes: "Taxonomy") -> Iterator["Term"]:
    from digserver.service.overview import concept_named

    groups = classes.synonyms | {NOTHING: [NOTHING, *classes.unsatisfiable]}
    for group, synonyms in sorted(groups.items()):
        for name in synonyms[1:]:
            yield ("equivalent", concept_named(name), concept_named(group))
        for child in sorted(classes.children.get(group, ())):
            yield ("implies", concept_named(child), concept_named(group))


def _labels(files: Loaded) -> list["Term"]:
    with files.kb.annotations() as annotations:
        triples = [t for t in annotations.triples() if files.names.has(t[0], "concept")]
    return [("annotation", *triple) for triple in sorted(triples, key=repr)]
