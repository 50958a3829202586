"""Load every Prolog source and run library(check) on it. Any warning is a failure."""

import subprocess
import sys
from pathlib import Path

SOURCES = Path(__file__).resolve().parent.parent / "prolog"

# Autoloading stays on, but a module sees only what it imports: nothing goes into `user`.
CHECK = """
    current_prolog_flag(argv, Files),
    forall(member(File, Files), use_module(File, [])),
    check
"""


def main(folder: Path) -> int:
    files = sorted(map(str, folder.rglob("*.pl")))
    flags = ["--on-warning=status", "--on-error=status", "--no-packs", "-q", "-f", "none"]
    run = subprocess.run(
        ["swipl", *flags, "-g", CHECK, "-t", "halt", "--", *files],
        stdin=subprocess.DEVNULL,
    )
    if run.returncode == 0:
        print(f"{len(files)} Prolog files checked")
    return run.returncode


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if sys.argv[1:] else SOURCES))
