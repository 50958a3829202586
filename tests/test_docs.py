"""Runs the commands in README.md and docs/*.md, a page at a time, in a scratch folder that holds
copies of examples/ and conf/. Variables and files last until the end of the page.

- In an ``sh`` block every command must succeed.
- In a ``console`` block each ``$ command`` must print the text under it, where ``...`` stands for
  anything and all white space is alike. With no text, any output will do.
- A command that ends in ``# exits N`` must exit so; its standard error counts as output.
- The ``python`` blocks run last, as one program. Those with ``>>>`` are doctests.
- ``serve`` starts in the background, with its data in the scratch folder, on a free port that
  replaces 8080 throughout. A page that uses that port with no ``serve`` gets a server anyway.
- A block under ``<!-- file: NAME -->`` is saved under that name.
- A block under ``<!-- not run: REASON -->`` only has its digserver arguments parsed.
- Blocks in other languages are not commands.
"""

import doctest
import json
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

from digserver.cli import build_parser

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"^(?: *<!-- (?P<mark>file|not run): (?P<detail>[^\n]+?) -->\n+)?"
    r"(?P<indent> *)```(?P<language>\w*)\n(?P<text>.*?)^ *```$",
    re.MULTILINE | re.DOTALL,
)
DIGSERVER = r"(?:^|[\s(])(?:\./run|digserver) +"
RUN_COMMANDS = ("test", "lint", "bench", "plugin")
SERVE = re.compile(DIGSERVER + r"serve\b(?!.*(--help|# exits))")
PYTHON_RUNNER = """
import doctest, json, sys
scope, flags = {}, doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
for block in json.load(sys.stdin):
    if ">>>" not in block:
        exec(block, scope)
        continue
    test = doctest.DocTestParser().get_doctest(block, scope, "page", None, 0)
    if doctest.DocTestRunner(optionflags=flags).run(test, clear_globs=False).failed:
        sys.exit(1)
    scope = test.globs
"""


def is_complete(command):
    syntax = subprocess.run(["bash", "-n"], input=command, capture_output=True, text=True)
    return not (syntax.returncode or syntax.stderr or command.endswith("\\"))


def commands(language, text):
    """Each command of a block, with the output that is shown for it."""
    found, unfinished = [], False
    for line in text.splitlines():
        if unfinished:
            found[-1][0] += "\n" + line
        elif language != "console" or line.startswith("$ "):
            found.append([line.removeprefix("$ "), ""])
        else:
            found[-1][1] += line + "\n"
            continue
        unfinished = not is_complete(found[-1][0])
    assert not unfinished, found[-1][0]
    return [(command, shown) for command, shown in found if command.strip()]


def check_arguments(command):
    for match in re.finditer(DIGSERVER + r"([^|&;<>)\n]*)", command.replace("\\\n", " ")):
        arguments = shlex.split(match[1], comments=True)
        if arguments and arguments[0] not in RUN_COMMANDS and "docker" not in command:
            build_parser().parse_args(arguments)


class Session:
    def __init__(self, folder):
        self.folder, self.server = folder, None
        for name in ("examples", "conf"):
            shutil.copytree(ROOT / name, folder / name)
        (folder / "run").write_text('#!/bin/sh\nexec digserver "$@"\n')
        (folder / "run").chmod(0o755)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.environment = os.environ | {
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "HOME": str(folder),
            "XDG_DATA_HOME": str(folder / "data"),
        }

    def localised(self, text):
        text = re.sub(r"\b8080\b", str(self.port), text)
        if self.server is None and f":{self.port}" in text and not SERVE.search(text):
            self.serve("digserver serve")
        return text

    def serve(self, command):
        self.stop()
        command = re.sub(r"\s*&?\s*(#.*)?$", "", command)
        command = re.sub(r"(\./run|digserver) +serve", r"exec \g<0>", command)
        with (self.folder / "server.log").open("w") as log:
            self.server = subprocess.Popen(
                ["bash", "-c", f"{command} --host 127.0.0.1 --port {self.port}"],
                cwd=self.folder, env=self.environment, stdout=log, stderr=log,
            )  # fmt: skip
        while self.server.poll() is None:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return
            time.sleep(0.05)
        pytest.fail(f"{command}\n{(self.folder / 'server.log').read_text()}")

    def stop(self):
        if self.server:
            self.server.terminate()
            self.server.wait()

    def run(self, command, shown=""):
        command, shown = self.localised(command), self.localised(shown)
        if SERVE.search(command):
            return self.serve(command)
        status = re.search(r"# exits (\d+)\s*$", command)
        saved = self.folder / ".environment"
        script = f"trap 'env -0 > {saved}' EXIT; set -ae -o pipefail\n{command}\n"
        done = self.execute(["bash", "-c", script])
        output = done.stdout + (done.stderr if status else "")
        report = f"$ {command}\n{done.stdout}{done.stderr}"
        assert done.returncode == (int(status[1]) if status else 0), report
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert not shown.strip() or doctest.OutputChecker().check_output(shown, output, flags), (
            report
        )
        self.environment = dict(pair.split("=", 1) for pair in saved.read_text().split("\0")[:-1])

    def execute(self, arguments, given=""):
        return subprocess.run(
            arguments, input=given, cwd=self.folder, env=self.environment,
            capture_output=True, text=True, timeout=120,
        )  # fmt: skip

    def follow(self, page):
        programs = []
        for block in BLOCK.finditer(page):
            text = re.sub(f"(?m)^{block['indent']}", "", block["text"])
            language, skipped = block["language"], block["mark"] == "not run"
            if block["mark"] == "file":
                (self.folder / block["detail"]).write_text(text)
            elif language == "python" and not skipped:
                programs.append(self.localised(text))
            elif language in ("sh", "bash", "shell", "console"):
                for command, shown in commands(language, text):
                    check_arguments(command) if skipped else self.run(command, shown)
        if programs:
            done = self.execute([sys.executable, "-c", PYTHON_RUNNER], json.dumps(programs))
            assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture
def session(tmp_path):
    session = Session(tmp_path)
    yield session
    session.stop()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, session):
    text = page.read_text()
    session.follow(text)
    prose = BLOCK.sub("", text)
    assert not re.search(r"(?m)^    (\$ |\./run |digserver |curl )", prose), "fence this command"
    for target in re.findall(r"\]\((?!\w+:)([^)#]+)", prose):
        assert (page.parent / target).exists(), f"broken link to {target}"


@pytest.mark.parametrize(
    "page",
    [
        "```sh\ntrue\nfalse | cat\n```",
        "```console\n$ echo one\ntwo\n```",
        "```console\n$ true  # exits 1\n```",
        "```python\n>>> 1 + 1\n3\n```",
        "<!-- not run: an example -->\n```sh\ndigserver check --no-such-flag x\n```",
    ],
)
def test_a_wrong_page_fails(page, session):
    with pytest.raises((AssertionError, SystemExit)):
        session.follow(page)
