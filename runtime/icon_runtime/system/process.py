"""Settings for a process whose job is to run an Icon program."""

from __future__ import annotations

import gc
import os
import sys
from contextlib import suppress


def prepare_process() -> None:
    """The collector is left off, for the caller to turn on once the program is loaded."""
    gc.disable()
    # Reference counts free most values, and a large heap makes each collection slow.
    gc.set_threshold(50_000, 20, 100)
    if sys.platform == "linux":
        import resource

        # So that a program that eats all memory gets Icon's error, and is not just killed.
        most = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") * 3 // 4 + (1 << 30)
        soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if soft == resource.RLIM_INFINITY:
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_DATA, (most, hard))
