"""The tables of each format, and the way from an earlier format to the present one."""

import sqlite3

APPLICATION_ID = 0x44494753  # "DIGS"
FORMAT = 2

_FORMAT_1 = f"""
PRAGMA auto_vacuum = INCREMENTAL;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = 1;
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

# Format 2 only adds tables, so a migration takes no time or room to speak of.
_FORMAT_2 = """
CREATE TABLE {schema}.sequels (
    id INTEGER PRIMARY KEY,
    kb INTEGER NOT NULL,
    record INTEGER NOT NULL,
    data BLOB NOT NULL
);
CREATE INDEX {schema}.sequels_by_record ON sequels (kb, record);
CREATE TABLE {schema}.headers (
    kb INTEGER PRIMARY KEY,
    data BLOB NOT NULL
);
PRAGMA {schema}.user_version = 2;
"""


def create(db: sqlite3.Connection) -> None:
    db.executescript(_FORMAT_1)
    migrate(db)


def version(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def migrate(db: sqlite3.Connection, *, read_only: bool = False) -> None:
    """In one transaction. A reader gets what is new as temporary tables, and leaves the file."""
    if version(db) < 2:
        schema = "temp" if read_only else "main"
        db.executescript(f"BEGIN; {_FORMAT_2.format(schema=schema)} COMMIT;")
