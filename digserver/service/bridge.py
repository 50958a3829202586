"""The one module that crosses janus: it calls the entries of ``prolog/api.pl``.

Prolog starts on first use and runs only on the threads of one pool, which have an engine and a C
stack large enough for deep terms. Terms cross as data, never as program text.
"""

import ctypes
import importlib.util
import itertools
import logging
import os
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any, Protocol, TypeVar

from digserver import errors
from digserver.config import Limits
from digserver.limits import memory
from digserver.limits.jobs import POLL_SECONDS, Job, current_job
from digserver.service.precompiled import Precompiled
from digserver.service.taxonomy import Taxonomy
from digserver.terms.changes import Change, cells_of, groups, size
from digserver.terms.statements import Ask, Statements, Term, Value
from digserver.terms.vocabulary import RESERVED

log = logging.getLogger(__name__)
T = TypeVar("T")

_HERE = Path(__file__).resolve().parents[1]
SOURCES = _HERE / "prolog" if (_HERE / "prolog").is_dir() else _HERE.parent / "prolog"
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
C_STACK_BYTES = 512 << 20
UPKEEP_MB = 1 << 20  # changes and listings are bounded by the size of their data
BATCH = 20_000  # converting arguments holds the GIL
FEW_CELLS = 100
FEW_PARTS = 10
ANSWER_ITEM_BYTES = 100  # roughly what Python spends on one name of an answer
SOLO_SECONDS = 0.005  # a batch of asks quicker than this is not worth a second thread


class Snapshot(Protocol):
    """A database as one request sees it. ``prolog/sql/database.pl`` calls ``request``."""

    def request(self, kind: str, arguments: list[Any]) -> tuple[str, Any]: ...
    def cancel(self) -> None: ...


@dataclass(frozen=True)
class Answer:
    value: Any
    engine: str
    seconds: float


def create(kb: str, options: Mapping[str, Any]) -> None:
    _run(lambda: _call("create", kb, list(options.items())))


def map_source(kb: str, tables: list[tuple[Term, int]]) -> None:
    """Name the predicate of each table of the KB's source, with an estimate of its rows."""
    _run(lambda: _call("map_source", kb, [list(table) for table in tables]))


def destroy(kb: str) -> None:
    _taxonomies.pop(kb, None)
    _run(lambda: _call("destroy", kb))


def vet(kb: str, change: Change) -> list[Term]:
    """Refuse a change that leaves the decidable logic; list what it removes that is not there."""
    removed = list(change.removed)
    concepts = [c for c, members in change.added.instances.items() if members]
    concepts = [concept for concept in concepts if concept[0] not in ("c", "top")]
    concepts += _own_literals(change.added)
    axioms = [axiom for axiom in change.added.axioms if not _only_names(axiom)]

    def work() -> list[Term]:
        if axioms or concepts:
            gone = [s for s in removed if s[0] not in ("related", "value")]
            _call("refusal", kb, change.clear, gone, axioms, concepts)
        flags = [flag for batch in _batches(removed) for flag in _call("is_told", kb, batch)]
        return [s for s, told in zip(removed, flags, strict=True) if change.clear or not told]

    return _run(work) if axioms or concepts or removed else []


def _own_literals(told: Statements) -> list[Term]:
    """For each datatype of the values that an axiom might define, a concept with one of them."""
    examples = {
        value[2]: ("values", 1, attribute, ("eq", value))
        for attribute, cells in told.values.items()
        for value in cells[1::2]
        if type(value) is tuple and not value[2].startswith(RESERVED)
    }
    return list(examples.values())


def _only_names(axiom: Term) -> bool:
    is_subclass = axiom[0] == "implies" and axiom[1][0] == axiom[2][0] == "c"
    return bool(is_subclass or axiom[0] == "declare")


def undecidable(axioms: list[Term], concepts: list[Term]) -> list[tuple[Term, str]]:
    """The axioms and asserted concepts without which the rest is decidable, each with the cause.

    A concept comes back as a fact about the individual "".
    """
    return _terms(_stoppable("refusals", axioms, concepts))


def apply(kb: str, change: Change, begun: set[Term] | None = None) -> None:
    """The chunks of one tell share ``begun``, which gathers the predicates that it began."""
    begun = set() if begun is None else begun

    def work() -> None:
        if change.clear:
            _call("clear", kb)
        for batch in _batches(list(change.removed)):
            _call("withdraw", kb, batch)
        for batch in _batches(change.added.axioms):
            _call("add_axioms", kb, batch)
        for predicate, cells in groups(change.added):
            # Repeats within a predicate's first large tell are kept, so that it can stay packed.
            if len(cells) > FEW_CELLS and not _call("fact_count", kb, predicate):
                begun.add(predicate)
            repeats = "keep" if predicate in begun else "skip"
            for batch in _batches(cells):
                _call("add_facts", kb, predicate, batch, repeats)

    with _loading(size(change.added)):
        _run(work)


