"""One execution of a program, from its start.

The program runs in greenlets of its own. Whenever it stops, it switches to the *controller*, the
greenlet that created the run and calls `proceed`. So the debugger is ordinary sequential code. A
run repeats exactly, given the same recording, so going back means replaying in another run.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from math import inf
from types import FrameType
from typing import Any
from weakref import WeakValueDictionary

from greenlet import getcurrent, greenlet

from icon_dap.engine.running.build import SLOW_PATHS, WAITING_SITE, CompiledProcedure, DebugBuild
from icon_dap.engine.running.clock import TickClock
from icon_dap.engine.running.idle import IdleProcedures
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
    """Stops at a given moment. Raises `ReplayDiverged` if the run has missed it."""

    def __init__(self, run: Run, moment: Moment) -> None:
        self._run = run
        self._moment = moment
        self._visits = 0
        self.starts_at = moment.time
        self.flags = () if moment == END or moment.is_tick else run.build.flags_of([moment.site])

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
    """The user's changes to the program, in order: the moment of each, and how to repeat it."""
    furthest: Moment | None = None
    """The latest moment that any run has reached, or None if the user has not gone back."""
    length: int = 0
    """The time of `furthest`, even if that is the end."""
    overflowed: bool = False
    """Whether `furthest` is the end, by a stack overflow."""

    def __getstate__(self) -> dict[str, Any]:
        """Each process has its own way to the recording."""
        return {**vars(self), "recording": None}


