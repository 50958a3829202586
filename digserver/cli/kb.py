"""``digserver kb``: list, export and drop the knowledge bases in a data folder."""

import argparse
import sys
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from digserver.cli import Subparsers
from digserver.errors import DigserverError, InputError, UnknownKBError

if TYPE_CHECKING:
    from digserver.storage import Journal


def add_parser(subparsers: Subparsers) -> None:
    summary = "list, export or drop stored knowledge bases"
    parser = subparsers.add_parser("kb", help=summary, description=summary)
    parser.set_defaults(run=run, data_dir=None, config=None)
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    listing = actions.add_parser("list", help="list them, oldest first")
    listing.set_defaults(action=_list)
    export = actions.add_parser("export", help="write one as a DIG tells")
    export.add_argument("uri", metavar="URI")
    export.add_argument("-o", "--output", metavar="FILE", help="(default: standard output)")
    export.set_defaults(action=_export)
    drop = actions.add_parser("drop", help="delete some; the server must be stopped")
    drop.add_argument("uris", metavar="URI", nargs="+")
    drop.set_defaults(action=_drop)
    for each in (parser, listing, export, drop):
        for flag, metavar, text in (
            ("--data-dir", "DIR", "the data folder (default: that of 'serve')"),
            ("--config", "FILE", "a TOML file of settings that names the data folder"),
        ):
            each.add_argument(flag, metavar=metavar, help=text, default=argparse.SUPPRESS)


def run(arguments: argparse.Namespace) -> int:
    from digserver.config import load_settings
    from digserver.storage import FILE_NAME, Journal

    try:
        settings = load_settings(arguments.config).updated(storage={"data_dir": arguments.data_dir})
        folder = settings.storage.folder
        if not (folder / FILE_NAME).exists():
            if arguments.action is _list and (folder.is_dir() or not settings.storage.data_dir):
                return 0
            raise InputError(f"No knowledge bases are stored in {folder}.")
        with closing(Journal(folder, read_only=arguments.action is not _drop)) as journal:
            arguments.action(journal, arguments)
    except UnknownKBError as error:
        print(f"digserver: no stored knowledge base has the URI '{error.uri}'", file=sys.stderr)
        return 2
    except DigserverError as error:
        print(f"digserver: {error}", file=sys.stderr)
        return 2
    return 0


def _list(journal: "Journal", arguments: argparse.Namespace) -> None:
    entries = journal.entries()
    if entries:
        print(f"{'URI':<45}  {'LAST USED':<16}  {'BYTES':>10}  OPTIONS")
    for entry in entries:
        used = f"{datetime.fromtimestamp(entry.used):%Y-%m-%d %H:%M}"
        options = " ".join(
            f"{name}={str(value).lower() if isinstance(value, bool) else value}"
            for name, value in entry.options.items()
        )
        print(f"{entry.uri:<45}  {used}  {journal.stored_bytes(entry.uri):>10}  {options}".rstrip())


def _export(journal: "Journal", arguments: argparse.Namespace) -> None:
    from digserver.dig import write_tells
    from digserver.terms.changes import net_content

    pieces = write_tells(net_content(journal.changes(arguments.uri)))
    if arguments.output is None:
        sys.stdout.writelines(pieces)
        return
    try:
        with Path(arguments.output).open("w", encoding="ascii") as file:
            file.writelines(pieces)
    except OSError as error:
        raise InputError(f"Cannot write {arguments.output}: {error.strerror}.") from error


def _drop(journal: "Journal", arguments: argparse.Namespace) -> None:
    stored = {entry.uri for entry in journal.entries()}
    for uri in arguments.uris:
        if uri not in stored:
            raise UnknownKBError(uri)
    for uri in dict.fromkeys(arguments.uris):
        journal.drop(uri)
    journal.tidy()
