"""Detects that the editor's process has exited, in case another holds the connection open."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable

_POLL = 1.0


def watch(process: int | None, ended: Callable[[], None]) -> None:
    """Start a thread that calls `ended` when the process exits.

    A process that is not found at the start is assumed to be on another machine or outside this
    container, and is not watched.
    """
    # On Windows `os.kill` cannot probe a process, so the server relies on end of input.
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
