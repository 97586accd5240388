"""Requests for source breakpoints, function breakpoints and exception filters."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from contextlib import suppress

from icon_dap.engine.breakpoints import locations
from icon_dap.engine.breakpoints.conditions import Breakpoint, split_mode
from icon_dap.engine.breakpoints.locations import BreakpointLocation
from icon_dap.engine.errors import DebuggerError
from icon_dap.protocol.messages import Arguments, Message
from icon_dap.session.context import RequestContext
from icon_dap.session.requests.registry import handles

_CHANGED = "this code has changed since the launch; restart to stop here"


def _column(context: RequestContext, given: Arguments) -> int | None:
    """The breakpoint's column, if any. Some editors that count from 1 send 0 for a whole line."""
    column = given.get("column", int)
    return column if column is not None and column >= context.positions.first_column else None


def place_breakpoint(
    context: RequestContext,
    reason: str,
    given: Arguments,
    locate: Callable[[Breakpoint], BreakpointLocation],
) -> tuple[Breakpoint, Message]:
    """Create a breakpoint at the ports that `locate` finds, with its DAP description.

    A breakpoint that cannot be set has no ports, and its description says why.
    """
    texts = given.get("condition", str, ""), given.get("hitCondition", str, "").strip()
    breakpoint = Breakpoint(
        reason, given.get("id", int), *texts, given.get("logMessage", str) or None
    )
    described: Message = {} if breakpoint.id is None else {"id": breakpoint.id}
    try:
        breakpoint.check(context.debugger.build.program)
        location = locate(breakpoint)
    except DebuggerError as error:
        return breakpoint, {
            **described,
            "verified": False,
            "reason": "failed",
            "message": str(error),
        }
    breakpoint.ports, breakpoint.applies = location.ports, location.applies
    if location.span:
        span = context.positions.shown(location.span)
        described["source"] = context.positions.source(span.source)
        described |= context.positions.start(span)
        # Given a column, an editor would draw a line breakpoint as an inline one.
        if _column(context, given) is None:
            del described["column"]
    return breakpoint, {**described, "verified": True}


def _replace(
    context: RequestContext, group: object, placed: list[tuple[Breakpoint, Message]]
) -> Message:
    """Replace a group of breakpoints, and return the body of the response."""
    old = context.debugger.breakpoints.get(group, [])
    for new, _ in placed:
        # An editor resends all of a file's breakpoints when one changes, so keep the hit counts.
        for each in old:
            if (each.ports, each.condition) == (new.ports, new.condition):
                new.hits = each.hits[:]
    context.debugger.breakpoints[group] = [each for each, _ in placed]
    context.debugger.update_observers()
    return {"breakpoints": [described for _, described in placed]}


@handles("setBreakpoints")
def _set_breakpoints(context: RequestContext, arguments: Arguments) -> Message:
    build, positions = context.debugger.build, context.positions
    path, named = positions.path(arguments), arguments.need("source", dict)

    def place(given: Arguments) -> tuple[Breakpoint, Message]:
        line, column = positions.line(given.need("line", int)), _column(context, given)
        written, given.fields["condition"] = split_mode(given.get("condition", str, ""))

        def locate(breakpoint: Breakpoint) -> BreakpointLocation:
            mode = given.choice("mode", ("reach", *locations.MODES)) or ""
            source = locations.source_at(build, path)
            diff = positions.diff_for(arguments, source)
            at = (
                None
                if column is None
                else positions.column(diff.new if diff else source, line, column)
            )
            if not (old := diff.to_old(line, at) if diff else (line, at)):
                raise DebuggerError(_CHANGED)
            location = locations.of_source(build, path, *old, written or mode)
            if diff and location.span and not diff.to_new(location.span):
                raise DebuggerError(_CHANGED)
            return location

        breakpoint, described = place_breakpoint(context, "breakpoint", given, locate)
        # The editor knows the breakpoint by its own name for the file.
        if described["verified"] and not named.get("sourceReference"):
            described["source"] = positions.file(path)
        return breakpoint, described

    # One file may be open under two names, each with breakpoints of its own.
    group = os.path.normcase(os.path.abspath(path)), named.get("sourceReference") or 0
    return _replace(context, group, [*map(place, arguments.objects("breakpoints"))])


@handles("breakpointLocations")
def _breakpoint_locations(context: RequestContext, arguments: Arguments) -> Message:
    build, positions, line = context.debugger.build, context.positions, arguments.need("line", int)
    last, path, diff = arguments.get("endLine", int, line), positions.path(arguments), None
    lines = range(positions.line(line), positions.line(last) + 1)
    least, most = (
        (line, arguments.get("column", int, 0)),
        (last, arguments.get("endColumn", int, 1 << 30)),
    )
    with suppress(DebuggerError):
        diff = positions.diff_for(arguments, locations.source_at(build, path))
    spans = locations.starts(build, path, range(sys.maxsize) if diff else lines)
    found = map(positions.start, filter(None, map(diff.to_new, spans)) if diff else spans)
    return {"breakpoints": [at for at in found if least <= (at["line"], at["column"]) <= most]}


@handles("setFunctionBreakpoints")
def _set_function_breakpoints(context: RequestContext, arguments: Arguments) -> Message:
    def place(given: Arguments) -> tuple[Breakpoint, Message]:
        build, name = context.debugger.build, given.need("name", str)
        return place_breakpoint(
            context, "function breakpoint", given, lambda _: locations.of_procedure(build, name)
        )

    return _replace(context, "functions", [*map(place, arguments.objects("breakpoints"))])


@handles("setExceptionBreakpoints")
def _set_filters(context: RequestContext, arguments: Arguments) -> Message:
    debugger = context.debugger
    plain = [Arguments({"filterId": name}) for name in arguments.strings("filters")]
    options = [
        (each.need("filterId", str), each) for each in plain + arguments.objects("filterOptions")
    ]

    def locate(breakpoint: Breakpoint) -> BreakpointLocation:
        if breakpoint.reason in ("exception", "stop"):
            return BreakpointLocation([])
        if breakpoint.reason == "exit":
            return locations.of_exit(debugger.build)
        if breakpoint.reason not in locations.FILTERS:
            raise DebuggerError(f"there is no filter `{breakpoint.reason}`")
        return locations.of_filter(debugger.build, breakpoint.reason)

    placed = [
        place_breakpoint(context, "exception" if name == "error" else name, given, locate)
        for name, given in options
    ]
    chosen = [each for each, described in placed if described["verified"]]
    debugger.ending_breakpoints = [
        each for each in chosen if each.reason in ("exception", "stop", "exit")
    ]
    debugger.breakpoints["filters"] = [each for each in chosen if each.ports]
    debugger.update_observers()
    return {"breakpoints": [described for _, described in placed]}
