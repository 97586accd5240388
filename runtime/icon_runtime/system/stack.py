"""Support for deep recursion, both in passes over a tree and in running programs.

Python calls use no C stack, but resuming or freeing a chain of generators does. So deep work runs
on a thread with a large stack, whose pages are committed only when they are used.
"""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import ParamSpec, TypeVar

FRAMES = 100_000
"""The most Python frames on one stack. An Icon call takes from one to three."""
_STACK_SIZES = (1024 << 20, 512 << 20, (256 << 20) - 4096, 64 << 20)
_BYTES_PER_FRAME = 2048

_P = ParamSpec("_P")
_R = TypeVar("_R")
_this_thread = threading.local()
_stack_size_lock = threading.Lock()


def _lift_c_limit(frames: int) -> None:
    """Raise this thread's C recursion limit, which Python 3.12 and 3.13 fix at build time.

    No API changes the limit. Its counter follows `py_recursion_limit` in `PyThreadState`, so this
    function finds that field by its value and overwrites the next one.
    """
    if not (3, 12) <= sys.version_info < (3, 14):
        return
    import ctypes

    this_state = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThreadState_Get", ctypes.pythonapi))
    fields = (ctypes.c_int * 24).from_address(this_state())
    limit = sys.getrecursionlimit()
    for index in range(7, len(fields) - 1):
        if fields[index] == limit and 0 < fields[index - 1] < limit and fields[index + 1] > 0:
            fields[index + 1] = 8 * frames
            return


def start_deep(work: Callable[[], object]) -> threading.Thread:
    """Start a daemon thread on which `work` can recurse to `FRAMES`."""

    def run(size: int) -> None:
        frames = min(FRAMES, size // _BYTES_PER_FRAME)
        sys.setrecursionlimit(frames)
        _lift_c_limit(frames)
        _this_thread.deep = True
        work()

    with _stack_size_lock:
        previous_size = threading.stack_size()
        try:
            for size in _STACK_SIZES:
                # The system may refuse a stack this large; then try the next size.
                with suppress(ValueError, RuntimeError):
                    threading.stack_size(size)
                    thread = threading.Thread(target=run, args=(size,), daemon=True)
                    thread.start()
                    return thread
        finally:
            threading.stack_size(previous_size)
    raise MemoryError("no room for a thread with a large stack")


@contextmanager
def headroom() -> Iterator[None]:
    """Allow `FRAMES` more frames, for work that interrupts a program at any depth."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(limit + FRAMES)
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)


def deep(function: Callable[_P, _R], *args: _P.args, **kwargs: _P.kwargs) -> _R:
    """Call `function` with room for `FRAMES` frames: on this thread if it has a large stack, and
    otherwise on a new thread.
    """
    if getattr(_this_thread, "deep", False):
        return function(*args, **kwargs)
    results: list[_R] = []
    errors: list[BaseException] = []

    def work() -> None:
        try:
            results.append(function(*args, **kwargs))
        except BaseException as error:
            errors.append(error)

    thread = start_deep(work)
    while thread.is_alive():
        # On Windows, Ctrl-C cannot interrupt a wait that has no timeout.
        thread.join(0.2)
    if errors:
        raise errors.pop()
    return results[0]
