"""A digserver process on a free port, with its own data folder."""

import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from bench import dig

DIGSERVER = [sys.executable, "-m", "digserver"]


@dataclass
class Server:
    url: str
    pid: int
    client: dig.Client
    log: Path

    def megabytes(self, field: str = "VmHWM") -> float:
        """Peak resident memory; VmRSS gives the present figure."""
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(re.search(rf"{field}:\s*(\d+)", status)[1]) / 1024


@contextmanager
def running(
    settings: Mapping[str, Mapping] | None = None,
    *,
    in_memory: bool = False,
    data_dir: Path | None = None,
    cores: set[int] | None = None,
) -> Iterator[Server]:
    """Start a server with the given tables of its configuration file."""
    with tempfile.TemporaryDirectory(prefix="digserver-bench-") as scratch:
        config, log = Path(scratch, "digserver.toml"), Path(scratch, "log")
        config.write_text(toml(settings or {}))
        port = free_port()
        storage = (
            ["--in-memory"] if in_memory else ["--data-dir", data_dir or Path(scratch, "data")]
        )
        with log.open("wb") as output:
            process = subprocess.Popen(
                [*DIGSERVER, "serve", "--port", str(port), "--config", config, *storage],
                stdout=output,
                stderr=output,
                preexec_fn=(lambda: os.sched_setaffinity(0, cores)) if cores else None,
            )
        try:
            _await_port(port, process, log)
            url = f"http://127.0.0.1:{port}/"
            with closing(dig.Client(url)) as client:
                _warm_up(client)
                yield Server(url, process.pid, client, log)
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


def toml(tables: Mapping[str, Mapping], path: tuple[str, ...] = ()) -> str:
    lines = [f"[{'.'.join(path)}]"] if path else []
    nested = {key: value for key, value in tables.items() if isinstance(value, Mapping)}
    lines += [f"{key} = {json.dumps(value)}" for key, value in tables.items() if key not in nested]
    return "\n".join([*lines, *(toml(table, (*path, key)) for key, table in nested.items())])


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def _await_port(port: int, process: subprocess.Popen, log: Path) -> None:
    deadline = time.monotonic() + 120
    while process.poll() is None and time.monotonic() < deadline:
        try:
            socket.create_connection(("127.0.0.1", port)).close()
            return
        except ConnectionRefusedError:
            time.sleep(0.03)
    raise RuntimeError(f"the server did not start: {log.read_text()[-2000:]}")


def _warm_up(client: dig.Client) -> None:
    """A running server has answered before. This KB shares nothing with any workload."""
    uri = client.new_kb()
    warm, hot = ("c", "Warm"), ("c", "Hot")
    client.tell(uri, dig.tells([("implies", hot, warm), ("instance", "stove", hot)]))
    client.ask(uri, ("instances", warm), ("parents", hot))
    client.release(uri)
