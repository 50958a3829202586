"""Output for people: progress on a terminal, and text that cannot control one."""

import io
import re
import shutil
import sys
import threading
import time
from collections.abc import Iterable, Sequence
from typing import Self

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_PATIENCE = 0.5
_TICK = 0.2


def use_utf8() -> None:
    """The formats that are written to files are all UTF-8, whatever the locale."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace", write_through=False)


def printable(text: str) -> str:
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    cells = [[printable(cell) for cell in row] for row in (headings, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]


class Progress:
    """A status line on standard error, shown only on a terminal and only once work is slow."""

    def __init__(self) -> None:
        self._message = ""
        self._drawn = False
        self._lock = threading.Lock()
        self._done = threading.Event()

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            threading.Thread(target=self._draw, daemon=True).start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._done.set()
        self.hide()

    def show(self, message: str) -> None:
        self._message = message

    def hide(self) -> None:
        with self._lock:
            self._message = ""
            if self._drawn:
                self._drawn = False
                print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def print(self, lines: Iterable[str]) -> None:
        """Write lines to standard output, in place of the status line."""
        self.hide()
        sys.stdout.writelines(f"{printable(line)}\n" for line in lines)
        sys.stdout.flush()

    def _draw(self) -> None:
        began = time.monotonic()
        self._done.wait(_PATIENCE)
        while not self._done.wait(_TICK):
            with self._lock:
                if self._message:
                    self._drawn = True
                    line = f"{time.monotonic() - began:.0f} s  {printable(self._message)}"
                    width = shutil.get_terminal_size().columns - 1
                    print(f"\r\x1b[K{line[:width]}", end="", file=sys.stderr, flush=True)
