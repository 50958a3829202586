"""Durability: restarts, kills, compaction, and folders that cannot be trusted."""

import http.client
import itertools
import random
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from digserver.cli import main
from digserver.config import Settings
from digserver.dig import read_file
from digserver.errors import InputError, NameTakenError, StorageError, UnknownKBError
from digserver.service import Service
from digserver.storage import FILE_NAME, Journal, records
from digserver.terms.annotations import Annotations
from digserver.terms.changes import Change, collect, net
from digserver.terms.header import Header
from digserver.terms.problems import Problem
from digserver.terms.vocabulary import PLAIN_LITERAL
from tests.wire import Process, c, e, error_of, eventually, i

A, B = ("c", "A"), ("c", "B")
CONTENT = {
    ("implies", A, ("and", B, ("values", 1, "p", ("min", 3)))),
    ("declare", "role", "r"),
    ("instance", "Zoë\0😀", A),
    ("instance", "x", ("not", ("one_of", "y"))),
    ("related", "x", ("r", "r"), "y"),
    ("value", "x", "p", 10**30),
    ("value", "x", "p", "1"),
    ("value", "x", "p", 1),
    ("value", "x", "p", ("literal", "1.5", "urn:decimal")),
}
HEADER = Header(
    "zoë.owl", "urn:o", "urn:o:1", {"": "urn:t#"}, (Problem("axiom", "odd", "f", "A()", "A", 3),)
)
ANNOTATIONS = Annotations(
    {
        "urn:p": [
            "A",
            ("literal", "Ä\n@de", PLAIN_LITERAL),
            "A",
            "_:b",
            "x",
            ("literal", "1", "u:d"),
        ]
    },
    {
        ("related", "x", ("r", "r"), "y"): [("urn:p", "urn:who", ("urn:q", "urn:why"))],
        ("annotation", "A", "urn:p", "_:b"): [("urn:p", ("literal", "", "u:d"))],
    },
)
FIXTURES = Path(__file__).parent / "fixtures"


def holds_everything(content):
    return (set(content.added), content.annotated, content.header) == (CONTENT, ANNOTATIONS, HEADER)


def kb_command(folder, *words):
    return main(["kb", *map(str, words), "--data-dir", str(folder)])


def durable(folder, **storage):
    return Service(Settings().updated(storage={"data_dir": str(folder), **storage}), durable=True)


def sql(folder, statement):
    with closing(sqlite3.connect(folder / FILE_NAME, isolation_level=None)) as db:
        return db.execute(statement).fetchall()


@pytest.fixture
def stored(tmp_path):
    """The URI of a KB in tmp_path that holds CONTENT."""
    with durable(tmp_path) as service:
        kb = service.create(unique_names=False, engine="tableau")
        kb.tell([("instance", "cleared", A)])
        kb.clear()
        kb.apply(Change(collect(CONTENT), annotated=ANNOTATIONS, header=HEADER))
        kb.tell([("instance", "retracted", A)])
        kb.retract([("instance", "retracted", A)])
        return kb.uri


def test_a_kb_comes_back_on_first_use_with_its_options(tmp_path, stored):
    with durable(tmp_path) as service:
        assert service.statistics().loaded_kbs == 0
        kb = service.get(stored)
        assert (kb.unique_names, kb.options["engine"]) == (False, "tableau")
        assert kb.header == HEADER and service.statistics().loaded_kbs == 0
        assert holds_everything(kb.content())
        service.release(stored)
        service.create(temporary=True).tell(CONTENT)
    with durable(tmp_path) as service:
        assert service.list() == []
    assert sql(tmp_path, "SELECT data FROM records UNION SELECT data FROM headers") == []


def holds_format_1(folder):
    with durable(folder) as service:
        kb, rejected = service.list()
        assert (kb.unique_names, kb.options["engine"], kb.header) == (False, "tableau", Header())
        assert set(kb.statements()) == CONTENT
        assert kb.ask(("instances", B)).value == ["Zoë\0😀"]
        with pytest.raises(InputError, match="too large"):
            rejected.ask(("consistent",))
        kb.apply(Change(annotated=ANNOTATIONS, header=HEADER))
    with durable(folder) as service:
        return holds_everything(service.list()[0].content())