@contextmanager
def _loading(items: int) -> Iterator[None]:
    """Around work that hands Prolog so many items, and so may make as many atoms."""
    with ExitStack() as after:
        if items > BATCH:
            _run(lambda: _call("loads_running", 1))
            after.callback(_run, lambda: _call("loads_running", -1))
        yield


def statements(kb: str) -> Statements:
    def work() -> Statements:
        told = Statements(_terms(_call("axioms", kb)))
        shared: dict[Any, Any] = {}
        for predicate in _terms(_call("signature", kb)):
            cells = _call("facts", kb, predicate)
            cells = _terms(cells) if predicate[0] == "value" else cells
            cells_of(told, predicate).extend(map(shared.setdefault, cells, cells))
        _call("shrink_stacks")
        return told

    return _run(work)


def axioms(kb: str) -> list[Term]:
    return _terms(_run(lambda: _call("axioms", kb)))


def signature(kb: str) -> list[Term]:
    return _terms(_run(lambda: _call("signature", kb)))


def is_told(kb: str, statements: list[Term]) -> list[bool]:
    return list(_run(lambda: _call("is_told", kb, statements)))


def attributes(kb: str) -> set[str]:
    return set(_run(lambda: _call("attributes", kb)))


def fact_count(kbs: Sequence[str]) -> int:
    return _run(lambda: sum(int(_call("fact_count", kb)) for kb in kbs)) if kbs else 0


def datatypes() -> list[tuple[str, Term, str]]:
    """Each built-in datatype, with its range and perhaps an example of its literals."""
    return _terms(_run(lambda: _call("datatypes")))


def told_forms(datatype: str, texts: list[str]) -> list[Value | bool]:
    """For each text its value, or whether it is valid if the literal stays as told."""
    with _loading(len(texts)):
        forms = [_stoppable("told_forms", datatype, batch) for batch in _batches(texts)]
    return _terms(list(itertools.chain.from_iterable(forms)))


def range_problem(data_range: Term) -> str:
    """A sentence on what is wrong with the facets, if anything."""
    return str(_stoppable("range_refusal", data_range))


def in_datatype(definitions: Mapping[str, Term], datatype: str, values: list[Value]) -> list[bool]:
    ranges = list(definitions.values())
    asked = partial(_stoppable, "in_datatype", list(definitions), ranges, datatype)
    return [flag for batch in _batches(values) for flag in asked(batch)]


def ranks(values: list[Value]) -> list[int]:
    def work() -> list[int]:
        found: list[int] = _call("ranks", values)
        _call("shrink_stacks")
        return found

    with _loading(len(values)):
        return _run(work)


def predicates_compiled() -> int:
    return int(_run(lambda: _call("predicates_compiled")))


def shed_caches(kb: str) -> None:
    """Drop what the KB remembers and no ask is using. It takes no lock."""
    _taxonomies.pop(kb, None)
    _run(lambda: _call("shed_caches", kb))


def free_memory() -> None:
    _run(lambda: _call("free_memory"))
    memory.trim_heap()


def start() -> None:
    """Load Prolog now rather than on first use."""
    _run(lambda: None)


