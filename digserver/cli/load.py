"""``digserver load``"""

import argparse
import os
from typing import TYPE_CHECKING

from digserver.cli import Subparsers
from digserver.cli.files import OK, add_command, add_unique_names, read_files, report, unique_names
from digserver.cli.terminal import Progress
from digserver.errors import DigserverError, InputError

if TYPE_CHECKING:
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
    parser.add_argument("--name", help="the KB's name on the server (default: a new URI)")
    parser.add_argument("--replace", action="store_true", help="replace any KB of that name")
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
    progress.print([_upload(content.change, unique_names(arguments, content), arguments)])
    return OK


def _upload(content: "Change", unique: bool, arguments: argparse.Namespace) -> str:
    """By the Graph Store Protocol, as DIG tells, which hold all that a KB can."""
    import gzip
    import io
    import uuid
    from http.client import HTTPException
    from urllib.error import HTTPError
    from urllib.parse import urlencode
    from urllib.request import Request, urlopen

    from digserver.dig import write_tells

    url = arguments.server if "://" in arguments.server else f"http://{arguments.server}"
    if not url.startswith(("http://", "https://")):
        raise InputError("the server's URL must start with http:// or https://")
    uri = f"urn:uuid:{uuid.uuid4()}" if arguments.name is None else str(arguments.name)
    parameters = {"graph": uri, "unique-names": str(unique).lower(), "title": content.header.title}
    headers = {"Content-Type": "text/xml", "Content-Encoding": "gzip"}
    headers |= {} if arguments.replace else {"If-None-Match": "*"}
    body = io.BytesIO()
    with gzip.open(body, "wt", compresslevel=1, encoding="utf-8") as text:
        text.writelines(write_tells(content.added, None, content.annotated, content.header))
    try:
        address = f"{url.rstrip('/')}/store?{urlencode(parameters)}"
        request = Request(address, body.getvalue(), headers, method="PUT")
        if token := os.environ.get("DIGSERVER_TOKEN"):
            request.add_unredirected_header("Authorization", f"Bearer {token}")
        urlopen(request).close()
    except HTTPError as error:
        said = error.read(2000).decode(errors="replace").strip()
        said = said if error.headers.get_content_type() == "text/plain" else ""
        advice = {401: " Put its token in DIGSERVER_TOKEN.", 412: " To replace it, add --replace."}
        raise DigserverError(
            f"{url} answered {error.code} {error.reason}. {said}{advice.get(error.code, '')}"
        ) from None
    except (OSError, HTTPException, ValueError) as error:
        raise DigserverError(f"cannot reach {url}: {getattr(error, 'reason', error)}") from None
    return uri
