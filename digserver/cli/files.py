"""What the commands that work on files share: options, loading, progress and exit statuses."""

import argparse
import atexit
import gc
import sys
from collections.abc import Callable, Container, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from typing import TYPE_CHECKING

from digserver.cli import Subparsers
from digserver.cli.terminal import Progress, printable, use_utf8
from digserver.config import ENGINES, Limits, Settings, load_settings
from digserver.errors import (
    ConfigError,
    DigserverError,
    InconsistentError,
    InputError,
    TimeLimitError,
)

if TYPE_CHECKING:
    from digserver.loading import Content
    from digserver.owl.source import Source
    from digserver.service import KB, Service
    from digserver.terms.names import Names

OK, NEGATIVE, BAD_INPUT, FAILED = range(4)

Command = Callable[[argparse.Namespace, Progress], int]


def add_command(
    subparsers: Subparsers, name: str, summary: str, command: Command, *, reasons: bool = True
) -> argparse.ArgumentParser:
    """A command on DIG or OWL files. One that ``reasons`` takes the reasoner's options too."""
    parser = subparsers.add_parser(
        name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
    )
    parser.set_defaults(run=lambda arguments: _run(command, arguments))
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="OWL or DIG files, which make one KB; - is stdin"
    )
    add_reading(parser)
    if reasons:
        group = parser.add_argument_group("reasoning")
        add_unique_names(group)
        group.add_argument("--engine", choices=ENGINES, help="default: auto")
        group.add_argument(
            "--timeout", type=float, metavar="SECONDS", help="for each question; default: none"
        )
        group.add_argument(
            "--config", metavar="FILE", help="take settings and limits from a TOML file"
        )
        group = parser.add_argument_group("databases")
        group.add_argument(
            "--source", metavar="NAME", help="also take facts from this source of --config"
        )
        group.add_argument(
            "--show-sql", action="store_true", help="print its statements on standard error"
        )
    return parser


def add_reading(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading")
    group.add_argument(
        "--ignore-imports", action="store_true", help="go on if an import is missing"
    )
    group.add_argument(
        "--skip-unsupported",
        action="store_true",
        help="leave out axioms outside the logic, and list them",
    )


def add_labels(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("labels")
    group.add_argument(
        "--labels",
        action=argparse.BooleanOptionalAction,
        help="show labels in place of names; default: on a terminal",
    )
    group.add_argument("--language", metavar="TAGS", help="of the labels, such as de,fr")


def shows_labels(arguments: argparse.Namespace) -> bool:
    chosen = getattr(arguments, "labels", False)
    return sys.stdout.isatty() if chosen is None else bool(chosen)


def add_unique_names(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--unique-names",
        action=argparse.BooleanOptionalAction,
        help="different names are different individuals; default: for DIG files, but not for OWL",
    )


def _run(command: Command, arguments: argparse.Namespace) -> int:
    use_utf8()
    gc.set_threshold(200_000)  # a load makes millions of objects, and no garbage
    atexit.register(gc.freeze)  # which spares the exit a search for some
    try:
        with Progress() as progress:
            return command(arguments, progress)
    except InconsistentError as error:
        report(inconsistency(error))
        return NEGATIVE
    except DigserverError as error:
        if isinstance(error, TimeLimitError) and getattr(arguments, "timeout", None):
            report(f"There was no answer within --timeout {arguments.timeout:g}.")
            return FAILED
        report(f"{error}{advice(error)}")
        return BAD_INPUT if isinstance(error, InputError | ConfigError) else FAILED


def advice(error: DigserverError) -> str:
    option = getattr(error, "option", None)
    return f"\nTo go on without them, add --{option.replace('_', '-')}." if option else ""


def report(message: str) -> None:
    for line in f"digserver: {message}".split("\n"):
        print(printable(line), file=sys.stderr)


def inconsistency(error: InconsistentError) -> str:
    if error.cause == "unique_names":
        return (
            "The knowledge base is inconsistent, but only because different names are taken to be "
            "different individuals; see --no-unique-names."
        )
    return "The knowledge base is inconsistent; 'digserver explain' says why."


def source_of(path: str) -> "Source":
    from digserver.owl.source import Source

    return Source.of_stream(sys.stdin.buffer, "stdin") if path == "-" else Source.of(path)


def read_files(
    arguments: argparse.Namespace,
    progress: Progress,
    annotations: bool | Container[str],
    limits: Limits | None = None,
) -> "Content":
    from digserver.loading import read_sources

    content = read_sources(
        list(map(source_of, arguments.files)),
        ignore_imports=arguments.ignore_imports,
        skip_unsupported=arguments.skip_unsupported,
        annotations=annotations,
        limits=limits,
        progress=progress.show,
    )
    progress.hide()
    for warning in content.warnings:
        report(f"warning: {warning}")
    if caveat := content.change.header.caveat:
        report(f"warning: {caveat}")
    return content


def unique_names(arguments: argparse.Namespace, content: "Content") -> bool:
    return content.unique_names if arguments.unique_names is None else bool(arguments.unique_names)


@dataclass(frozen=True)
class Loaded:
    service: "Service"
    kb: "KB"
    names: "Names"


@contextmanager
def loaded(
    arguments: argparse.Namespace, progress: Progress, annotations: bool | Container[str] = False
) -> Iterator[Loaded]:
    """The files as a KB in this process, with these annotations and any labels that are shown."""
    from digserver.limits import child

    child.warm_up("digserver.reading.formats")  # on the other core, while this one imports
    from digserver.service import Service
    from digserver.service.naming import names_of
    from digserver.service.overview import UNHURRIED
    from digserver.terms.labels import LABEL_PROPERTIES

    settings = load_settings(arguments.config).updated(limits={} if arguments.config else UNHURRIED)
    settings = settings.updated(
        reasoner={"engine": arguments.engine},
        limits={"ask_seconds": arguments.timeout},
        display={"language": getattr(arguments, "language", None)},
    )
    _check_source(arguments, settings)
    service, labelled = Service(settings), shows_labels(arguments)
    starting = ThreadPoolExecutor(1)  # Prolog loads while the files are read
    starting.submit(service.warm_up)  # a failure comes again with the first use
    try:
        wanted = annotations or (labelled and LABEL_PROPERTIES)
        content = read_files(arguments, progress, wanted, settings.limits)
        progress.show("Loading")
        unique = unique_names(arguments, content)
        kb = service.create(unique, arguments.source, content=content.change)
        del content
        progress.show("Reasoning")
        names = names_of(kb)
        with _showing_sql(progress) if arguments.show_sql else nullcontext():
            yield Loaded(service, kb, names.labelled() if labelled else names)
    finally:
        starting.shutdown()
        service.close(free_memory=arguments.source is not None)


def _check_source(arguments: argparse.Namespace, settings: Settings) -> None:
    if arguments.source is None:
        if arguments.show_sql:
            raise InputError("--show-sql needs --source")
    elif arguments.config is None:
        raise InputError("--source needs --config, with the file that describes the source")
    elif arguments.source not in settings.sources:
        known = ", ".join(settings.sources) or "none"
        raise InputError(f"{arguments.config} has no source '{arguments.source}'; it has {known}")


def _showing_sql(progress: Progress) -> AbstractContextManager[None]:
    from digserver.sql import Sent, watching

    def show(sent: Sent) -> None:
        progress.hide()
        print(*map(printable, str(sent).split("\n")), sep="\n", file=sys.stderr)

    return watching(show)
