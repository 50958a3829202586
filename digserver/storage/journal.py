"""Every KB's options, its header and its changes, in order."""

import json
import math
import sqlite3
import tempfile
import threading
import time
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import IO, Any

from digserver.errors import UnknownKBError
from digserver.storage import records
from digserver.storage.database import Database, damaged, translated
from digserver.terms.changes import Change, net
from digserver.terms.header import Header

# A KB is compacted when replaying its later records would cost half as much as its first.
RECORD_COST_BYTES = 500
LEAST_TO_COMPACT_BYTES = 100_000
SPOOL_BYTES = 4 << 20

_SIZES = """
SELECT length(data) + (
    SELECT total(length(data)) FROM sequels WHERE kb = records.kb AND record = records.id
) FROM records WHERE kb = (SELECT id FROM kbs WHERE uri = ?) ORDER BY id
"""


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
    """Its row, which tells it from a later KB with the same URI. None until it is stored."""
    header: Header = field(default_factory=Header)


class Chunks:
    """An encoded change that waits to be written. Encoding is slow, and writing takes turns."""

    def __init__(self, change: Change, spool: IO[bytes]) -> None:
        self._spool = spool
        self._sizes = [spool.write(chunk) for chunk in records.encode(change)]
        spool.flush()

    def __len__(self) -> int:
        return len(self._sizes)

    def __iter__(self) -> Iterator[bytes]:
        self._spool.seek(0)
        return map(self._spool.read, self._sizes)


