"""One execution of a program, from its start.

The program runs in greenlets of its own. Whenever it stops, it switches to the greenlet that
called `proceed`, so the debugger is ordinary sequential code, and never runs on the program's
stack. A run repeats exactly, given the same record, so going back is starting another run.
"""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from math import inf
from types import FrameType
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

from greenlet import getcurrent, greenlet

from icon_dap.debugger.build import WAITING, Build
from icon_dap.debugger.clock import Clock
from icon_dap.debugger.record import Diverged, Record, Replay
from icon_runtime.execution.loading import LoadedProgram
from icon_runtime.execution.running import Ending, run_main
from icon_runtime.machine.code import Site
from icon_runtime.machine.reporting.frames import stack
from icon_runtime.machine.state import M
from icon_runtime.machine.values.coexpressions import CoExpression
from icon_runtime.machine.values.core import Value


class Stop(NamedTuple):
    reason: str
    note: str = ""
    breakpoints: tuple[int, ...] = ()


class Mark(NamedTuple):
    """A moment of a run. Between two ticks, a site recurs only in different calls."""

    time: int
    site: int
    call: tuple[int, int] | None = None
    """The co-expression's serial number and the depth of its stack, where these are known."""
    visit: int = 1
    """Otherwise, how many times the site has been reached since the tick."""


END = Mark(sys.maxsize, -1)


def this_call(top: FrameType | None = None) -> tuple[int, int]:
    return M.current.serial, sum(1 for _ in stack(top))


class Observer:
    """Sees the ports whose flags are on: its own, and those of other observers."""

    wake = 0
    """It sees nothing before this time."""
    flags: Collection[str] = ()

    def see(self, number: int, frame: FrameType, value: Value) -> Stop | None:
        raise NotImplementedError


class Seeker(Observer):
    """Stops at a mark."""

    def __init__(self, run: Run, mark: Mark) -> None:
        self._run = run
        self._mark = mark
        self._visits = 0
        self.wake = mark.time
        self.flags = () if mark is END else run.build.flags_of([mark.site])

    def see(self, number: int, frame: FrameType, value: Value) -> Stop | None:
        mark = self._mark
        if number != mark.site:
            return None
        if self._run.clock.now != mark.time:
            raise Diverged
        self._visits += 1
        arrived = this_call() == mark.call if mark.call else self._visits == mark.visit
        return Stop("step") if arrived else None


@dataclass
class Timeline:
    """What every run of one session has in common."""

    record: Record
    changes: list[tuple[Mark, Callable[[Run], object]]] = field(default_factory=list)
    """What the user has done to the program, and when."""
    furthest: Mark | None = None
    """Where the program had got to when the user last left the present."""
    bell: threading.Event = field(default_factory=threading.Event)
    """Set when a waiting run should look up."""


