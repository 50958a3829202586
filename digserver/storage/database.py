"""The SQLite file in the data folder: opening it, transactions, faults, and room on the disk."""

import errno
import fcntl
import os
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from digserver.errors import StorageError
from digserver.storage import formats

FILE_NAME = "kbs.sqlite3"
RESERVE_NAME = "reserve"
RESERVE_BYTES = 2 << 20
RESERVE_SHARE = 128  # deleting takes about one page of the log for 400 that it frees
VACUUM_PAGES = 128

_T = TypeVar("_T")


class DiskFullError(StorageError):
    """A write failed, most likely for want of room."""


class Database:
    """Thread-safe.

    Deleting needs a little room before it gives any back. So a reserve file holds some, and
    nothing is committed that the file has no room for, which means that the log can be emptied.
    """

    def __init__(self, folder: Path, *, read_only: bool = False) -> None:
        self.path = folder / FILE_NAME
        self._reserve = folder / RESERVE_NAME
        self._read_only = read_only
        self._turn = threading.Lock()
        with translated(self.path), ExitStack() as held:
            if not read_only:
                held.enter_context(locked(folder))
                if not self.path.exists():
                    _create(self.path)
            held.enter_context(self._drawing_on_reserve(self._open))
            self._held = held.pop_all()
        self._keep_reserve()

    def _open(self) -> ExitStack:
        with translated(self.path), ExitStack() as held:
            inspect(self.path)
            # Closing any descriptor of the file drops SQLite's locks, so this one closes last.
            self._file = None if self._read_only else held.enter_context(self.path.open("rb+"))
            self._db = held.enter_context(closing(connect(self.path, self._read_only)))
            if not self._read_only:
                self._db.execute("PRAGMA journal_mode = WAL")
                self._db.execute("PRAGMA synchronous = FULL")
                self._db.execute("PRAGMA journal_size_limit = 4194304")
                self._db.execute("PRAGMA secure_delete = FAST")  # or deleting rewrites it all
            formats.migrate(self._db, read_only=self._read_only)
            return held.pop_all()

    def close(self) -> None:
        with self._turn, translated(self.path):
            self._held.close()

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """One at a time, so each should be brief."""
        with self._turn, translated(self.path):
            self._db.execute("BEGIN")
            changes = self._db.total_changes
            try:
                yield self._db
                if self._db.total_changes != changes:
                    self._allocate()
                self._db.execute("COMMIT")
            finally:
                if self._db.in_transaction:
                    self._db.execute("ROLLBACK")

    @contextmanager
    def snapshot(self) -> Iterator[sqlite3.Connection]:
        """For long reading, during which transactions go on unseen."""
        with translated(self.path), closing(connect(self.path, read_only=True)) as db:
            formats.migrate(db, read_only=True)
            db.execute("BEGIN")
            yield db

    def delete(self, work: Callable[[sqlite3.Connection], None]) -> None:
        """Run a transaction that makes room, even if the disk is full."""

        def attempt() -> None:
            with self.transaction() as db:
                work(db)

        try:
            attempt()
        except DiskFullError:
            self._empty_log()
            self._drawing_on_reserve(attempt)
            with suppress(DiskFullError):
                self.tidy()

    def tidy(self) -> None:
        """Give unused pages back to the file system, a few at a time, and renew the reserve."""
        if self._number("freelist_count") > 2 * VACUUM_PAGES:
            for _ in range(0, self._number("freelist_count"), VACUUM_PAGES):
                self._drawing_on_reserve(self._vacuum)
        self._keep_reserve()

    def _vacuum(self) -> None:
        with self._turn, translated(self.path):
            self._db.executescript(
                f"PRAGMA incremental_vacuum({VACUUM_PAGES}); PRAGMA wal_checkpoint(PASSIVE)"
            )

    def _empty_log(self) -> None:
        with suppress(DiskFullError), self._turn, translated(self.path):
            self._db.execute("PRAGMA wal_checkpoint(RESTART)")

    def _number(self, pragma: str) -> int:
        with self._turn, translated(self.path):
            return int(self._db.execute(f"PRAGMA {pragma}").fetchone()[0])

    def _allocate(self) -> None:
        query = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
        if self._file:
            _grow(self._file.fileno(), self._db.execute(query).fetchone()[0])

    def _drawing_on_reserve(self, attempt: Callable[[], _T]) -> _T:
        try:
            return attempt()
        except DiskFullError:
            with suppress(OSError):
                self._reserve.unlink()
            return attempt()

    def _keep_reserve(self) -> None:
        if not self._read_only:
            with suppress(OSError), self._reserve.open("ab") as reserve:
                _grow(reserve.fileno(), RESERVE_BYTES + self.path.stat().st_size // RESERVE_SHARE)


@contextmanager
def translated(path: Path) -> Iterator[None]:
    """Turn the errors of using a database into ours."""
    try:
        yield
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_MISUSE) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
            raise damaged(path, str(error)) from error
        if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            raise _full(path, error) from error
        raise StorageError(f"Cannot use {path}: {error}. Nothing was changed.") from error
    except UnicodeDecodeError as error:
        raise damaged(path, "its schema is not text") from error
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise _full(path, error.strerror) from error
        raise StorageError(
            f"Cannot use the data folder {path.parent}: {error.strerror}. Choose another "
            "with --data-dir, or pass --in-memory."
        ) from error


