"""``digserver check``"""

import argparse
import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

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
    parser.add_argument(
        "--roots",
        action=argparse.BooleanOptionalAction,
        help="say which of those classes follow from others; default: on a terminal, or in JSON",
    )
    parser.add_argument(
        "--fail-on-equivalences",
        action="store_true",
        help="fail if classes are equivalent that were not told to be",
    )
    parser.add_argument("--format", choices=("text", "json"), default="text")
    add_labels(parser)


@dataclass
class _Findings:
    """What was not looked for is None."""

    inconsistency: InconsistentError | None = None
    unsatisfiable: list[str] | None = None
    causes: dict[str, list[str]] = field(default_factory=dict)
    equivalences: list[list[str]] | None = None
    unentailed: list[str] | None = None


def check(arguments: argparse.Namespace, progress: Progress) -> int:
    from digserver.terms.labels import LABEL_PROPERTIES

    as_json = arguments.format == "json"
    with loaded(arguments, progress, as_json and LABEL_PROPERTIES) as files:
        try:
            found = _findings(arguments, files, progress)
        except InconsistentError as error:
            found = _Findings(error)
        doubtful = arguments.fail_on_equivalences and found.equivalences
        passed = not (found.inconsistency or found.unsatisfiable or found.unentailed or doubtful)
        if as_json:
            progress.print(json.dumps(_json(found, passed, files), indent=2).splitlines())
        else:
            progress.print(_text(found, arguments.entails, files))
    return OK if passed else NEGATIVE


def _findings(arguments: argparse.Namespace, files: Loaded, progress: Progress) -> _Findings:
    from digserver.service.inferences import untold_equivalences
    from digserver.service.overview import unsatisfiable_classes

    found, as_json = _Findings(), arguments.format == "json"
    if arguments.entails is not None:
        found.unentailed = _unentailed(arguments.entails, files)
    else:
        found.unsatisfiable = unsatisfiable_classes(files.kb)
    wants_roots = as_json or sys.stdout.isatty() if arguments.roots is None else arguments.roots
    if found.unsatisfiable and wants_roots:
        from digserver.explanation.roots import root_causes

        found.causes = root_causes(files.service, files.kb, progress.show)
    if arguments.fail_on_equivalences or (as_json and arguments.entails is None):
        found.equivalences = untold_equivalences(files.kb)
    return found


def _unentailed(path: str, files: Loaded) -> list[str]:
    from digserver.explanation import unentailed
    from digserver.loading import read_conclusion
    from digserver.manchester.rendering import render_statement
    from digserver.owl.source import Source

    missing = unentailed(files.kb, read_conclusion(Source.of(path), files.names))
    return sorted(render_statement(claim, files.names) for claim in missing)


def _consistency(kb: "KB") -> str:
    if kb.header.partial:
        return "The knowledge base is partial. The part that was loaded is consistent"
    return "The knowledge base is consistent"


def coherence(kb: "KB") -> str:
    finding = "makes no class unsatisfiable" if kb.header.partial else "every class is satisfiable"
    return f"{_consistency(kb)}, and {finding}."


def _text(found: _Findings, conclusion: str | None, files: Loaded) -> Iterator[str]:
    def shown(names: list[str], between: str) -> str:
        return between.join(files.names.short(name, "concept") for name in names)

    if found.inconsistency:
        yield inconsistency(found.inconsistency)
    elif found.unentailed:
        yield f"{_consistency(files.kb)}, but these parts of {conclusion} do not follow:"
        yield from (f"  {claim}" for claim in found.unentailed)
    elif conclusion is not None:
        yield f"{_consistency(files.kb)}, and entails all of {conclusion}."
    elif found.unsatisfiable:
        yield f"{_consistency(files.kb)}, but these classes are unsatisfiable:"
        derived = {name: roots for name, roots in found.causes.items() if roots}
        yield from sorted(f"  {shown([n], '')}" for n in found.unsatisfiable if n not in derived)
        yield from ["So are these, which follow from them:"] * bool(derived)
        yield from sorted(f"  {shown([n], '')}, from {shown(derived[n], ', ')}" for n in derived)
    else:
        yield coherence(files.kb)
    if found.equivalences:
        yield "These classes are equivalent, but were not told to be:"
        yield from sorted(f"  {shown(group, ' = ')}" for group in found.equivalences)


def _json(found: _Findings, passed: bool, files: Loaded) -> dict[str, Any]:
    header, labels = files.kb.header, files.names.labels.preferred
    report: dict[str, Any] = {
        "passed": passed,
        "consistent": False if found.inconsistency else None if header.partial else True,
        "partial": header.partial,
        "left_out": [problem._asdict() for problem in header.left_out],
    }
    if found.inconsistency:
        report["cause"] = found.inconsistency.cause
    if found.unsatisfiable is not None:
        report["unsatisfiable"] = [
            {"class": name, "label": labels.get(name)}
            | ({"root": not roots, "follows_from": roots} if roots is not None else {})
            for name in found.unsatisfiable
            for roots in [found.causes.get(name)]
        ]
    optional = {"untold_equivalences": found.equivalences, "not_entailed": found.unentailed}
    return report | {key: value for key, value in optional.items() if value is not None}
