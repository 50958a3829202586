"""Durability: restarts, kills, compaction, and folders that cannot be trusted."""

import http.client
import itertools
import random
import resource
import shutil
import sqlite3
import threading
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest

from digserver.cli import main
from digserver.config import Settings
from digserver.dig import read_file
from digserver.errors import InputError, StorageError, UnknownKBError
from digserver.service import Service
from digserver.storage import FILE_NAME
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
        kb.tell([*CONTENT, ("instance", "retracted", A)])
        kb.retract([("instance", "retracted", A)])
        return kb.uri


def test_a_kb_comes_back_on_first_use_with_its_options(tmp_path, stored):
    with durable(tmp_path) as service:
        assert service.statistics().loaded_kbs == 0
        kb = service.get(stored)
        assert (kb.unique_names, kb.options["engine"]) == (False, "tableau")
        assert set(kb.statements()) == CONTENT
        service.release(stored)
        service.create(temporary=True).tell(CONTENT)
    with durable(tmp_path) as service:
        assert service.list() == []
    assert sql(tmp_path, "SELECT * FROM records") == []


def test_format_1_still_opens(tmp_path):
    """The fixture is never regenerated: it stands for users' data."""
    shutil.copy(Path(__file__).parent / "fixtures" / "format-1.sqlite3", tmp_path / FILE_NAME)
    with durable(tmp_path) as service:
        kb, rejected = service.list()
        assert (kb.unique_names, kb.options["engine"]) == (False, "tableau")
        assert set(kb.statements()) == CONTENT
        assert kb.ask(("instances", B)).value == ["Zoë\0😀"]
        with pytest.raises(InputError, match="too large"):
            rejected.ask(("consistent",))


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


def test_the_journal_is_compacted(tmp_path, stored):
    with durable(tmp_path) as service:
        kb = service.get(stored)
        for n in range(150):
            kb.tell([("instance", f"passing{n}", A)])
            kb.retract([("instance", f"passing{n}", A)])
        eventually(lambda: sql(tmp_path, "SELECT count(*) FROM records")[0][0] < 200)
    with durable(tmp_path) as service:
        assert set(service.get(stored).statements()) == CONTENT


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
        (lambda folder: sql(folder, "PRAGMA user_version = 2"), "Upgrade digserver"),
        (lambda folder: sql(folder, "PRAGMA application_id = 0"), "not a digserver journal"),
        (lambda folder: sql(folder, "UPDATE kbs SET options = '{}'"), "damaged"),
        (lambda folder: sql(folder, "DROP TABLE kbs"), "damaged"),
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
    def kb_command(*words):
        return main(["kb", *map(str, words), "--data-dir", str(tmp_path)])

    content = CONTENT - {("instance", "Zoë\0😀", A)}
    with durable(tmp_path) as service:
        kb = service.create()
        kb.tell(content)
        assert kb_command("list") == 0
        assert kb.uri in capsys.readouterr().out
        assert kb_command("export", kb.uri, "-o", tmp_path / "kb.xml") == 0
        assert set(read_file(tmp_path / "kb.xml").statements) == content
        assert kb_command("drop", kb.uri) == 2
        assert "Another digserver" in capsys.readouterr().err
    assert kb_command("drop", kb.uri, "urn:unknown") == 2
    assert kb_command("drop", kb.uri) == 0
    assert kb_command("export", kb.uri) == 2
    assert kb_command("list") == 0
    assert capsys.readouterr().out == ""
