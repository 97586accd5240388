"""Requests for the threads (co-expressions), their call stacks, and the run-time error."""

from __future__ import annotations

from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.inspect.rows import label
from icon_dap.engine.inspect.stacks import CallFrame, title
from icon_dap.engine.inspect.text import as_text
from icon_dap.engine.running.build import begins_line
from icon_dap.protocol.messages import Arguments, Message
from icon_dap.session.context import RequestContext
from icon_dap.session.requests.registry import handles
from icon_runtime.inspection.display import error_text
from icon_runtime.inspection.narration import listed
from icon_runtime.machine.reporting.report import error_report
from icon_runtime.machine.state import M
from icon_runtime.machine.values.coexpressions import CoExpression
from icon_runtime.ucode import DecompiledSource

_ARGUMENT_CHARACTERS = 20


def _thread_name(coexpression: CoExpression) -> str:
    if coexpression is M.main:
        return "&main"
    activator = coexpression.activator
    by = "&main" if activator is M.main else activator and f"co-expression_{activator.serial}"
    return label(coexpression) + (f" (activated by {by})" if by else "")


@handles("threads")
def _threads(context: RequestContext, arguments: Arguments) -> Message:
    live = context.debugger.live()
    return {"threads": [{"id": each.serial, "name": _thread_name(each)} for each in live]}


def _name(call: CallFrame, with_arguments: bool) -> str:
    frame = call.frame
    if with_arguments and frame.routine.kind == "procedure" and frame.routine.parameters:
        return f"{frame.routine.name}({listed(frame.arguments(), _ARGUMENT_CHARACTERS)})"
    return title(frame.routine)


def _frame(context: RequestContext, call: CallFrame, with_arguments: bool) -> Message:
    span, positions = context.shown(call.span), context.positions
    place = positions.range(span)
    # After a step by line, mark only the start of an expression that spans several lines.
    by_line = begins_line(call.frame.site) and not context.debugger.by_expression
    if by_line and place["endLine"] != place["line"]:
        place = positions.start(span)
    restartable = context.debugger.can_go_back and call.started
    return {
        "id": context.handles.add(call),
        "name": _name(call, with_arguments),
        "canRestart": restartable,
        "source": positions.source(span.source),
        **place,
        **({"presentationHint": "subtle"} if isinstance(span.source, DecompiledSource) else {}),
    }


@handles("stackTrace")
def _stack_trace(context: RequestContext, arguments: Arguments) -> Message:
    stacks = context.debugger.stacks
    calls = stacks.calls(stacks.coexpression(arguments.need("threadId", int)))
    start, levels = (max(arguments.get(name, int, 0), 0) for name in ("startFrame", "levels"))
    with_arguments = Arguments(arguments.get("format", dict)).get("parameters", bool, True)
    wanted = calls[start : start + levels if levels else None]
    frames = [_frame(context, call, with_arguments) for call in wanted]
    return {"stackFrames": frames, "totalFrames": len(calls)}


@handles("exceptionInfo")
def _exception_info(context: RequestContext, arguments: Arguments) -> Message:
    ending = context.debugger.stacks.run.ending
    if not (ending and ending.error):
        raise DebuggerError("the program has not stopped at a run-time error")
    if arguments.get("threadId", int, M.current.serial) != M.current.serial:
        raise DebuggerError("the run-time error is in another co-expression")
    name, text = f"Run-time error {ending.error.number}", error_text(ending.error)
    report = error_report(ending.error, ending.frames).partition("Traceback:\n")[2]
    return {
        "exceptionId": name,
        "description": text.partition(": ")[2] or text,
        "breakMode": "unhandled",
        "details": {"typeName": name, "message": ending.error.text, "stackTrace": as_text(report)},
    }
