"""Make the environment that ./run uses: a venv, a recent SWI-Prolog, and digserver itself."""

import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
OLDEST_PROLOG = (9, 1, 12)  # the first that janus supports

FETCH_PROLOG = """
import asyncio, os, sys, rattler
async def fetch():
    records = await rattler.solve(
        ["conda-forge"], ["swi-prolog>=9.2"], virtual_packages=rattler.VirtualPackage.detect())
    await rattler.install(records, sys.argv[1], show_progress=False)
asyncio.run(fetch())
os._exit(0)  # its threads would ask for the GIL while Python shuts down, which aborts
"""
# janus loads these libraries before digserver can hand it anything precompiled.
COMPILE_LIBRARIES = """
import sys, janus_swi as janus
for path in [row["File"] for row in janus.query("source_file(File)")]:
    if path.startswith(sys.argv[1]) and "/boot/" not in path:
        janus.cmd("user", "qcompile", path)
"""


def run(*command: object, or_else: str, env: dict[str, str] | None = None) -> None:
    if subprocess.run([str(word) for word in command], env=env).returncode:
        sys.exit(f"run: {or_else}")


def is_recent(swipl: Path) -> bool:
    try:
        banner = subprocess.run([swipl, "--version"], capture_output=True, text=True).stdout
    except OSError:
        return False
    found = re.search(r"(\d+)\.(\d+)\.(\d+)", banner)
    return bool(found) and tuple(map(int, found.groups())) >= OLDEST_PROLOG


def find_prolog(env: Path) -> Path:
    private = env / "swipl" / "bin" / "swipl"
    for candidate in (private, shutil.which("swipl")):
        if candidate and is_recent(Path(candidate)):
            return Path(candidate)
    advice = "please install SWI-Prolog 9.1.12 or later and put swipl on PATH"
    if (platform.system(), platform.machine()) != ("Linux", "x86_64"):
        sys.exit(f"run: {advice}")
    print("Fetching SWI-Prolog from conda-forge ...", flush=True)
    python = env / "bin" / "python"
    run(python, "-m", "pip", "install", "-q", "py-rattler", or_else=advice)
    run(python, "-c", FETCH_PROLOG, env / "swipl", or_else=advice)
    if not is_recent(private):
        sys.exit(f"run: {advice}")
    return private


def main(env: Path, extras: str) -> None:
    if not any(map(shutil.which, (os.environ.get("CC", "cc"), "gcc", "clang"))):
        sys.exit("run: please install a C compiler (Debian: gcc libc6-dev python3-dev)")
    os.environ["PIP_DISABLE_PIP_VERSION_CHECK"] = "1"
    python = env / "bin" / "python"
    if not (env / "bin" / "pip").exists():
        print("Setting up .env; this happens once ...", flush=True)
        run(sys.executable, "-m", "venv", env, or_else="please install python3-venv")
    swipl = find_prolog(env)
    build = os.environ | {
        "PATH": f"{swipl.parent}{os.pathsep}{os.environ['PATH']}",
        "CFLAGS": "-O2 -std=gnu17",  # janus does not compile as C23
    }
    build.pop("SWI_HOME_DIR", None)
    pip = (python, "-m", "pip", "install", "-q", "-c", ROOT / "requirements.lock")
    # A cached janus wheel may be linked against another environment's Prolog.
    advice = "janus did not build; please install Python's headers (Debian: python3-dev)"
    run(*pip, "--no-cache-dir", "janus-swi", env=build, or_else=advice)
    target = f"{ROOT}[duckdb,trino{',dev' if extras == 'dev' else ''}]"
    run(*pip, "-e", target, env=build, or_else="pip could not install digserver's dependencies")
    # pip compiles what it copies, but not an editable install; some environments never would.
    subprocess.run([python, "-m", "compileall", "-q", ROOT / "digserver"])
    subprocess.run([python, "-c", COMPILE_LIBRARIES, env.resolve()], env=build)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
