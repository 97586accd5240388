"""The observers that end a step or a pause."""

from __future__ import annotations

from itertools import islice
from types import FrameType
from typing import Literal

from icon_dap.engine.inspect.stacks import CallStacks
from icon_dap.engine.running.build import WAITING_SITE, begins_line, is_ucode, span_of
from icon_dap.engine.running.observer import PortObserver, StopCause
from icon_dap.engine.running.run import Run
from icon_dap.engine.stepping.failures import FailureTracker
from icon_runtime.inspection.narration import is_generator, is_redundant
from icon_runtime.machine.code import Port, Site
from icon_runtime.machine.reporting.frames import Frame, procedure_frame
from icon_runtime.machine.state import M
from icon_runtime.machine.values.core import Value
from icon_runtime.syntax import tree

Direction = Literal["in", "over", "out"]


def is_line_stop(site: Site, line: int) -> bool:
    """Whether a step by line stops here, given the `line` of the call's last stop.

    It stops at the start of a line, and on backtracking into a generator on another line.
    """
    return begins_line(site) or (
        site.port is Port.RESUME and is_generator(site) and site.node.span.line != line
    )


def active_frames(stacks: CallStacks) -> list[Frame]:
    """The frames of the running call, its callers, and the co-expressions that activated it."""
    return [frame for each in stacks.activations for frame in stacks.frames(each)]


class StepObserver(PortObserver):
    """Stops at the end of one step in, over or out."""

    def __init__(
        self, run: Run, direction: Direction, by_expression: bool, target: tree.Node | None = None
    ) -> None:
        """With a `target`, a step in enters only that call or activation."""
        self._run = run
        self._direction = direction
        self._target = target
        self._by_expression = by_expression
        self.failure = FailureTracker(run)
        frames = active_frames(CallStacks(run))
        self._coexpression = M.current
        self._start_frame = frames[0].python
        self._line = span_of(frames[0].site).line if frames[0].site.node else 0
        self._caller_frames = {frame.python for frame in frames[1:]}
        waiting = frames[direction == "out" :]
        own = run.build.flags_in(frame.routine.name for frame in waiting)
        self.flags = run.build.source_flags if direction == "in" else own
        if run.last_port[0] != WAITING_SITE:
            self.failure.on_port(*run.last_port)

    def on_port(self, number: int, frame: FrameType, value: Value) -> StopCause | None:
        if number == WAITING_SITE:
            return None
        frame, site = procedure_frame(frame), self._run.build.sites[number]
        if is_ucode(site):
            return None
        if frame is self._start_frame:
            if self._direction == "out":
                return None
            self.failure.on_port(number, value)
            stops = self._by_expression or is_line_stop(site, self._line)
        elif frame in self._caller_frames:
            stops = True
        elif self._direction == "in" and (self._by_expression or site.port is not Port.CALL):
            stops = self._target is None or self._start_frame_node() is self._target
        else:
            return None
        return StopCause("step") if stops and not is_redundant(site, self._run.previous) else None

    def _start_frame_node(self) -> object:
        """The expression that the step's own call is evaluating, if it is the top call or its
        caller.
        """
        near = islice(CallStacks(self._run).frames(self._coexpression), 2)
        return next((frame.site.node for frame in near if frame.python is self._start_frame), None)


class StopAtPorts(PortObserver):
    """Run to the cursor: stops at the next visit to one of some ports."""

    def __init__(self, run: Run, ports: list[int]) -> None:
        self._ports = frozenset(ports)
        self.flags = run.build.flags_of(ports)

    def on_port(self, number: int, frame: FrameType, value: Value) -> StopCause | None:
        return StopCause("goto") if number in self._ports else None


class StopAtNext(PortObserver):
    """Stops at the next port, or with `by_line`, at the start of the next line."""

    def __init__(self, run: Run, reason: str, *, by_line: bool = False) -> None:
        self._sites = run.build.sites
        self._stop = StopCause(reason)
        self._by_line = by_line
        self._in_ucode = reason == "restart" or not run.build.has_source
        self.flags = run.build.flags

    def on_port(self, number: int, frame: FrameType, value: Value) -> StopCause | None:
        if not self._by_line:
            return self._stop
        site = self._sites[number]
        return self._stop if begins_line(site) and (self._in_ucode or not is_ucode(site)) else None
