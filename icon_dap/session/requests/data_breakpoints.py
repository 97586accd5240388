"""Requests for data breakpoints.

A `dataId` is a JSON list: the name to show, the class name of the address, and the address's
fields. Editors store these ids, so the names and fields of the address classes must not change.
"""

from __future__ import annotations

import json
from typing import Any

from icon_dap.engine.breakpoints.conditions import Breakpoint
from icon_dap.engine.breakpoints.data import DataBreakpoint
from icon_dap.engine.breakpoints.locations import BreakpointLocation
from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.inspect.addresses import (
    Address,
    GlobalAt,
    KeywordAt,
    LocalAt,
    PartAt,
    ScanAddress,
    selected,
)
from icon_dap.engine.inspect.rows import RowBuilder
from icon_dap.engine.inspect.stacks import CallFrame, CallId
from icon_dap.protocol.messages import Arguments, Message
from icon_dap.session.context import RequestContext
from icon_dap.session.requests.breakpoints import place_breakpoint
from icon_dap.session.requests.registry import handles
from icon_dap.session.requests.variables import RowContainer
from icon_runtime.machine.values.variables import KEYWORD_VARIABLES
from icon_runtime.syntax import tree
from icon_runtime.syntax.fragments import parse_fragment

_ADDRESSES: dict[str, Any] = {
    kind.__name__: kind for kind in (GlobalAt, KeywordAt, LocalAt, PartAt, ScanAddress)
}


def _part_address(context: RequestContext, text: str, call: CallFrame) -> Address | None:
    """The address of the element, table entry or field that an expression selects, if any."""
    fragment = parse_fragment(text)
    node = fragment.expression
    if fragment.problems or not isinstance(node, tree.Subscript | tree.Field):
        return None
    try:
        # Evaluate the whole expression first, to check that the part exists.
        if not context.evaluate_read_only(text, call).values:
            return None
        bases = context.evaluate_read_only(node.base.span.text, call).values
        if isinstance(node, tree.Field):
            keys = [node.field.name]
        else:
            keys = context.evaluate_read_only(node.index.span.text, call).values
    except DebuggerError:
        return None
    return selected(context.debugger.stacks, bases[0], keys[0]) if bases and keys else None


def _scan_address(address: Address | None, call: CallFrame) -> Address | ScanAddress | None:
    """Inside a scan, narrow `&subject` or `&pos` to the scans at that depth.

    Any other address is returned unchanged. So a breakpoint set outside any scan covers all scans.
    """
    is_scanning = address in (KeywordAt("subject"), KeywordAt("pos")) and len(call.scans) > 1
    return (
        ScanAddress(address.name, len(call.scans) - 1)
        if isinstance(address, KeywordAt) and is_scanning
        else address
    )


def _find_address(
    context: RequestContext, arguments: Arguments
) -> tuple[str, Address | ScanAddress | None]:
    """The name to show and the address, for the row or expression that a request names."""
    name = arguments.need("name", str)
    if reference := arguments.get("variablesReference", int):
        container = context.lookup(reference, RowContainer)
        if not (row := container.row(name)):
            return name, None
        return row.expression or name, _scan_address(row.address, container.call)
    name, call = name.strip(), context.scope(arguments)
    # A local's address must identify a call, even if the request names none.
    owner = context.call_or_top(arguments) if name in call.frame.variables() else call
    for scope in RowBuilder(context.debugger.stacks).scopes(owner).values():
        for row in scope.named():
            if row.name == name and row.address:
                return name, _scan_address(row.address, owner)
    return name, _part_address(context, name, call)


@handles("dataBreakpointInfo")
def _data_breakpoint_info(context: RequestContext, arguments: Arguments) -> Message:
    name, address = _find_address(context, arguments)
    if not address:
        return {"dataId": None, "description": f"`{name}` is not a variable here"}
    return {
        "dataId": json.dumps([name, type(address).__name__, *address]),
        "description": name,
        "accessTypes": ["write"],
        "canPersist": isinstance(address, KeywordAt | GlobalAt | ScanAddress),
    }


def _parse_data_id(context: RequestContext, data_id: str) -> tuple[Address | ScanAddress, str]:
    """The address and the name in a `dataId`, which may have been saved for another program."""
    try:
        name, kind, *fields = json.loads(data_id)
        if kind == LocalAt.__name__:
            serial, depth, generators = fields[0]
            fields[0] = CallId(int(serial), int(depth), tuple(generators))
        address: Address | ScanAddress = _ADDRESSES[kind](*fields)
        match address:
            case GlobalAt(key) if key in context.debugger.run.loaded.namespace:
                return address, str(name)
            case KeywordAt(keyword) if keyword in KEYWORD_VARIABLES:
                return address, str(name)
            case ScanAddress("subject" | "pos", int(depth)) if depth > 0:
                return address, str(name)
            case LocalAt(_, str(), str()) | PartAt("list", int(), int()):
                return address, str(name)
            case PartAt(str(), int(), str()) if address.kind != "list":
                return address, str(name)
    except (ValueError, TypeError, LookupError):
        pass
    raise DebuggerError("the program has no such variable")


@handles("setDataBreakpoints")
def _set_data_breakpoints(context: RequestContext, arguments: Arguments) -> Message:
    data_breakpoints = []

    def place(given: Arguments) -> Message:
        def locate(breakpoint: Breakpoint) -> BreakpointLocation:
            if given.get("accessType", str, "write") != "write":
                raise DebuggerError("only changes can be watched, not reads")
            data_breakpoints.append(
                DataBreakpoint(*_parse_data_id(context, given.need("dataId", str)), breakpoint)
            )
            return BreakpointLocation([])

        return place_breakpoint(context, "data breakpoint", given, locate)[1]

    described = [*map(place, arguments.objects("breakpoints"))]
    context.debugger.data_breakpoints = data_breakpoints
    context.debugger.update_observers()
    return {"breakpoints": described}