def _full(path: Path, problem: object) -> DiskFullError:
    return DiskFullError(
        f"Cannot use {path}: {problem}. Nothing was changed. The disk may be full; free some "
        "space, or release a knowledge base, and try again."
    )


def damaged(path: Path, how: str) -> StorageError:
    return StorageError(
        f"{path} is damaged: {how}. It was left as it is; restore it from a backup, or "
        "choose another --data-dir."
    )


def connect(path: Path, read_only: bool) -> sqlite3.Connection:
    uri = f"{path.resolve().as_uri()}?mode={'ro' if read_only else 'rw'}"
    return sqlite3.connect(uri, uri=True, isolation_level=None, check_same_thread=False)


def inspect(path: Path) -> None:
    """Refuse a file that is not ours to write, over a connection that cannot change it."""
    with translated(path), closing(connect(path, read_only=True)) as db:
        if db.execute("PRAGMA application_id").fetchone()[0] != formats.APPLICATION_ID:
            raise damaged(path, "it is not a digserver journal")
        if (found := formats.version(db)) > formats.FORMAT:
            raise StorageError(
                f"{path} has format {found}, but this digserver reads formats up to "
                f"{formats.FORMAT}. Upgrade digserver, or choose another --data-dir."
            )
        if (verdict := db.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
            raise damaged(path, " ".join(verdict.split()))


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Have the data folder, which is made if need be, to oneself."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with (folder / "lock").open("ab") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise StorageError(
                f"Another digserver is using the data folder {folder}. Stop it, or choose another "
                "folder with --data-dir, or pass --in-memory."
            ) from error
        yield


def settle(draft: Path, path: Path) -> None:
    """Put a finished file in its place, where it appears whole or not at all."""
    _sync(draft)
    draft.replace(path)
    _sync(path.parent)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _grow(descriptor: int, size: int) -> None:
    if (present := os.fstat(descriptor).st_size) < size and hasattr(os, "posix_fallocate"):
        try:
            os.posix_fallocate(descriptor, present, size - present)
        except OSError as error:
            os.ftruncate(descriptor, present)
            if error.errno not in (errno.EINVAL, errno.EOPNOTSUPP):  # as on ZFS
                raise


def _create(path: Path) -> None:
    """An empty file is thus known to be damaged."""
    if path.with_name(f"{path.name}-wal").exists():
        raise StorageError(
            f"{path} is missing, but its -wal file is there. Restore it, or choose another "
            "--data-dir."
        )
    draft = path.with_suffix(".new")
    draft.unlink(missing_ok=True)
    with closing(sqlite3.connect(draft, isolation_level=None)) as db:
        db.execute("PRAGMA journal_mode = OFF")
        formats.create(db)
        db.execute("PRAGMA journal_mode = WAL")
    settle(draft, path)
