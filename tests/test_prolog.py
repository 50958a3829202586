"""Run each plunit file in a Prolog of its own."""

import subprocess
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).parent


@pytest.mark.parametrize("path", sorted(TESTS.glob("prolog/test_*.pl")), ids=lambda path: path.stem)
def test_plunit(path):
    flags = ["--on-warning=status", "--on-error=status", "--no-packs", "-f", "none"]
    run = subprocess.run(
        ["swipl", *flags, "-g", "run_tests", "-t", "halt", path],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert "passed" in run.stdout + run.stderr


@pytest.mark.parametrize(
    ("clause", "passes"),
    [("p(X) :- atom(X).", True), ("p(X) :- missing(X).", False), ("p(Lonely).", False)],
)
def test_the_checker_finds_faults(tmp_path, clause, passes):
    (tmp_path / "sample.pl").write_text(f":- module(sample, [p/1]).\n{clause}\n")
    script = TESTS.parent / "scripts" / "check_prolog.py"
    run = subprocess.run([sys.executable, script, tmp_path], capture_output=True, text=True)
    assert (run.returncode == 0) == passes, run.stderr


@pytest.mark.parametrize("fault", ["broken(.", ":- use_module(absent)."])
@pytest.mark.parametrize(
    "command",
    [["serve", "--port", "0", "--in-memory"], ["check", TESTS.parent / "examples" / "happy.xml"]],
    ids=["serve", "check"],
)
def test_a_source_that_does_not_load_stops_the_command(tmp_path, fault, command):
    (tmp_path / "api.pl").write_text(f":- module(api, []).\n{fault}\n")
    script = (
        "import pathlib, sys; from digserver import cli; from digserver.service import bridge; "
        "bridge.SOURCES = pathlib.Path(sys.argv[1]); sys.exit(cli.main(sys.argv[2:]))"
    )
    run = subprocess.run(
        [sys.executable, "-c", script, tmp_path, *command],
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert run.returncode in (2, 3)
    assert "The reasoner cannot start" in run.stderr.splitlines()[-1]
    assert "Traceback" not in run.stderr
