"""A throwaway PostgreSQL server in a temporary folder, reached through a Unix socket."""

import os
import resource
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

MEGABYTES = 4000
"""The most that one of its processes may take, so that a runaway statement fails alone."""


def programs() -> Path | None:
    """The folder of initdb and pg_ctl, which Debian keeps off the PATH."""
    if initdb := shutil.which("initdb"):
        return Path(initdb).resolve().parent
    versions = Path("/usr/lib/postgresql").glob("*/bin")
    return max(versions, key=lambda path: float(path.parent.name), default=None)


@contextmanager
def temporary() -> Iterator[str]:
    """Yield the URL of an empty database."""
    user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root
    with tempfile.TemporaryDirectory(prefix="digserver-pg-") as folder:
        if user:
            shutil.chown(folder, user)

        def run(program: str, *arguments: str) -> None:
            command = [programs() / program, "-D", f"{folder}/data", *arguments]
            options = {"cwd": folder, "stdout": subprocess.DEVNULL, "preexec_fn": _limit_memory}
            subprocess.run(command, user=user, check=True, **options)

        run("initdb", "--username=bench", "--auth=trust", "--locale=C", "-E", "UTF8", "--no-sync")
        settings = "-c listen_addresses= -c fsync=off -c maintenance_work_mem=512MB"
        run("pg_ctl", "start", "--wait", "-l", f"{folder}/log", "-o", f"-k {folder} {settings}")
        try:
            yield f"postgresql://bench@/postgres?host={folder}"
        finally:
            run("pg_ctl", "stop", "--wait", "--mode=immediate")


def _limit_memory() -> None:
    with suppress(ValueError):  # the limit is lower already
        resource.setrlimit(resource.RLIMIT_AS, (MEGABYTES << 20,) * 2)
