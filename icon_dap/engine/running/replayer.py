"""Drives a replay to a tick or to a moment. It works alike from the start and from a checkpoint."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from icon_dap.engine.running.build import WAITING_SITE
from icon_dap.engine.running.moments import END, Moment, at_tick
from icon_dap.engine.running.observer import PortObserver
from icon_dap.engine.running.recording import ReplayDiverged
from icon_dap.engine.running.run import Run

_T = TypeVar("_T")


class Replayer:
    """Any method raises `ReplayDiverged` if the run misses its goal."""

    def __init__(self, run: Run, report: Callable[[int], None]) -> None:
        """`report` is given the time at intervals. It may raise an error to cancel."""
        self.run = run
        self._report = report

    def skip_to(self, tick: int) -> None:
        """Replay up to a tick, with no observers."""
        self.run_to(at_tick(tick), ())
        self.run.last_port = WAITING_SITE, None

    def run_to(
        self,
        goal: Moment,
        observers: Sequence[PortObserver],
        has_enough: Callable[[], bool] = lambda: False,
    ) -> bool:
        """Replay until a tick or the end, or until an observer stops the run no later than `goal`.

        Returns False if it left off sooner, at a tick at which `has_enough` was true.
        """
        run = self.run
        run.observe(observers)
        while not (goal.is_tick and run.clock.now >= goal.time):
            if run.proceed(until=goal.time + (not goal.is_tick)) or (run.ending and goal == END):
                break
            if run.ending or run.waiting or run.clock.now > goal.time:
                raise ReplayDiverged
            self._report(run.clock.now)
            if has_enough():
                return False
        return True


Task = Callable[[Replayer], _T]
"""Work for a replay. It may run in another process, so it and its result must be plain data."""
