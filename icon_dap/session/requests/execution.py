"""Requests that run the program forwards or pause it, and the `stopped` event."""

from __future__ import annotations

from functools import partial

from icon_dap.engine.errors import DebuggerError, NotStopped
from icon_dap.engine.stepping.observers import Direction
from icon_dap.engine.stepping.targets import step_targets
from icon_dap.protocol.launch import STEPPING
from icon_dap.protocol.messages import Arguments, Message
from icon_dap.session.context import RequestContext
from icon_dap.session.requests.causes import explain_stop
from icon_dap.session.requests.registry import handles
from icon_runtime.inspection.display import quoted
from icon_runtime.machine.state import M


def announce_stop(context: RequestContext) -> None:
    debugger = context.debugger
    assert debugger.stop
    explain_stop(context)
    body: Message = {"description": debugger.stop_description, "text": debugger.stop_description}
    if debugger.stop.breakpoints:
        body["hitBreakpointIds"] = list(debugger.stop.breakpoints)
    context.console.flush()
    context.connection.event(
        "stopped",
        reason=debugger.stop.reason,
        threadId=M.current.serial,
        allThreadsStopped=True,
        **body,
    )


def leave_stop(context: RequestContext) -> None:
    """Require that the program is stopped, and invalidate the handles of that stop."""
    if not context.debugger.stop:
        raise NotStopped
    context.handles.clear()


def is_by_expression(context: RequestContext, arguments: Arguments) -> bool:
    """Whether a step request is by expression.

    Some editors send "statement" with every step, so that value leaves the session's mode in force.
    """
    granularity = arguments.choice("granularity", ("statement", "line", "instruction"))
    return granularity == "instruction" or (context.by_expression and granularity != "line")


@handles("configurationDone")
def _configuration_done(context: RequestContext, arguments: Arguments) -> None:
    context.configured = True


@handles("continue")
def _continue(context: RequestContext, arguments: Arguments) -> Message:
    if context.debugger.stop:
        leave_stop(context)
        context.debugger.resume()
    return {"allThreadsContinued": True}


def _step(direction: Direction, context: RequestContext, arguments: Arguments) -> None:
    debugger, by_expression = context.debugger, is_by_expression(context, arguments)
    target = arguments.get("targetId", int) if direction == "in" else None
    if target and target not in step_targets(debugger.stacks):
        raise DebuggerError(f"{target} is not a step-in target here")
    leave_stop(context)
    debugger.step(direction, by_expression, debugger.build.sites[target].node if target else None)


handles("next")(partial(_step, "over"))
handles("stepIn")(partial(_step, "in"))
handles("stepOut")(partial(_step, "out"))


@handles("stepInTargets")
def _step_in_targets(context: RequestContext, arguments: Arguments) -> Message:
    stacks, targets = context.debugger.stacks, []
    for number in step_targets(stacks) if context.call(arguments) is stacks.top() else ():
        node = context.debugger.build.sites[number].node
        place = context.positions.range(context.shown(node.span))
        targets.append({"id": number, "label": quoted(node), **place})
    return {"targets": targets}


@handles("pause")
def _pause(context: RequestContext, arguments: Arguments) -> None:
    if not context.debugger.stop:
        context.debugger.pause()


def set_stepping(context: RequestContext, mode: str | None) -> str:
    """Set the session's stepping mode, or toggle it if none is given. Returns the new mode."""
    context.by_expression = mode == "expression" if mode else not context.by_expression
    mode = STEPPING[context.by_expression]
    context.connection.event("icon/stepping", mode=mode)
    return mode


@handles("icon/stepping")
def _stepping(context: RequestContext, arguments: Arguments) -> Message:
    return {"mode": set_stepping(context, arguments.choice("mode", STEPPING))}