def test_format_1_still_opens(tmp_path):
    """The fixtures are never regenerated: they stand for users' data."""
    shutil.copy(FIXTURES / "format-1.sqlite3", tmp_path / FILE_NAME)
    with closing(Journal(tmp_path, read_only=True)) as journal:
        assert set(journal.content(journal.entries()[0].uri).added) == CONTENT
    assert sql(tmp_path, "PRAGMA user_version") == [(1,)]
    assert holds_format_1(tmp_path)
    assert sql(tmp_path, "PRAGMA user_version") == [(2,)]


def test_format_2_still_opens(tmp_path):
    shutil.copy(FIXTURES / "format-2.sqlite3", tmp_path / FILE_NAME)
    with durable(tmp_path) as service:
        assert holds_everything(service.get("my kb").content())


DYING = """
import os, pathlib, sqlite3, sys
from digserver.storage import Journal

def connect(*arguments, usual=sqlite3.connect, **options):
    db = usual(*arguments, **options)
    db.set_trace_callback(lambda statement: sys.argv[2] in statement and os.kill(os.getpid(), 9))
    db.execute("PRAGMA cache_size = 0")  # half-done work reaches the disk
    return db

sqlite3.connect = connect
Journal(pathlib.Path(sys.argv[1]))
os.kill(os.getpid(), 9)
"""


@pytest.mark.parametrize("step", ["INDEX", "headers", "user_version = 2", "COMMIT", "the end"])
def test_a_kill_during_the_migration_leaves_one_format_or_the_other(tmp_path, step):
    shutil.copy(FIXTURES / "format-1.sqlite3", tmp_path / FILE_NAME)
    assert subprocess.call([sys.executable, "-c", DYING, tmp_path, step]) == -signal.SIGKILL
    left = shutil.copytree(tmp_path, tmp_path / "left")
    new_tables = sql(left, "SELECT * FROM sqlite_master WHERE name IN ('sequels', 'headers')")
    found = (sql(left, "PRAGMA user_version")[0][0], len(new_tables))
    assert found == ((2, 2) if step == "the end" else (1, 0))
    assert holds_format_1(tmp_path)


@pytest.mark.parametrize(("cells", "size"), [(2, 1 << 20), (7, 1 << 20), (1000, 150)])
def test_a_change_is_the_sum_of_its_chunks(monkeypatch, cells, size):
    monkeypatch.setattr(records, "CHUNK_CELLS", cells)
    monkeypatch.setattr(records, "CHUNK_BYTES", size)
    gone, again = ("instance", "gone", A), ("related", "x", ("r", "r"), "y")
    stale = Annotations({"urn:p": ["gone", "urn:o"]})
    before = Change(collect([gone, again]), annotated=stale, header=HEADER)
    change = Change(collect(CONTENT), before.added, annotated=ANNOTATIONS, unannotated=stale)
    chunks = list(records.encode(change))
    assert len(chunks) > 3
    assert holds_everything(net([before, *map(records.decode, chunks)]))


def test_a_chunk_that_is_lost_is_missed(tmp_path, monkeypatch):
    monkeypatch.setattr(records, "CHUNK_CELLS", 4)
    with durable(tmp_path) as service:
        service.get().apply(Change(collect(CONTENT), annotated=ANNOTATIONS, header=HEADER))
        service.get().tell(CONTENT)
        service._journal.compact(service.get().uri)
        service.get().tell([("declare", "role", "r")])
    with durable(tmp_path) as service:
        assert holds_everything(service.get().content())
    assert sql(tmp_path, "SELECT count(*) FROM records") == [(2,)]
    sql(tmp_path, "DELETE FROM sequels WHERE id = (SELECT min(id) FROM sequels)")
    with durable(tmp_path) as service, pytest.raises(StorageError, match="damaged"):
        service.get().statements()


def test_a_kb_is_made_whole_or_not_at_all_under_the_name_given(tmp_path):
    whole = Change(collect(CONTENT), annotated=ANNOTATIONS, header=HEADER)
    counted = ("atmost", 1, ("r", "r"), A)
    refused = Change(collect([("transitive", ("r", "r")), ("implies", A, counted)]))
    with durable(tmp_path) as service:
        old = service.create(uri="my kb", content=Change(collect([("instance", "old", A)])))
        for options in ({}, {"uri": "my kb", "replace": True}):
            with pytest.raises(InputError, match="transitive"):
                service.create(content=refused, **options)
        with pytest.raises(NameTakenError):
            service.create(uri="my kb", content=whole)
        with pytest.raises(InputError, match="printable"):
            service.create(uri="my\nkb")
        assert service.list() == [old] and old.ask(("instances", A)).value == ["old"]
        service.create(uri="my kb", replace=True, content=whole)
        with pytest.raises(UnknownKBError):
            old.tell([("instance", "late", A)])
    with durable(tmp_path) as service:
        assert [holds_everything(kb.content()) for kb in service.list()] == [True]


