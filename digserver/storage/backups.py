"""Copies of the database: taken while a server runs, and put back while none does."""

import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from digserver.errors import InputError, StorageError
from digserver.storage.database import FILE_NAME, connect, inspect, locked, settle, translated


def back_up(folder: Path, target: Path) -> None:
    """The copy is of one moment, however many tells arrive meanwhile."""
    if target.resolve().parent == folder.resolve():
        raise InputError(f"A backup belongs outside the data folder {folder}.")
    with _copied(folder / FILE_NAME, target) as draft:
        settle(draft, target)


def restore(backup: Path, folder: Path) -> Path | None:
    """Nothing is deleted. Returns the folder into which the database that was there has moved."""
    if not backup.is_file():
        raise InputError(f"There is no backup at {backup}.")
    path, aside = folder / FILE_NAME, None
    with translated(path), locked(folder), _copied(backup, path) as draft:
        # The log must not meet the restored file, to which SQLite would apply it.
        for old in (path.with_name(FILE_NAME + suffix) for suffix in ("", "-shm", "-wal")):
            if old.exists():
                aside = aside or Path(tempfile.mkdtemp(prefix="replaced-", dir=folder))
                old.rename(aside / old.name)
        settle(draft, path)
    return aside


@contextmanager
def _copied(source: Path, target: Path) -> Iterator[Path]:
    """A draft beside the target, which only its owner can read."""
    inspect(source)
    try:
        with tempfile.TemporaryDirectory(prefix=f".{target.name}-", dir=target.parent) as scratch:
            draft = Path(scratch, FILE_NAME)
            draft.touch(mode=0o600)
            with closing(connect(source, read_only=True)) as db:
                db.execute("VACUUM INTO ?", (str(draft.resolve()),))
            yield draft
    except (OSError, sqlite3.Error) as error:
        problem = getattr(error, "strerror", None) or error
        raise StorageError(f"Cannot write {target}: {problem}.") from error
