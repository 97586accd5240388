"""Finds the latest moment in a window at which some observers would stop, as for breakpoints."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from types import FrameType
from typing import NamedTuple

from icon_dap.engine.breakpoints.conditions import merged
from icon_dap.engine.replay.finders import Found
from icon_dap.engine.running.build import WAITING_SITE
from icon_dap.engine.running.moments import Moment, current_call
from icon_dap.engine.running.observer import PortObserver, StopCause
from icon_dap.engine.running.replayer import Replayer
from icon_dap.engine.running.run import Run, StopAtMoment
from icon_runtime.machine.values.core import Value

ObserverFactory = Callable[[Run], Sequence[PortObserver]]

_HITS_BEFORE_SKIP = 8
_SHORTEST_SKIP = 16
"""In ticks."""


class Hits(NamedTuple):
    latest: Found | None
    skipped: range
    """The ticks after `latest` that were not searched. There is no hit after them."""


class AnyPort(PortObserver):
    """Asks to stop at every port that has one of some flags."""

    def __init__(self, run: Run, flags: Collection[str]) -> None:
        self.flags = flags
        self._sites = run.build.sites

    def on_port(self, number: int, frame: FrameType, value: Value) -> StopCause | None:
        return StopCause("step") if self._sites[number].flag in self.flags else None


class _HitRecorder(PortObserver):
    """Notes where some observers ask to stop, until just before the moment `end`."""

    def __init__(self, run: Run, end: Moment, observers: Sequence[PortObserver]) -> None:
        self.latest: Found | None = None
        self.count = 0
        self.wanted = 0
        """The count at which to interrupt the run."""
        self._run = run
        self._end = StopAtMoment(run, end)
        self._end_site = end.site
        self._callbacks = [each.on_port for each in observers]
        self.flags = {flag for each in observers for flag in each.flags}
        self._time = -1
        self._visits: dict[int, int] = {}

    def on_port(self, number: int, frame: FrameType, value: Value) -> StopCause | None:
        time = self._run.clock.now
        may_be_end = number == self._end_site and time >= self._end.starts_at
        if may_be_end and (stop := self._end.on_port(number, frame, value)):
            return stop
        if time != self._time:
            self._time, self._visits = time, {}
        visit = self._visits[number] = self._visits.get(number, 0) + 1
        stop = None
        for on_port in self._callbacks if number != WAITING_SITE else ():
            if asked := on_port(number, frame, value):
                stop = merged([stop, asked]) if stop else asked
        if stop:
            # Visits can be counted only at a port whose line is on. Measuring the stack is slower.
            is_counted = self._run.build.sites[number].flag in self.flags
            self.latest = Moment(time, number, None if is_counted else current_call(), visit), stop
            self.count += 1
            if self.count == self.wanted:
                self._run.clock.interrupt()
        return None


class _FlagsFor(PortObserver):
    """Turns on the flags of a moment's line when its time comes."""

    def __init__(self, run: Run, moment: Moment) -> None:
        self.starts_at = moment.time
        self.flags = StopAtMoment(run, moment).flags

    def on_port(self, number: int, frame: FrameType, value: Value) -> StopCause | None:
        return None


def find_hits(
    make_observers: ObserverFactory, since: int, end: Moment, skip: float, replayer: Replayer
) -> Hits:
    """Search from the tick `since` until just before `end`.

    Only the latest hit matters, and ports are slow. So after a few hits, this skips the fraction
    `skip` of what is left. If no hit follows, the caller must search the ticks that were skipped.
    """
    run, found = replayer.run, Hits(None, range(0))
    last = min(end.time, run.timeline.length)
    while True:
        replayer.skip_to(since)
        recorder = _HitRecorder(run, end, make_observers(run))
        if int((last - since) * skip) >= _SHORTEST_SKIP:
            recorder.wanted = _HITS_BEFORE_SKIP

        def has_enough(recorder: _HitRecorder = recorder) -> bool:
            ticks = (last - run.clock.now) * skip
            return 0 < recorder.wanted <= recorder.count and ticks >= _SHORTEST_SKIP

        if replayer.run_to(end, [recorder, _FlagsFor(run, end)], has_enough):
            return Hits(recorder.latest, range(0)) if recorder.latest else found
        since = run.clock.now + int((last - run.clock.now) * skip)
        found = Hits(recorder.latest, range(run.clock.now, since))