def test_a_kill_while_a_kb_is_made_leaves_none(tmp_path):
    script = DYING.replace("Journal(pathlib.Path(sys.argv[1]))", CREATING)
    killed = subprocess.call([sys.executable, "-c", script, tmp_path, "records = records +"])
    assert killed == -signal.SIGKILL
    with durable(tmp_path) as service:
        assert service.list() == []


CREATING = """
from digserver.config import Settings
from digserver.service import Service
from digserver.terms.changes import Change, collect
service = Service(Settings().updated(storage={"data_dir": sys.argv[1]}), durable=True)
service.create(content=Change(collect([("instance", "x", ("c", "A"))])))
"""


@pytest.mark.parametrize("in_memory", [False, True])
def test_a_transaction_is_kept_whole_or_undone(tmp_path, in_memory):
    def edit():
        kb.apply(Change(removed=collect(CONTENT), unannotated=ANNOTATIONS))
        kb.apply(Change(collect([new, ("implies", A, B)]), annotated=other))
        assert kb.ask(("instances", B)).value == ["new"]

    new, other = ("instance", "new", A), Annotations({"urn:q": ["new", "urn:o"]})
    with durable(tmp_path) as service:
        whole = Change(collect(CONTENT), annotated=ANNOTATIONS, header=HEADER)
        kb = service.create(content=whole, temporary=in_memory)
        for last in (kb.clear, lambda: None):
            with pytest.raises(InputError), kb.transaction():
                edit()
                last()
                kb.tell([("implies", A)])
            assert holds_everything(kb.content())
        with kb.transaction():
            edit()
            kb.retract([("implies", A, B)])
        assert (list(kb.statements()), kb.content().annotated) == ([new], other)
    with durable(tmp_path) as service:
        kept = [(list(kb.statements()), kb.content().annotated) for kb in service.list()]
        assert kept == ([] if in_memory else [([new], other)])


def test_a_backup_taken_during_tells_is_restored(tmp_path, stored, capsys):
    backup, told = tmp_path / "backups" / "copy", itertools.count()
    backup.parent.mkdir()
    with Process("--data-dir", tmp_path) as server, ThreadPoolExecutor(1) as pool:
        server.tell(e("defindividual", name="before"))
        copying = pool.submit(kb_command, tmp_path, "backup", backup)
        while not copying.done():
            server.tell(
                *[e("defindividual", name=f"{side}{n}") for n in [next(told)] for side in "ab"]
            )
        assert copying.result() == 0
        server.tell(e("defindividual", name="after"))
        assert kb_command(tmp_path, "restore", backup) == 2
        assert kb_command(tmp_path, "backup", tmp_path / FILE_NAME) == 2
    assert kb_command(tmp_path, "restore", __file__) == 2
    for folder in (tmp_path, tmp_path / "elsewhere"):  # the killed server has left its log
        assert kb_command(folder, "restore", backup) == 0
        with durable(folder) as service:
            assert holds_everything(service.get(stored).content())
            names = Counter(
                fact[1][:1] + fact[1][1:].strip("0123456789") for fact in service.get().statements()
            )
            assert (names["before"], names["after"], names["a"]) == (1, 0, names["b"])
    (aside,) = tmp_path.glob("replaced-*")
    assert str(aside) in capsys.readouterr().out
    with durable(aside) as service:
        assert service.get().is_told([("instance", "after", ("top",))]) == [True]


def test_a_rejected_upload_is_remembered_across_a_restart(tmp_path):
    with durable(tmp_path) as service:
        service.get().clear()
        service.get().note_rejection("too large")
    with durable(tmp_path) as service:
        with pytest.raises(InputError, match="too large"):
            service.get().ask(("consistent",))
        service.get().tell([])
    with durable(tmp_path) as service:
        assert service.get().ask(("consistent",)).value