def ask_all(
    kb: str,
    asks: Sequence[Ask],
    job: Job,
    attempt: Job,
    limits: Limits,
    recruit: Callable[[ExitStack], bool],
    snapshot: Snapshot | None = None,
) -> list[Answer | errors.DigserverError | None]:
    """Answer the asks, on one more core for each time that ``recruit`` agrees.

    If ``attempt`` stops before ``job`` does, the asks that are left get None, and the snapshot can
    still be used. A snapshot is one connection, so it gets one core.
    """
    outcomes: dict[int, Answer | errors.DigserverError] = {}
    todo = iter(range(len(asks)))
    whole = Job(job)
    own, tag, megabytes = Job(whole, attempt), next(_tags), limits.memory_mb
    threads: list[int] = []

    explaining = log.isEnabledFor(logging.DEBUG)
    room = (megabytes << 20) // ANSWER_ITEM_BYTES

    def answer(ask: Ask) -> tuple[Any, str]:
        nonlocal room
        if ask[0] == "taxonomy":
            known = _taxonomies.get(kb) or Taxonomy()
            changes, engine = answer(("taxonomy_since", known.stamp))
            _taxonomies[kb] = known = known.changed(changes)
            return known.entries.copy(), engine
        # Rows are gathered and sorted outside the stacks, which takes as much again.
        share = 0.5 if ask[0] == "retrieve" else 1
        part, more, longest, engine, lines = _call(
            "ask", kb, _lists(ask), explaining, tag=tag, megabytes=megabytes, share=share
        )
        if lines:
            log.debug("%s", "\n".join(lines))
        width = 1 + len(ask[1]) if ask[0] == "retrieve" else 1
        room -= width * len(part) * max(1, more) if isinstance(part, list) else 1
        value = _value(ask, part)
        if more > FEW_PARTS:
            _call("shrink_stacks")
            memory.trim_heap()
        while True:
            if longest > 2 * ANSWER_ITEM_BYTES:
                room -= len(repr(part)) // ANSWER_ITEM_BYTES
            if room < 0:
                whole.cancel(lambda: memory.excess(megabytes))
            if not more:
                return value, engine
            own.check()
            part, more = _call("next_part"), more - 1
            value += _value(ask, part)

    def work() -> None:
        threads.append(_engine())
        for index in todo:
            if own.error():
                break
            began = time.perf_counter()
            outcome: Answer | errors.DigserverError
            try:
                outcome = Answer(*answer(asks[index]), time.perf_counter() - began)
            except errors.DigserverError as error:
                outcome = error
            if not own.error():  # what an interrupted goal returns is not to be trusted
                outcomes[index] = outcome
        _call("end_asks")

    def work_on(snapshot: Snapshot) -> None:
        _engine()
        _call("open_snapshot", snapshot)
        try:
            work()
        finally:
            _call("close_snapshot")

    def cancel_statement() -> None:
        if snapshot and whole.error():
            snapshot.cancel()

    futures = [_submit(partial(work_on, snapshot) if snapshot else work)]
    cores = 1 if snapshot else CORES
    with ExitStack() as places:
        try:
            patience = SOLO_SECONDS
            while wait(futures, patience).not_done and not own.error():
                patience = POLL_SECONDS
                while len(futures) < min(cores, len(asks) - len(outcomes)) and recruit(places):
                    futures.append(_submit(work))
        finally:
            if not own.error():  # all is answered, or Ctrl-C has come
                whole.cancel()
            own.cancel()
            _stop(futures, threads, tag, cancel_statement)
    for future in futures:
        future.result()
    reason = whole.error()
    return [outcomes.get(index, reason) for index in range(len(asks))]


def _stoppable(entry: str, *arguments: Any) -> Any:
    """A call that changes nothing, and ends when the caller's job must."""
    job, tag, threads = Job(current_job()), next(_tags), list[int]()

    def work() -> Any:
        threads.append(_engine())
        return _call(entry, *arguments, tag=tag)

    future = _submit(work)
    try:
        while wait([future], POLL_SECONDS).not_done:
            job.check()
    finally:
        _stop([future], threads, tag, lambda: None)
    return future.result()


def _stop(
    futures: list[Future[None]], threads: list[int], tag: int, insist: Callable[[], object]
) -> None:
    # A signal misses a goal that has not begun, so it is sent until the workers are done.
    while not all(future.done() for future in futures):
        _run(lambda: [_janus().cmd("jobs", "stop_job", thread, tag) for thread in tuple(threads)])
        insist()
        wait(futures, 5 * POLL_SECONDS)


def _lists(ask: Ask) -> Ask:
    return ("retrieve", list(ask[1]), list(ask[2])) if ask[0] == "retrieve" else ask


def _terms(items: list[Any]) -> list[Any]:
    """Prolog gives a term as nested lists."""
    return [tuple(_terms(item)) if type(item) is list else item for item in items]


def _value(ask: Ask, value: Any) -> Any:
    match ask[0]:
        case "pairs":
            return list(zip(value[::2], value[1::2], strict=True))
        case "told_values" | "support":
            return _terms(value)
        case "all_individuals" | "instances" | "fillers" | "same_as" | "role_taxonomy":
            return value
        case "taxonomy_since":
            return value
        case "retrieve" if all(atom[0] != "value" for atom in ask[2]):
            return value
    return list(map(_terms, value)) if isinstance(value, list) else value


def _batches(items: list[T]) -> Iterator[list[T]]:
    return (items[start : start + BATCH] for start in range(0, len(items), BATCH))


