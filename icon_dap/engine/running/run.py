"""One execution of a program, from its start.

The program runs in greenlets of its own. Whenever it stops, it switches to the greenlet that
called `proceed`, so the debugger is ordinary sequential code, and never runs on the program's
stack. A run repeats exactly, given the same record, so going back is starting another run.
"""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from math import inf
from types import FrameType
from typing import Any
from weakref import WeakValueDictionary

from greenlet import getcurrent, greenlet

from icon_dap.engine.running.build import WAITING_SITE, DebugBuild
from icon_dap.engine.running.clock import TickClock
from icon_dap.engine.running.moments import END, Moment, current_call
from icon_dap.engine.running.observer import PortObserver, StopCause
from icon_dap.engine.running.recording import Recording, ReplayDiverged, ReplayHost
from icon_runtime.execution.loading import LoadedProgram
from icon_runtime.execution.running import Ending, run_main
from icon_runtime.machine.code import Site
from icon_runtime.machine.state import M
from icon_runtime.machine.values.coexpressions import CoExpression
from icon_runtime.machine.values.core import Value


class StopAtMoment(PortObserver):
    """Stops at a mark."""

    def __init__(self, run: Run, moment: Moment) -> None:
        self._run = run
        self._moment = moment
        self._visits = 0
        self.starts_at = moment.time
        self.flags = () if moment is END else run.build.flags_of([moment.site])

    def on_port(self, number: int, frame: FrameType, value: Value) -> StopCause | None:
        moment = self._moment
        if number != moment.site:
            return None
        if self._run.clock.now != moment.time:
            raise ReplayDiverged
        self._visits += 1
        arrived = current_call() == moment.call if moment.call else self._visits == moment.visit
        return StopCause("step") if arrived else None


@dataclass
class Timeline:
    """What every run of one session has in common."""

    recording: Recording
    edits: list[tuple[Moment, Callable[[Run], object]]] = field(default_factory=list)
    """What the user has done to the program, and when."""
    furthest: Moment | None = None
    """Where the program had got to when the user last left the present."""
    wakeup: threading.Event = field(default_factory=threading.Event)
    """Set when a waiting run should look up."""


