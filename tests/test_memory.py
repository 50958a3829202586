"""The limits on size and memory hold at every entry, and room is made before work is refused."""

import gzip
import http.client
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import pytest

from digserver.config import Limits, Settings
from digserver.errors import LimitError
from digserver.limits import memory
from digserver.limits.jobs import gathered
from digserver.service import Service
from tests.test_http import using
from tests.test_service import A, B
from tests.wire import Process, c, e, i

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="sizes are known on Linux only")
X, Y = ("var", "x"), ("var", "y")
PRODUCT = ("retrieve", [X, Y], [("instance", X, A), ("instance", Y, A)])
QUERY = {"Content-Type": "application/sparql-query"}


@pytest.mark.parametrize("path", ["/sparql", "/console/sparql"])
@pytest.mark.parametrize("packed", [False, True])
async def test_a_query_has_a_small_limit(client, path, packed):
    text = b" " * (2 << 20)
    headers = QUERY | {"Content-Encoding": "gzip" if packed else "identity"}
    response = await client.post(
        path, data=gzip.compress(text) if packed else text, headers=headers
    )
    assert (response.status, "limits.query_mb" in await response.text()) == (413, True)


def test_a_long_answer_is_whole(kb):
    names = [f"i{n}" for n in range(150)]
    kb.tell([("instance", name, A) for name in names])
    assert sorted(kb.ask(PRODUCT).value) == sorted([x, y] for x in names for y in names)
    edges = [(f"a{n}", f"b{n}") for n in range(20_001)] + [("long" * 999, "b")]
    kb.tell([("related", a, ("r", "r"), b) for a, b in edges])
    assert sorted(kb.ask(("pairs", ("r", "r"))).value) == sorted(edges)


@using(limits={"memory_mb": 16})
def test_long_names_count_towards_the_size_of_an_answer(kb):
    kb.tell([("instance", f"{n}" + "x" * 100_000, A) for n in range(40)])
    with pytest.raises(LimitError, match=r"limits\.memory_mb"):
        kb.ask(PRODUCT)
    assert len(kb.ask(("instances", A)).value) == 40


def test_rows_gathered_in_python_are_bounded():
    assert gathered(range(8), Limits(memory_mb=8), 1 << 20) == list(range(8))
    with pytest.raises(LimitError, match=r"limits\.memory_mb"):
        gathered(range(9), Limits(memory_mb=8), 1 << 20)


def test_idle_kbs_leave_memory_before_a_tell_is_refused(tmp_path, monkeypatch):
    settings = Settings().updated(storage={"data_dir": str(tmp_path)}, limits={"process_mb": 1000})
    with Service(settings, durable=True) as service:
        kbs = [service.create() for _ in range(4)]
        for kb in kbs:
            kb.tell([("instance", "x", A)])
        monkeypatch.setattr(
            memory, "used_mb", lambda: 260 * sum(bool(kb.prolog_name) for kb in kbs)
        )
        kbs[-1].tell([("instance", "y", A)])
        assert [bool(kb.prolog_name) for kb in kbs] == [False, True, True, True]
        assert kbs[0].ask(("instances", A)).value == ["x"]


def test_with_no_room_a_tell_is_refused_and_room_can_still_be_made(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "WAIT_SECONDS", 0.1)
    with Service(Settings().updated(storage={"data_dir": str(tmp_path)}), durable=True) as service:
        (kb := service.create()).tell([("instance", "x", A)])
        assert kb.unload_if_idle(0)
        with monkeypatch.context() as patch:
            patch.setattr(memory, "used_mb", lambda: 1e9)
            for refused in (lambda: kb.tell([("instance", "y", A)]), kb.statements):
                with pytest.raises(LimitError, match=r"limits\.process_mb"):
                    refused()
            kb.clear()
        assert list(kb.statements()) == []
    with Service(service.settings, durable=True) as service:
        assert list(service.get(kb.uri).statements()) == []


def test_caches_can_be_shed_at_any_moment(kb):
    follows = ("r", "follows")
    kb.tell([("implies", ("some", follows, A), ("or", A, B)), ("implies", B, A)])
    kb.tell([("related", f"n{n + 1}", follows, f"n{n}") for n in range(300)])
    kb.tell([("instance", "n0", A)])

    def ask():
        for _ in range(8):
            assert len(kb.ask(("instances", A)).value) == 301
            assert kb.ask(("types", "n300")).value

    with ThreadPoolExecutor() as pool:
        askers = [pool.submit(ask) for _ in range(2)]
        for asker in askers:
            while not asker.done():
                kb.shed_caches()
                with suppress(TimeoutError):
                    asker.result(0.003)
            asker.result()


def test_a_cross_product_stays_near_the_limit_of_the_process(tmp_path):
    (tmp_path / "c.toml").write_text("[limits]\nprocess_mb = 200")
    with Process("--in-memory", "--config", tmp_path / "c.toml") as server:
        server.tell(*[e("instanceof", i(f"urn:i{n}"), c("urn:A")) for n in range(1000)])
        for variables in ("xy", "xyz"):
            patterns = "".join(f"?{name} a <urn:A> ." for name in variables)
            with closing(http.client.HTTPConnection("127.0.0.1", server.port)) as connection:
                connection.request("POST", "/sparql", f"select * {{{patterns}}}", QUERY)
                assert b"limits.process_mb" in connection.getresponse().read()
        assert len(server.ask("instances", c("urn:A"))) == 1000
        status = Path(f"/proc/{server.process.pid}/status").read_text()
        assert int(status.partition("VmHWM:")[2].split()[0]) / 1024 < 1.25 * 200


def test_a_small_gzip_of_a_huge_document_stays_near_the_limit_of_the_process(tmp_path):
    (tmp_path / "c.toml").write_text("[limits]\nprocess_mb = 200")
    with Process("--in-memory", "--config", tmp_path / "c.toml") as server:
        for megabytes in (100, 1000):
            with closing(http.client.HTTPConnection("127.0.0.1", server.port)) as connection:
                packed = gzip.compress(b" " * (1 << 20)) * megabytes
                connection.request("POST", "/console/dig", packed, {"Content-Encoding": "gzip"})
                assert b"limits.process_mb" in connection.getresponse().read()
        status = Path(f"/proc/{server.process.pid}/status").read_text()
        assert int(status.partition("VmHWM:")[2].split()[0]) / 1024 < 1.25 * 200


def test_threads_do_not_keep_the_memory_that_they_have_freed():
    script = """if True:
        import threading
        from digserver.limits import memory
        memory.keep_heaps_short()
        before, together = memory.resident_mb(), threading.Barrier(4)
        def work():
            for megabytes in (30, 25):
                b"x" * (megabytes << 20)
                together.wait()
        threads = [threading.Thread(target=work) for _ in range(4)]
        for step in (threading.Thread.start, threading.Thread.join):
            list(map(step, threads))
        memory.trim_heap()
        print(memory.resident_mb() - before)"""
    assert float(subprocess.check_output([sys.executable, "-c", script])) < 20
