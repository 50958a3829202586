"""``digserver serve``: run the server."""

import argparse
import logging
import os
import sys

from digserver.cli import Subparsers
from digserver.config import ENGINES, load_settings
from digserver.errors import DigserverError


def add_parser(subparsers: Subparsers) -> None:
    summary = "serve DIG, SPARQL and the web console over HTTP"
    parser = subparsers.add_parser("serve", help=summary, description=summary)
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
        serve(settings)
    except DigserverError as error:
        print(f"digserver: {error}", file=sys.stderr)
        return 2
    # The journal is closed. An orderly exit would wait for threads that only fill memory.
    logging.shutdown()
    os._exit(0)