class Run:
    def __init__(self, build: DebugBuild, timeline: Timeline) -> None:
        """It takes over the machine: see `shelve`."""
        self.build = build
        self.timeline = timeline
        self.host = ReplayHost(timeline.recording, self._before_slow_call, self._wait)
        self.coexpressions: WeakValueDictionary[int, CoExpression] = WeakValueDictionary()
        M.reset(self.host)
        self.loaded = LoadedProgram(self.note_coexpression)
        self.loaded.load(build.unit)
        self.loaded.namespace.update(port=self._port, alarm=self._alarm)
        self.clock = TickClock(self.loaded.namespace)
        self.snippets: dict[object, Any] = {}
        """The evaluator's, which are loaded into this run."""
        self.scratch: dict[str, Value] = {}
        """The structures and the like that the console's own variables hold."""
        self.last_port: tuple[int, Value] = WAITING_SITE, None
        """The latest port seen, and its value."""
        self.previous: Site | None = None
        """The one before."""
        self.waiting = False
        self.ending: Ending | None = None
        self.edits_applied = 0
        self.is_replaying = timeline.furthest is not None
        self._observers: Sequence[PortObserver] = ()
        self._callbacks: list[Callable[[int, FrameType, Value], StopCause | None]] = []
        self._next_edit: StopAtMoment | None = None
        self._next_start: float = inf
        self._flags: set[str] = set()
        self._stays_deoptimised = False
        self._controller = getcurrent()
        self._resumed = self._main_greenlet = greenlet(self._main)
        self._saved_machine: dict[str, Any] = {}
        self._schedule_next_edit()

    def note_coexpression(self, made: CoExpression) -> None:
        self.coexpressions[made.serial] = made

    # For the controller

    def observe(self, observers: Sequence[PortObserver]) -> None:
        """The earliest observer to ask for a stop gives its reason."""
        self._observers = observers
        now, next_edit = self.clock.now, self._next_edit
        all_observers = [*observers, *filter(None, [next_edit])]
        self._callbacks = [each.on_port for each in observers if each.starts_at <= now]
        flags = set[str]().union(*(each.flags for each in all_observers if each.starts_at <= now))
        if self._stays_deoptimised:
            flags |= self.build.slow_path_flags
        self.loaded.namespace.update(dict.fromkeys(self._flags - flags, False))
        self.loaded.namespace.update(dict.fromkeys(flags - self._flags, True))
        self._flags = flags
        self._next_start = min(
            (each.starts_at for each in all_observers if each.starts_at > now), default=inf
        )

    @contextmanager
    def deoptimised(self, permanent: bool) -> Iterator[None]:
        """Meanwhile, and after too if it is `lasting`, anything may have a value of any type."""
        off = self.build.slow_path_flags - self._flags
        self.loaded.namespace.update(dict.fromkeys(off, True))
        try:
            yield
        finally:
            if permanent:
                self._stays_deoptimised = True
                self._flags |= off
            else:
                self.loaded.namespace.update(dict.fromkeys(off, False))

    def proceed(self, *, should_interrupt: Callable[[], bool] = lambda: False) -> StopCause | None:
        """Run on. None means that it has ended, or has only come up for air."""
        self.clock.set_alarm(self._next_start)
        if should_interrupt():
            self.clock.interrupt()
        stop: StopCause | None = self._resumed.switch()
        return stop

    def interrupt(self) -> None:
        """Come up for air soon. Any thread may call it."""
        self.clock.interrupt()
        self.timeline.wakeup.set()

    def moment(self) -> Moment:
        if self.ending:
            return END
        return Moment(self.clock.now, self.last_port[0], current_call(self._resumed.gr_frame))

    def save_machine(self) -> None:
        """Give up the machine to another run, until `unshelve`."""
        self._saved_machine = M.save()

    def restore_machine(self) -> None:
        M.restore(self._saved_machine)

    def close(self) -> None:
        """It must have the machine."""
        self.observe(())
        # The hub goes first: as the others' parent, it would get control when they end.
        self._main_greenlet.throw()
        M.scheduler.close()
        self.loaded.namespace.clear()

    def discard_future(self) -> None:
        """There is no future any more but the one that follows from here."""
        del self.timeline.edits[self.edits_applied :]
        self.timeline.furthest, self.is_replaying = None, False
        self._schedule_next_edit()

    # On the program's greenlets

    def _main(self) -> None:
        self.ending = run_main(self.build.name, self.build.arguments)
        self.is_replaying = False

    def _switch_to_controller(self, stop: StopCause | None) -> None:
        self._resumed = getcurrent()
        self._controller.switch(stop)

    def _alarm(self) -> None:
        self.clock.count_alarm()
        if self.clock.now >= self._next_start:
            self.observe(self._observers)
        self._switch_to_controller(None)

    def _port(self, number: int, value: Value) -> None:
        frame, stop = sys._getframe(1), None
        self.previous = self.build.sites[self.last_port[0]]
        self.last_port = number, value
        for on_port in self._callbacks:
            if (asked := on_port(number, frame, value)) and not stop:
                stop = asked
        if (next_edit := self._next_edit) and next_edit.starts_at <= self.clock.now:
            self._apply_due_edits(number, frame)
        if stop:
            self._switch_to_controller(stop)
        self.last_port = number, None

    def _before_slow_call(self) -> None:
        if next(self.loaded.namespace["fuel"], True):
            self._alarm()
        self._port(WAITING_SITE, None)

    def _wait(self, future: Future[Any]) -> None:
        wakeup = self.timeline.wakeup
        future.add_done_callback(lambda _: wakeup.set())
        self.waiting = True
        while not future.done():
            wakeup.wait()
            wakeup.clear()
            if not future.done():
                self._switch_to_controller(None)
        self.waiting = False

    def _schedule_next_edit(self) -> None:
        later = islice(self.timeline.edits, self.edits_applied, None)
        moment = next((moment for moment, _ in later), self.timeline.furthest)
        self._next_edit = StopAtMoment(self, moment) if self.is_replaying and moment else None

    def _apply_due_edits(self, number: int, frame: FrameType) -> None:
        """A change comes after the observers, which see what they saw the first time."""
        edits = self.timeline.edits
        while self._next_edit and self._next_edit.on_port(number, frame, None):
            if self.edits_applied < len(edits):
                edits[self.edits_applied][1](self)
                self.edits_applied += 1
            else:
                self.is_replaying = False
            self._schedule_next_edit()
            self.observe(self._observers)
            self.clock.set_alarm(self._next_start)
