"""No slow ask, busy KB or stalled sender holds up the others."""

import asyncio
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from digserver.dig.writer import concept_xml
from digserver.errors import BusyError, LimitError
from digserver.limits import locks, memory, places
from digserver.limits.jobs import Job
from digserver.service import bridge
from digserver.service import kb as kb_module
from digserver.service.naming import names_of
from digserver.terms.annotations import Annotations
from digserver.terms.changes import Change, collect
from digserver.terms.vocabulary import RDFS
from tests.test_http import ASK, TELL, metric, post, until, using
from tests.test_service import A, B, slow_ask
from tests.wire import e, error_of, eventually, names, pigeonhole

LABEL = RDFS + "label"


def labelled(name, text):
    return Annotations(
        {LABEL: [name, ("literal", text, "http://www.w3.org/2001/XMLSchema#string")]}
    )


@using(limits={"tell_seconds": 20})
def test_tells_and_cheap_asks_go_on_beside_a_slow_ask(kb):
    with slow_ask(kb) as (_, slow):
        for count in range(1, 20):
            kb.tell([("instance", f"x{count}", A)])
            assert len(kb.ask(("instances", A)).value) == count
        assert not slow.done()


def test_a_cheap_ask_passes_a_tell_that_waits_for_a_slow_one(kb, monkeypatch):
    monkeypatch.setattr(kb_module, "SLOW_SECONDS", 1000)
    with ThreadPoolExecutor() as pool, slow_ask(kb) as (job, _):
        tell = pool.submit(kb.tell, [("instance", "x", A)])
        eventually(lambda: len(kb._lock._line) == 2)
        assert pool.submit(kb.ask, ("instances", A)).result(20).value == []
        assert not tell.done()
        job.cancel()
        tell.result(20)
    assert kb.ask(("instances", A)).value == ["x"]


def test_a_tell_is_not_overtaken_beside_brief_readers(kb, monkeypatch):
    monkeypatch.setattr(locks, "BRIEF_SECONDS", 1000)
    with ThreadPoolExecutor() as pool:
        with kb.pinned():
            pool.submit(kb.tell, [("instance", "x", A)])
            eventually(lambda: len(kb._lock._line) == 2)
            later = pool.submit(kb.ask, ("instances", A))
            eventually(lambda: len(kb._lock._line) == 3)
        assert later.result().value == ["x"]


@pytest.mark.parametrize("clear", [False, True])
def test_a_slow_reader_keeps_all_of_its_version(kb, clear, monkeypatch):
    destroyed, destroy = [], bridge.destroy
    monkeypatch.setattr(bridge, "destroy", lambda name: (destroyed.append(name), destroy(name)))
    old = [("implies", A, B), ("instance", "x", A), ("value", "x", "p", 1)]
    new = [("instance", "y", B), ("value", "y", "q", 2)]
    kb.apply(Change(collect(old), annotated=labelled("x", "old")))
    change = Change(collect(new), collect(old), clear, labelled("y", "new"), labelled("x", "old"))

    def seen():
        with kb.annotations() as annotations:
            subjects = [triple[0] for triple in annotations.triples()]
        found = kb.ask(("instances", B)).value, [*names_of(kb).all("individual")], subjects
        return *found, kb.attributes(), kb.labels().preferred, set(kb.statements()), kb.version

    before = ["x"], ["x"], ["x"], {"p"}, {"x": "old"}, set(old), 1
    after = ["y"], ["y"], ["y"], {"q"}, {"y": "new"}, set(new), 2
    with ThreadPoolExecutor() as pool, kb.pinned():
        pool.submit(kb.apply, change).result(20)
        for _ in range(2):
            assert seen() == before
            assert pool.submit(seen).result() == after
    assert seen() == after
    assert len(destroyed) == 1


def test_asks_that_are_moved_at_any_moment_answer_for_their_version(kb, monkeypatch):
    monkeypatch.setattr(locks, "BRIEF_SECONDS", 0)
    monkeypatch.setattr(locks, "POLL_SECONDS", 0.001)
    monkeypatch.setattr(kb_module, "SLOW_SECONDS", 0)
    follows, done, moves = ("r", "follows"), threading.Event(), []
    kb.tell([("implies", ("some", follows, A), A), ("instance", "n0", A)])

    def read(seed):
        rng = random.Random(seed)
        while not done.is_set():
            with kb.pinned():
                count = kb.version
                asks = [("instances", ("or", A, ("c", f"C{rng.random()}"))) for _ in range(3)]
                assert {len(answer.value) for answer in kb.ask_all(asks)} == {count}
                moves.append(kb._is_moved)

    with ThreadPoolExecutor() as pool:
        readers = [pool.submit(read, seed) for seed in range(3)]
        try:
            while sum(moves) < 30 and not any(reader.done() for reader in readers):
                kb._patience = 0
                kb.tell([("related", f"n{kb.version}", follows, f"n{kb.version - 1}")])
                time.sleep(0.005)
        finally:
            done.set()
    assert [reader.result() for reader in readers] == [None] * 3


