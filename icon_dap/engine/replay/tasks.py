"""The work that a search gives to one replay. Each function is a `Task` once it has arguments."""

from __future__ import annotations

import sys
from array import array
from collections.abc import Callable, Sequence
from types import FrameType
from typing import TypeVar

from icon_dap.engine.breakpoints.conditions import Breakpoint, BreakpointObserver
from icon_dap.engine.replay.finders import Found, MomentFinder
from icon_dap.engine.replay.previous_hit import ObserverFactory, find_hits
from icon_dap.engine.running.moments import END, Moment
from icon_dap.engine.running.observer import PortObserver, StopCause
from icon_dap.engine.running.replayer import Replayer
from icon_dap.engine.running.run import Run
from icon_runtime.machine.values.core import Value

_HEADROOM_FRAMES = 100
_T = TypeVar("_T")

FinderFactory = Callable[[Run, Moment, int], MomentFinder[_T]]
"""Makes a finder from a replay, the end of its window, and the tick at which the replay is."""


def search_window(
    make_finder: FinderFactory[_T], since: int, end: Moment, replayer: Replayer
) -> _T | None:
    replayer.skip_to(since)
    finder = make_finder(replayer.run, end, since)
    replayer.run_to(end, [finder])
    return finder.found()


def count_hits(
    make_observers: ObserverFactory, counted: Sequence[Breakpoint], end: Moment, replayer: Replayer
) -> tuple[Found | None, list[array[int]]]:
    """The latest hit in the whole past, and the hits of the breakpoints that count theirs."""
    for each in counted:
        each.forget_hits_from(0)
    return find_hits(make_observers, 0, end, 0, replayer).latest, [each.hits for each in counted]


class _HitCounter(PortObserver):
    """Lets breakpoints count their hits, but never stops the run."""

    def __init__(self, inner: PortObserver) -> None:
        self._inner = inner
        self.flags = inner.flags

    def on_port(self, number: int, frame: FrameType, value: Value) -> StopCause | None:
        self._inner.on_port(number, frame, value)
        return None


def arrive(
    make_stopper: Callable[[Run], PortObserver],
    counted: Sequence[Breakpoint],
    since: int,
    goal: Moment,
    replayer: Replayer,
) -> list[array[int]]:
    """Stop where an observer asks, no later than `goal`. Hits are counted again from `since`."""
    run = replayer.run
    replayer.skip_to(since)
    for each in counted:
        each.forget_hits_from(since)
    replayer.run_to(goal, [make_stopper(run), _HitCounter(BreakpointObserver(run, counted, None))])
    return [each.hits for each in counted]


def overflow_sooner(replayer: Replayer) -> int:
    """The time at which a run that overflowed its stack would do so with a little less of it."""
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(limit - _HEADROOM_FRAMES)
    try:
        replayer.run_to(END, ())
    finally:
        sys.setrecursionlimit(limit)
    return replayer.run.clock.now
