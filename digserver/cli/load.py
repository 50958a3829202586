"""``digserver load``"""

import argparse
import os
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING

from digserver.cli import Subparsers
from digserver.cli.files import OK, add_command, add_unique_names, read_files, report, unique_names
from digserver.cli.terminal import Progress
from digserver.errors import DigserverError, InputError

if TYPE_CHECKING:
    from lxml import etree

    from digserver.terms.changes import Change


def add_parser(subparsers: Subparsers) -> None:
    summary = "put the files on a running server, or their facts in a database"
    parser = add_command(subparsers, "load", summary, load, reasons=False)
    target = parser.add_mutually_exclusive_group(required=True)
    target.add_argument("--server", metavar="URL", help="create a KB there, and print its URI")
    target.add_argument(
        "--into",
        metavar="URL",
        help="write the facts into SQL tables, and print their source's settings",
    )
    add_unique_names(parser)


def load(arguments: argparse.Namespace, progress: Progress) -> int:
    content = read_files(arguments, progress, annotations=arguments.into is None)
    if arguments.into is not None:
        from digserver.sql import load_into

        progress.show("Writing the tables")
        settings = load_into(content.statements, arguments.into)
        progress.hide()
        print(settings.rstrip("\n"))
        if axioms := sum(axiom[0] != "declare" for axiom in content.statements.axioms):
            report(f"the tables hold only facts; tell the axioms ({axioms}) to each KB over them")
        if not unique_names(arguments, content):
            report('for the semantics of OWL, make each such KB with <newKB uniqueNames="false">')
        return OK
    progress.show("Sending")
    progress.print([_upload(content.change, unique_names(arguments, content), arguments.server)])
    return OK


def _upload(content: "Change", unique: bool, url: str) -> str:
    from digserver.dig import write_tells
    from digserver.dig.writer import escape

    url = url if "://" in url else f"http://{url}"
    if not url.startswith(("http://", "https://")):
        raise InputError("the server's URL must start with http:// or https://")
    uri = _post(url, [f'<newKB uniqueNames="{str(unique).lower()}"/>']).get("uri", "")
    try:
        _post(url, write_tells(content.added, uri, content.annotated, content.header))
    except BaseException:
        with suppress(DigserverError):
            _post(url, [f'<releaseKB uri="{escape(uri)}"/>'])
        raise
    return uri


def _post(url: str, pieces: Iterable[str]) -> "etree._Element":
    """Send a DIG request, and give the one child of its reply."""
    import gzip
    import io
    from http.client import HTTPException
    from urllib.error import HTTPError
    from urllib.request import Request, urlopen

    from lxml import etree

    from digserver.dig.elements import NAMESPACE

    body = io.BytesIO()
    with gzip.open(body, "wt", compresslevel=1, encoding="utf-8") as text:
        text.writelines(pieces)
    try:
        request = Request(
            url, body.getvalue(), {"Content-Type": "text/xml", "Content-Encoding": "gzip"}
        )
        if token := os.environ.get("DIGSERVER_TOKEN"):
            request.add_unredirected_header("Authorization", f"Bearer {token}")
        with urlopen(request) as response:
            reply = etree.fromstring(response.read()).find(f"{{{NAMESPACE}}}*")
    except HTTPError as error:
        advice = "; put its token in DIGSERVER_TOKEN" if error.code == 401 else ""
        raise DigserverError(f"{url} answered {error.code} {error.reason}{advice}") from None
    except (OSError, HTTPException, ValueError) as error:
        raise DigserverError(f"cannot reach {url}: {getattr(error, 'reason', error)}") from None
    except etree.XMLSyntaxError:
        reply = None
    if reply is None:
        raise DigserverError(f"{url} is not a DIG server")
    if etree.QName(reply).localname == "error":
        raise DigserverError(f"the server refused: {reply.get('message')}")
    return reply