def test_after_a_moved_ask_has_succeeded_a_tell_waits_for_the_next(kb, monkeypatch):
    ask_all = bridge.ask_all
    monkeypatch.setattr(bridge, "ask_all", lambda *given: (time.sleep(1), ask_all(*given))[1])
    with ThreadPoolExecutor() as pool:
        with kb.pinned():
            pool.submit(kb.tell, [("instance", "x", A)]).result(20)
            kb.ask(("consistent",))
        with kb.pinned(), pytest.raises(TimeoutError):
            pool.submit(kb.tell, [("instance", "y", A)]).result(0.6)


def test_without_room_for_a_copy_the_slow_ask_fails_and_the_tell_does_not(kb, monkeypatch):
    def refuse(name):
        raise memory.shortage(100)

    monkeypatch.setattr(bridge, "statements", refuse)
    with slow_ask(kb) as (_, slow):
        kb.tell([("instance", "x", A)])
        assert isinstance(slow.exception(20), LimitError)


@using(limits={"workers": 2, "ask_seconds": 20})
def test_a_cheap_ask_needs_no_worker(service, kb, monkeypatch):
    other = service.create()
    kb.tell([("instance", "x", A)])
    assert kb.ask(("instances", A)).value == ["x"]
    with ExitStack() as asks:
        slow = [asks.enter_context(slow_ask(each))[1] for each in (kb, other, kb)]
        assert kb.ask(("instances", A)).value == ["x"]
        assert not any(future.done() for future in slow)


@using(limits={"workers": 1})
def test_an_ask_that_outlasts_its_trial_is_answered_once_a_worker_is_free(kb, monkeypatch):
    monkeypatch.setattr(kb_module, "SLOW_SECONDS", 0.001)
    with ThreadPoolExecutor() as pool:
        with slow_ask(kb):
            waiting = pool.submit(kb.ask, ("satisfiable", pigeonhole(4)))
            with pytest.raises(TimeoutError):
                waiting.result(0.5)
        assert waiting.result(60).value is False


def test_whoever_has_the_most_places_loses_its_newest(monkeypatch):
    monkeypatch.setattr(places, "SAFE_SECONDS", -1)
    queue, taken = places.Places(4, 0), [places.Place(Job(), "", kb) for kb in "aaabcde"]
    for place in taken[:6]:
        queue.take(place)
    assert [bool(place.job.error()) for place in taken[:6]] == [0, 1, 1, 0, 0, 0]
    with pytest.raises(BusyError):
        queue.take(taken[6])


async def fill(client, start):
    """Start requests until the six places are taken."""

    async def full():
        return await metric(client, "digserver_requests_in_progress") == 7

    started = [await start() for _ in range(6)]
    await until(full)
    await asyncio.sleep(2 * places.SAFE_SECONDS)
    return started


@using(limits={"workers": 2, "queue": 4})
async def test_one_kb_cannot_fill_the_queue_and_its_release_gets_through(client, kb):
    slow = e("asks", e("satisfiable", concept_xml(pigeonhole(12)), id="slow"), uri=kb.uri)

    async def start():
        return asyncio.create_task(post(client, slow))

    asks = await fill(client, start)
    assert error_of(await post(client, TELL)) is None
    assert names(await post(client, ASK)) == {"x"}
    # An ask that has yet to notice that it lost its place would report the release instead.
    await asyncio.wait(asks, timeout=20, return_when=asyncio.FIRST_COMPLETED)
    assert error_of(await post(client, e("releaseKB", uri=kb.uri))) is None
    errors = [error_of(reply)[1] for reply in await asyncio.gather(*asks)]
    assert sum("busy" in error for error in errors) in (1, 2)
    assert all("busy" in error or "released" in error for error in errors)


@using(limits={"workers": 2, "queue": 4})
async def test_stalled_senders_cannot_fill_the_queue(client, service):
    async def start():
        _, writer = await asyncio.open_connection(client.host, client.port)
        writer.write(b"POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99999\r\n\r\n")
        writer.write(f'<tells uri="{service.create().uri}">'.encode() + b" " * 10_000)
        return writer

    writers = await fill(client, start)
    assert error_of(await post(client, TELL)) is None
    assert names(await post(client, ASK)) == {"x"}
    for writer in writers:
        writer.close()


@using(limits={"stall_seconds": 0.2})
async def test_a_stalled_body_times_out_on_every_route(client):
    kinds = ("application/sparql-query", "text/turtle", "multipart/form-data; boundary=b")

    async def reply(method, path, kind):
        reader, writer = await asyncio.open_connection(client.host, client.port)
        head = f"{method} {path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: {kind}\r\n"
        writer.write(f"{head}Content-Length: 999\r\n\r\n--b\r\n".encode())
        try:
            return int((await asyncio.wait_for(reader.readline(), 20)).split()[1])
        finally:
            writer.close()

    routes = [route for route in client.app.router.routes() if route.method in ("POST", "PUT")]
    requests = [(r.method, r.resource.canonical, kind) for r in routes for kind in kinds]
    statuses = await asyncio.gather(*[reply(*request) for request in requests])
    assert 408 in statuses
    assert max(statuses) < 500


@using(limits={"stall_seconds": 1})
async def test_a_slow_sender_is_not_a_stalled_one(client):
    async def pieces():
        for start in range(0, len(TELL), 10):
            await asyncio.sleep(0.2)
            yield TELL[start : start + 10].encode()

    assert error_of(await post(client, pieces())) is None
