"""Requests that go back to an earlier moment, and their progress reports."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from functools import partial

from icon_dap.engine.debugger import Progress
from icon_dap.engine.errors import DebuggerError
from icon_dap.protocol.messages import Arguments
from icon_dap.session.context import RequestContext
from icon_dap.session.requests.execution import is_by_expression, leave_stop
from icon_dap.session.requests.registry import handles

_PROGRESS_SECONDS = 0.3
"""The time before the first progress report, and between reports."""


def _go_back(context: RequestContext, search: Callable[[Progress], None]) -> None:
    """Run a reverse search once the request has been answered, as with a step.

    If the search fails or is cancelled, the program stops again where it was.
    """
    name, event = f"going back {context.seq}", context.connection.event
    finished = threading.Event()
    shown, due = False, time.monotonic() + _PROGRESS_SECONDS

    def progress(done: float) -> None:
        nonlocal shown, due
        if context.is_cancelled() or context.inbox.is_cancelled(name) or context.inbox.has_pause():
            raise DebuggerError("going back was cancelled")
        if time.monotonic() < due:
            return
        due = time.monotonic() + _PROGRESS_SECONDS
        percent = {"progressId": name, "percentage": int(100 * done)}
        if context.supports("ProgressReporting") and shown:
            event("progressUpdate", **percent)
        elif context.supports("ProgressReporting"):
            event("progressStart", **percent, title="Going back", cancellable=True)
        elif not shown:
            context.console.log("Going back. Pause cancels it.")
        shown = True

    def interrupt_regularly() -> None:
        """Force progress reports, since breakpoint conditions can make ticks very slow."""
        while not finished.wait(_PROGRESS_SECONDS):
            context.debugger.interrupt()

    def go() -> None:
        threading.Thread(target=interrupt_regularly, daemon=True).start()
        try:
            search(progress)
        except DebuggerError as error:
            context.debugger.stop_in_place(str(error))
        finally:
            finished.set()
        if shown and context.supports("ProgressReporting"):
            event("progressEnd", progressId=name)

    context.debugger.require_recording()
    leave_stop(context)
    context.after_response.append(go)


@handles("stepBack")
def _step_back(context: RequestContext, arguments: Arguments) -> None:
    _go_back(context, partial(context.debugger.step_back, is_by_expression(context, arguments)))


@handles("reverseContinue")
def _reverse_continue(context: RequestContext, arguments: Arguments) -> None:
    _go_back(context, context.debugger.reverse_continue)


@handles("restartFrame")
def _restart_frame(context: RequestContext, arguments: Arguments) -> None:
    call = context.call(arguments)
    if not call.started:
        raise DebuggerError("that co-expression has not started")
    _go_back(context, partial(context.debugger.restart, call.id, call.frame.routine.name))
