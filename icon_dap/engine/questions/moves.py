"""Two moves backwards: into the call that has just ended, and to a line's latest visit."""

from __future__ import annotations

from functools import partial

from icon_dap.engine.debugger import Debugger, Progress
from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.replay.finders import LatestMatch
from icon_dap.engine.running.build import begins_line, is_ucode
from icon_dap.engine.running.moments import Moment
from icon_dap.engine.running.observer import StopCause
from icon_dap.engine.running.run import Run
from icon_runtime.machine.code import Port, Site

_LEAVING = (Port.RETURN, Port.SUSPEND, Port.FAILED, Port.ACTIVATE, Port.PRODUCE, Port.EXHAUSTED)


class _PreviousLineOrExit(LatestMatch):
    """Finds the latest moment at which any call began a line, or gave up control."""

    def __init__(self, run: Run, now: Moment, since: int) -> None:
        super().__init__(run, now, since, run.build.source_flags)

    def matches(self, number: int, site: Site) -> bool:
        return (begins_line(site) or site.port in _LEAVING) and not is_ucode(site)


class _PreviousVisit(LatestMatch):
    def __init__(
        self, run: Run, now: Moment, since: int, ports: frozenset[int], flags: frozenset[str]
    ) -> None:
        super().__init__(run, now, since, flags)
        self._ports = ports

    def matches(self, number: int, site: Site) -> bool:
        return number in self._ports


def step_back_into(debugger: Debugger, progress: Progress) -> None:
    """Like a step back by line, but stop at the end of any call on the way."""
    if not (moment := debugger.look_back(_PreviousLineOrExit, progress)):
        raise DebuggerError("this is the start of the program")
    debugger.by_expression = False
    debugger.go_to(moment, StopCause("step"), progress)


def run_back_to(debugger: Debugger, ports: list[int], progress: Progress) -> None:
    """Go to the latest visit to one of some ports, past any breakpoints."""
    finder = partial(_PreviousVisit, ports=frozenset(ports), flags=debugger.build.flags_of(ports))
    if not (moment := debugger.look_back(finder, progress)):
        raise DebuggerError("that line has not run before this point")
    debugger.by_expression = False
    debugger.go_to(moment, StopCause("goto"), progress)
