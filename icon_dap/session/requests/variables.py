"""Requests for a call's scopes, and for the contents of a scope or value."""

from __future__ import annotations

from dataclasses import dataclass, field

from icon_dap.engine.inspect.heap import STRUCTURES
from icon_dap.engine.inspect.rows import Row, RowBuilder, RowChildren
from icon_dap.engine.inspect.stacks import CallFrame
from icon_dap.protocol.messages import Arguments, Message
from icon_dap.session.context import RequestContext
from icon_dap.session.requests.registry import handles
from icon_runtime.machine.values.core import Expression

PAGE = 1000
"""The most indexed rows sent to an editor that does not page. More are sent as groups."""


@dataclass
class RowContainer:
    """What a `variablesReference` stands for."""

    children: RowChildren
    call: CallFrame
    """The call in which to evaluate a new value for one of the rows."""
    shown: dict[str, Row] = field(default_factory=dict)
    """The rows that have been sent to the editor, by name."""

    def row(self, name: str) -> Row | None:
        """The row with this name: the one last sent to the editor, or else the current one."""
        if name not in self.shown:
            rows = self.children.named() + _grouped(self.children, 0, self.children.size())
            return next((row for row in rows if row.name == name), None)
        return self.shown[name]


def _grouped(children: RowChildren, start: int, stop: int) -> list[Row]:
    """A range of indexed rows, or if there are over `PAGE`, rows for groups such as `[1..1000]`."""
    if stop - start <= PAGE:
        return children.indexed(start, stop)
    width = PAGE
    while width * PAGE < stop - start:
        width *= PAGE

    def group(first: int) -> Row:
        def size() -> int:
            return max(min(width, children.size() - first), 0)

        part = RowChildren(
            list, size, lambda start, stop: children.indexed(first + start, first + stop)
        )
        return Row(f"[{first + 1}..{first + size()}]", "", children=part)

    return [*map(group, range(start, stop, width))]


def reference_fields(
    context: RequestContext, children: RowChildren | None, call: CallFrame
) -> Message:
    """The DAP fields that let an editor expand a row, with a new handle for its children."""
    if not children:
        return {"variablesReference": 0}
    paged = {}
    if size := children.size():
        # An editor that fetches pages asks for named rows only if it is given their number.
        paged = {"indexedVariables": size, "namedVariables": len(children.named())}
    return {"variablesReference": context.handles.add(RowContainer(children, call)), **paged}


def type_field(context: RequestContext, row: Row) -> Message:
    return {"type": row.type} if row.type and context.supports("VariableType") else {}


def _variable(context: RequestContext, row: Row, call: CallFrame) -> Message:
    described = {"name": row.name, "value": row.text, **type_field(context, row)}
    if row.expression:
        described["evaluateName"] = row.expression
    if not row.address:
        described["presentationHint"] = {"attributes": ["readOnly"]}
    if row.children and isinstance(row.children.value, (*STRUCTURES, Expression)):
        described["__vscodeVariableMenuContext"] = "structure"
    return described | reference_fields(context, row.children, call)


@handles("variables")
def _variables(context: RequestContext, arguments: Arguments) -> Message:
    container = context.lookup(arguments.need("variablesReference", int), RowContainer)
    children, kind = container.children, arguments.choice("filter", ("named", "indexed"))
    start, count = (max(arguments.get(name, int, 0), 0) for name in ("start", "count"))
    # The named rows come first, and a page counts through both kinds.
    named = [] if kind == "indexed" else children.named()
    size = 0 if kind == "named" else children.size()
    end = start + count if count else len(named) + size
    first, last = (min(max(each - len(named), 0), size) for each in (start, end))
    whole = count or context.supports("VariablePaging")
    rows = named[start:end] + (
        children.indexed(first, last) if whole else _grouped(children, first, last)
    )
    container.shown |= {row.name: row for row in rows}
    return {"variables": [_variable(context, row, container.call) for row in rows]}


@handles("scopes")
def _scopes(context: RequestContext, arguments: Arguments) -> Message:
    call, scopes = context.call(arguments), []
    for name, children in RowBuilder(context.debugger.stacks).scopes(call).items():
        hint = {"presentationHint": "locals"} if name == "Locals" else {}
        scopes.append(
            {"name": name, "expensive": False, **hint, **reference_fields(context, children, call)}
        )
    return {"scopes": scopes}
