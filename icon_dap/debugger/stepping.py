"""Steps forward, by line and by expression."""

from __future__ import annotations

from itertools import islice
from types import FrameType
from typing import Literal

from icon_dap.debugger.build import WAITING, begins_line, is_ucode, span_of
from icon_dap.debugger.run import Observer, Run, Stop
from icon_dap.debugger.stacks import Stacks
from icon_runtime.inspection.display import quoted
from icon_runtime.inspection.narration import contains, describe, is_generator, is_redundant
from icon_runtime.machine.code import Port, Site
from icon_runtime.machine.reporting.frames import Frame, owner
from icon_runtime.machine.state import M
from icon_runtime.machine.values.core import Value
from icon_runtime.program.origins import Origins
from icon_runtime.syntax import tree
from icon_runtime.ucode import DecompiledSource

Direction = Literal["in", "over", "out"]


def is_line_stop(site: Site, line: int) -> bool:
    """`line` is that of the call's last stop. Backtracking into another line is a stop too."""
    return begins_line(site) or (
        site.port is Port.RESUME and is_generator(site) and site.node.span.line != line
    )


def waiting_frames(stacks: Stacks) -> list[Frame]:
    """The running call, its callers, and those of the co-expressions that activated it."""
    return [frame for each in stacks.activations for frame in stacks.frames(each)]


def step_targets(stacks: Stacks) -> list[int]:
    """The ports at which each call or activation on this line starts."""
    build, call = stacks.run.build, stacks.top()
    routine, found = call.frame.routine, dict[tree.Node, int]()
    symbols = build.program.procedures[routine.name].symbols

    def enters_icon(node: tree.Node) -> bool:
        if isinstance(node, tree.CALLS):
            if isinstance(node.callee, tree.Name):
                symbol = symbols[node.callee.name]
                source = symbol.declaration and symbol.declaration.span.source
                lacks_source = symbol.kind == "procedure" and isinstance(source, DecompiledSource)
                return symbol.kind not in ("function", "record") and not lacks_source
            return not isinstance(node.callee, tree.NumberLiteral)
        return isinstance(node, tree.Unary | tree.Binary | tree.Augmented) and node.op == "@"

    for number in build.by_procedure[routine.name]:
        site = build.sites[number]
        here = site.routine == routine and site.node.span.line == call.span.line
        if here and site.port is Port.START and enters_icon(site.node):
            found.setdefault(site.node, number)
    return list(found.values())


class Failure:
    """Follows one call's ports, to say which expression failed last and why."""

    def __init__(self, origins: Origins) -> None:
        self._origins = origins
        self._node: tree.Node | None = None
        self._why = ""
        self._cause = ""
        self._ran_out = False
        self._last: Port | None = None

    def see(self, site: Site, value: Value) -> None:
        port, node = site.port, site.node
        if port is Port.APPLY:
            return
        # `not` and `&fail` fail with nothing inside them failing.
        unprompted = self._last in (Port.START, Port.RESULT) and not isinstance(node, tree.LOOPS)
        if port in (Port.START, Port.RESULT):
            self._cause, self._ran_out = "", False
            if port is Port.RESULT and self._node and contains(node, self._node):
                self._node = None
        elif port is Port.SPENT:
            own = not (value or isinstance(node, tree.Alternation | tree.RepeatedAlternation))
            if own or not self._cause:
                self._cause, self._ran_out = describe(site, value), bool(value)
        elif port is Port.REJECT or (port is Port.FAIL and unprompted):
            self._cause, self._ran_out = describe(site, value), False
        if port is Port.FAIL:
            if not isinstance(node, tree.LOOPS):
                self._node, self._why = node, self._cause
            elif self._ran_out or (not self._cause and self._last is not Port.FAIL):
                # That is how a loop ends.
                self._node = None
        self._last = port

    def __str__(self) -> str:
        if not self._node or not self._why:
            return ""
        failed = f"{quoted(self._node)} failed"
        said = self._why if self._why.startswith(failed) else f"{failed}, because {self._why}"
        return f"line {self._origins.of(self._node.span).line}: {said}"


class Step(Observer):
    def __init__(
        self, run: Run, direction: Direction, by_expression: bool, target: tree.Node | None = None
    ) -> None:
        """With a `target`, it goes into that call or activation and no other."""
        self._run = run
        self._direction = direction
        self._target = target
        self._by_expression = by_expression
        self.failure = Failure(run.build.origins)
        frames = waiting_frames(Stacks(run))
        self._coexpression = M.current
        self._home = frames[0].python
        self._line = span_of(frames[0].site).line if frames[0].site.node else 0
        self._outer = {frame.python for frame in frames[1:]}
        waiting = frames[direction == "out" :]
        own = run.build.flags_in(frame.routine.name for frame in waiting)
        self.flags = run.build.source_flags if direction == "in" else own
        if run.at[0] != WAITING:
            self.failure.see(frames[0].site, run.at[1])

    def see(self, number: int, frame: FrameType, value: Value) -> Stop | None:
        if number == WAITING:
            return None
        frame, site = owner(frame), self._run.build.sites[number]
        if is_ucode(site):
            return None
        if frame is self._home:
            if self._direction == "out":
                return None
            self.failure.see(site, value)
            stops = self._by_expression or is_line_stop(site, self._line)
        elif frame in self._outer:
            stops = True
        elif self._direction == "in" and (self._by_expression or site.port is not Port.CALL):
            stops = self._target is None or self._home_is_at() is self._target
        else:
            return None
        return Stop("step") if stops and not is_redundant(site, self._run.previous) else None

    def _home_is_at(self) -> object:
        near = islice(Stacks(self._run).frames(self._coexpression), 2)
        return next((frame.site.node for frame in near if frame.python is self._home), None)


class Halt(Observer):
    """Stops at the next port, or at the start of the next line."""

    def __init__(self, run: Run, reason: str, *, by_line: bool = False) -> None:
        self._sites = run.build.sites
        self._stop = Stop(reason)
        self._by_line = by_line
        self._in_ucode = reason == "restart" or not run.build.source_flags
        self.flags = run.build.flags

    def see(self, number: int, frame: FrameType, value: Value) -> Stop | None:
        if not self._by_line:
            return self._stop
        site = self._sites[number]
        return self._stop if begins_line(site) and (self._in_ucode or not is_ucode(site)) else None
