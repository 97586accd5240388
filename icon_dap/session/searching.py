"""Runs a search of the past, or a move in time, with progress reports and cancellation.

A handler that answers with what it finds uses `searching`:

    with searching(context, "Looking back") as progress:
        found = context.debugger.look_back(make_finder, progress)

A handler that moves the program uses `move_after_response`:

    move_after_response(context, partial(context.debugger.go_to, moment, StopCause("goto")))
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from icon_dap.engine.debugger import Progress
from icon_dap.engine.errors import DebuggerError, NotStopped
from icon_dap.ipc.handshake import SEARCHING_EVENT
from icon_dap.session.context import RequestContext

_PROGRESS_SECONDS = 0.3
"""The time before the first progress report, and between reports."""


@contextmanager
def searching(context: RequestContext, title: str = "Going back") -> Iterator[Progress]:
    """Give a `Progress` for any number of searches. On cancel or pause it raises an error."""
    name, event = f"{title.lower()} {context.seq}", context.connection.event
    finished = threading.Event()
    shown, due = False, time.monotonic() + _PROGRESS_SECONDS

    def progress(done: float) -> None:
        nonlocal shown, due
        if context.is_cancelled() or context.inbox.is_cancelled(name) or context.inbox.has_pause():
            raise DebuggerError(f"{title.lower()} was cancelled")
        if time.monotonic() < due:
            return
        due = time.monotonic() + _PROGRESS_SECONDS
        event(SEARCHING_EVENT)
        percent = {"progressId": name, "percentage": int(100 * done)}
        if context.supports("ProgressReporting") and shown:
            event("progressUpdate", **percent)
        elif context.supports("ProgressReporting"):
            event("progressStart", **percent, title=title, cancellable=True)
        elif not shown:
            context.console.log(f"{title}. Pause cancels it.")
        shown = True

    def interrupt_regularly() -> None:
        """Force progress reports, since breakpoint conditions can make ticks very slow."""
        while not finished.wait(_PROGRESS_SECONDS):
            context.debugger.interrupt()

    threading.Thread(target=interrupt_regularly, daemon=True).start()
    try:
        yield progress
    finally:
        finished.set()
        if shown and context.supports("ProgressReporting"):
            event("progressEnd", progressId=name)


def move_after_response(context: RequestContext, move: Callable[[Progress], None]) -> None:
    """Move the program in time once the request has been answered, as with a step.

    If `move` raises `DebuggerError` or is cancelled, the program stops again where it was.
    """

    def go() -> None:
        try:
            with searching(context) as progress:
                move(progress)
        except DebuggerError as error:
            context.debugger.stop_in_place(str(error))

    context.debugger.require_recording()
    if not context.debugger.stop:
        raise NotStopped
    context.handles.clear()
    context.after_response.append(go)
