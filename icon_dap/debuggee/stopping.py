"""Requests that say where the program is to stop."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from contextlib import suppress

from icon_dap.debuggee.context import Context, handles
from icon_dap.debugger import Refusal, locations
from icon_dap.debugger.breakpoints import Breakpoint, split_mode
from icon_dap.debugger.locations import Location
from icon_dap.wire import Arguments, Message

_CHANGED = "this code has changed since the launch; restart to stop here"


def _column(context: Context, given: Arguments) -> int | None:
    """Some editors that count from 1 send 0 for a whole line."""
    column = given.get("column", int)
    return column if column is not None and column >= context.positions.first_column else None


def place_breakpoint(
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
    made.ports, made.applies = location.ports, location.applies
    if location.span:
        span = context.positions.shown(location.span)
        described["source"] = context.positions.source(span.source)
        described |= context.positions.start(span)
        # An editor would draw a line's breakpoint as one within the line.
        if _column(context, given) is None:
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
    path, named = positions.path(arguments), arguments.need("source", dict)

    def place(given: Arguments) -> tuple[Breakpoint, Message]:
        line, column = positions.line(given.need("line", int)), _column(context, given)
        written, given.fields["condition"] = split_mode(given.get("condition", str, ""))

        def locate(made: Breakpoint) -> Location:
            mode = given.choice("mode", ("reach", *locations.MODES)) or ""
            source = locations.source_at(build, path)
            edit = positions.edit_of(arguments, source)
            at = (
                None
                if column is None
                else positions.column(edit.new if edit else source, line, column)
            )
            if not (old := edit.before(line, at) if edit else (line, at)):
                raise Refusal(_CHANGED)
            location = locations.of_source(build, path, *old, written or mode)
            if edit and location.span and not edit.now(location.span):
                raise Refusal(_CHANGED)
            return location

        made, described = place_breakpoint(context, "breakpoint", given, locate)
        # The editor knows the breakpoint by its own name for the file.
        if described["verified"] and not named.get("sourceReference"):
            described["source"] = positions.file(path)
        return made, described

    # One file may be open under two names, each with breakpoints of its own.
    group = os.path.normcase(os.path.abspath(path)), named.get("sourceReference") or 0
    return _replace(context, group, [*map(place, arguments.objects("breakpoints"))])


@handles("breakpointLocations")
def _breakpoint_locations(context: Context, arguments: Arguments) -> Message:
    build, positions, line = context.debugger.build, context.positions, arguments.need("line", int)
    last, path, edit = arguments.get("endLine", int, line), positions.path(arguments), None
    lines = range(positions.line(line), positions.line(last) + 1)
    least, most = (
        (line, arguments.get("column", int, 0)),
        (last, arguments.get("endColumn", int, 1 << 30)),
    )
    with suppress(Refusal):
        edit = positions.edit_of(arguments, locations.source_at(build, path))
    spans = locations.starts(build, path, range(sys.maxsize) if edit else lines)
    found = map(positions.start, filter(None, map(edit.now, spans)) if edit else spans)
    return {"breakpoints": [at for at in found if least <= (at["line"], at["column"]) <= most]}


@handles("setFunctionBreakpoints")
def _set_function_breakpoints(context: Context, arguments: Arguments) -> Message:
    def place(given: Arguments) -> tuple[Breakpoint, Message]:
        build, name = context.debugger.build, given.need("name", str)
        return place_breakpoint(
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
        if made.reason in ("exception", "stop"):
            return Location([])
        if made.reason == "exit":
            return locations.of_exit(debugger.build)
        if made.reason not in locations.FILTERS:
            raise Refusal(f"there is no filter `{made.reason}`")
        return locations.of_filter(debugger.build, made.reason)

    placed = [
        place_breakpoint(context, "exception" if name == "error" else name, given, locate)
        for name, given in options
    ]
    chosen = [each for each, described in placed if described["verified"]]
    debugger.on_ending = [each for each in chosen if each.reason in ("exception", "stop", "exit")]
    debugger.breakpoints["filters"] = [each for each in chosen if each.ports]
    debugger.rearm()
    return {"breakpoints": [described for _, described in placed]}
