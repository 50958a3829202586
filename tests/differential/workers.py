"""Judge cases in this process or in several. A spawned worker cannot import ``__main__``."""

import faulthandler
import logging
import multiprocessing
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing

from tests.differential.compare import Comparison, Verdict
from tests.notation import Case

Task = tuple[Case | Callable[[], Case], int | None]
"""A case or a way to make it, and its turn."""
_comparison: Comparison


def _start(settings: dict) -> Comparison:
    global _comparison
    faulthandler.enable()
    logging.disable()  # failures are in the report
    _comparison = Comparison(**settings)
    return _comparison


def _judge(task: Task) -> Verdict:
    case, turn = task
    return _comparison.judge(case() if callable(case) else case, turn)


def verdicts(tasks: Iterator[Task], jobs: int, **settings) -> Iterator[Verdict]:
    if jobs == 1:
        with closing(_start(settings)):
            yield from map(_judge, tasks)
        return
    # Prolog does not survive a fork. A worker's JVM ends when the worker closes its input.
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _start, [settings])
    try:
        yield from pool.map(_judge, tasks, chunksize=4)
    finally:
        pool.shutdown(cancel_futures=True)
