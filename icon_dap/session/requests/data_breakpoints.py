"""Requests for data breakpoints.

A `dataId` is a JSON list: the name to show, the class name of the address, and the address's
fields. For a variable that holds a structure, the structure's address comes last, as a JSON
object. Editors store these ids, so the names and fields of the address classes must not change.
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
    StructureAt,
    belongs_to_program,
    selected,
    structure_at,
)
from icon_dap.engine.inspect.heap import STRUCTURES
from icon_dap.engine.inspect.rows import Row, RowBuilder
from icon_dap.engine.inspect.stacks import CallFrame, CallId
from icon_dap.engine.watch.kinds import WatchedAddress
from icon_dap.protocol.messages import Arguments, Message
from icon_dap.session.context import RequestContext
from icon_dap.session.requests.breakpoints import place_breakpoint
from icon_dap.session.requests.registry import handles
from icon_dap.session.requests.variables import RowContainer
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.machine.code import global_key, static_key
from icon_runtime.machine.values.core import FAIL, List, RecordValue, Set, Table, Value
from icon_runtime.machine.values.variables import KEYWORD_VARIABLES
from icon_runtime.syntax import tree
from icon_runtime.syntax.fragments import parse_fragment

_ADDRESSES: dict[str, Any] = {
    kind.__name__: kind for kind in (GlobalAt, KeywordAt, LocalAt, PartAt, ScanAddress, StructureAt)
}
_Watched = tuple[WatchedAddress | None, StructureAt | None]
"""The `address` and the `contents` of a data breakpoint. There is no address if none can be set."""


def _selected_address(
    context: RequestContext, node: tree.Expr, call: CallFrame
) -> PartAt | StructureAt | None:
    """The address for `x[i]`, `x.f`, `member(x, y)` or `!x`. The part need not exist yet."""

    def value_of(operand: tree.Expr) -> Value:
        values = context.evaluate_read_only(operand.span.text, call, results=2).values
        # One breakpoint cannot stand for all the parts that a generator selects.
        return values[0] if len(values) == 1 else FAIL

    key: tree.Expr | str | None
    match node:
        case tree.Subscript(base=base, index=key):
            kinds: tuple[type, ...] = List, Table, RecordValue
        case tree.Field(base=base, field=tree.Identifier(name=key)):
            kinds = (RecordValue,)
        case tree.Call(callee=tree.Name(name="member"), arguments=(base, key)):
            kinds = Set, Table
        case tree.Unary(op="!", operand=base):
            kinds, key = STRUCTURES, None
        case _:
            return None
    stacks = context.debugger.stacks
    try:
        structure, selector = value_of(base), value_of(key) if isinstance(key, tree.Expr) else key
    except DebuggerError:
        return None
    if selector is FAIL or not isinstance(structure, kinds):
        return None
    held = (each for each in (structure, selector) if isinstance(each, STRUCTURES))
    if not all(belongs_to_program(stacks, each) for each in held):
        return None
    return structure_at(structure) if key is None else selected(structure, selector)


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


def _of_row(row: Row, call: CallFrame) -> _Watched:
    """A variable with a name is watched together with the structure that it holds."""
    value = row.children and row.children.value
    is_holder = isinstance(row.address, GlobalAt | LocalAt) and isinstance(value, STRUCTURES)
    address = _scan_address(row.address, call) or row.member
    return address, structure_at(value) if is_holder else None


def _named_row(context: RequestContext, arguments: Arguments, name: str) -> _Watched:
    call = context.scope(arguments)
    # A local's address must identify a call, even if the request names none.
    owner = context.call_or_top(arguments) if name in call.frame.variables() else call
    for scope in RowBuilder(context.debugger.stacks).scopes(owner).values():
        for row in scope.named():
            if row.name == name and row.address:
                return _of_row(row, owner)
    return None, None


def _find_address(context: RequestContext, arguments: Arguments) -> tuple[str, _Watched]:
    """The name to show and what to watch, for the row or expression that a request names."""
    name = arguments.need("name", str)
    if reference := arguments.get("variablesReference", int):
        container = context.lookup(reference, RowContainer)
        if not (row := container.row(name)):
            return name, (None, None)
        shown = f"member {row.text}" if row.member else row.expression or name
        return shown, _of_row(row, container.call)
    name = name.strip()
    if (watched := _named_row(context, arguments, name))[0]:
        return name, watched
    fragment = parse_fragment(name)
    if fragment.problems:
        return name, (None, None)
    node = unwrapped(fragment.expression)
    if isinstance(node, tree.Name):
        return node.name, (_named_row(context, arguments, node.name)[0], None)
    return name, (_selected_address(context, node, context.scope(arguments)), None)


@handles("dataBreakpointInfo")
def _data_breakpoint_info(context: RequestContext, arguments: Arguments) -> Message:
    name, (address, contents) = _find_address(context, arguments)
    if not address:
        return {"dataId": None, "description": f"`{name}` is not a variable here"}
    held = [contents._asdict()] if contents else []
    return {
        "dataId": json.dumps([name, type(address).__name__, *address, *held]),
        "description": f"{name} and its contents" if contents else name,
        "accessTypes": ["write"],
        "canPersist": isinstance(address, KeywordAt | GlobalAt | ScanAddress) and not contents,
    }


def _is_valid(context: RequestContext, address: WatchedAddress) -> bool:
    match address:
        case GlobalAt(str(key)):
            is_variable = key.startswith((global_key(""), static_key("", "")[:-1]))
            return is_variable and key in context.debugger.run.loaded.namespace
        case KeywordAt(keyword):
            return keyword in KEYWORD_VARIABLES
        case ScanAddress("subject" | "pos", int(depth)):
            return depth > 0
        case LocalAt(_, str(), str()) | PartAt("list", int(), int()):
            return True
        case PartAt(str(kind), int(), str()):
            return kind != "list"
        case StructureAt(str(kind), int()):
            return kind != "expression"
    return False


def _parse_data_id(context: RequestContext, data_id: str, breakpoint: Breakpoint) -> DataBreakpoint:
    """The `dataId` may have been saved for another program."""
    try:
        name, kind, *fields = json.loads(data_id)
        contents = StructureAt(**fields.pop()) if isinstance(fields[-1], dict) else None
        if kind == LocalAt.__name__:
            serial, depth, generators = fields[0]
            fields[0] = CallId(int(serial), int(depth), tuple(generators))
        address: WatchedAddress = _ADDRESSES[kind](*fields)
        if all(_is_valid(context, each) for each in (address, contents) if each):
            return DataBreakpoint(address, str(name), breakpoint, contents)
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
            data_breakpoints.append(_parse_data_id(context, given.need("dataId", str), breakpoint))
            return BreakpointLocation([])

        return place_breakpoint(context, "data breakpoint", given, locate)[1]

    described = [*map(place, arguments.objects("breakpoints"))]
    context.debugger.data_breakpoints = data_breakpoints
    context.debugger.update_observers()
    return {"breakpoints": described}
