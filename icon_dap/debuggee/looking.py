"""Requests that look at a program: its co-expressions, calls, error and sources."""

from __future__ import annotations

from contextlib import suppress

from icon_dap.debuggee.context import Context, handles
from icon_dap.debugger import Refusal, as_text
from icon_dap.debugger.build import begins_line
from icon_dap.debugger.locations import source_at
from icon_dap.debugger.rows import around, label, results_so_far, role, shown_scans
from icon_dap.debugger.stacks import Call, Stacks, source_text, title
from icon_dap.wire import Arguments, Message
from icon_runtime.inspection.display import error_text, quoted
from icon_runtime.inspection.narration import listed
from icon_runtime.machine.reporting.image import image
from icon_runtime.machine.reporting.report import error_report
from icon_runtime.machine.state import M
from icon_runtime.machine.values.coexpressions import CoExpression
from icon_runtime.ucode import DecompiledSource

_MOST_ACTIVATIONS = 100
_ARGUMENT_CHARACTERS = 20


def _thread_name(coexpression: CoExpression) -> str:
    if coexpression is M.main:
        return "&main"
    activator = coexpression.activator
    by = "&main" if activator is M.main else activator and f"co-expression_{activator.serial}"
    return label(coexpression) + (f" (activated by {by})" if by else "")


@handles("threads")
def _threads(context: Context, arguments: Arguments) -> Message:
    live = context.debugger.live()
    return {"threads": [{"id": each.serial, "name": _thread_name(each)} for each in live]}


def _name(call: Call, with_arguments: bool) -> str:
    frame = call.frame
    if with_arguments and frame.routine.kind == "procedure" and frame.routine.parameters:
        return f"{frame.routine.name}({listed(frame.arguments(), _ARGUMENT_CHARACTERS)})"
    return title(frame.routine)


def _frame(context: Context, call: Call, with_arguments: bool) -> Message:
    span, positions = context.shown(call.span), context.positions
    place = positions.range(span)
    # A step by line is at the line, not at the whole of a loop that starts there.
    by_line = begins_line(call.frame.site) and not context.debugger.by_expression
    if by_line and place["endLine"] != place["line"]:
        place = positions.start(span)
    restartable = context.debugger.has_past and call.started
    return {
        "id": context.handles.add(call),
        "name": _name(call, with_arguments),
        "canRestart": restartable,
        "source": positions.source(span.source),
        **place,
        **({"presentationHint": "subtle"} if isinstance(span.source, DecompiledSource) else {}),
    }


@handles("stackTrace")
def _stack_trace(context: Context, arguments: Arguments) -> Message:
    stacks = context.debugger.stacks
    calls = stacks.calls(stacks.coexpression(arguments.need("threadId", int)))
    start, levels = (max(arguments.get(name, int, 0), 0) for name in ("startFrame", "levels"))
    with_arguments = Arguments(arguments.get("format", dict)).get("parameters", bool, True)
    wanted = calls[start : start + levels if levels else None]
    frames = [_frame(context, call, with_arguments) for call in wanted]
    return {"stackFrames": frames, "totalFrames": len(calls)}


@handles("exceptionInfo")
def _exception_info(context: Context, arguments: Arguments) -> Message:
    ending = context.debugger.stacks.run.ending
    if not (ending and ending.error):
        raise Refusal("the program has not stopped at a run-time error")
    if arguments.get("threadId", int, M.current.serial) != M.current.serial:
        raise Refusal("the run-time error is in another co-expression")
    name, text = f"Run-time error {ending.error.number}", error_text(ending.error)
    report = error_report(ending.error, ending.frames).partition("Traceback:\n")[2]
    return {
        "exceptionId": name,
        "description": text.partition(": ")[2] or text,
        "breakMode": "unhandled",
        "details": {"typeName": name, "message": ending.error.text, "stackTrace": as_text(report)},
    }


@handles("loadedSources")
def _loaded_sources(context: Context, arguments: Arguments) -> Message:
    return {"sources": [*map(context.positions.source, context.debugger.build.sources())]}


@handles("source")
def _source(context: Context, arguments: Arguments) -> Message:
    """An editor asks for decompiled ucode, and for a file that has gone since the launch."""
    given = Arguments(arguments.get("source", dict, {}))
    number = given.get("sourceReference", int) or arguments.get("sourceReference", int, 0)
    if source := context.positions.referenced(number):
        return {"content": source.text}
    return {"content": source_at(context.debugger.build, context.positions.path(arguments)).text}


@handles("icon/edited")
def _edited(context: Context, arguments: Arguments) -> None:
    path, edits = context.positions.path(arguments), context.positions.edits
    edits.set_unsaved(path, arguments.get("text", str))
    # Looking at the difference tells the user of it. The file may be no part of the program.
    with suppress(Refusal):
        edits.of(source_at(context.debugger.build, path))


def _activations(stacks: Stacks) -> list[Message]:
    chain = list(enumerate(stacks.activations))
    del chain[_MOST_ACTIVATIONS:-1]
    return [
        {
            "name": f"{role(each, index)} {image(each).partition('(')[0]}",
            "text": source_text(each),
            "count": each.size,
            "threadId": each.serial,
        }
        for index, each in chain
    ]


@handles("icon/state")
def _state(context: Context, arguments: Arguments) -> Message:
    call, scans, generators = context.call_or_top(arguments), [], []
    for scan in shown_scans(call):
        subject, pos = scan.subject.get(), scan.pos.get()
        before, after = around(subject, pos)
        scans.append({"before": before, "after": after, "pos": pos, "length": len(subject)})
    for each in call.generators:
        waits_at = context.shown(each.waits_at)
        generators.append(
            {
                "text": quoted(each.held.node),
                "path": context.positions.source(waits_at.source).get("path", ""),
                **context.positions.start(waits_at),
                "results": results_so_far(each),
                "count": each.total,
            }
        )
    return {
        "happened": context.debugger.happened,
        "scans": scans,
        "generators": generators,
        "coexpressions": _activations(context.debugger.stacks),
    }
