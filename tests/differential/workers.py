"""Judge cases in this process or in several. A spawned worker cannot import ``__main__``."""

import argparse
import faulthandler
import logging
import multiprocessing
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing

from tests.differential.compare import Comparison, Verdict
from tests.notation import Case

_comparison: Comparison


def _start(options: argparse.Namespace) -> Comparison:
    global _comparison
    faulthandler.enable()
    logging.disable()  # failures are in the report
    _comparison = Comparison(options.engines, options.seconds, options.oracle, options.postgresql)
    return _comparison


def _judge(task: tuple[Case, bool, int | None]) -> Verdict:
    return _comparison.judge(*task)


def verdicts(cases: Iterator[Case], options: argparse.Namespace) -> Iterator[Verdict]:
    tasks = (
        (case, not options.no_shrink, turn if options.in_turn else None)
        for turn, case in enumerate(cases)
    )
    if options.jobs == 1:
        with closing(_start(options)):
            yield from map(_judge, tasks)
        return
    # Prolog does not survive a fork. A worker's JVM ends when the worker closes its input.
    pool = ProcessPoolExecutor(
        options.jobs, multiprocessing.get_context("spawn"), _start, [options]
    )
    try:
        yield from pool.map(_judge, tasks, chunksize=4)
    finally:
        pool.shutdown(cancel_futures=True)
