"""Measures and limits the memory that an evaluation takes, where the system allows that."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager

if sys.platform != "win32":
    import resource


def in_use() -> int:
    """Bytes of data on Linux, the peak so far on macOS, and 0 where there is no measure."""
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    if sys.platform != "linux":
        return 0
    try:
        with open("/proc/self/statm", "rb", buffering=0) as file:
            return int(file.read(200).split()[5]) * resource.getpagesize()
    except OSError:
        return 0


@contextmanager
def ceiling(used: int, more: int) -> Iterator[None]:
    """On Linux, make any thread's allocation beyond `used + more` bytes raise `MemoryError`."""
    if sys.platform != "linux" or not used:
        yield
        return
    soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
    limit = used + more if soft == resource.RLIM_INFINITY else min(used + more, soft)
    resource.setrlimit(resource.RLIMIT_DATA, (limit, hard))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))
