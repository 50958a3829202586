"""Work for a child process, apart from the tests so that the child need not import those."""

import ctypes
import itertools
import os


def own_id():
    yield os.getpid()


def crash():
    yield ctypes.string_at(0)


def spin():
    """A loop in native code, which holds the interpreter's lock."""
    yield os.getpid()
    yield sum(itertools.repeat(0))
