"""Requests that go back to an earlier moment."""

from __future__ import annotations

from functools import partial

from icon_dap.engine.errors import DebuggerError
from icon_dap.protocol.messages import Arguments
from icon_dap.session.context import RequestContext
from icon_dap.session.requests.execution import is_by_expression
from icon_dap.session.requests.registry import handles
from icon_dap.session.searching import move_after_response


@handles("stepBack")
def _step_back(context: RequestContext, arguments: Arguments) -> None:
    move_after_response(
        context, partial(context.debugger.step_back, is_by_expression(context, arguments))
    )


@handles("reverseContinue")
def _reverse_continue(context: RequestContext, arguments: Arguments) -> None:
    move_after_response(context, context.debugger.reverse_continue)


@handles("restartFrame")
def _restart_frame(context: RequestContext, arguments: Arguments) -> None:
    call = context.call(arguments)
    if not call.started:
        raise DebuggerError("that co-expression has not started")
    move_after_response(
        context, partial(context.debugger.restart, call.id, call.frame.routine.name)
    )
