"""The Prolog sources and their libraries as one quick-load file, kept in the user's cache.

Its name holds a digest of all that it was made from, and one of its own bytes. So a file that is
stale or damaged is never found, and without one the sources are loaded.
"""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path

import platformdirs

_MOST_KEPT = 20
_ROOM = 1 << 22
_LIBRARY = re.compile(rb"^:- use_module\((library\([\w/]+\))", re.MULTILINE)
# A part that another library has already loaded would be recorded as a file with no module.
_PART = """\
:- if(( absolute_file_name({0}, File, [file_type(source), access(read)]), \\+ source_file(File) )).
:- load_files({0}, [qcompile(part), imports([])]).
:- endif.
"""


class Precompiled:
    def __init__(self, entry: Path, prolog: str) -> None:
        """``prolog`` tells one installation of SWI-Prolog from another."""
        self._entry, self._prolog = entry, prolog
        self._folder = platformdirs.user_cache_path("digserver", appauthor=False)
        self._key = self._fingerprint()

    def _sources(self) -> Iterator[tuple[bytes, bytes, bytes]]:
        """The path, time and text of each. pathlib would take three times as long."""
        walk = os.walk(os.fsencode(self._entry.parent))
        paths = (os.path.join(folder, name) for folder, _, names in walk for name in names)
        for path in sorted(path for path in paths if path.endswith(b".pl")):
            with open(path, "rb", buffering=0) as source:
                yield path, b"%d" % os.fstat(source.fileno()).st_mtime_ns, source.read()

    def _fingerprint(self) -> str:
        parts = [self._prolog.encode(), Path(__file__).read_bytes()]
        return _digest(b"\0".join(chain(parts, *self._sources())))

    def find(self) -> Path | None:
        with suppress(OSError):
            for path in self._folder.glob(f"{self._key}-*.qlf"):
                if path == self._place(path.read_bytes()):
                    return path
        return None

    @contextmanager
    def making(self) -> Iterator[Path | None]:
        """A file to load with ``qcompile``, if the cache can be written. An error keeps nothing."""
        import tempfile

        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            scratch = tempfile.TemporaryDirectory(dir=self._folder)
            loader = Path(scratch.name, "everything.pl")
            loader.write_bytes(
                bytes(_ROOM)
            )  # a write that failed later would leave Prolog half loaded
            loader.write_text(self._loader(), encoding="ascii")
        except OSError:
            yield None
            return
        with scratch:
            yield loader
            with suppress(OSError):
                if self._fingerprint() == self._key:  # no source was edited meanwhile
                    made = loader.with_suffix(".qlf")
                    made.replace(self._place(made.read_bytes()))
                for old in sorted(self._folder.glob("*.qlf"), key=os.path.getmtime)[:-_MOST_KEPT]:
                    old.unlink()

    def _loader(self) -> str:
        """Some builds of SWI-Prolog would compile their libraries at every start."""
        texts = (text for _, _, text in self._sources())
        libraries = sorted({name.decode() for text in texts for name in _LIBRARY.findall(text)})
        entry = "".join(f"\\x{ord(character):x}\\" for character in str(self._entry))
        return (
            ":- set_prolog_flag(optimise, true).\n"
            + "".join(map(_PART.format, libraries))
            + f":- use_module('{entry}', []).\n"
        )

    def _place(self, content: bytes) -> Path:
        return self._folder / f"{self._key}-{_digest(content)}.qlf"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]
