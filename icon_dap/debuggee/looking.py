"""Requests that look at a stopped program."""

from __future__ import annotations

from dataclasses import dataclass, field

from icon_dap.debuggee.context import Context, handles
from icon_dap.debugger import Refusal
from icon_dap.debugger.build import begins_line
from icon_dap.debugger.heap import STRUCTURES
from icon_dap.debugger.rows import (
    Inside,
    Row,
    Rows,
    around,
    label,
    results_so_far,
    role,
    shown_scans,
)
from icon_dap.debugger.stacks import Call, Stacks, source_text, title
from icon_dap.wire import Arguments, Message
from icon_runtime.inspection.display import error_text, quoted
from icon_runtime.machine.coexpressions import CoExpression
from icon_runtime.machine.image import image
from icon_runtime.machine.report import error_report
from icon_runtime.machine.state import M
from icon_runtime.machine.values import Expression

PAGE = 1000
"""The most rows of a series for an editor that does not ask for pages. More come in groups."""
_MOST_ACTIVATIONS = 100


@dataclass
class Opened:
    """What a `variablesReference` stands for."""

    inside: Inside
    call: Call
    """Where an expression for one of its rows is evaluated."""
    shown: dict[str, Row] = field(default_factory=dict)


def _grouped(inside: Inside) -> list[Row]:
    if inside.size <= PAGE:
        return inside.series(0, inside.size)
    width = PAGE
    while width * PAGE < inside.size:
        width *= PAGE

    def group(first: int) -> Row:
        size = min(width, inside.size - first)
        part = Inside(list, size, lambda start, stop: inside.series(first + start, first + stop))
        return Row(f"[{first + 1}..{first + size}]", "", inside=part)

    return [*map(group, range(0, inside.size, width))]


def named_row(opened: Opened, name: str) -> Row:
    if name not in opened.shown:
        opened.shown |= {row.name: row for row in opened.inside.named() + _grouped(opened.inside)}
    if name not in opened.shown:
        raise Refusal(f"there is no row `{name}` here")
    return opened.shown[name]


def reference(context: Context, inside: Inside | None, call: Call) -> Message:
    if not inside:
        return {"variablesReference": 0}
    paged = {}
    if inside.size:
        # An editor that fetches pages asks for the named rows only if it is told of them.
        paged = {"indexedVariables": inside.size, "namedVariables": len(inside.named())}
    return {"variablesReference": context.handles.add(Opened(inside, call)), **paged}


def typed(context: Context, row: Row) -> Message:
    return {"type": row.type} if row.type and context.supports("VariableType") else {}


def _variable(context: Context, row: Row, call: Call) -> Message:
    described = {"name": row.name, "value": row.text, **typed(context, row)}
    if row.expression:
        described["evaluateName"] = row.expression
    if not row.address:
        described["presentationHint"] = {"attributes": ["readOnly"]}
    if row.inside and isinstance(row.inside.value, (*STRUCTURES, Expression)):
        described["__vscodeVariableMenuContext"] = "structure"
    return described | reference(context, row.inside, call)


@handles("variables")
def _variables(context: Context, arguments: Arguments) -> Message:
    opened = context.handles.get(arguments.need("variablesReference", int), Opened)
    inside, kind = opened.inside, arguments.choice("filter", ("named", "indexed"))
    start, count = (max(arguments.get(name, int, 0), 0) for name in ("start", "count"))
    rows = [] if kind == "indexed" else inside.named()
    if not inside.size or kind == "named":
        rows = rows[start : start + count if count else None]
    elif start or count:
        rows = inside.series(min(start, inside.size), min(start + (count or PAGE), inside.size))
    else:
        rows += _grouped(inside)
    opened.shown |= {row.name: row for row in rows}
    return {"variables": [_variable(context, row, opened.call) for row in rows]}


@handles("scopes")
def _scopes(context: Context, arguments: Arguments) -> Message:
    arguments.need("frameId", int)
    call, scopes = context.call(arguments), []
    for name, inside in Rows(context.debugger.stacks).scopes(call).items():
        hint = {"presentationHint": "locals"} if name == "Locals" else {}
        scopes.append(
            {"name": name, "expensive": False, **hint, **reference(context, inside, call)}
        )
    return {"scopes": scopes}


def _thread_name(coexpression: CoExpression) -> str:
    if coexpression is M.main:
        return "&main"
    activator = coexpression.activator
    by = "&main" if activator is M.main else activator and f"co-expression_{activator.serial}"
    return label(coexpression) + (f" (activated by {by})" if by else "")


@handles("threads")
def _threads(context: Context, arguments: Arguments) -> Message:
    debugger = context.debugger
    live = debugger.stacks.live() if debugger.stop else [M.main]
    return {"threads": [{"id": each.serial, "name": _thread_name(each)} for each in live]}


def _frame(context: Context, call: Call) -> Message:
    span, positions = call.span, context.positions
    place = positions.range(span)
    # A step by line is at the line, not at the whole of a loop that starts there.
    by_line = begins_line(call.frame.site) and not context.debugger.by_expression
    if by_line and place["endLine"] != place["line"]:
        place = positions.start(span)
    name = title(call.frame.routine)
    return {
        "id": context.handles.add(call),
        "name": name,
        "source": positions.source(span.source),
        **place,
    }


@handles("stackTrace")
def _stack_trace(context: Context, arguments: Arguments) -> Message:
    stacks = context.debugger.stacks
    calls = stacks.calls(stacks.coexpression(arguments.need("threadId", int)))
    start, levels = (max(arguments.get(name, int, 0), 0) for name in ("startFrame", "levels"))
    frames = [_frame(context, call) for call in calls[start : start + levels if levels else None]]
    return {"stackFrames": frames, "totalFrames": len(calls)}


@handles("exceptionInfo")
def _exception_info(context: Context, arguments: Arguments) -> Message:
    ending = context.debugger.stacks.run.ending
    if not (ending and ending.error):
        raise Refusal("the program has not stopped at a run-time error")
    name, text = f"Run-time error {ending.error.number}", error_text(ending.error)
    report = error_report(ending.error, ending.frames).partition("Traceback:\n")[2]
    trace = report.encode("latin-1", "replace").decode(errors="replace")
    return {
        "exceptionId": name,
        "description": text.partition(": ")[2] or text,
        "breakMode": "unhandled",
        "details": {"typeName": name, "message": ending.error.text, "stackTrace": trace},
    }


@handles("loadedSources")
def _loaded_sources(context: Context, arguments: Arguments) -> Message:
    return {"sources": [*map(context.positions.source, context.debugger.build.sources())]}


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
    call, scans, generators = context.call(arguments), [], []
    for scan in shown_scans(call):
        subject, pos = scan.subject.get(), scan.pos.get()
        before, after = around(subject, pos)
        scans.append({"before": before, "after": after, "pos": pos, "length": len(subject)})
    for each in call.generators:
        generators.append(
            {
                "text": quoted(each.held.node),
                "path": context.positions.source(each.waits_at.source).get("path", ""),
                **context.positions.start(each.waits_at),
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
