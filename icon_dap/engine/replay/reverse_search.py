"""Going back: one replay to find the moment, and another to stop there.

The run that the user sees is left alone until the new one has arrived, so giving up costs nothing.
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
_WINDOW_GROWTH = 128
_HEADROOM_FRAMES = 100

FinderFactory = Callable[[Run, Moment, int], MomentFinder]


class _HitCounter(PortObserver):
    """Lets breakpoints count their hits from some time on, but never stops."""

    def __init__(self, inner: PortObserver, since: int) -> None:
        self._inner = inner
        self.starts_at = since
        self.flags = inner.flags

    def on_port(self, number: int, frame: FrameType, value: Value) -> StopCause | None:
        self._inner.on_port(number, frame, value)
        return None


class ReverseSearch:
    def __init__(self, origin: Run, progress: Callable[[float], None]) -> None:
        """`progress` is told the fraction done. It may raise `Refusal` to give up."""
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
        """A run that is stopped where a search says, or else at the start; it has the machine.

        A search that is not of the `whole` past is given more and more of it.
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
        """Observers need stack too, so the last few calls before error 301 cannot be stopped in."""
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
        run.observe(observers)
        (begun, done), length = self._progress_range, max(min(goal.time, self._time), 1)
        while not run.proceed():
            if run.ending and goal is END:
                return
            if run.ending or run.waiting or (goal is not END and run.clock.now > goal.time):
                raise ReplayDiverged
            self._progress(begun + (done - begun) * min(run.clock.now / length, 1))
