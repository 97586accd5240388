"""Room for deep recursion, in the passes over a tree and in running programs.

Python calls take no C stack, but resuming or dropping a chain of generators does, so deep work
runs on a thread with a large stack. Its pages are touched only as they are needed.
"""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import ParamSpec, TypeVar

FRAMES = 100_000
"""The most Python frames on one stack. An Icon call takes from one to three."""
_STACK_SIZES = (1024 << 20, 512 << 20, (256 << 20) - 4096, 64 << 20)
_BYTES_A_FRAME = 2048

_P = ParamSpec("_P")
_R = TypeVar("_R")
_this_thread = threading.local()
_starting = threading.Lock()


def _lift_c_limit(frames: int) -> None:
    """Python 3.12 and 3.13 count C recursion against a fixed limit, whatever the stack's size.

    No API changes it. The count follows `py_recursion_limit` in the thread's state, so we find
    that field by its value.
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
        frames = min(FRAMES, size // _BYTES_A_FRAME)
        sys.setrecursionlimit(frames)
        _lift_c_limit(frames)
        _this_thread.deep = True
        work()

    with _starting:
        usual = threading.stack_size()
        try:
            for size in _STACK_SIZES:
                # The system may allow no stack so large.
                with suppress(ValueError, RuntimeError):
                    threading.stack_size(size)
                    thread = threading.Thread(target=run, args=(size,), daemon=True)
                    thread.start()
                    return thread
        finally:
            threading.stack_size(usual)
    raise MemoryError("no room for a thread with a large stack")


def deep(function: Callable[_P, _R], *args: _P.args, **kwargs: _P.kwargs) -> _R:
    """Call `function` where it can recurse to `FRAMES`: here, if this thread allows it."""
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
        # On Windows, a wait with no limit is deaf to Ctrl-C.
        thread.join(0.2)
    if errors:
        raise errors.pop()
    return results[0]
