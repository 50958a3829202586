"""Live KBs: any history gives a fresh KB's answers, and work runs side by side and stops."""

import gc
import os
import random
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import pytest

from digserver.config import Settings
from digserver.errors import (
    CancelledError,
    InconsistentError,
    LimitError,
    TimeLimitError,
    UnknownKBError,
)
from digserver.limits.jobs import Job
from digserver.service import Answer, Service
from digserver.service.naming import names_of
from digserver.terms.changes import Change, collect
from tests.wire import error_of, pigeonhole

TOP, A, B = ("top",), ("c", "A"), ("c", "B")
SLOW = ("satisfiable", pigeonhole())
NAMES = "wxyz"
ATOMS = [("c", name) for name in "ABC"]
ROLES = [("r", "r"), ("r", "s"), ("inv", "r")]


def random_concept(rng, depth=2):
    if depth == 0 or rng.random() < 0.5:
        return rng.choice(ATOMS)
    part = random_concept(rng, depth - 1)
    match tag := rng.choice(["not", "and", "or", "some", "all"]):
        case "not":
            return (tag, part)
        case "and" | "or":
            return (tag, part, random_concept(rng, depth - 1))
    return (tag, rng.choice(ROLES), part)


def random_statement(rng):
    x, y = rng.choice(NAMES), rng.choice(NAMES)
    return rng.choice(
        [
            *[("instance", x, random_concept(rng, 1))] * 5,
            *[("related", x, rng.choice(ROLES[:2]), y)] * 5,
            *[("implies", random_concept(rng), random_concept(rng))] * 4,
            ("instance", x, TOP),
            ("value", x, "p", rng.randrange(2)),
            ("attribute_domain", "p", rng.choice(ATOMS)),
            ("subrole", ("r", "s"), ("r", "r")),
            ("transitive", ("r", "r")),
            ("functional", ("r", "s")),
            ("same", x, y),
        ]
    )


def comparable(outcome):
    if not isinstance(outcome, Answer):
        assert isinstance(outcome, InconsistentError), outcome
        return outcome.cause
    if isinstance(outcome.value, bool):
        return outcome.value
    return sorted(sorted(item) if isinstance(item, list) else item for item in outcome.value)


@pytest.mark.parametrize("seed", range(int(os.environ.get("DIGSERVER_HISTORIES", "12"))))
def test_any_history_answers_as_a_fresh_kb_with_its_net_content(tmp_path, seed):
    rng, content = random.Random(seed), set()
    settings = Settings().updated(storage={"data_dir": str(tmp_path)})
    with Service(settings, durable=True) as service:
        kb = service.create(unique_names=seed % 3 > 0)
        for _ in range(25):
            added = [random_statement(rng) for _ in range(rng.randrange(3))]
            pool = sorted(content, key=repr)
            removed = rng.sample(pool, min(len(pool), rng.choice([0, 0, 1, 2])))
            if clear := rng.random() < 0.08:
                added += rng.choice([pool, []])
            kb.apply(Change(collect(added), collect(removed), clear))
            content = (set() if clear else content - set(removed)) | set(added)
            if rng.random() < 0.05:
                kb.unload_if_idle(0)

            asks = [("consistent",), ("all_individuals",), ("all_concepts",), ("pairs", ROLES[0])]
            asks += [("instances", concept) for concept in (*ATOMS, random_concept(rng))]
            asks += [("types", rng.choice(NAMES)), ("ancestors", rng.choice(ATOMS))]
            asks = rng.sample(asks, rng.randrange(len(asks)))
            with service.temporary(kb.unique_names) as fresh:
                fresh.tell(sorted(content, key=repr))
                expected = list(map(comparable, fresh.try_all(asks)))
            assert list(map(comparable, kb.try_all(asks))) == expected, (content, asks)
            assert set(kb.statements()) == content


@pytest.mark.parametrize("seed", range(int(os.environ.get("DIGSERVER_HISTORIES", "6"))))
def test_asks_stopped_at_any_moment_leave_the_kb_right(service, kb, seed):
    rng = random.Random(seed)
    padding = [("related", f"n{n}", ("r", "other"), f"n{n + 1}") for n in range(seed % 2 * 300)]
    content = padding + [random_statement(rng) for _ in range(12)]
    asks = [(tag, concept) for tag in ("instances", "parents") for concept in ATOMS]
    asks += [("types", "x"), ("pairs", ROLES[0]), ("instances", random_concept(rng))]
    with service.temporary() as fresh:
        fresh.tell(content)
        expected = list(map(comparable, fresh.try_all(asks)))
    kb.tell(content)

    def ask_briefly(seconds):
        with Job(seconds=seconds).current(), suppress(TimeLimitError):
            for outcome, right in zip(kb.try_all(asks), expected, strict=True):
                assert isinstance(outcome, TimeLimitError) or comparable(outcome) == right

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(ask_briefly, [rng.uniform(0, 0.01) for _ in range(16)]))
    assert list(map(comparable, kb.try_all(asks))) == expected


def test_telling_the_same_facts_again_keeps_nothing_more(kb):
    facts = [("related", f"x{n}", ("r", "r"), "y") for n in range(30_000)]
    for _ in range(3):
        kb.tell(facts)
    assert kb.fact_count() == len(facts)


def test_a_new_fact_of_a_known_predicate_compiles_nothing(service, kb):
    kb.tell([("implies", ("some", ("r", "r"), A), B), ("related", "x", ("r", "r"), "y")])
    kb.tell([("instance", f"i{n}", A) for n in range(2000)])
    start = service.statistics().predicates_compiled
    assert kb.ask(("instances", B)).value == []
    compiled = service.statistics().predicates_compiled
    assert compiled > start
    kb.tell([("instance", "y", A)])
    assert kb.ask(("instances", B)).value == ["x"]
    assert service.statistics().predicates_compiled == compiled


