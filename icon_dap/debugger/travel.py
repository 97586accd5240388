"""Going back: one replay to find the moment, and another to stop there.

The run that the user sees is left alone until the new one has arrived, so giving up costs nothing.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from types import FrameType

from icon_dap.debugger import Refusal
from icon_dap.debugger.record import Diverged
from icon_dap.debugger.run import END, Mark, Observer, Run, Seeker, Stop
from icon_dap.debugger.searches import Found, Search
from icon_dap.debugger.stepping import Halt
from icon_runtime.machine.values.core import Value

_FIRST_WINDOW = 16
_WIDER = 128
_HEADROOM = 100

Searcher = Callable[[Run, Mark, int], Search]
Observers = Callable[[Run], Sequence[Observer]]


class _Counter(Observer):
    """Lets breakpoints count their hits from some time on, but never stops."""

    def __init__(self, inner: Observer, since: int) -> None:
        self._inner = inner
        self.wake = since
        self.flags = inner.flags

    def see(self, number: int, frame: FrameType, value: Value) -> Stop | None:
        self._inner.see(number, frame, value)
        return None


class Journey:
    def __init__(self, origin: Run, progress: Callable[[float], None]) -> None:
        """`progress` is told the fraction done. It may raise `Refusal` to give up."""
        self._origin = origin
        self._progress = progress
        self._now = origin.mark()
        self._time = origin.clock.now
        self._leg = 0.0, 0.5
        self.replay: Run | None = None

    def to(
        self, searcher: Searcher, *, whole: bool, counters: Callable[[Run, int], Sequence[Observer]]
    ) -> tuple[Run, Stop]:
        """A run that is stopped where a search says, or else at the start; it has the machine.

        A search that is not of the `whole` past is given more and more of it.
        """
        origin = self._origin
        if not origin.in_past:
            origin.timeline.furthest = self._now
        origin.shelve()
        try:
            found = self._search(searcher, self._time if whole else _FIRST_WINDOW)
            self._leg = 0.5, 1.0
            run = self._start()
            if found:
                mark, stop = found
                counting = [_Counter(each, mark.time) for each in counters(run, mark.time)]
                self._follow(run, [Seeker(run, mark), *counting], mark)
            else:
                stop = Stop("entry", "this is the start of the program")
                counters(run, 0)
                self._follow(run, [Halt(run, "entry", by_line=True)], self._now)
        except (Diverged, Refusal) as trouble:
            self._drop()
            origin.unshelve()
            if isinstance(trouble, Refusal):
                raise
            raise Refusal("cannot go back: the program did not repeat itself") from None
        run.shelve()
        origin.unshelve()
        origin.close()
        run.unshelve()
        return run, stop

    def _search(self, searcher: Searcher, window: int) -> Found | None:
        while True:
            run, since = self._start(), max(self._time - window, 0)
            search = searcher(run, self._now, since)
            with self._short_of_overflow():
                self._follow(run, [search], self._now)
            found = search.found()
            self._drop()
            if found or not since:
                return found
            window *= _WIDER

    @contextmanager
    def _short_of_overflow(self) -> Iterator[None]:
        """Observers need stack too, so the last few calls before error 301 cannot be stopped in."""
        ending, limit = self._origin.ending, sys.getrecursionlimit()
        if ending and ending.error and ending.error.number == 301:
            sys.setrecursionlimit(limit - _HEADROOM)
        try:
            yield
        finally:
            sys.setrecursionlimit(limit)

    def _start(self) -> Run:
        self.replay = Run(self._origin.build, self._origin.timeline)
        return self.replay

    def _drop(self) -> None:
        if self.replay:
            self.replay.close()
            self.replay = None

    def _follow(self, run: Run, observers: Sequence[Observer], goal: Mark) -> None:
        run.observe(observers)
        (begun, done), length = self._leg, max(min(goal.time, self._time), 1)
        while not run.proceed():
            if run.ending and goal is END:
                return
            if run.ending or run.waiting or (goal is not END and run.clock.now > goal.time):
                raise Diverged
            self._progress(begun + (done - begun) * min(run.clock.now / length, 1))
