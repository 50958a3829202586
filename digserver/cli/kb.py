"""``digserver kb``: look after the knowledge bases in a data folder."""

import argparse
import sys
from collections.abc import Callable
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from digserver.cli import Subparsers
from digserver.cli.output import add_output, chosen_format, write
from digserver.cli.terminal import printable, use_utf8
from digserver.errors import DigserverError, InputError, UnknownKBError

if TYPE_CHECKING:
    from digserver.storage import Journal


def add_parser(subparsers: Subparsers) -> None:
    summary = "list, export, drop, back up or restore stored knowledge bases"
    parser = subparsers.add_parser("kb", help=summary, description=summary)
    parser.set_defaults(run=run, data_dir=None, config=None)
    _add_folder(parser)
    actions = parser.add_subparsers(metavar="ACTION", required=True)

    def add(name: str, action: Callable[..., None], text: str) -> argparse.ArgumentParser:
        added = actions.add_parser(name, help=text, description=text)
        added.set_defaults(action=action)
        _add_folder(added)
        return added

    add("list", _list, "list them, oldest first")
    export = add("export", _export, "write one as a document")
    export.add_argument("uri", metavar="URI")
    add_output(export, "dig")
    drop = add("drop", _drop, "delete some; the server must be stopped")
    drop.add_argument("uris", metavar="URI", nargs="+")
    backup = add("backup", _backup, "copy them all into one file; the server may be running")
    backup.add_argument("file", metavar="FILE", type=Path)
    restore = add("restore", _restore, "go back to a backup; the server must be stopped")
    restore.add_argument("file", metavar="FILE", type=Path)


def _add_folder(parser: argparse.ArgumentParser) -> None:
    for flag, metavar, text in (
        ("--data-dir", "DIR", "the data folder (default: that of 'serve')"),
        ("--config", "FILE", "a TOML file of settings that names the data folder"),
    ):
        parser.add_argument(flag, metavar=metavar, help=text, default=argparse.SUPPRESS)


def run(arguments: argparse.Namespace) -> int:
    from digserver.config import load_settings
    from digserver.storage import FILE_NAME

    try:
        settings = load_settings(arguments.config).updated(storage={"data_dir": arguments.data_dir})
        folder = settings.storage.folder
        if arguments.action is not _restore and not (folder / FILE_NAME).exists():
            if arguments.action is _list and (folder.is_dir() or not settings.storage.data_dir):
                return 0
            raise InputError(f"No knowledge bases are stored in {folder}.")
        arguments.action(folder, arguments)
    except UnknownKBError as error:
        print(f"digserver: no stored knowledge base has the URI '{error.uri}'", file=sys.stderr)
        return 2
    except DigserverError as error:
        print(f"digserver: {error}", file=sys.stderr)
        return 2
    return 0


def _opened(folder: Path, read_only: bool = True) -> "closing[Journal]":
    from digserver.storage import Journal

    return closing(Journal(folder, read_only=read_only))


def _list(folder: Path, arguments: argparse.Namespace) -> None:
    with _opened(folder) as journal:
        entries = [(entry, journal.stored_bytes(entry.uri)) for entry in journal.entries()]
    if entries:
        print(f"{'URI':<45}  {'LAST USED':<16}  {'BYTES':>10}  OPTIONS")
    for entry, size in entries:
        used = f"{datetime.fromtimestamp(entry.used):%Y-%m-%d %H:%M}"
        about = {"partial": entry.header.partial, "title": entry.header.title}
        options = " ".join(
            f"{name}={str(value).lower() if isinstance(value, bool) else value}"
            for name, value in (entry.options | {k: v for k, v in about.items() if v}).items()
        )
        print(printable(f"{entry.uri:<45}  {used}  {size:>10}  {options}".rstrip()))


def _export(folder: Path, arguments: argparse.Namespace) -> None:
    from digserver.saving import document

    with _opened(folder) as journal:
        content = journal.content(arguments.uri)
    use_utf8()
    write(document(content, chosen_format(arguments)), arguments)


def _drop(folder: Path, arguments: argparse.Namespace) -> None:
    with _opened(folder, read_only=False) as journal:
        stored = {entry.uri for entry in journal.entries()}
        for uri in arguments.uris:
            if uri not in stored:
                raise UnknownKBError(uri)
        for uri in dict.fromkeys(arguments.uris):
            journal.drop(uri)
        journal.tidy()


def _backup(folder: Path, arguments: argparse.Namespace) -> None:
    from digserver.storage.backups import back_up

    back_up(folder, arguments.file)


def _restore(folder: Path, arguments: argparse.Namespace) -> None:
    from digserver.storage.backups import restore

    if aside := restore(arguments.file, folder):
        print(f"What the data folder held is now in {aside}.")
