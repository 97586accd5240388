"""Tells the user that a launch is under way, if it is slow."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

QUIET_SECONDS = 1.0
_ID = "launch"


@contextmanager
def launching(
    name: str,
    event: Callable[..., None] | None,
    log: Callable[[str], None],
    after: float = QUIET_SECONDS,
) -> Iterator[None]:
    """Show progress if the block is slow: with `event` if the editor can, and else with `log`."""
    title, shown = f"Compiling {name}", threading.Event()

    def show() -> None:
        if event:
            event("progressStart", progressId=_ID, title=title)
        else:
            log(f"{title}.")
        shown.set()

    timer = threading.Timer(after, show)
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        if event and shown.is_set():
            event("progressEnd", progressId=_ID)
