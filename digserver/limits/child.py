"""Work in a child process, where a crash or a runaway is only an error of the one request.

The child runs a generator, and its items cross a pipe while it goes on. A child whose generator has
ended waits for the next piece of work. Any other is killed.
"""

import atexit
import fcntl
import gc
import importlib
import io
import os
import pickle
import resource
import select
import signal
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from digserver.errors import DigserverError, InternalError
from digserver.limits import memory
from digserver.limits.jobs import POLL_SECONDS, Job

T = TypeVar("T")

_OWN_MB = 64  # the interpreter and the libraries
_KEPT_MB = 128  # a child that has grown past this is not worth keeping
_MOST_IDLE = 2
_PIPE_BYTES = 1 << 20
_START = f"import sys; sys.path[:] = sys.argv[3:]; from {__name__} import serve; serve()"


class CrashError(Exception):
    """Native code crashed, or a stack overflowed."""


def isolated(
    produce: Callable[..., Iterable[T]], *arguments: Any, job: Job, megabytes: int
) -> Iterator[T]:
    """The items of ``produce(*arguments)``, and its error if that is one of digserver's."""
    child, reusable = _take(), False
    try:
        child.send((produce, arguments, megabytes))
        while (message := child.receive(job))[0] == "item":
            yield message[1]
        kind, detail = message
        reusable = kind in ("done", "error") and len(_idle) < _MOST_IDLE and child.is_small()
    finally:
        _idle.append(child) if reusable else child.end()
    match kind:
        case "error":
            error_type, error_arguments, attributes = detail
            error = error_type.__new__(error_type, *error_arguments)
            vars(error).update(attributes)
            raise error
        case "memory":
            raise memory.excess(megabytes)
        case "crash":
            raise CrashError(detail)
        case "fault":
            raise InternalError(f"A child process failed, which is a bug in digserver: {detail}")


def warm_up(module: str) -> None:
    """Start a child now rather than on first use, and let it import the module."""
    if not _idle:
        _idle.append(_Child(module))


class _Child(io.RawIOBase):
    def __init__(self, module: str = __name__) -> None:
        lifeline, self._lifeline = os.pipe()
        path = [str(Path(__file__).parents[2]), *map(os.path.abspath, sys.path)]
        try:
            self.process = subprocess.Popen(
                [sys.executable, "-S", "-c", _START, str(lifeline), module, *path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                pass_fds=[lifeline],
                start_new_session=True,  # Ctrl-C is for the parent to deal with
            )
        except OSError as error:
            os.close(self._lifeline)
            raise InternalError(f"A child process cannot be started: {error}.") from error
        finally:
            os.close(lifeline)
        memory.children.add(self.process.pid)
        assert self.process.stdin and self.process.stdout
        self._requests, self._pipe = self.process.stdin, self.process.stdout.fileno()
        with suppress(AttributeError, OSError):  # room for the child to run ahead
            fcntl.fcntl(self._pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        self._arrival = select.poll()
        self._arrival.register(self._pipe, select.POLLIN)
        self._messages = io.BufferedReader(self)

    def send(self, request: Any) -> None:
        with suppress(BrokenPipeError):  # receiving tells why
            pickle.dump(request, self._requests, pickle.HIGHEST_PROTOCOL)
            self._requests.flush()

    def receive(self, job: Job) -> tuple[str, Any]:
        self._job = job
        job.check()
        with suppress(EOFError, pickle.UnpicklingError):
            return pickle.load(self._messages)  # type: ignore[no-any-return]
        status = self.process.wait()
        if -status in (signal.SIGABRT, signal.SIGKILL):  # Rust aborts when it gets no memory
            return "memory", None
        if status < 0:
            return "crash", signal.strsignal(-status)
        return "fault", f"exit status {status}"

    def is_small(self) -> bool:
        return memory.resident_mb(self.process.pid) < _KEPT_MB

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any, /) -> int:
        while not self._arrival.poll(1000 * POLL_SECONDS):
            self._job.check()
        return os.readv(self._pipe, [buffer])

    def end(self) -> None:
        os.close(self._lifeline)
        with suppress(BrokenPipeError), self.process:
            self.process.kill()
        memory.children.discard(self.process.pid)


_idle: list[_Child] = []
os.register_at_fork(after_in_child=_idle.clear)
os.register_at_fork(after_in_child=memory.children.clear)


@atexit.register
def end_idle() -> None:
    with suppress(IndexError):
        while True:
            _idle.pop().end()


def _take() -> _Child:
    with suppress(IndexError):
        while (child := _idle.pop()).process.poll() is not None:
            child.end()
        return child
    return _Child()


def serve() -> None:
    """The child's life."""
    # When the parent dies this pipe closes, and the signal for that ends even native code.
    lifeline = int(sys.argv[1])
    signal.signal(signal.SIGIO, signal.SIG_DFL)
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    gc.set_threshold(100_000)
    importlib.import_module(sys.argv[2])
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        for message in _messages():
            pickle.dump(message, sys.stdout.buffer, pickle.HIGHEST_PROTOCOL)
            sys.stdout.buffer.flush()


def _messages() -> Iterator[tuple[str, Any]]:
    most = resource.getrlimit(resource.RLIMIT_DATA)[1]
    try:
        resource.setrlimit(resource.RLIMIT_DATA, (most, most))
        produce, arguments, megabytes = pickle.load(sys.stdin.buffer)
        room = int(megabytes + max(_OWN_MB, memory.resident_mb())) << 20
        with suppress(ValueError):  # a lower limit is there already
            resource.setrlimit(resource.RLIMIT_DATA, (room, most))
        for item in produce(*arguments):
            yield "item", item
        yield "done", None
    except DigserverError as error:
        yield "error", (type(error), error.args, vars(error))
    except MemoryError:
        yield "memory", None
    except RecursionError:
        yield "crash", "Stack overflow"
    except Exception:
        import traceback

        yield "fault", traceback.format_exc(limit=-3)
    except GeneratorExit:
        raise
    except BaseException as panic:  # as Rust's are
        yield "crash", str(panic)
