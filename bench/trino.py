"""A throwaway Trino on loopback: a coordinator, and one worker that does all the reading."""

import json
import os
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import platformdirs

from bench.server import free_port
from bench.session import UnavailableError, log

VERSION = "434"
HEAP_MB = {"coordinator": 1000, "worker": 2200}
CATALOGS = {
    "memory": "connector.name=memory\nmemory.max-data-per-node=256MB",
    "tpch": "connector.name=tpch\ntpch.column-naming=STANDARD\ntpch.double-type-mapping=DECIMAL",
}
_FETCH = f"""
import asyncio, os, sys, rattler
async def fetch():
    records = await rattler.solve(["conda-forge"], ["trino-server =={VERSION}"],
                                  virtual_packages=rattler.VirtualPackage.detect())
    await rattler.install(records, sys.argv[1], show_progress=False)
asyncio.run(fetch())
os._exit(0)  # as in scripts/bootstrap.py
"""


def installed() -> Path:
    """The folder that has conda-forge's Trino and its Java, fetched on first use."""
    default = platformdirs.user_cache_path("digserver") / f"trino-{VERSION}"
    prefix = Path(os.environ.get("DIGSERVER_TRINO_PREFIX", default))
    if not (prefix / "opt/trino-server/lib").is_dir():
        log(f"  fetching Trino from conda-forge into {prefix} (1 GB)")
        subprocess.run([sys.executable, "-c", _FETCH, prefix])
    if not (prefix / "opt/trino-server/lib").is_dir():
        raise UnavailableError("Trino could not be fetched from conda-forge")
    return prefix


@dataclass
class Cluster:
    prefix: Path
    folder: Path
    port: int
    nodes: dict[str, subprocess.Popen] = field(default_factory=dict)

    def url(self, path: str) -> str:
        return f"trino://bench@127.0.0.1:{self.port}/{path}"

    def start(self, role: str) -> None:
        home = Path(tempfile.mkdtemp(prefix=role, dir=self.folder))
        (home / "etc/catalog").mkdir(parents=True)
        (home / "plugin").mkdir()
        for name, settings in CATALOGS.items():
            (home / f"etc/catalog/{name}.properties").write_text(settings)
            (home / "plugin" / name).symlink_to(self.prefix / "opt/trino-server/plugin" / name)
        settings = {
            "coordinator": str(role == "coordinator").lower(),
            "http-server.http.port": self.port if role == "coordinator" else free_port(),
            "http-server.log.enabled": "false",
            "discovery.uri": f"http://127.0.0.1:{self.port}",
            "node.environment": "bench",
            "node.id": home.name.replace("_", "-"),
            "node.internal-address": "127.0.0.1",
            "node.bind-ip": "127.0.0.1",
            "plugin.dir": home / "plugin",
            "query.max-memory-per-node": f"{HEAP_MB[role] * 6 // 10}MB",
        }
        if role == "coordinator":
            settings["node-scheduler.include-coordinator"] = "false"
            settings["query.remote-task.max-error-duration"] = "15s"  # and not five minutes
        lines = (f"{key}={value}\n" for key, value in settings.items())
        (home / "etc/config.properties").write_text("".join(lines))
        command = [
            self.prefix / "bin/java",
            f"-Xmx{HEAP_MB[role]}m",
            "-XX:+ExitOnOutOfMemoryError",
            "-Djdk.attach.allowAttachSelf=true",
            "-Dconfig=etc/config.properties",
            *("-cp", self.prefix / "opt/trino-server/lib/*", "io.trino.server.TrinoServer"),
        ]
        with (self.folder / f"{role}.log").open("wb") as output:
            self.nodes[role] = subprocess.Popen(command, cwd=home, stdout=output, stderr=output)
        self._await(role, settings["http-server.http.port"])

    def _await(self, role: str, port: int) -> None:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        deadline = time.monotonic() + 600
        while self.nodes[role].poll() is None and time.monotonic() < deadline:
            with suppress(OSError), direct.open(f"http://127.0.0.1:{port}/v1/info") as reply:
                if not json.load(reply)["starting"] and (role != "worker" or self._works()):
                    return
            time.sleep(0.5)
        raise RuntimeError(f"no Trino {role}: {(self.folder / f'{role}.log').read_text()[-3000:]}")

    def _works(self) -> bool:
        import trino

        with suppress(trino.exceptions.TrinoQueryError):
            return self.rows("select count(*) from tpch.tiny.region") == [[5]]
        return False

    def rows(self, statement: str) -> list[list]:
        import trino

        with trino.dbapi.connect("127.0.0.1", self.port, "bench") as connection:
            return connection.cursor().execute(statement).fetchall()

    def is_reading(self, table: str) -> bool:
        """Whether the worker has read rows for a statement that names the table and is running."""
        return self.rows(
            "select count(*) from system.runtime.queries as q join system.runtime.tasks as t "
            "using (query_id) where q.source = 'digserver' and q.state = 'RUNNING' "
            f"and t.raw_input_rows > 0 and q.query like '%{table}%'"
        ) != [[0]]

    def kill(self, role: str) -> None:
        if node := self.nodes.pop(role, None):
            node.kill()
            node.wait()


@contextmanager
def temporary() -> Iterator[Cluster]:
    with tempfile.TemporaryDirectory(prefix="digserver-trino-") as folder, ExitStack() as stack:
        cluster = Cluster(installed(), Path(folder), free_port())
        for role in HEAP_MB:
            stack.callback(cluster.kill, role)
            cluster.start(role)
        yield cluster