class Run:
    """A loaded copy of the program, with its clock and its observers."""

    def __init__(self, build: DebugBuild, timeline: Timeline) -> None:
        """This resets the global machine `M`. Call `save_machine` first on any run still needed."""
        self.build = build
        self.timeline = timeline
        self.host = ReplayHost(timeline.recording, self._before_slow_call, self._wait)
        self.coexpressions: WeakValueDictionary[int, CoExpression] = WeakValueDictionary()
        M.reset(self.host)
        self.loaded = LoadedProgram(self.note_coexpression)
        self.loaded.load_skeleton(build.skeleton, self._load_procedure)
        self.loaded.namespace.update(port=self._port, on_budget_spent=self._on_budget_spent)
        self.clock = TickClock(self.loaded.namespace)
        self.idle = IdleProcedures(build, self.loaded.namespace)
        self.snippets: dict[object, Any] = {}
        """The user's expressions that have been compiled into this run: see `compile_query`."""
        self.scratch: dict[str, Value] = {}
        """The values of scratch variables that belong to this run, such as structures."""
        self.last_port: tuple[int, Value] = WAITING_SITE, None
        """The site number of the latest port reached, and its value while the run is at that port.
        """
        self.previous: Site | None = None
        """The site of the port before `last_port`."""
        self.waiting = False
        """Whether the program is blocked in a slow host call."""
        self.is_at_tick = True
        """Whether the run is stopped at a tick or has yet to start, so that it can be copied."""
        self.ending: Ending | None = None
        self.edits_applied = 0
        """How many of the timeline's edits this run has made."""
        self.is_replaying = timeline.furthest is not None
        """Whether this run has yet to reach `timeline.furthest`."""
        self._observers: Sequence[PortObserver] = ()
        self._callbacks: list[Callable[[int, FrameType, Value], StopCause | None]] = []
        self._next_edit: StopAtMoment | None = None
        """Detects the moment of the next recorded edit, or after the last, of `timeline.furthest`.
        """
        self._next_start: float = inf
        """The next time at which an observer starts."""
        self._until: float = inf
        self._wanted: frozenset[str] = frozenset()
        """The flags that the observers need now."""
        self._flags: set[str] = set()
        """The Python globals that are on, for `_wanted`."""
        self._stays_deoptimised = False
        self._procedures: list[CompiledProcedure] = []
        for name in build.compiled:
            self._load_procedure(name)
        self._controller = getcurrent()
        self._resumed = self._main_greenlet = greenlet(self._main)
        """The greenlet that `proceed` switches to."""
        self._saved_machine: dict[str, Any] = {}
        self._schedule_next_edit()

    def note_coexpression(self, made: CoExpression) -> None:
        self.coexpressions[made.serial] = made

    def _load_procedure(self, name: str) -> None:
        if name not in self.build.compiled:
            # Compiling is slow, so a checkpoint may be due.
            self.clock.interrupt()
        procedure = self.build.procedure(name)
        self.loaded.load_procedure(name, procedure.unit)
        self._procedures.append(procedure)
        flags = procedure.flags_for(self._wanted)
        self.loaded.namespace.update(dict.fromkeys(flags, True))
        self._flags |= flags

    def _set_flags(self, wanted: frozenset[str]) -> None:
        if self._stays_deoptimised:
            wanted |= {SLOW_PATHS}
        if wanted != self._wanted:
            flags = set[str]().union(*(each.flags_for(wanted) for each in self._procedures))
            self.loaded.namespace.update(
                dict.fromkeys(self._flags - flags - self.idle.flags, False)
            )
            self.loaded.namespace.update(dict.fromkeys(flags - self._flags, True))
            self._wanted, self._flags = wanted, flags

    # Called by the controller

    def observe(self, observers: Sequence[PortObserver]) -> None:
        """Replace the observers, and turn on just the flags that they need now.

        If several ask to stop at one port, the first in the sequence gives the cause.
        """
        self._observers = observers
        now, next_edit = self.clock.now, self._next_edit
        all_observers = [*observers, *filter(None, [next_edit])]
        self._callbacks = [each.on_port for each in observers if each.starts_at <= now]
        started = (each.flags for each in all_observers if each.starts_at <= now)
        self._set_flags(frozenset[str]().union(*started))
        self._next_start = min(
            (each.starts_at for each in all_observers if each.starts_at > now), default=inf
        )

    @contextmanager
    def deoptimised(self, permanent: bool) -> Iterator[None]:
        """Turn off the fast paths, because the user's code may store a value of any type.

        They are turned on again after the block, unless `permanent` is true.
        """
        before = self._wanted
        self._set_flags(before | {SLOW_PATHS})
        try:
            yield
        finally:
            self._stays_deoptimised |= permanent
            self._set_flags(before)

    def proceed(
        self, *, until: float = inf, should_interrupt: Callable[[], bool] = lambda: False
    ) -> StopCause | None:
        """Run until an observer asks to stop, and return its cause.

        Returns None at exit, or when the tick budget ends or `interrupt` is called, so that
        requests can be served. `should_interrupt` catches an interrupt that came before the budget
        was refilled. The budget ends no later than the tick `until`.
        """
        self._until, self.is_at_tick = until, False
        self.clock.set_deadline(min(self._next_start, self._until))
        if should_interrupt():
            self.clock.interrupt()
        stop: StopCause | None = self._resumed.switch()
        return stop

    def interrupt(self) -> None:
        """Make `proceed` return soon. Any thread may call this."""
        self.clock.interrupt()
        self.timeline.recording.wakeup.set()

    def moment(self) -> Moment:
        """The moment at which the run is stopped."""
        if self.ending:
            return END
        return Moment(self.clock.now, self.last_port[0], current_call(self._resumed.gr_frame))

    def note_furthest(self) -> None:
        """Tell the timeline how far this run has come, unless it is in the past."""
        if not self.is_replaying:
            timeline, error = self.timeline, self.ending and self.ending.error
            timeline.furthest, timeline.length = self.moment(), self.clock.now
            timeline.overflowed = bool(error and error.number == 301)

    def use(self, recording: Recording) -> None:
        self.timeline.recording = self.host.recording = recording

    def join(self, timeline: Timeline, recording: Recording) -> None:
        """Make a copied run, which is at a tick, a replay of the timeline as it is now."""
        self.timeline, self.is_replaying = timeline, True
        self.use(recording)
        self.clock.renew_lock()
        self._schedule_next_edit()

    def save_machine(self) -> None:
        """Save this run's state from `M`, so that another run can use `M`."""
        self._saved_machine = M.save()

    def restore_machine(self) -> None:
        M.restore(self._saved_machine)

    def close(self) -> None:
        """Unwind the run's greenlets and free its code.

        Precondition: `M` holds this run's state.
        """
        self.observe(())
        # End the main greenlet first: it is the others' parent, and would resume when they end.
        self._main_greenlet.throw()
        M.scheduler.close()
        self.loaded.namespace.clear()

    def discard_future(self) -> None:
        """Make this the furthest moment reached, and drop the edits that were recorded after it."""
        del self.timeline.edits[self.edits_applied :]
        self.timeline.furthest, self.is_replaying = None, False
        self._schedule_next_edit()

    # Called on the program's greenlets

    def _main(self) -> None:
        self.ending = run_main(self.build.name, self.build.arguments)
        self.is_replaying = False

    def _switch_to_controller(self, stop: StopCause | None) -> None:
        self._resumed = getcurrent()
        self._controller.switch(stop)

    def _on_budget_spent(self) -> None:
        """Compiled code calls this at a tick when the budget is empty."""
        self.clock.count_last_tick()
        if self.clock.now >= self._next_start:
            self.observe(self._observers)
        self.is_at_tick = True
        self._switch_to_controller(None)

    def _port(self, number: int, value: Value) -> None:
        """Compiled code calls this at each port whose flag is on."""
        if idle := self.idle.since:
            site = self.build.sites[number]
            if site.routine and site.routine.name in idle:
                self.idle.wake(site.routine.name, self._flags)
                if site.flag not in self._flags:
                    return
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
        """Count a tick and report a pseudo-port, so that a pause during the call has a moment."""
        if next(self.loaded.namespace["tick_budget"], True):
            self._on_budget_spent()
        self._port(WAITING_SITE, None)

    def _wait(self, has_answer: Callable[[], bool]) -> None:
        """Wait for a slow host call, and give the controller a turn at each interrupt."""
        wakeup = self.timeline.recording.wakeup
        self.waiting = True
        while not has_answer():
            wakeup.wait()
            wakeup.clear()
            if not has_answer():
                self._switch_to_controller(None)
        self.waiting = False

    def _schedule_next_edit(self) -> None:
        later = islice(self.timeline.edits, self.edits_applied, None)
        moment = next((moment for moment, _ in later), self.timeline.furthest)
        self._next_edit = StopAtMoment(self, moment) if self.is_replaying and moment else None

    def _apply_due_edits(self, number: int, frame: FrameType) -> None:
        """Repeat the edits recorded at this port, and notice when the replay has caught up.

        This comes after the observers, so that they see the state that they saw in the first run.
        """
        edits = self.timeline.edits
        while self._next_edit and self._next_edit.on_port(number, frame, None):
            if self.edits_applied < len(edits):
                edits[self.edits_applied][1](self)
                self.edits_applied += 1
            else:
                self.is_replaying = False
            self._schedule_next_edit()
            self.observe(self._observers)
            self.clock.set_deadline(min(self._next_start, self._until))
