"""The data folder: one SQLite file that holds every KB's options and its changes, in order."""

import fcntl
import json
import os
import sqlite3
import threading
import time
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from digserver.errors import StorageError, UnknownKBError
from digserver.storage import records
from digserver.terms.changes import Change, net_content

FILE_NAME = "kbs.sqlite3"
APPLICATION_ID = 0x44494753  # "DIGS"
FORMAT = 1
SCHEMA = f"""
PRAGMA auto_vacuum = INCREMENTAL;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT};
CREATE TABLE kbs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    uri TEXT NOT NULL UNIQUE,
    options TEXT NOT NULL,
    checksum INTEGER NOT NULL,
    created REAL NOT NULL,
    used REAL NOT NULL,
    records INTEGER NOT NULL DEFAULT 0,
    cleared INTEGER NOT NULL DEFAULT 0,
    rejection TEXT
);
CREATE TABLE records (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    kb INTEGER NOT NULL,
    data BLOB NOT NULL
);
CREATE INDEX records_by_kb ON records (kb);
"""

# A KB is compacted when replaying its later records would cost half as much as its first.
RECORD_COST_BYTES = 500
LEAST_TO_COMPACT_BYTES = 100_000


@dataclass
class Entry:
    """What is known of a KB without loading it."""

    uri: str
    options: dict[str, Any]
    created: float = field(default_factory=time.time)
    used: float = field(default_factory=time.time)
    cleared: bool = False
    """It was cleared, and nothing has been told since."""
    rejection: str | None = None
    """Why the upload that followed the clearing was refused."""
    id: int | None = None
    """Its row, which tells it from a later KB with the same URI."""