def test_a_batch_of_asks_sees_one_version(kb):
    done = threading.Event()

    def write():
        for n in range(150):
            kb.tell([("instance", f"i{n}", A), ("instance", f"i{n}", B)])
        done.set()

    with ThreadPoolExecutor() as pool:
        writer = pool.submit(write)
        while not done.is_set() and not writer.done():
            answers = kb.ask_all([("instances", A), ("instances", B)] * 10)
            assert len({frozenset(answer.value) for answer in answers}) == 1
        writer.result()


@contextmanager
def slow_ask(kb):
    job = Job()

    def ask():
        with job.current():
            kb.ask(SLOW)

    with ThreadPoolExecutor() as pool:
        future = pool.submit(ask)
        try:
            with pytest.raises(TimeoutError):
                future.result(0.3)
            yield job, future
        finally:
            job.cancel()


def test_a_slow_ask_blocks_no_other_and_stops_when_cancelled(service, kb):
    kb.tell([("instance", "x", A)])
    with slow_ask(kb) as (job, future):
        other = service.create()
        other.tell([("instance", "y", A)])
        assert other.ask(("instances", A)).value == ["y"]
        assert kb.ask(("instances", A)).value == ["x"]
        assert not future.done()
        job.cancel()
        assert isinstance(future.exception(20), CancelledError)
    assert kb.ask(("instances", A)).value == ["x"]


def test_releasing_a_kb_stops_its_ask(service, kb):
    kb.tell([("instance", "x", A)])
    with slow_ask(kb) as (_, future):
        service.release(kb.uri)
        assert isinstance(future.exception(20), UnknownKBError)
    assert service.statistics().facts == 0
    with pytest.raises(UnknownKBError):
        kb.tell([("instance", "x", A)])


@pytest.mark.parametrize("settings", [Settings().updated(limits={"ask_seconds": 2})])
def test_the_time_limit_keeps_finished_answers_and_leaves_the_kb_right(kb):
    kb.tell([("instance", "x", A)])
    quick, *slow = kb.try_all([("instances", A), SLOW, SLOW, SLOW])
    assert quick.value == ["x"]
    assert all(isinstance(error, TimeLimitError) for error in slow)
    assert "limits.ask_seconds is 2." in str(slow[0])
    kb.tell([("implies", A, B)])
    assert kb.ask(("instances", B)).value == ["x"]


@pytest.mark.parametrize("settings", [Settings().updated(limits={"tell_seconds": 0.2})])
def test_a_tell_that_gets_no_turn_changes_nothing(kb):
    with ThreadPoolExecutor() as pool, suppress(TimeLimitError), kb.transaction():
        error = pool.submit(kb.tell, [("instance", "x", A)]).exception()
    assert "limits.tell_seconds" in str(error)
    assert list(kb.statements()) == []


@pytest.mark.parametrize("settings", [Settings().updated(limits={"memory_mb": 8})])
def test_the_memory_limit_stops_an_ask_and_leaves_the_kb_right(kb):
    kb.tell([("instance", f"i{n}", A) for n in range(2000)])
    x, y = ("var", "x"), ("var", "y")
    with pytest.raises(LimitError, match=r"limits\.memory_mb"):
        kb.ask(("retrieve", [x, y], [("instance", x, A), ("instance", y, A)]))
    with pytest.raises(LimitError, match=r"limits\.memory_mb"):
        kb.ask_all([("instances", A)] * 100)
    assert len(kb.ask(("instances", A)).value) == 2000


@pytest.mark.skipif(sys.platform != "linux", reason="the process's size is known on Linux only")
@pytest.mark.parametrize("settings", [Settings().updated(limits={"process_mb": 1})])
def test_long_work_stops_when_the_process_is_short_of_memory(dig, kb):
    with pytest.raises(LimitError, match=r"limits\.process_mb"):
        kb.ask(SLOW)
    upload = dig.tells('<defrole name="r"/>' * 500_000, uri=kb.uri)
    assert "limits.process_mb" in error_of(upload)[1]
    assert error_of(dig.send(f'<releaseKB uri="{kb.uri}"/>')) is None


@pytest.mark.parametrize(
    "ask", [("instances", A), ("pairs", ROLES[0]), ("types", "xx"), ("told_values", "xx", "pp")]
)
def test_an_answer_is_freed_once_it_is_dropped(kb, ask):
    literal = ("literal", "1.5", "urn:decimal")
    kb.tell(
        [("instance", "xx", A), ("related", "xx", ROLES[0], "yy"), ("value", "xx", "pp", literal)]
    )

    def blocks_after(rounds):
        for _ in range(rounds):
            kb.ask(ask)
            kb.statements()
        gc.collect()
        return sys.getallocatedblocks()

    before = blocks_after(20)
    assert blocks_after(400) - before < 400


def test_large_integers_work_in_prologs_threads(kb):
    huge = 10**990
    kb.tell([("value", "x", "p", huge)])
    assert kb.ask(("instances", ("values", 1, "p", ("max", huge)))).value == ["x"]


def test_temporary_kbs_are_not_listed(service, kb):
    with service.temporary() as temporary:
        assert service.list() == [kb]
    with pytest.raises(UnknownKBError):
        service.get(temporary.uri)


def test_a_released_kb_takes_its_remembered_names_along(service):
    kb = service.create()
    names = weakref.ref(names_of(kb))
    gc.collect()
    assert names() is names_of(kb)
    service.release(kb.uri)
    gc.collect()
    assert names() is None


def test_attributes_are_found_beside_axioms_on_names(kb):
    kb.tell([("same", "a", "b"), ("different", "a", "c"), ("value", "a", "age", 7)])
    assert kb.attributes() == {"age"}
