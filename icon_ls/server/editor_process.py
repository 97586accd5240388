"""Notices the end of the editor's process, when something else holds the connection open."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable

_POLL = 1.0


def watch(process: int | None, ended: Callable[[], None]) -> None:
    """A process that is not there at first is on another machine or outside this container."""
    # Windows has no signal that only asks. There, the end of the input has to do.
    if os.name == "nt" or process is None or process <= 0 or not _is_alive(process):
        return

    def wait() -> None:
        while _is_alive(process):
            time.sleep(_POLL)
        ended()

    threading.Thread(target=wait, daemon=True).start()


def _is_alive(process: int) -> bool:
    try:
        os.kill(process, 0)
    except PermissionError:
        return True
    except (OSError, OverflowError):
        return False
    return True
