"""Goes back with two replays: one to find the moment, and another to stop there.

The current run is kept until the second replay has arrived, so a search can be cancelled at any
time.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from types import FrameType

from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.replay.finders import Found, MomentFinder
from icon_dap.engine.running.moments import END, Moment
from icon_dap.engine.running.observer import PortObserver, StopCause
from icon_dap.engine.running.recording import ReplayDiverged
from icon_dap.engine.running.run import Run, StopAtMoment
from icon_dap.engine.stepping.observers import StopAtNext
from icon_runtime.machine.values.core import Value

_FIRST_WINDOW = 16
"""How many ticks before the present are searched first. Ports are slow, so few are turned on."""
_WINDOW_GROWTH = 128
_HEADROOM_FRAMES = 100

FinderFactory = Callable[[Run, Moment, int], MomentFinder]
"""Makes a finder from a replay, the present moment, and the time at which to start looking."""


class _HitCounter(PortObserver):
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
        self._progress_range = 0.0, 0.5
        self.replay: Run | None = None

    def run(
        self,
        make_finder: FinderFactory,
        *,
        from_start: bool,
        counters: Callable[[Run, int], Sequence[PortObserver]],
    ) -> tuple[Run, StopCause]:
        """Return a new run, stopped at the moment that a finder chooses or else at the start.

        On success, the origin is closed and `M` holds the new run's state. On a `DebuggerError`,
        `M` holds the origin's state again.

        With `from_start`, the whole past is searched at once. `counters` rewinds the hit counts to
        a time, and returns observers that count from there.
        """
        origin = self._origin
        if not origin.is_replaying:
            origin.timeline.furthest = self._now
        origin.save_machine()
        try:
            found = self._search(make_finder, self._time if from_start else _FIRST_WINDOW)
            self._progress_range = 0.5, 1.0
            run = self._new_replay()
            if found:
                moment, stop = found
                counting = [_HitCounter(each, moment.time) for each in counters(run, moment.time)]
                self._replay_until(run, [StopAtMoment(run, moment), *counting], moment)
            else:
                stop = StopCause("entry", "this is the start of the program")
                counters(run, 0)
                self._replay_until(run, [StopAtNext(run, "entry", by_line=True)], self._now)
        except (ReplayDiverged, DebuggerError) as error:
            self._close_replay()
            origin.restore_machine()
            if isinstance(error, DebuggerError):
                raise
            raise DebuggerError("cannot go back: the program did not repeat itself") from None
        run.save_machine()
        origin.restore_machine()
        origin.close()
        run.restore_machine()
        return run, stop

    def _search(self, make_finder: FinderFactory, window: int) -> Found | None:
        """Search the last `window` ticks, and widen the window until a moment is found."""
        while True:
            run, since = self._new_replay(), max(self._time - window, 0)
            finder = make_finder(run, self._now, since)
            with self._stack_headroom():
                self._replay_until(run, [finder], self._now)
            found = finder.found()
            self._close_replay()
            if found or not since:
                return found
            window *= _WINDOW_GROWTH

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
        (begun, done), length = self._progress_range, max(min(goal.time, self._time), 1)
        while not run.proceed():
            if run.ending and goal is END:
                return
            if run.ending or run.waiting or (goal is not END and run.clock.now > goal.time):
                raise ReplayDiverged
            self._progress(begun + (done - begun) * min(run.clock.now / length, 1))
