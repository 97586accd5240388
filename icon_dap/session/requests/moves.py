"""Moves that DAP has no request for: stepping back into a call, and running to the cursor."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from icon_dap.engine.breakpoints import locations
from icon_dap.engine.debugger import Progress
from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.questions.moves import run_back_to, step_back_into
from icon_dap.protocol.messages import Arguments
from icon_dap.session.context import RequestContext
from icon_dap.session.requests.execution import leave_stop
from icon_dap.session.requests.registry import handles
from icon_dap.session.searching import move_after_response
from icon_runtime.machine.state import M


def _announce_leaving(context: RequestContext) -> None:
    """An editor knows which standard requests end a stop. For any other, it must be told."""
    body = {"threadId": M.current.serial, "allThreadsContinued": True}
    context.after_response.insert(0, lambda: context.connection.event("continued", **body))


def move_unasked(context: RequestContext, move: Callable[[Progress], None]) -> None:
    """Like `move_after_response`, for a request that the editor does not expect to move."""
    move_after_response(context, move)
    _announce_leaving(context)


def ports_at_cursor(context: RequestContext, arguments: Arguments) -> list[int]:
    """The ports at which a breakpoint on a request's `source` and `line` would stop."""
    build, positions = context.debugger.build, context.positions
    path, line = positions.path(arguments), positions.line(arguments.need("line", int))
    diff = positions.diff_for(arguments, locations.source_at(build, path))
    if not (old := diff.to_old(line, None) if diff else (line, None)):
        raise DebuggerError("this line has changed since the launch")
    return locations.of_source(build, path, *old, "").ports


def go_back_into(context: RequestContext) -> None:
    move_unasked(context, partial(step_back_into, context.debugger))


@handles("icon/stepBackInto")
def _step_back_into(context: RequestContext, arguments: Arguments) -> None:
    go_back_into(context)


@handles("icon/runToCursor")
def _run_to_cursor(context: RequestContext, arguments: Arguments) -> None:
    ports = ports_at_cursor(context, arguments)
    if arguments.get("backwards", bool, False):
        move_unasked(context, partial(run_back_to, context.debugger, ports))
    else:
        leave_stop(context)
        _announce_leaving(context)
        context.debugger.run_to(ports)
