"""Requests for a call's scopes, and for what is inside a value."""

from __future__ import annotations

from dataclasses import dataclass, field

from icon_dap.debuggee.context import Context, handles
from icon_dap.debugger.heap import STRUCTURES
from icon_dap.debugger.rows import Inside, Row, Rows
from icon_dap.debugger.stacks import Call
from icon_dap.wire import Arguments, Message
from icon_runtime.machine.values.core import Expression

PAGE = 1000
"""The most rows of a series for an editor that does not ask for pages. More come in groups."""


@dataclass
class Opened:
    """What a `variablesReference` stands for."""

    inside: Inside
    call: Call
    """Where an expression for one of its rows is evaluated."""
    shown: dict[str, Row] = field(default_factory=dict)

    def row(self, name: str) -> Row | None:
        """The one that the editor last saw with this name, if it has seen one."""
        if name not in self.shown:
            rows = self.inside.named() + _grouped(self.inside, 0, self.inside.size())
            return next((row for row in rows if row.name == name), None)
        return self.shown[name]


def _grouped(inside: Inside, start: int, stop: int) -> list[Row]:
    if stop - start <= PAGE:
        return inside.series(start, stop)
    width = PAGE
    while width * PAGE < stop - start:
        width *= PAGE

    def group(first: int) -> Row:
        def size() -> int:
            return max(min(width, inside.size() - first), 0)

        part = Inside(list, size, lambda start, stop: inside.series(first + start, first + stop))
        return Row(f"[{first + 1}..{first + size()}]", "", inside=part)

    return [*map(group, range(start, stop, width))]


def reference(context: Context, inside: Inside | None, call: Call) -> Message:
    if not inside:
        return {"variablesReference": 0}
    paged = {}
    if size := inside.size():
        # An editor that fetches pages asks for the named rows only if it is told of them.
        paged = {"indexedVariables": size, "namedVariables": len(inside.named())}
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
    opened = context.recall(arguments.need("variablesReference", int), Opened)
    inside, kind = opened.inside, arguments.choice("filter", ("named", "indexed"))
    start, count = (max(arguments.get(name, int, 0), 0) for name in ("start", "count"))
    # The named rows come first, and a page counts through both kinds.
    named = [] if kind == "indexed" else inside.named()
    size = 0 if kind == "named" else inside.size()
    end = start + count if count else len(named) + size
    first, last = (min(max(each - len(named), 0), size) for each in (start, end))
    whole = count or context.supports("VariablePaging")
    rows = named[start:end] + (
        inside.series(first, last) if whole else _grouped(inside, first, last)
    )
    opened.shown |= {row.name: row for row in rows}
    return {"variables": [_variable(context, row, opened.call) for row in rows]}


@handles("scopes")
def _scopes(context: Context, arguments: Arguments) -> Message:
    call, scopes = context.call(arguments), []
    for name, inside in Rows(context.debugger.stacks).scopes(call).items():
        hint = {"presentationHint": "locals"} if name == "Locals" else {}
        scopes.append(
            {"name": name, "expensive": False, **hint, **reference(context, inside, call)}
        )
    return {"scopes": scopes}