class Run:
    def __init__(self, build: Build, timeline: Timeline) -> None:
        """It takes over the machine: see `shelve`."""
        self.build = build
        self.timeline = timeline
        self.host = Replay(timeline.record, self._announce, self._wait)
        self.coexpressions: WeakValueDictionary[int, CoExpression] = WeakValueDictionary()
        M.reset(self.host)
        self.image = LoadedProgram(self.note_coexpression)
        self.image.load(build.unit)
        self.image.namespace.update(port=self._port, alarm=self._alarm)
        self.clock = Clock(self.image.namespace)
        self.snippets: dict[object, Any] = {}
        """The evaluator's, which are loaded into this run."""
        self.scratch: dict[str, Value] = {}
        """The structures and the like that the console's own variables hold."""
        self.at: tuple[int, Value] = WAITING, None
        """The latest port seen, and its value."""
        self.previous: Site | None = None
        """The one before."""
        self.waiting = False
        self.ending: Ending | None = None
        self.changes_made = 0
        self.in_past = timeline.furthest is not None
        self._observers: Sequence[Observer] = ()
        self._awake: list[Callable[[int, FrameType, Value], Stop | None]] = []
        self._appointment: Seeker | None = None
        self._next_wake: float = inf
        self._flags: set[str] = set()
        self._meddled = False
        self._controller = getcurrent()
        self._resumed = self._hub = greenlet(self._main)
        self._shelved: dict[str, Any] = {}
        self._make_appointment()

    def note_coexpression(self, made: CoExpression) -> None:
        self.coexpressions[made.serial] = made

    # For the controller

    def observe(self, observers: Sequence[Observer]) -> None:
        """The earliest observer to ask for a stop gives its reason."""
        self._observers = observers
        now, appointment = self.clock.now, self._appointment
        everyone = [*observers, *filter(None, [appointment])]
        self._awake = [each.see for each in observers if each.wake <= now]
        flags = set[str]().union(*(each.flags for each in everyone if each.wake <= now))
        if self._meddled:
            flags |= self.build.lanes
        self.image.namespace.update(dict.fromkeys(self._flags - flags, False))
        self.image.namespace.update(dict.fromkeys(flags - self._flags, True))
        self._flags = flags
        self._next_wake = min((each.wake for each in everyone if each.wake > now), default=inf)

    @contextmanager
    def meddling(self, lasting: bool) -> Iterator[None]:
        """Meanwhile, and after too if it is `lasting`, anything may have a value of any type."""
        off = self.build.lanes - self._flags
        self.image.namespace.update(dict.fromkeys(off, True))
        try:
            yield
        finally:
            if lasting:
                self._meddled = True
                self._flags |= off
            else:
                self.image.namespace.update(dict.fromkeys(off, False))

    def proceed(self, *, hurried: Callable[[], bool] = lambda: False) -> Stop | None:
        """Run on. None means that it has ended, or has only come up for air."""
        self.clock.set_alarm(self._next_wake)
        if hurried():
            self.clock.hurry()
        stop: Stop | None = self._resumed.switch()
        return stop

    def hurry(self) -> None:
        """Come up for air soon. Any thread may call it."""
        self.clock.hurry()
        self.timeline.bell.set()

    def mark(self) -> Mark:
        if self.ending:
            return END
        return Mark(self.clock.now, self.at[0], this_call(self._resumed.gr_frame))

    def shelve(self) -> None:
        """Give up the machine to another run, until `unshelve`."""
        self._shelved = M.save()

    def unshelve(self) -> None:
        M.restore(self._shelved)

    def close(self) -> None:
        """It must have the machine."""
        self.observe(())
        # The hub goes first: as the others' parent, it would get control when they end.
        self._hub.throw()
        M.scheduler.close()
        self.image.namespace.clear()

    def become_present(self) -> None:
        """There is no future any more but the one that follows from here."""
        del self.timeline.changes[self.changes_made :]
        self.timeline.furthest, self.in_past = None, False
        self._make_appointment()

    # On the program's greenlets

    def _main(self) -> None:
        self.ending = run_main(self.build.name, self.build.arguments)
        self.in_past = False

    def _halt(self, stop: Stop | None) -> None:
        self._resumed = getcurrent()
        self._controller.switch(stop)

    def _alarm(self) -> None:
        self.clock.count_alarm()
        if self.clock.now >= self._next_wake:
            self.observe(self._observers)
        self._halt(None)

    def _port(self, number: int, value: Value) -> None:
        frame, stop = sys._getframe(1), None
        self.previous = self.build.sites[self.at[0]]
        self.at = number, value
        for see in self._awake:
            if (asked := see(number, frame, value)) and not stop:
                stop = asked
        if (appointment := self._appointment) and appointment.wake <= self.clock.now:
            self._keep_appointments(number, frame)
        if stop:
            self._halt(stop)
        self.at = number, None

    def _announce(self) -> None:
        if next(self.image.namespace["fuel"], True):
            self._alarm()
        self._port(WAITING, None)

    def _wait(self, answer: Future[Any]) -> None:
        bell = self.timeline.bell
        answer.add_done_callback(lambda _: bell.set())
        self.waiting = True
        while not answer.done():
            bell.wait()
            bell.clear()
            if not answer.done():
                self._halt(None)
        self.waiting = False

    def _make_appointment(self) -> None:
        later = islice(self.timeline.changes, self.changes_made, None)
        mark = next((mark for mark, _ in later), self.timeline.furthest)
        self._appointment = Seeker(self, mark) if self.in_past and mark else None

    def _keep_appointments(self, number: int, frame: FrameType) -> None:
        """A change comes after the observers, which see what they saw the first time."""
        changes = self.timeline.changes
        while self._appointment and self._appointment.see(number, frame, None):
            if self.changes_made < len(changes):
                changes[self.changes_made][1](self)
                self.changes_made += 1
            else:
                self.in_past = False
            self._make_appointment()
            self.observe(self._observers)
            self.clock.set_alarm(self._next_wake)