def test_kill_9_keeps_every_acknowledged_tell_and_no_part_of_another(tmp_path):
    rng, numbers = random.Random(9), itertools.count()
    sizes, acknowledged = {}, set()
    for round_ in range(6):
        with Process("--data-dir", tmp_path) as server:
            found = server.ask("allIndividuals")
            counts = Counter(int(name.partition("-")[0]) for name in found)
            assert set(counts) >= acknowledged
            assert counts == {number: sizes[number] for number in counts}
            assert len(set(counts) - acknowledged) <= 1  # committed, but killed before the reply
            acknowledged = set(counts)
            if round_ == 5:
                break
            threading.Timer(rng.uniform(0.05, 1.0), server.process.kill).start()
            with pytest.raises((OSError, http.client.HTTPException)):
                for number in numbers:
                    sizes[number] = size = rng.choice([1, 1, 1, 50, 2000, 25_000])
                    members = (i(f"{number}-{n}") for n in range(size))
                    server.tell(*[e("instanceof", member, c("A")) for member in members])
                    acknowledged.add(number)
    assert acknowledged


@pytest.mark.parametrize("size", [15_000, 60_000])
def test_a_full_disk_refuses_the_tell_and_loses_nothing(tmp_path, size):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))

    rng = random.Random(0)
    noise = [e("defindividual", name=rng.randbytes(12).hex()) for _ in range(size)]
    with Process("--data-dir", tmp_path, preexec_fn=small_disk) as server:
        server.tell(e("defindividual", name="before"))
        assert "disk may be full" in error_of(server.tells(*noise))[1]
        assert server.ask("allIndividuals") == {"before"}
        server.tell(e("defindividual", name="after"))
    with durable(tmp_path) as service:
        assert {fact[1] for fact in service.get().statements()} == {"before", "after"}


def fill(server, uri):
    """Tell until not even one name fits."""
    rng = random.Random(0)
    for size in (4000, 200, 1):
        noise = (
            [e("defindividual", name=rng.randbytes(40).hex()) for _ in range(size)]
            for _ in range(999)
        )
        refusal = next(filter(None, (error_of(server.tells(*names, uri=uri)) for names in noise)))
        assert "disk may be full" in refusal[1]


def make_room(folder, how, fill_up=lambda: None, **options):
    with Process("--data-dir", folder, **options) as server:
        kept, large = server.new_kb(), server.new_kb()
        server.tell(e("defindividual", name="before"), uri=kept)
        fill(server, large)
        fill_up()
        if how != "drop":
            assert error_of(server.send(e(how, uri=large))) is None
            server.tell(e("defindividual", name="after"), uri=kept)
            return server.ask("allIndividuals", uri=kept)
        server.process.terminate()
        server.process.wait()
    fill_up()
    for words in (["list"], ["drop", large]):
        command = [sys.executable, "-m", "digserver", "kb", *words, "--data-dir", folder]
        subprocess.run(command, check=True, stdout=subprocess.PIPE, **options)
    with durable(folder) as service:
        service.get(kept).tell([("instance", "after", A)])
        return {fact[1] for fact in service.get(kept).statements()}


def test_a_kb_is_released_when_no_file_may_grow(tmp_path):
    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    assert make_room(tmp_path, "releaseKB", preexec_fn=small_files) == {"before", "after"}


ON_A_SMALL_DISK = """
import pathlib, subprocess, sys
from tests.test_storage import make_room
disk = pathlib.Path(sys.argv[1])
subprocess.run(["mount", "-t", "tmpfs", "-o", "size=4m", "none", disk], check=True)
fill_up = lambda: subprocess.call(f"cat /dev/zero >> {disk}/other 2> /dev/null", shell=True)
assert make_room(disk / "data", sys.argv[2], fill_up) == {"before", "after"}
"""


@pytest.mark.parametrize("how", ["releaseKB", "clearKB", "drop"])
def test_room_can_be_made_on_a_full_disk(tmp_path, how):
    private = ["unshare", "--map-root-user", "--mount"]
    if not shutil.which("unshare") or subprocess.call(
        [*private, "mount", "-t", "tmpfs", "none", tmp_path]
    ):
        pytest.skip("needs a mount namespace, for a small disk")
    command = [*private, sys.executable, "-c", ON_A_SMALL_DISK, tmp_path, how]
    subprocess.run(command, cwd=Path(__file__).parents[1], check=True)