_pool = ThreadPoolExecutor(8192, "prolog")  # grows on demand; the service bounds the demand
_taxonomies: dict[str, Taxonomy] = {}
_spawning = threading.Lock()
_starting = threading.Lock()
_worker = threading.local()
_tags = itertools.count(1)


def _submit(work: Callable[[], T]) -> Future[T]:
    with _spawning:
        usual = threading.stack_size(C_STACK_BYTES)
        try:
            return _pool.submit(work)
        finally:
            threading.stack_size(usual)


def _run(work: Callable[[], T]) -> T:
    def on_engine() -> T:
        _engine()
        return work()

    future = _submit(on_engine)
    try:
        return future.result()
    finally:
        if not future.done():  # Ctrl-C must not release a KB's lock while Prolog still uses it
            wait([future])


def _engine() -> int:
    """The Prolog thread that belongs to this worker."""
    if not hasattr(_worker, "thread"):
        with _starting:
            janus = _janus()
        janus.attach_engine()
        _worker.thread = janus.apply_once("jobs", "start_worker")
    return int(_worker.thread)


def _call(
    entry: str, *arguments: Any, tag: int = 0, megabytes: int = UPKEEP_MB, share: float = 1
) -> Any:
    janus = _janus()
    try:
        kind, detail = janus.apply_once(
            "jobs", "run_job", tag, int(share * (megabytes << 20)), entry, list(arguments)
        )
    except janus.PrologError as error:
        kind, detail = "internal", str(error)
    match kind:
        case "ok":
            return detail
        case "inconsistent":
            raise errors.InconsistentError(detail)
        case "undecided":
            raise errors.UndecidedError(detail)
        case "source":
            raise errors.SourceError(detail)
        case "unsupported":
            raise errors.UnsupportedError(detail)
        case "stopped":
            raise errors.CancelledError("The work was cancelled.")
        case "memory":
            raise memory.excess(megabytes)
    log.error("Prolog failed in %s: %s", entry, detail)
    raise errors.InternalError(f"The reasoner failed, which is a bug in digserver: {detail}")


def _janus() -> Any:
    janus, problem = _loaded()
    if problem:
        raise errors.InternalError(f"The reasoner cannot start: {problem}.")
    return janus


@cache
def _loaded() -> tuple[Any, str | None]:
    """janus, and what went wrong. Prolog loads on past an error, and would then miss answers."""
    try:
        if home := _prolog_home():
            os.environ["SWI_HOME_DIR"] = str(home)
        import janus_swi
    except (ImportError, OSError) as error:
        return None, f"SWI-Prolog or janus-swi is not installed properly ({error})"

    janus_swi.attach_engine()
    try:
        _load_sources(janus_swi)
    except (janus_swi.PrologError, OSError, SyntaxError) as error:
        return None, f"its sources in {SOURCES} do not load ({error}); reinstall digserver"
    return janus_swi, None


def _load_sources(janus: Any) -> None:
    def load(goal: str, path: Path) -> None:
        before = janus.apply_once("system", "statistics", "errors")
        janus.query_once(goal, {"File": str(path)})
        if janus.apply_once("system", "statistics", "errors") > before:
            raise SyntaxError("see the errors above")

    flags = ("home", "version", "compiled_at")
    prolog = [janus.apply_once("system", "current_prolog_flag", flag) for flag in flags]
    precompiled = Precompiled(SOURCES / "api.pl", repr(prolog))
    if quick := precompiled.find():
        return load("load_files(File, [])", quick)
    with precompiled.making() as loader:
        if loader:
            load("qcompile(File, [include(user)])", loader)
        else:
            load("use_module(File, [])", SOURCES / "api.pl")


def _prolog_home() -> Path | None:
    """The home of the Prolog that janus is linked to. Starting with another one's aborts."""

    class SymbolInfo(ctypes.Structure):
        _fields_ = [("file", ctypes.c_char_p), ("rest", ctypes.c_void_p * 3)]

    spec = importlib.util.find_spec("janus_swi")
    extension = (
        next(Path(spec.origin).parent.glob("_swipl*.so"), None) if spec and spec.origin else None
    )
    if extension is None:
        return None
    symbol, info = ctypes.CDLL(str(extension), ctypes.RTLD_GLOBAL).PL_initialise, SymbolInfo()
    if not ctypes.CDLL(None).dladdr(symbol, ctypes.byref(info)):
        return None
    for folder in Path(os.fsdecode(info.file)).resolve().parents:
        for home in (folder, folder / "swipl", folder / "swi-prolog"):
            if (home / "boot.prc").exists():
                return home
    return None
