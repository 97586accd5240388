"""Requests that say where the program is to stop."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

from icon_dap.debuggee.context import Context, handles
from icon_dap.debuggee.looking import Opened, named_row
from icon_dap.debugger import Refusal, locations
from icon_dap.debugger.addresses import Address, GlobalAt, KeywordAt, LocalAt, PartAt
from icon_dap.debugger.breakpoints import Breakpoint, split_mode
from icon_dap.debugger.locations import Location
from icon_dap.debugger.rows import Row, Rows
from icon_dap.debugger.stacks import Place
from icon_dap.debugger.watches import Watch
from icon_dap.wire import Arguments, Message
from icon_runtime.machine.variables import KEYWORD_VARIABLES
from icon_runtime.program.loader import real_path

_ADDRESSES: dict[str, Any] = {
    kind.__name__: kind for kind in (GlobalAt, KeywordAt, LocalAt, PartAt)
}


def _placed(
    context: Context, reason: str, given: Arguments, locate: Callable[[Breakpoint], Location]
) -> tuple[Breakpoint, Message]:
    """One that cannot be set has no ports, and its description says why."""
    texts = given.get("condition", str, ""), given.get("hitCondition", str, "").strip()
    made = Breakpoint(reason, given.get("id", int), *texts, given.get("logMessage", str) or None)
    described: Message = {} if made.id is None else {"id": made.id}
    try:
        made.check(context.debugger.build.program)
        location = locate(made)
    except Refusal as refusal:
        return made, {**described, "verified": False, "reason": "failed", "message": str(refusal)}
    made.ports = location.ports
    if location.span:
        described["source"] = context.positions.source(location.span.source)
        described |= context.positions.start(location.span)
        # An editor would draw a line's breakpoint as one within the line.
        if not given.fields.get("column"):
            del described["column"]
    return made, {**described, "verified": True}


def _replace(context: Context, group: object, placed: list[tuple[Breakpoint, Message]]) -> Message:
    old = context.debugger.breakpoints.get(group, [])
    for new, _ in placed:
        # An editor sends all of a file's breakpoints whenever one changes.
        for each in old:
            if (each.ports, each.condition) == (new.ports, new.condition):
                new.hits = each.hits[:]
    context.debugger.breakpoints[group] = [each for each, _ in placed]
    context.debugger.rearm()
    return {"breakpoints": [described for _, described in placed]}


@handles("setBreakpoints")
def _set_breakpoints(context: Context, arguments: Arguments) -> Message:
    build, positions = context.debugger.build, context.positions
    path = real_path(positions.path(arguments))
    source = next((s for s in build.sources() if s.path and real_path(s.path) == path), None)

    def place(given: Arguments) -> tuple[Breakpoint, Message]:
        line, column = positions.line(given.need("line", int)), given.get("column", int)
        written, given.fields["condition"] = split_mode(given.get("condition", str, ""))

        def locate(made: Breakpoint) -> Location:
            mode = given.choice("mode", ("reach", *locations.MODES)) or ""
            at = positions.column(source, line, column) if source and column is not None else None
            return locations.of_source(build, path, line, at, written or mode)

        return _placed(context, "breakpoint", given, locate)

    return _replace(context, path, [*map(place, arguments.objects("breakpoints"))])


@handles("breakpointLocations")
def _breakpoint_locations(context: Context, arguments: Arguments) -> Message:
    positions, line = context.positions, arguments.need("line", int)
    last = arguments.get("endLine", int, line)
    lines = range(positions.line(line), positions.line(last) + 1)
    least, most = (
        (line, arguments.get("column", int, 0)),
        (last, arguments.get("endColumn", int, 1 << 30)),
    )
    spans = locations.starts(context.debugger.build, positions.path(arguments), lines)
    found = map(positions.start, spans)
    return {"breakpoints": [at for at in found if least <= (at["line"], at["column"]) <= most]}


@handles("setFunctionBreakpoints")
def _set_function_breakpoints(context: Context, arguments: Arguments) -> Message:
    def place(given: Arguments) -> tuple[Breakpoint, Message]:
        build, name = context.debugger.build, given.need("name", str)
        return _placed(
            context, "function breakpoint", given, lambda _: locations.of_procedure(build, name)
        )

    return _replace(context, "functions", [*map(place, arguments.objects("breakpoints"))])


@handles("setExceptionBreakpoints")
def _set_filters(context: Context, arguments: Arguments) -> Message:
    debugger = context.debugger
    plain = [Arguments({"filterId": name}) for name in arguments.strings("filters")]
    options = [
        (each.need("filterId", str), each) for each in plain + arguments.objects("filterOptions")
    ]

    def locate(made: Breakpoint) -> Location:
        if made.reason == "exception":
            return Location([])
        if made.reason not in locations.FILTERS:
            raise Refusal(f"there is no filter `{made.reason}`")
        return locations.of_filter(debugger.build, made.reason)

    placed = [
        _placed(context, "exception" if name == "error" else name, given, locate)
        for name, given in options
    ]
    # A filter that is named twice has the condition of its later mention.
    chosen = {each.reason: each for each, described in placed if described["verified"]}
    debugger.on_error = chosen.pop("exception", None)
    debugger.breakpoints["filters"] = list(chosen.values())
    debugger.rearm()
    return {"breakpoints": [described for _, described in placed]}


def _row_to_watch(context: Context, arguments: Arguments) -> Row | None:
    name, stacks = arguments.need("name", str), context.debugger.stacks
    if reference := arguments.get("variablesReference", int):
        return named_row(context.handles.get(reference, Opened), name)
    scopes = Rows(stacks).scopes(context.call(arguments)).values()
    return next(
        (row for scope in scopes for row in scope.named() if row.name == name.strip()), None
    )


@handles("dataBreakpointInfo")
def _data_breakpoint_info(context: Context, arguments: Arguments) -> Message:
    row = _row_to_watch(context, arguments)
    if not (row and row.address):
        return {
            "dataId": None,
            "description": f"`{arguments.fields['name']}` is not a variable here",
        }
    name = row.expression or row.name
    return {
        "dataId": json.dumps([name, type(row.address).__name__, *row.address]),
        "description": name,
        "accessTypes": ["write"],
        "canPersist": isinstance(row.address, KeywordAt | GlobalAt),
    }


def _address(context: Context, data_id: str) -> tuple[Address, str]:
    try:
        name, kind, *fields = json.loads(data_id)
        if kind == LocalAt.__name__:
            serial, depth, generators = fields[0]
            fields[0] = Place(int(serial), int(depth), tuple(generators))
        address: Address = _ADDRESSES[kind](*fields)
        match address:
            case GlobalAt(key) if key in context.debugger.run.image.namespace:
                return address, str(name)
            case KeywordAt(keyword) if keyword in KEYWORD_VARIABLES:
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
            if given.get("accessType", str) == "read":
                raise Refusal("only changes can be watched, not reads")
            watches.append(Watch(*_address(context, given.need("dataId", str)), made))
            return Location([])

        return _placed(context, "data breakpoint", given, locate)[1]

    described = [*map(place, arguments.objects("breakpoints"))]
    context.debugger.watches = watches
    context.debugger.rearm()
    return {"breakpoints": described}
