"""Finds the ports that a line, column, procedure name or exception filter refers to."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.running.build import DebugBuild, begins_line, is_ucode, span_of
from icon_dap.engine.running.moments import current_call
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.inspection.narration import contains, is_generator
from icon_runtime.machine.code import Port, Site
from icon_runtime.machine.state import M
from icon_runtime.machine.values.core import ProcedureValue, Value
from icon_runtime.program.loader import real_path
from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Source, Span

MODES = ("suspend", "resume", "fail")
FILTERS = {
    "suspend": (Port.SUSPEND,),
    "resume": (Port.RESUMED,),
    "fail": (Port.FAILED,),
    "activate": (Port.ACTIVATE, Port.PRODUCE, Port.EXHAUSTED),
    "scan": (Port.ENTER_SCAN, Port.LEAVE_SCAN),
}
_HAS_FILTER_PORT: dict[str, Callable[[tree.Node], bool]] = {
    "suspend": lambda node: isinstance(node, tree.Suspend),
    "resume": lambda node: isinstance(node, tree.Suspend),
    "fail": lambda node: True,
    "activate": lambda node: isinstance(node, tree.Create) or getattr(node, "op", "") == "@",
    "scan": lambda node: isinstance(node, tree.Scan) or getattr(node, "op", "") == "?",
}
"""For each filter, the nodes that may have its ports. Other procedures need not be compiled."""
_PROCEDURE_PORTS = {
    "call": Port.CALL,
    "suspend": Port.SUSPEND,
    "resume": Port.RESUMED,
    "fail": Port.FAILED,
    "return": Port.RETURN,
}


class BreakpointLocation(NamedTuple):
    """The ports of a breakpoint, and the source text at which to show it."""

    ports: list[int]
    span: Span | None = None
    applies: Callable[[Value], bool] | None = None
    """A test of the value at the port, if only some visits to the ports count. It is picklable."""


def _outermost(nodes: Iterable[tree.Node]) -> list[tree.Node]:
    """The nodes that are not inside any of the others, in source order."""
    kept: list[tree.Node] = []
    for node in sorted(dict.fromkeys(nodes), key=lambda each: (each.span.start, -each.span.end)):
        if not (kept and contains(kept[-1], node)):
            kept.append(node)
    return kept


def of_filter(build: DebugBuild, name: str) -> BreakpointLocation:
    candidates = build.ports_in(lambda _, node: _HAS_FILTER_PORT[name](node))
    ports = (number for number in candidates if build.sites[number].port in FILTERS[name])
    return BreakpointLocation([number for number in ports if not is_ucode(build.sites[number])])


def of_exit(build: DebugBuild) -> BreakpointLocation:
    """The ports at which the first call of `main` ends, which ends the program."""
    leaving = (Port.RETURN, Port.SUSPEND, Port.FAILED)
    own = build.procedure("main").ports if "main" in build.linked else []
    ports = [n for n in own if build.sites[n].port in leaving]
    return BreakpointLocation(ports, None, _is_first_call)


def _is_first_call(_: Value) -> bool:
    return current_call() == (M.main.serial, 1)


def _calls_function(name: str, applied: Value) -> bool:
    callee = applied[0]
    if isinstance(callee, ProcedureValue):
        return (callee.kind, callee.name) == ("function", name)
    return isinstance(callee, str) and callee == name


def _of_function(build: DebugBuild, name: str) -> BreakpointLocation:
    """The calls of a built-in function: by name, or through a value that is that function."""

    def may_call(scope: Scope, node: tree.Node) -> bool:
        if isinstance(node, tree.Call) and isinstance(node.callee, tree.Name):
            return node.callee.name == name or not build.calls_directly(scope, node)
        return isinstance(node, tree.CALLS)

    calls = (n for n in build.ports_in(may_call) if build.sites[n].port is Port.APPLY)
    if not (ports := [n for n in calls if build.sites[n].form in ("", name + "()")]):
        raise DebuggerError(f"nothing in the program calls `{name}`")
    return BreakpointLocation(ports, None, partial(_calls_function, name))


def of_procedure(build: DebugBuild, text: str) -> BreakpointLocation:
    """The ports for a function breakpoint, such as `walk` or `walk:suspend`."""
    name, _, event = (part.strip() for part in text.partition(":"))
    if name in FUNCTIONS and name not in build.program.procedures:
        if event not in ("", "call"):
            raise DebuggerError(f"`{name}` is built in, so only its calls can stop the program")
        return _of_function(build, name)
    port = _PROCEDURE_PORTS.get(event or "call")
    if not port:
        raise DebuggerError(f"`{event}` is not one of {', '.join(_PROCEDURE_PORTS)}")
    if name not in build.program.procedures:
        raise DebuggerError(f"the program has no procedure `{name}`")
    if name not in build.linked:
        raise DebuggerError(f"nothing in the program can call `{name}`")
    ports = [number for number in build.procedure(name).ports if build.sites[number].port is port]
    if not ports:
        raise DebuggerError(f"`{name}` has no `{'return' if event == 'return' else 'suspend'}`")
    return BreakpointLocation(
        ports, build.origins.of(build.program.procedures[name].procedure.name.span)
    )


def _span_mapper(build: DebugBuild, path: Path) -> Callable[[Span], Span]:
    """A function that maps a span of code into the file `path`, following `#line` if need be."""
    file = real_path(path)
    is_compiled = any(s.path and real_path(s.path) == file for s in build.program.sources())
    return (lambda span: span) if is_compiled else build.origins.of


def starts(build: DebugBuild, path: Path, lines: range) -> list[Span]:
    """The spans in some lines of a file at which a column breakpoint can be set."""
    sites = (build.sites[n] for numbers in build.by_line(path, lines).values() for n in numbers)
    in_file = _span_mapper(build, path)
    spans = [
        in_file(span_of(each)) for each in sites if each.port is Port.START or begins_line(each)
    ]
    # Of several spans that start together, keep the outermost.
    spans.sort(key=lambda span: (span.start, span.end))
    return list({span.start: span for span in spans}.values())


def _sources_at(build: DebugBuild, path: Path) -> list[Source]:
    file = real_path(path)
    own = [each for each in build.sources() if each.path and real_path(each.path) == file]
    if not own:
        raise DebuggerError("this file is not part of the program")
    return own


def source_at(build: DebugBuild, path: Path) -> Source:
    return _sources_at(build, path)[0]


def _line_with_code(build: DebugBuild, path: Path, line: int) -> int:
    """The first line with code at or after `line`, or else the file's last line with code."""
    own, in_file = _sources_at(build, path), _span_mapper(build, path)
    has_ports = bool(build.by_line(path, range(line, line + 1)))
    for name, scope in build.program.procedures.items():
        if name in build.linked or has_ports:
            continue
        first, last = in_file(scope.procedure.name.span), in_file(scope.procedure.end)
        if first.source in own and first.line <= line <= last.line:
            raise DebuggerError(f"nothing in the program can call `{name}`")

    def with_code(lines: range) -> list[int]:
        by_line = build.by_line(path, lines).items()
        return [each for each, ports in by_line if any(begins_line(build.sites[n]) for n in ports)]

    # Search outwards from the line, so that only the nearest procedures are compiled.
    extents = build.extents(path).values()
    for stop in sorted(each.stop for each in extents if each.stop > line):
        if found := with_code(range(line, stop)):
            return min(found)
    for start in sorted((each.start for each in extents), reverse=True):
        if found := with_code(range(start, line)):
            return max(found)
    raise DebuggerError("the program runs no code in this file")