def test_the_journal_is_compacted(tmp_path, stored):
    with durable(tmp_path) as service:
        kb = service.get(stored)
        for n in range(150):
            kb.tell([("instance", f"passing{n}", A)])
            kb.retract([("instance", f"passing{n}", A)])
        eventually(lambda: sql(tmp_path, "SELECT count(*) FROM records")[0][0] < 200)
    with durable(tmp_path) as service:
        assert holds_everything(service.get(stored).content())


def test_an_idle_kb_leaves_memory_and_returns(tmp_path, stored):
    with durable(tmp_path, idle_seconds=0.1) as service:
        kb = service.get(stored)
        kb.tell([("instance", "new", A)])
        eventually(lambda: service.statistics().loaded_kbs == 0)
        assert kb.ask(("instance", "new", B)).value


def test_kbs_expire_only_if_that_is_set(tmp_path, stored):
    sql(tmp_path, "UPDATE kbs SET used = used - 10 * 86400")
    with durable(tmp_path) as service:
        service._tidy()
        assert len(service.list()) == 1
    with durable(tmp_path, expire_days=7) as service:
        recent = service.create()
        eventually(lambda: service.list() == [recent])
        with pytest.raises(UnknownKBError):
            service.get(stored)


def test_a_second_server_is_turned_away(tmp_path):
    with durable(tmp_path), pytest.raises(StorageError, match="Another digserver"):
        durable(tmp_path)
    durable(tmp_path).close()


def overwrite(change):
    return lambda folder: (folder / FILE_NAME).write_bytes(
        change((folder / FILE_NAME).read_bytes())
    )


@pytest.mark.parametrize(
    ("harm", "words"),
    [
        (lambda folder: sql(folder, "PRAGMA user_version = 3"), "Upgrade digserver"),
        (lambda folder: sql(folder, "PRAGMA application_id = 0"), "not a digserver journal"),
        (lambda folder: sql(folder, "UPDATE kbs SET options = '{}'"), "damaged"),
        (lambda folder: sql(folder, "DROP TABLE kbs"), "damaged"),
        (lambda folder: sql(folder, "DELETE FROM headers"), "damaged"),
        (overwrite(lambda data: b""), "damaged"),
        (overwrite(lambda data: b"Dear diary" * 999), "damaged"),
        (overwrite(lambda data: data[: len(data) // 2]), "damaged"),
        (overwrite(lambda data: data[:8192] + b"\xff" * (len(data) - 8192)), "damaged"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused_and_left_alone(tmp_path, stored, harm, words):
    harm(tmp_path)
    before = (tmp_path / FILE_NAME).read_bytes()
    with pytest.raises(StorageError, match=words):
        durable(tmp_path)
    assert (tmp_path / FILE_NAME).read_bytes() == before


@pytest.mark.parametrize(
    "harm",
    [
        "UPDATE records SET data = CAST(substr(data, 1, 30) || 'x' || substr(data, 32) AS BLOB)",
        "DELETE FROM records WHERE id = (SELECT max(id) FROM records)",
    ],
)
def test_a_damaged_kb_never_answers_and_the_others_work(tmp_path, stored, harm):
    sql(tmp_path, harm)
    with durable(tmp_path) as service:
        for _ in range(2):
            with pytest.raises(StorageError, match="damaged"):
                service.get(stored).ask(("all_individuals",))
        service.get().tell(CONTENT)


def test_a_folder_that_cannot_be_made_is_explained(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StorageError, match="--data-dir"):
        durable(tmp_path / "file" / "data")


def test_kb_list_export_and_drop(tmp_path, capsys):
    content = CONTENT - {("instance", "Zoë\0😀", A)}
    with durable(tmp_path) as service:
        kb = service.create()
        kb.tell(content)
        assert kb_command(tmp_path, "list") == 0
        assert kb.uri in capsys.readouterr().out
        assert kb_command(tmp_path, "export", kb.uri, "-o", tmp_path / "kb.xml") == 0
        assert set(read_file(tmp_path / "kb.xml").statements) == content
        assert kb_command(tmp_path, "drop", kb.uri) == 2
        assert "Another digserver" in capsys.readouterr().err
    assert kb_command(tmp_path, "drop", kb.uri, "urn:unknown") == 2
    assert kb_command(tmp_path, "drop", kb.uri) == 0
    assert kb_command(tmp_path, "export", kb.uri) == 2
    assert kb_command(tmp_path, "list") == 0
    assert capsys.readouterr().out == ""
