"""``digserver serve``: run the server."""

import argparse
import logging
import os
import sys
import time
from functools import partial
from typing import TYPE_CHECKING

from digserver.cli import Subparsers
from digserver.cli.files import add_reading, advice, read_files
from digserver.cli.terminal import Progress
from digserver.config import ENGINES, load_settings
from digserver.errors import DigserverError

if TYPE_CHECKING:
    from digserver.service import Service


def add_parser(subparsers: Subparsers) -> None:
    summary = "serve DIG, SPARQL and the web console over HTTP"
    parser = subparsers.add_parser("serve", help=summary, description=summary)
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="OWL or DIG files, which become the default KB"
    )
    add_reading(parser)
    parser.add_argument("--host", help="the address to listen on (default: 127.0.0.1)")
    parser.add_argument("--port", type=int, help="the port; 0 picks a free one (default: 8080)")
    parser.add_argument("--config", metavar="FILE", help="a TOML file of settings")
    parser.add_argument(
        "--engine", choices=ENGINES, help="who answers asks about individuals (default: auto)"
    )
    parser.add_argument(
        "--unique-names",
        action=argparse.BooleanOptionalAction,
        help="whether different names are different individuals in new knowledge bases; "
        "they are by default, and in OWL they are not",
    )
    place = parser.add_mutually_exclusive_group()
    place.add_argument(
        "--data-dir",
        metavar="DIR",
        help="where knowledge bases are kept (default: your data folder)",
    )
    place.add_argument("--in-memory", action="store_true", help="keep nothing on disk")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from digserver.server import serve

    chosen = arguments.in_memory or arguments.data_dir
    try:
        settings = load_settings(arguments.config).updated(
            server={
                "host": arguments.host,
                "port": arguments.port,
                "token": os.environ.get("DIGSERVER_TOKEN") or None,
            },
            reasoner={"engine": arguments.engine, "unique_names": arguments.unique_names},
            storage={
                "data_dir": arguments.data_dir,
                "in_memory": arguments.in_memory if chosen else None,
            },
        )
        logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
        logging.getLogger("digserver").setLevel(settings.server.log_level.upper())
        serve(settings, partial(_start_with_files, arguments))
    except DigserverError as error:
        print(f"digserver: {error}{advice(error)}", file=sys.stderr)
        return 2
    # The journal is closed. An orderly exit would wait for threads that only fill memory.
    logging.shutdown()
    os._exit(0)


def _start_with_files(arguments: argparse.Namespace, service: "Service") -> None:
    """A stored default KB that says more than the files is kept under another name."""
    from digserver.service import DEFAULT_URI

    if not arguments.files:
        return
    with Progress() as progress:
        content = read_files(arguments, progress, True, service.settings.limits)
    for old in (kb for kb in service.list() if kb.uri == DEFAULT_URI):
        stored = old.content()
        if {*stored.added, *stored.annotated} - {*content.statements, *content.annotations}:
            name = f"{DEFAULT_URI}:{time.strftime('%Y-%m-%dT%H:%M:%S')}"
            options = {**old.entry.options, "unique_names": old.unique_names}
            service.create(uri=name, content=stored, **options)
            logging.getLogger("digserver").warning(
                "the stored default knowledge base has statements that the files lack, so it is "
                "kept as %s",
                name,
            )
    unique = arguments.unique_names
    if unique is None:
        unique = content.unique_names and service.settings.reasoner.unique_names
    service.create(unique, uri=DEFAULT_URI, replace=True, content=content.change)