def _at_column(
    nodes: list[tree.Expr], column: int, in_file: Callable[[Span], Span]
) -> list[tree.Expr]:
    """The expressions that a column means.

    These are the ones that start there, or else the one whose operator is there, or else those that
    start nearest before it.
    """
    columns = {node: in_file(node.span).column for node in nodes}
    begun = [node for node in nodes if columns[node] == column]
    line = in_file(nodes[0].span).line
    marks = ((node, in_file(node.mark)) for node in nodes)
    marked = [n for n, at in marks if at.line == line and 0 <= column - at.column < len(at.text)]
    if begun or marked:
        return begun or marked[:1]
    before = (each for each in columns.values() if each < column)
    nearest = max(before, default=min(columns.values()))
    return [node for node in nodes if columns[node] == nearest]


def _generating(site: Site, mode: str) -> bool:
    """Whether the site is a generator's port for `mode`, which is "suspend" or "resume"."""
    own, of_expression = (
        (Port.SUSPEND, Port.RESULT) if mode == "suspend" else (Port.RESUMED, Port.RESUME)
    )
    return site.port is own or (site.port is of_expression and is_generator(site))


def of_source(
    build: DebugBuild, path: Path, line: int, column: int | None, mode: str
) -> BreakpointLocation:
    """The ports for a source breakpoint. `column` counts characters from 1.

    `mode` is one of `MODES`. Any other value means the start of the line or expression.
    """
    actual, in_file = _line_with_code(build, path, line), _span_mapper(build, path)
    on_line = build.by_line(path, range(actual, actual + 1))[actual]
    sites = {number: build.sites[number] for number in on_line}
    nodes = list(dict.fromkeys(each.node for each in sites.values() if each.port is Port.START))
    chosen = _at_column(nodes, column, in_file) if column and nodes and actual == line else None
    if mode in ("suspend", "resume"):
        able = [each.node for each in sites.values() if _generating(each, mode)]
        if chosen:
            within = [node for node in able if any(contains(each, node) for each in chosen)]
            able = [node for node in able if node in chosen] or within
        targets = _outermost(able)
        if not targets:
            raise DebuggerError("nothing here is a generator")
        ports = [n for n, each in sites.items() if each.node in targets and _generating(each, mode)]
    elif mode == "fail":
        targets = chosen[-1:] if chosen else _outermost(nodes)  # type: ignore[assignment]
        # An `if` with an `else` does not fail when its condition does, so include the condition.
        tests = [each.condition for each in targets if isinstance(each, tree.If) and each.otherwise]
        failing = {*targets, *(_ungrouped(each) for each in tests)}
        ports = [
            number
            for number, each in sites.items()
            if (each.port is Port.FAIL and each.node in failing)
            or (each.port is Port.FAILED and (not chosen or each.node in failing))
        ]
        if not ports:
            raise DebuggerError("nothing here can fail")
    elif chosen:
        targets = _outermost(chosen)
        beginning = (Port.START, Port.AGAIN)
        ports = [n for n, each in sites.items() if each.node in targets and each.port in beginning]
    else:
        ports = [number for number, each in sites.items() if begins_line(each)]
    spans = (in_file(span_of(sites[number])) for number in ports)
    return BreakpointLocation(ports, min(spans, key=lambda span: span.start))


def _ungrouped(node: tree.Expr) -> tree.Expr:
    while isinstance(node, tree.Parentheses) and len(node.items) == 1:
        node = node.items[0]
    return node
