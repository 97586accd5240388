"""Searches the past with replays, and makes a replay that is stopped at a given moment.

The current run is kept until a replay has arrived, so either can be cancelled at any time.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from types import FrameType
from typing import TypeVar

from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.replay.finders import MomentFinder
from icon_dap.engine.running.moments import END, Moment
from icon_dap.engine.running.observer import PortObserver, StopCause
from icon_dap.engine.running.recording import ReplayDiverged
from icon_dap.engine.running.run import Run
from icon_runtime.machine.values.core import Value

_FIRST_WINDOW = 16
"""How many ticks before the present are searched first. Ports are slow, so few are turned on."""
_WINDOW_GROWTH = 128
_HEADROOM_FRAMES = 100

_T = TypeVar("_T")

FinderFactory = Callable[[Run, Moment, int], MomentFinder[_T]]
"""Makes a finder from a replay, the present moment, and the time at which to start looking."""


class HitCounter(PortObserver):
    """Lets breakpoints count their hits from the time `since`, but never stops the run."""

    def __init__(self, inner: PortObserver, since: int) -> None:
        self._inner = inner
        self.starts_at = since
        self.flags = inner.flags

    def on_port(self, number: int, frame: FrameType, value: Value) -> StopCause | None:
        self._inner.on_port(number, frame, value)
        return None


class ReverseSearch:
    """One attempt to go back from the run `origin`."""

    def __init__(self, origin: Run, progress: Callable[[float], None]) -> None:
        """`progress` is given the fraction done. It may raise `DebuggerError` to cancel."""
        self._origin = origin
        self._progress = progress
        self._now = origin.moment()
        self._time = origin.clock.now
        self.replay: Run | None = None

    @contextmanager
    def _origin_set_aside(self) -> Iterator[None]:
        """Let replays use `M`, and give it back to the origin afterwards."""
        origin = self._origin
        if not origin.is_replaying:
            origin.timeline.furthest = self._now
        origin.save_machine()
        try:
            yield
        except ReplayDiverged:
            raise DebuggerError("cannot go back: the program did not repeat itself") from None
        finally:
            self._close_replay()
            origin.restore_machine()

    def search(self, make_finder: FinderFactory[_T], before: Moment, from_start: bool) -> _T | None:
        """Search the last ticks before a moment, and widen the window until there is a result."""
        end = self._time if before == END else before.time
        window = end if from_start else _FIRST_WINDOW
        with self._origin_set_aside():
            while True:
                run, since = self._new_replay(), max(end - window, 0)
                self._skip_to(run, since)
                finder = make_finder(run, before, since)
                with self._stack_headroom():
                    self._replay_until(run, [finder], before)
                found = finder.found()
                self._close_replay()
                if found is not None or not since:
                    return found
                window *= _WINDOW_GROWTH

    def travel(self, goal: Moment, observers: Callable[[Run], Sequence[PortObserver]]) -> Run:
        """Return a new run that an observer has stopped, no later than `goal`. Close the origin."""
        with self._origin_set_aside():
            run = self._new_replay()
            self._replay_until(run, observers(run), goal)
            run.save_machine()
            self.replay = None
        self._origin.close()
        run.restore_machine()
        return run

    def _skip_to(self, run: Run, time: int) -> None:
        """Replay up to a tick, with every flag off."""
        while run.clock.now < time:
            run.proceed(until=time)
            if run.ending or run.waiting:
                raise ReplayDiverged
            self._progress(run.clock.now / time)

    @contextmanager
    def _stack_headroom(self) -> Iterator[None]:
        """After a stack overflow (error 301), make the search overflow a little earlier.

        Observers need stack space too, so the run cannot be stopped in the very deepest calls.
        """
        ending, limit = self._origin.ending, sys.getrecursionlimit()
        if ending and ending.error and ending.error.number == 301:
            sys.setrecursionlimit(limit - _HEADROOM_FRAMES)
        try:
            yield
        finally:
            sys.setrecursionlimit(limit)

    def _new_replay(self) -> Run:
        self.replay = Run(self._origin.build, self._origin.timeline)
        return self.replay

    def _close_replay(self) -> None:
        if self.replay:
            self.replay.close()
            self.replay = None

    def _replay_until(self, run: Run, observers: Sequence[PortObserver], goal: Moment) -> None:
        """Run a replay until an observer stops it, which must happen no later than `goal`."""
        run.observe(observers)
        length = max(self._time if goal == END else goal.time, 1)
        while not run.proceed():
            if run.ending and goal == END:
                return
            if run.ending or run.waiting or (goal != END and run.clock.now > goal.time):
                raise ReplayDiverged
            self._progress(min(run.clock.now / length, 1))
