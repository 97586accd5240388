"""Settings for a process whose job is to run an Icon program."""

from __future__ import annotations

import gc
import os
import sys
from contextlib import suppress


def prepare_process() -> None:
    """Tune the garbage collector and limit memory.

    The collector is left disabled: the caller enables it once the program is loaded.
    """
    gc.disable()
    # Reference counts free most values, and a large heap makes each collection slow.
    gc.set_threshold(50_000, 20, 100)
    if sys.platform == "linux":
        import resource

        # With a limit, a program that exhausts memory gets an Icon error instead of being killed.
        limit = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") * 3 // 4 + (1 << 30)
        soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if soft == resource.RLIM_INFINITY:
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_DATA, (limit, hard))