class Journal:
    """Thread-safe. Every method either happens in full or raises StorageError."""

    def __init__(self, folder: Path, *, read_only: bool = False) -> None:
        self._database = Database(folder, read_only=read_only)
        self.path = self._database.path
        self._grown: set[str] = set()
        self._noting = threading.Lock()

    def close(self) -> None:
        self._database.close()

    def entries(self) -> list[Entry]:
        with self._database.snapshot() as db:
            return list(self._entries(db))

    def stored_bytes(self, uri: str) -> int:
        with self._database.transaction() as db:
            return int(sum(size for (size,) in db.execute(_SIZES, (uri,))))

    @contextmanager
    def encoded(self, change: Change) -> Iterator[Chunks]:
        with tempfile.SpooledTemporaryFile(SPOOL_BYTES, dir=str(self.path.parent)) as spool:
            with translated(self.path):
                chunks = Chunks(change, spool)
            yield chunks

    def create(self, entry: Entry, chunks: Chunks | None = None) -> None:
        """Store a KB with its first content, in place of any that has its URI."""
        with self._database.transaction() as db:
            for (old,) in db.execute("SELECT id FROM kbs WHERE uri = ?", (entry.uri,)).fetchall():
                _drop(db, old)
            db.execute(
                "INSERT INTO kbs (uri, options, checksum, created, used) VALUES (?, ?, 0, ?, ?)",
                (entry.uri, json.dumps(entry.options), entry.created, entry.used),
            )
            kb = _id(db, entry.uri)
            _save_header(db, kb, entry.header)
            _save_record(db, kb, chunks)
        entry.id = kb

    def drop(self, uri: str) -> None:
        self._database.delete(lambda db: _drop(db, _id(db, uri)))

    def append(self, entry: Entry, change: Change, chunks: Chunks, cleared: bool) -> None:
        """Put a change on the disk. The entry is as it was before the change."""
        header = change.reheaded(entry.header)

        def write(db: sqlite3.Connection) -> None:
            if (kb := _id(db, entry.uri)) != entry.id:
                raise UnknownKBError(entry.uri)
            if change.clear:
                _delete_records(db, kb)
            if header is not entry.header:
                _save_header(db, kb, header)
            _save_record(db, kb, chunks)
            query = "UPDATE kbs SET used = ?, cleared = ?, rejection = NULL WHERE id = ?"
            db.execute(query, (time.time(), cleared, kb))

        if change.clear and not chunks:
            return self._database.delete(write)
        with self._database.transaction() as db:
            write(db)
        with self._noting:
            self._grown.add(entry.uri)

    def save_rejection(self, entry: Entry) -> None:
        with self._database.transaction() as db:
            db.execute("UPDATE kbs SET rejection = ? WHERE id = ?", (entry.rejection, entry.id))

    def touch(self, used: Mapping[str, float]) -> None:
        with self._database.transaction() as db:
            db.executemany("UPDATE kbs SET used = ?2 WHERE uri = ?1", used.items())

    def changes(self, uri: str) -> Iterator[tuple[int, Change]]:
        """The chunks that rebuild a KB from nothing, each with the number of its record."""
        with self._database.snapshot() as db:
            yield from self._changes(db, uri)

    def content(self, uri: str) -> Change:
        """All that a KB holds."""
        with self._database.snapshot() as db:
            content = net(change for _, change in self._changes(db, uri))
            content.header = next(e.header for e in self._entries(db) if e.uri == uri)
        return content

    def tidy(self) -> None:
        """Compact the KBs that need it, and give unused pages back to the file system."""
        with self._noting:
            grown, self._grown = self._grown, set()
        self._database.tidy()
        for uri in grown:
            with self._database.transaction() as db:
                first, *later = [size for (size,) in db.execute(_SIZES, (uri,))] or [0]
            cost = sum(later) + RECORD_COST_BYTES * len(later)
            if cost > max(LEAST_TO_COMPACT_BYTES, first // 2):
                self.compact(uri)

    def compact(self, uri: str) -> None:
        """Replace a KB's records by one. Tells go on meanwhile."""
        try:
            with self._database.snapshot() as db:
                kb = _id(db, uri)
                (last,) = db.execute("SELECT max(id) FROM records WHERE kb = ?", (kb,)).fetchone()
                content = net(change for _, change in self._changes(db, uri))
        except UnknownKBError:
            return  # released in the meantime
        with self.encoded(content) as chunks, self._database.transaction() as db:
            # Nothing matches if the KB has been cleared or released in the meantime.
            if db.execute("SELECT 1 FROM records WHERE id = ?", (last,)).fetchall():
                _delete_records(db, kb, last)
                _save_record(db, kb, chunks, last)

    def _entries(self, db: sqlite3.Connection) -> Iterator[Entry]:
        for uri, options, checksum, created, used, cleared, rejection, row, data in db.execute(
            "SELECT uri, options, checksum, created, used, cleared, rejection, id, data"
            " FROM kbs LEFT JOIN headers ON kb = id ORDER BY id"
        ):
            if _checksum(uri, options, data) != checksum:
                raise damaged(self.path, "the list of knowledge bases fails its checksum")
            header = records.decode_header(data) if data else Header()
            own = json.loads(options)
            yield Entry(uri, own, created, used, bool(cleared), rejection, row, header)

    def _changes(self, db: sqlite3.Connection, uri: str) -> Iterator[tuple[int, Change]]:
        kb, found = _id(db, uri), 0
        (expected,) = db.execute("SELECT records FROM kbs WHERE id = ?", (kb,)).fetchone()
        sequels = "SELECT data FROM sequels WHERE kb = ? AND record = ? ORDER BY id"
        for row in db.execute("SELECT data, id FROM records WHERE kb = ? ORDER BY id", (kb,)):
            number = row[1]
            for chunk, *_ in chain([row], db.execute(sequels, (kb, number))):
                found += 1
                try:
                    yield number, records.decode(chunk)
                except ValueError as error:
                    raise damaged(self.path, f"record {number} of {uri} cannot be read") from error
        if found != expected:
            raise damaged(self.path, f"{uri} has {found} records, not {expected}")


def _save_record(
    db: sqlite3.Connection, kb: int, chunks: Chunks | None, number: int | None = None
) -> None:
    if chunks:
        rest = iter(chunks)
        query = "INSERT INTO records (id, kb, data) VALUES (?, ?, ?)"
        number = db.execute(query, (number, kb, next(rest))).lastrowid
        query = "INSERT INTO sequels (kb, record, data) VALUES (?, ?, ?)"
        db.executemany(query, ((kb, number, chunk) for chunk in rest))
        db.execute("UPDATE kbs SET records = records + ? WHERE id = ?", (len(chunks), kb))


def _delete_records(db: sqlite3.Connection, kb: int, last: float = math.inf) -> None:
    gone = db.execute("DELETE FROM records WHERE kb = ? AND id <= ?", (kb, last)).rowcount
    gone += db.execute("DELETE FROM sequels WHERE kb = ? AND record <= ?", (kb, last)).rowcount
    db.execute("UPDATE kbs SET records = records - ? WHERE id = ?", (gone, kb))


def _save_header(db: sqlite3.Connection, kb: int, header: Header) -> None:
    """The KB's checksum covers it, so that a partial KB cannot lose its mark unnoticed."""
    data = records.encode_header(header) if header else None
    db.execute("DELETE FROM headers WHERE kb = ?", (kb,))
    if data:
        db.execute("INSERT INTO headers (kb, data) VALUES (?, ?)", (kb, data))
    uri, options = db.execute("SELECT uri, options FROM kbs WHERE id = ?", (kb,)).fetchone()
    db.execute("UPDATE kbs SET checksum = ? WHERE id = ?", (_checksum(uri, options, data), kb))


def _drop(db: sqlite3.Connection, kb: int) -> None:
    _delete_records(db, kb)
    db.execute("DELETE FROM headers WHERE kb = ?", (kb,))
    db.execute("DELETE FROM kbs WHERE id = ?", (kb,))


def _id(db: sqlite3.Connection, uri: str) -> int:
    row = db.execute("SELECT id FROM kbs WHERE uri = ?", (uri,)).fetchone()
    if row is None:
        raise UnknownKBError(uri)
    return int(row[0])


def _checksum(uri: object, options: object, header: object) -> int:
    checksum = zlib.crc32(f"{uri}\n{options}".encode())
    return zlib.crc32(header, checksum) if isinstance(header, bytes) else checksum
