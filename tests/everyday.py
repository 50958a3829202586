"""What the tests of the command line, SPARQL, explanations and the console share."""

import asyncio
import json
import tarfile
import threading
from contextlib import contextmanager
from pathlib import Path

from aiohttp import web

from digserver.loading import read_sources
from digserver.owl.source import Source
from digserver.server import create_app

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
THEBES = "http://example.org/thebes#"
PREFIXES = """
@prefix : <http://example.org/t#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""


def kb_of(service, *files):
    """A KB made of files, or of Turtle given as text."""
    content = read_sources(
        [
            Source("t", (PREFIXES + f).encode()) if isinstance(f, str) else Source.of(f)
            for f in files
        ]
    )
    return service.create(content.unique_names, content=content.change)


def lubm_files(shared, folder):
    with tarfile.open(shared / "lubm/lubm1.tar.gz") as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (folder / Path(member.name).name).write_bytes(archive.extractfile(member).read())
    return [shared / "lubm/univ-bench.owl", *sorted(folder.glob("University*.owl"))]


def lubm_queries(shared):
    """Each query's file, with the published number of its answers."""
    counts = json.loads((shared / "lubm/lubm1-answer-counts.json").read_text())
    return {shared / f"lubm/queries/{name}.sparql": count for name, count in counts.items()}


@contextmanager
def serving(service):
    """The URL of a server in another thread, for clients that block."""
    loop = asyncio.new_event_loop()
    runner = web.AppRunner(create_app(service), shutdown_timeout=1, handler_cancellation=True)
    loop.run_until_complete(runner.setup())
    loop.run_until_complete(web.TCPSite(runner, "127.0.0.1", 0).start())
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    try:
        yield f"http://127.0.0.1:{runner.addresses[0][1]}/"
    finally:
        asyncio.run_coroutine_threadsafe(runner.cleanup(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()
