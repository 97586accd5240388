"""Requests for data breakpoints."""

from __future__ import annotations

import json
from typing import Any

from icon_dap.debuggee.context import Context, handles
from icon_dap.debuggee.stopping import place_breakpoint
from icon_dap.debuggee.variables import Opened
from icon_dap.debugger import Refusal
from icon_dap.debugger.addresses import (
    Address,
    GlobalAt,
    KeywordAt,
    LocalAt,
    PartAt,
    ScanAt,
    selected,
)
from icon_dap.debugger.breakpoints import Breakpoint
from icon_dap.debugger.locations import Location
from icon_dap.debugger.rows import Rows
from icon_dap.debugger.stacks import Call, Place
from icon_dap.debugger.watches import Watch
from icon_dap.wire import Arguments, Message
from icon_runtime.machine.values.variables import KEYWORD_VARIABLES
from icon_runtime.syntax import tree
from icon_runtime.syntax.fragments import parse_fragment

_ADDRESSES: dict[str, Any] = {
    kind.__name__: kind for kind in (GlobalAt, KeywordAt, LocalAt, PartAt, ScanAt)
}


def _part(context: Context, text: str, call: Call) -> Address | None:
    """The element, entry or field that an expression stands for."""
    fragment = parse_fragment(text)
    node = fragment.expression
    if fragment.problems or not isinstance(node, tree.Subscript | tree.Field):
        return None
    try:
        # The whole of it is evaluated, to be sure that there is such a part.
        if not context.look(text, call).values:
            return None
        bases = context.look(node.base.span.text, call).values
        if isinstance(node, tree.Field):
            keys = [node.field.name]
        else:
            keys = context.look(node.index.span.text, call).values
    except Refusal:
        return None
    return selected(context.debugger.stacks, bases[0], keys[0]) if bases and keys else None


def _in_its_scan(address: Address | None, call: Call) -> Address | ScanAt | None:
    """A watch that is set outside any scan is for all scans."""
    is_scanning = address in (KeywordAt("subject"), KeywordAt("pos")) and len(call.scans) > 1
    return (
        ScanAt(address.name, len(call.scans) - 1)
        if isinstance(address, KeywordAt) and is_scanning
        else address
    )


def _to_watch(context: Context, arguments: Arguments) -> tuple[str, Address | ScanAt | None]:
    name = arguments.need("name", str)
    if reference := arguments.get("variablesReference", int):
        opened = context.recall(reference, Opened)
        if not (row := opened.row(name)):
            return name, None
        return row.expression or name, _in_its_scan(row.address, opened.call)
    name, call = name.strip(), context.scope(arguments)
    # A local's address says which call it is in, even if the request does not.
    owner = context.call_or_top(arguments) if name in call.frame.variables() else call
    for scope in Rows(context.debugger.stacks).scopes(owner).values():
        for row in scope.named():
            if row.name == name and row.address:
                return name, _in_its_scan(row.address, owner)
    return name, _part(context, name, call)


@handles("dataBreakpointInfo")
def _data_breakpoint_info(context: Context, arguments: Arguments) -> Message:
    name, address = _to_watch(context, arguments)
    if not address:
        return {"dataId": None, "description": f"`{name}` is not a variable here"}
    return {
        "dataId": json.dumps([name, type(address).__name__, *address]),
        "description": name,
        "accessTypes": ["write"],
        "canPersist": isinstance(address, KeywordAt | GlobalAt | ScanAt),
    }


def _address(context: Context, data_id: str) -> tuple[Address | ScanAt, str]:
    try:
        name, kind, *fields = json.loads(data_id)
        if kind == LocalAt.__name__:
            serial, depth, generators = fields[0]
            fields[0] = Place(int(serial), int(depth), tuple(generators))
        address: Address | ScanAt = _ADDRESSES[kind](*fields)
        match address:
            case GlobalAt(key) if key in context.debugger.run.image.namespace:
                return address, str(name)
            case KeywordAt(keyword) if keyword in KEYWORD_VARIABLES:
                return address, str(name)
            case ScanAt("subject" | "pos", int(depth)) if depth > 0:
                return address, str(name)
            case LocalAt(_, str(), str()) | PartAt("list", int(), int()):
                return address, str(name)
            case PartAt(str(), int(), str()) if address.kind != "list":
                return address, str(name)
    except (ValueError, TypeError, LookupError):
        pass
    raise Refusal("the program has no such variable")


@handles("setDataBreakpoints")
def _set_data_breakpoints(context: Context, arguments: Arguments) -> Message:
    watches = []

    def place(given: Arguments) -> Message:
        def locate(made: Breakpoint) -> Location:
            if given.get("accessType", str, "write") != "write":
                raise Refusal("only changes can be watched, not reads")
            watches.append(Watch(*_address(context, given.need("dataId", str)), made))
            return Location([])

        return place_breakpoint(context, "data breakpoint", given, locate)[1]

    described = [*map(place, arguments.objects("breakpoints"))]
    context.debugger.watches = watches
    context.debugger.rearm()
    return {"breakpoints": described}
