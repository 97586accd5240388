"""Observers that choose an earlier moment, during a replay that runs to the end of a window."""

from __future__ import annotations

from collections.abc import Collection
from types import FrameType
from typing import Generic, TypeVar

from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.inspect.stacks import CallId, CallStacks
from icon_dap.engine.running.build import WAITING_SITE, is_ucode
from icon_dap.engine.running.moments import Moment
from icon_dap.engine.running.observer import PortObserver, StopCause
from icon_dap.engine.running.run import Run, StopAtMoment
from icon_runtime.inspection.narration import is_redundant
from icon_runtime.machine.code import Port, Site
from icon_runtime.machine.reporting.frames import procedure_frame
from icon_runtime.machine.values.core import Value

Found = tuple[Moment, StopCause]
"""A moment to go back to, and the cause to report on stopping there."""
_T_co = TypeVar("_T_co", covariant=True)


def begins_call(site: Site) -> bool:
    """Whether the site is the first port of a procedure, `create` or captured expression."""
    routine = site.routine
    if not routine or routine.kind == "procedure":
        return site.port is Port.CALL
    return site.port is Port.START and site.starts_line and site.node is _first(routine.node.body)


def _first(node: object) -> object:
    """The first expression inside any braces and parentheses, which have no ports themselves."""
    while items := getattr(node, "items", None):
        node = items[0]
    return node


class MomentFinder(PortObserver, Generic[_T_co]):
    """Considers each port from the time `since` until just before the moment `now`, then stops.

    It is made when the replay is at the tick `since`, perhaps in another process. So its factory
    and its result must be plain data that can be pickled: no closures, frames, tree nodes or
    structures of the program. A site number stands for a place in the source.
    """

    def __init__(self, run: Run, now: Moment, since: int, flags: Collection[str]) -> None:
        self.run = run
        self._now = StopAtMoment(run, now)
        self.starts_at = since
        self.flags = {*flags, *self._now.flags}
        self._end = now.time
        self._time = -1
        self._visits: dict[int, int] = {}

    def on_port(self, number: int, frame: FrameType, value: Value) -> StopCause | None:
        if (time := self.run.clock.now) != self._time:
            self._time, self._visits = time, {}
        if time >= self._end and (stop := self._now.on_port(number, frame, value)):
            self.at_present(number, frame)
            return stop
        visit = self._visits[number] = self._visits.get(number, 0) + 1
        if number != WAITING_SITE:
            self.consider(Moment(time, number, None, visit), frame, value)
        return None

    def consider(self, moment: Moment, frame: FrameType, value: Value) -> None:
        """Is called for each port before the present, in order."""
        raise NotImplementedError

    def at_present(self, number: int, frame: FrameType) -> None:
        """Is called once, at the port of the present moment."""

    def found(self) -> _T_co | None:
        """The result, or None to search from an earlier time. The replay is stopped at `now`."""
        raise NotImplementedError


class LatestMatch(MomentFinder[Moment]):
    """Finds the latest moment at which `matches` is true."""

    _latest: Moment | None = None

    def matches(self, number: int, site: Site) -> bool:
        raise NotImplementedError

    def consider(self, moment: Moment, frame: FrameType, value: Value) -> None:
        if self.matches(moment.site, self.run.build.sites[moment.site]):
            self._latest = moment

    def found(self) -> Moment | None:
        return self._latest


class PreviousPort(LatestMatch):
    """Step back by expression: finds the latest port at which a step would stop."""

    def __init__(self, run: Run, now: Moment, since: int) -> None:
        super().__init__(run, now, since, run.build.source_flags)

    def matches(self, number: int, site: Site) -> bool:
        return not (is_redundant(site, self.run.previous) or is_ucode(site))


class CallStart(MomentFinder[Found]):
    """Restart frame: finds the moment at which a call began."""

    def __init__(self, run: Run, now: Moment, since: int, call_id: CallId, procedure: str) -> None:
        build = run.build
        ports = build.procedure(procedure).ports
        self._starts = {n for n in ports if begins_call(build.sites[n])}
        super().__init__(run, now, since, build.flags_of(self._starts))
        self._call_id = call_id
        self._present = now
        self._began: dict[int, Moment] = {}

    def consider(self, moment: Moment, frame: FrameType, value: Value) -> None:
        if moment.site in self._starts:
            self._began[id(procedure_frame(frame))] = moment

    def at_present(self, number: int, frame: FrameType) -> None:
        self.consider(self._present, frame, None)

    def found(self) -> Found | None:
        try:
            call = CallStacks(self.run).call(self._call_id)
        except IndexError:
            raise DebuggerError("that call is too near the stack overflow to restart") from None
        moment = self._began.get(id(call.frame.python))
        return (moment, StopCause("restart")) if moment else None
