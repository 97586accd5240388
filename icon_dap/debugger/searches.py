"""Observers that find an earlier moment, in a replay that runs up to the present one."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from types import FrameType

from icon_dap.debugger.breakpoints import merged
from icon_dap.debugger.build import WAITING, is_ucode, span_of
from icon_dap.debugger.run import Mark, Observer, Run, Seeker, Stop
from icon_dap.debugger.stacks import Place, Stacks
from icon_dap.debugger.stepping import is_line_stop, waiting_frames
from icon_runtime.inspection.narration import is_redundant
from icon_runtime.machine.code import Port, Site
from icon_runtime.machine.reporting.frames import owner
from icon_runtime.machine.values.core import Value

Found = tuple[Mark, Stop]
_STEP = Stop("step")


def begins_call(site: Site) -> bool:
    routine = site.routine
    if not routine or routine.kind == "procedure":
        return site.port is Port.CALL
    return site.port is Port.START and site.leads and site.node is _first(routine.node.body)


def _first(node: object) -> object:
    """Braces and parentheses have no ports."""
    while items := getattr(node, "items", None):
        node = items[0]
    return node


class Search(Observer):
    """It looks at the ports from the time `since` up to, and without, the one at `now`."""

    def __init__(self, run: Run, now: Mark, since: int, flags: Collection[str]) -> None:
        self.run = run
        self._now = Seeker(run, now)
        self.wake = since
        self.flags = {*flags, *self._now.flags}
        self._end = now.time
        self._time = -1
        self._visits: dict[int, int] = {}

    def see(self, number: int, frame: FrameType, value: Value) -> Stop | None:
        if (time := self.run.clock.now) != self._time:
            self._time, self._visits = time, {}
        if time >= self._end and (stop := self._now.see(number, frame, value)):
            self.arrive(number, frame)
            return stop
        visit = self._visits[number] = self._visits.get(number, 0) + 1
        if number != WAITING:
            self.note(Mark(time, number, None, visit), frame, value)
        return None

    def note(self, mark: Mark, frame: FrameType, value: Value) -> None:
        raise NotImplementedError

    def arrive(self, number: int, frame: FrameType) -> None:
        """The replay is at the present moment's port."""

    def found(self) -> Found | None:
        """Ask it once the replay has reached the present."""
        raise NotImplementedError


class PreviousPort(Search):
    def __init__(self, run: Run, now: Mark, since: int) -> None:
        super().__init__(run, now, since, run.build.source_flags)
        self._latest: Mark | None = None

    def note(self, mark: Mark, frame: FrameType, value: Value) -> None:
        site = self.run.build.sites[mark.site]
        if not (is_redundant(site, self.run.previous) or is_ucode(site)):
            self._latest = mark

    def found(self) -> Found | None:
        return (self._latest, _STEP) if self._latest else None


class PreviousLine(Search):
    """Stepping over, in reverse: the latest line of any call that has yet to end."""

    def __init__(self, run: Run, now: Mark, since: int, procedures: Collection[str]) -> None:
        super().__init__(run, now, since, run.build.flags_in(procedures))
        self._count = 0
        self._latest: dict[int, tuple[int, Mark, int]] = {}
        """By the identity of a Python frame, which a later call may come to have."""

    def note(self, mark: Mark, frame: FrameType, value: Value) -> None:
        site, call = self.run.build.sites[mark.site], id(owner(frame))
        self.arrive(mark.site, frame)
        line = self._latest[call][2] if call in self._latest else 0
        # Until its line is known, a resumption cannot be told from one that is no stop.
        stops = is_line_stop(site, line) and (line or site.port is not Port.RESUME)
        if (stops or site.port is Port.RESUMED) and not is_ucode(site):
            self._count += 1
            self._latest[call] = self._count, mark, span_of(site).line

    def arrive(self, number: int, frame: FrameType) -> None:
        if begins_call(self.run.build.sites[number]):
            self._latest.pop(id(owner(frame)), None)

    def found(self) -> Found | None:
        calls = (id(frame.python) for frame in waiting_frames(Stacks(self.run)))
        latest = max((self._latest[call] for call in calls if call in self._latest), default=None)
        return (latest[1], _STEP) if latest else None


class PreviousHit(Search):
    def __init__(self, run: Run, now: Mark, observers: Callable[[Run], Sequence[Observer]]) -> None:
        self._observers = observers(run)
        super().__init__(run, now, 0, {flag for each in self._observers for flag in each.flags})
        self._latest: Found | None = None

    def note(self, mark: Mark, frame: FrameType, value: Value) -> None:
        if stop := merged([each.see(mark.site, frame, value) for each in self._observers]):
            self._latest = mark, stop

    def found(self) -> Found | None:
        return self._latest


class CallStart(Search):
    def __init__(self, run: Run, now: Mark, since: int, place: Place, procedure: str) -> None:
        build = run.build
        self._starts = {n for n in build.by_procedure[procedure] if begins_call(build.sites[n])}
        super().__init__(run, now, since, build.flags_of(self._starts))
        self._place = place
        self._present = now
        self._began: dict[int, Mark] = {}

    def note(self, mark: Mark, frame: FrameType, value: Value) -> None:
        if mark.site in self._starts:
            self._began[id(owner(frame))] = mark

    def arrive(self, number: int, frame: FrameType) -> None:
        self.note(self._present, frame, None)

    def found(self) -> Found | None:
        mark = self._began.get(id(Stacks(self.run).call(self._place).frame.python))
        return (mark, Stop("restart")) if mark else None