class Journal:
    """Thread-safe. Every method either happens in full or raises StorageError."""

    def __init__(self, folder: Path, *, read_only: bool = False) -> None:
        self.path = folder / FILE_NAME
        self._turn = threading.Lock()
        self._grown: set[str] = set()
        with self._translated(), ExitStack() as held:
            if not read_only:
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                _lock(held.enter_context((folder / "lock").open("ab")).fileno(), folder)
                if not self.path.exists():
                    _create(self.path)
            self._inspect()
            self._db = held.enter_context(closing(self._connect("ro" if read_only else "rw")))
            if not read_only:
                self._db.execute("PRAGMA journal_mode = WAL")
                self._db.execute("PRAGMA synchronous = FULL")
                self._db.execute("PRAGMA journal_size_limit = 4194304")
            self._held = held.pop_all()

    def close(self) -> None:
        with self._turn, self._translated():
            self._held.close()

    def entries(self) -> list[Entry]:
        columns = "uri, options, checksum, created, used, cleared, rejection, id"
        with self._transaction() as db:
            rows = db.execute(f"SELECT {columns} FROM kbs ORDER BY id").fetchall()
        if any(_checksum(uri, options) != checksum for uri, options, checksum, *_ in rows):
            raise self._damaged("the list of knowledge bases fails its checksum")
        return [
            Entry(uri, json.loads(options), created, used, bool(cleared), rejection, row)
            for uri, options, _, created, used, cleared, rejection, row in rows
        ]

    def stored_bytes(self, uri: str) -> int:
        with self._transaction() as db:
            query = "SELECT total(length(data)) FROM records WHERE kb = ?"
            return int(db.execute(query, (_id(db, uri),)).fetchone()[0])

    def create(self, entry: Entry) -> None:
        options = json.dumps(entry.options)
        with self._transaction() as db:
            entry.id = db.execute(
                "INSERT INTO kbs (uri, options, checksum, created, used) VALUES (?, ?, ?, ?, ?)",
                (entry.uri, options, _checksum(entry.uri, options), entry.created, entry.used),
            ).lastrowid

    def drop(self, uri: str) -> None:
        with self._transaction() as db:
            kb = _id(db, uri)
            db.execute("DELETE FROM records WHERE kb = ?", (kb,))
            db.execute("DELETE FROM kbs WHERE id = ?", (kb,))

    def append(
        self, entry: Entry, change: Change, cleared: bool, ready: Callable[[], None]
    ) -> None:
        """Encode a change, call ``ready``, and unless that raises, put the change on the disk."""
        kept = Change(change.added) if change.clear else change
        record = records.encode(kept) if kept else None
        ready()
        with self._transaction() as db:
            if (kb := _id(db, entry.uri)) != entry.id:
                raise UnknownKBError(entry.uri)
            if change.clear:
                db.execute("DELETE FROM records WHERE kb = ?", (kb,))
                db.execute("UPDATE kbs SET records = 0 WHERE id = ?", (kb,))
            if record:
                db.execute("INSERT INTO records (kb, data) VALUES (?, ?)", (kb, record))
            db.execute(
                "UPDATE kbs SET records = records + ?, used = ?, cleared = ?, rejection = NULL"
                " WHERE id = ?",
                (bool(record), time.time(), cleared, kb),
            )
            self._grown.add(entry.uri)

    def save_rejection(self, entry: Entry) -> None:
        with self._transaction() as db:
            db.execute("UPDATE kbs SET rejection = ? WHERE id = ?", (entry.rejection, entry.id))

    def touch(self, used: Mapping[str, float]) -> None:
        with self._transaction() as db:
            db.executemany("UPDATE kbs SET used = ?2 WHERE uri = ?1", used.items())

    def changes(self, uri: str) -> Iterator[Change]:
        """The changes that rebuild a KB from nothing."""
        return self._decoded(uri, self._records(uri))

    def tidy(self) -> None:
        """Compact the KBs that need it, and give unused pages back to the file system."""
        with self._turn:
            grown, self._grown = self._grown, set()
        for uri in grown:
            with self._transaction() as db:
                query = (
                    "SELECT length(data) FROM records JOIN kbs ON kb = kbs.id WHERE uri = ?"
                    " ORDER BY records.id"
                )
                first, *later = [size for (size,) in db.execute(query, (uri,))] or [0]
            cost = sum(later) + RECORD_COST_BYTES * len(later)
            if cost > max(LEAST_TO_COMPACT_BYTES, first // 2):
                self.compact(uri)
        with self._turn, self._translated():
            if self._db.execute("PRAGMA freelist_count").fetchone()[0] > 256:
                self._db.executescript("PRAGMA incremental_vacuum; PRAGMA wal_checkpoint(PASSIVE)")

    def compact(self, uri: str) -> None:
        """Replace a KB's records by one. Tells go on meanwhile."""
        try:
            rows = self._records(uri)
            if len(rows) < 2:
                return
            record = records.encode(Change(net_content(self._decoded(uri, rows))))
            with self._transaction() as db:
                kb, last = _id(db, uri), rows[-1][0]
                # Nothing matches if the KB has been cleared in the meantime.
                if db.execute("UPDATE records SET data = ? WHERE id = ?", (record, last)).rowcount:
                    gone = db.execute("DELETE FROM records WHERE kb = ? AND id < ?", (kb, last))
                    query = "UPDATE kbs SET records = records - ? WHERE id = ?"
                    db.execute(query, (gone.rowcount, kb))
        except UnknownKBError:
            return  # released in the meantime

    def _records(self, uri: str) -> list[tuple[int, bytes]]:
        with self._transaction() as db:
            kb = _id(db, uri)
            (expected,) = db.execute("SELECT records FROM kbs WHERE id = ?", (kb,)).fetchone()
            query = "SELECT id, data FROM records WHERE kb = ? ORDER BY id"
            rows = db.execute(query, (kb,)).fetchall()
        if len(rows) != expected:
            raise self._damaged(f"{uri} has {len(rows)} records, not {expected}")
        return rows

    def _decoded(self, uri: str, rows: list[tuple[int, bytes]]) -> Iterator[Change]:
        for number, record in rows:
            try:
                yield records.decode(record)
            except ValueError as error:
                raise self._damaged(f"record {number} of {uri} cannot be read") from error

    def _connect(self, mode: str) -> sqlite3.Connection:
        uri = f"{self.path.resolve().as_uri()}?mode={mode}"
        return sqlite3.connect(uri, uri=True, isolation_level=None, check_same_thread=False)

    def _inspect(self) -> None:
        """Refuse a file that is not ours to write, over a connection that cannot change it."""
        with closing(self._connect("ro")) as db:
            if db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
                raise self._damaged("it is not a digserver journal")
            if (found := db.execute("PRAGMA user_version").fetchone()[0]) > FORMAT:
                raise StorageError(
                    f"{self.path} has format {found}, but this digserver reads formats up to "
                    f"{FORMAT}. Upgrade digserver, or choose another --data-dir."
                )
            if (verdict := db.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
                raise self._damaged(" ".join(verdict.split()))

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._turn, self._translated():
            self._db.execute("BEGIN")
            try:
                yield self._db
                self._db.execute("COMMIT")
            finally:
                if self._db.in_transaction:
                    self._db.execute("ROLLBACK")

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_MISUSE) & 0xFF
            if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
                raise self._damaged(str(error)) from error
            full = code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR)
            advice = " The disk may be full; free some space and try again." if full else ""
            raise StorageError(
                f"Cannot use {self.path}: {error}. Nothing was changed.{advice}"
            ) from error
        except UnicodeDecodeError as error:
            raise self._damaged("its schema is not text") from error
        except OSError as error:
            raise StorageError(
                f"Cannot use the data folder {self.path.parent}: {error.strerror}. Choose another "
                "with --data-dir, or pass --in-memory."
            ) from error

    def _damaged(self, how: str) -> StorageError:
        return StorageError(
            f"{self.path} is damaged: {how}. It was left as it is; restore it from a backup, or "
            "choose another --data-dir."
        )


def _id(db: sqlite3.Connection, uri: str) -> int:
    row = db.execute("SELECT id FROM kbs WHERE uri = ?", (uri,)).fetchone()
    if row is None:
        raise UnknownKBError(uri)
    return int(row[0])


def _checksum(uri: object, options: object) -> int:
    return zlib.crc32(f"{uri}\n{options}".encode())


def _lock(descriptor: int, folder: Path) -> None:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError as error:
        raise StorageError(
            f"Another digserver is using the data folder {folder}. Stop it, or choose another "
            "folder with --data-dir, or pass --in-memory."
        ) from error


def _create(path: Path) -> None:
    """The file appears whole or not at all, so an empty one is known to be damaged."""
    if path.with_name(f"{path.name}-wal").exists():
        raise StorageError(
            f"{path} is missing, but its -wal file is there. Restore it, or choose another "
            "--data-dir."
        )
    draft = path.with_suffix(".new")
    draft.unlink(missing_ok=True)
    with closing(sqlite3.connect(draft, isolation_level=None)) as db:
        db.executescript(f"PRAGMA journal_mode = OFF; {SCHEMA} PRAGMA journal_mode = WAL;")
    draft.rename(path)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)
