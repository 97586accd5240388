"""Requests that move the program, forwards and backwards."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from functools import partial

from icon_dap.debuggee.context import Context, handles
from icon_dap.debugger import NotStopped, Refusal
from icon_dap.debugger.debugger import Progress
from icon_dap.debugger.stepping import Direction, step_targets
from icon_dap.launch import STEPPING
from icon_dap.wire import Arguments, Message
from icon_runtime.inspection.display import quoted
from icon_runtime.machine.state import M

_QUIET_SECONDS = 0.3


def announce_stop(context: Context) -> None:
    debugger = context.debugger
    assert debugger.stop
    body: Message = {"description": debugger.happened, "text": debugger.happened}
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


def _leave_stop(context: Context) -> None:
    if not context.debugger.stop:
        raise NotStopped
    context.handles.clear()


def _by_expression(context: Context, arguments: Arguments) -> bool:
    """Some editors send "statement" with every step, so that does not override the switch."""
    granularity = arguments.choice("granularity", ("statement", "line", "instruction"))
    return granularity == "instruction" or (context.by_expression and granularity != "line")


@handles("configurationDone")
def _configuration_done(context: Context, arguments: Arguments) -> None:
    context.configured = True


@handles("continue")
def _continue(context: Context, arguments: Arguments) -> Message:
    if context.debugger.stop:
        _leave_stop(context)
        context.debugger.resume()
    return {"allThreadsContinued": True}


def _step(direction: Direction, context: Context, arguments: Arguments) -> None:
    debugger, by_expression = context.debugger, _by_expression(context, arguments)
    target = arguments.get("targetId", int) if direction == "in" else None
    if target and target not in step_targets(debugger.stacks):
        raise Refusal(f"{target} is not a step-in target here")
    _leave_stop(context)
    debugger.step(direction, by_expression, debugger.build.sites[target].node if target else None)


handles("next")(partial(_step, "over"))
handles("stepIn")(partial(_step, "in"))
handles("stepOut")(partial(_step, "out"))


@handles("stepInTargets")
def _step_in_targets(context: Context, arguments: Arguments) -> Message:
    stacks, targets = context.debugger.stacks, []
    for number in step_targets(stacks) if context.call(arguments) is stacks.top() else ():
        node = context.debugger.build.sites[number].node
        place = context.positions.range(context.shown(node.span))
        targets.append({"id": number, "label": quoted(node), **place})
    return {"targets": targets}


@handles("pause")
def _pause(context: Context, arguments: Arguments) -> None:
    if not context.debugger.stop:
        context.debugger.pause()


def set_stepping(context: Context, mode: str | None) -> str:
    context.by_expression = mode == "expression" if mode else not context.by_expression
    mode = STEPPING[context.by_expression]
    context.connection.event("icon/stepping", mode=mode)
    return mode


@handles("icon/stepping")
def _stepping(context: Context, arguments: Arguments) -> Message:
    return {"mode": set_stepping(context, arguments.choice("mode", STEPPING))}


def _travel(context: Context, journey: Callable[[Progress], None]) -> None:
    """The request is answered first, as a step is. If the journey fails, it stops where it was."""
    name, event = f"going back {context.seq}", context.connection.event
    over = threading.Event()
    shown, due = False, time.monotonic() + _QUIET_SECONDS

    def progress(done: float) -> None:
        nonlocal shown, due
        if context.unwanted() or context.inbox.is_cancelled(name) or context.inbox.has_pause():
            raise Refusal("going back was cancelled")
        if time.monotonic() < due:
            return
        due = time.monotonic() + _QUIET_SECONDS
        percent = {"progressId": name, "percentage": int(100 * done)}
        if context.supports("ProgressReporting") and shown:
            event("progressUpdate", **percent)
        elif context.supports("ProgressReporting"):
            event("progressStart", **percent, title="Going back", cancellable=True)
        elif not shown:
            context.console.say("Going back. Pause cancels it.")
        shown = True

    def prod() -> None:
        """A replay reports by its own clock, which conditions can make very slow."""
        while not over.wait(_QUIET_SECONDS):
            context.debugger.hurry()

    def go() -> None:
        threading.Thread(target=prod, daemon=True).start()
        try:
            journey(progress)
        except Refusal as refusal:
            context.debugger.stay(str(refusal))
        finally:
            over.set()
        if shown and context.supports("ProgressReporting"):
            event("progressEnd", progressId=name)

    context.debugger.check_past()
    _leave_stop(context)
    context.afterwards.append(go)


@handles("stepBack")
def _step_back(context: Context, arguments: Arguments) -> None:
    _travel(context, partial(context.debugger.step_back, _by_expression(context, arguments)))


@handles("reverseContinue")
def _reverse_continue(context: Context, arguments: Arguments) -> None:
    _travel(context, context.debugger.reverse_continue)


@handles("restartFrame")
def _restart_frame(context: Context, arguments: Arguments) -> None:
    call = context.call(arguments)
    if not call.started:
        raise Refusal("that co-expression has not started")
    _travel(context, partial(context.debugger.restart, call.place, call.frame.routine.name))
