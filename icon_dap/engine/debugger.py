"""Runs a program under the user's control."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain
from typing import Any, TypeVar

from icon_dap.engine.breakpoints.conditions import Breakpoint, BreakpointObserver, merged
from icon_dap.engine.breakpoints.data import DataBreakpoint, DataObserver
from icon_dap.engine.checkpoints.channel import Channel
from icon_dap.engine.checkpoints.copies import Copy
from icon_dap.engine.checkpoints.pickling import Packer
from icon_dap.engine.checkpoints.store import Checkpoints
from icon_dap.engine.errors import DebuggerError, NotStopped
from icon_dap.engine.evaluate.query import EvalQuery, EvalResult
from icon_dap.engine.evaluate.transaction import commit, dry_run
from icon_dap.engine.inspect.stacks import CallId, CallStacks
from icon_dap.engine.replay.finders import CallStart, Found, PreviousPort
from icon_dap.engine.replay.previous_line import active_calls
from icon_dap.engine.replay.reverse_search import ReverseSearch
from icon_dap.engine.replay.tasks import FinderFactory, arrive, count_hits
from icon_dap.engine.running.build import WAITING_SITE, DebugBuild
from icon_dap.engine.running.moments import Moment
from icon_dap.engine.running.observer import PortObserver, StopCause
from icon_dap.engine.running.recording import Recording, ReplayDiverged
from icon_dap.engine.running.replayer import Replayer
from icon_dap.engine.running.run import Run, StopAtMoment, Timeline
from icon_dap.engine.stepping.failures import Failure
from icon_dap.engine.stepping.observers import Direction, StepObserver, StopAtNext, StopAtPorts
from icon_runtime.execution.running import conclude
from icon_runtime.inspection.display import error_text, readable
from icon_runtime.inspection.narration import describe
from icon_runtime.machine.code import Port
from icon_runtime.machine.state import M
from icon_runtime.machine.values.coexpressions import CoExpression
from icon_runtime.machine.values.core import Value
from icon_runtime.syntax import tree

_T = TypeVar("_T")

Progress = Callable[[float], None]
"""Is called with the fraction of a reverse search that is done. It raises an error to cancel."""

_PER_PROCESS_FIELDS = (
    *("build", "run", "stop", "successor", "_log", "_stacks", "_step_observer"),
    *("_reverse_search", "_packer", "_checkpoints"),
)
"""The fields of `Debugger` that belong to one process. The others move with the session."""
_RETURN_TICKS = 200_000
"""The most ticks that the original replays in order to have the session back."""


def _observers(
    breakpoints: Sequence[Breakpoint],
    data_breakpoints: Sequence[DataBreakpoint],
    log: Callable[[str], None] | None,
    run: Run,
) -> list[PortObserver]:
    """New observers for some breakpoints. Without `log`, logpoints show nothing."""
    data_observers = [DataObserver(run, each, log) for each in data_breakpoints]
    return [*data_observers, BreakpointObserver(run, breakpoints, log)]


class Debugger:
    """The current run, its breakpoints, and why it is stopped.

    `start`, `resume`, `step` and `pause` choose where to stop next, and `advance` runs the program.
    Going back replaces `run` with a replay, or sets `successor` if that is in another process.
    """

    def __init__(
        self,
        build: DebugBuild,
        recording: Recording,
        log: Callable[[str], None],
        checkpoint_memory: int = 0,
    ) -> None:
        """`log` shows the user a line. `checkpoint_memory` is in bytes."""
        self.build = build
        self.breakpoints: dict[object, list[Breakpoint]] = {}
        """The breakpoints on ports, in groups (such as one file's) that are replaced whole.

        Call `update_observers` after changing these or `data_breakpoints`. Both kinds are sent to
        other processes, so they must be plain data that can be pickled.
        """
        self.data_breakpoints: list[DataBreakpoint] = []
        self.ending_breakpoints = [Breakpoint("exception"), Breakpoint("stop")]
        """The filters for a run-time error, `stop` and `exit`.

        They are tested after the run has ended, which leaves its frames intact.
        """
        self.scratch: dict[str, Value] = {}
        """The console's scratch variables: see `engine.evaluate`."""
        self.run = Run(build, Timeline(recording))
        self.stop: StopCause | None = None
        """Why the program is stopped, or None while it is running."""
        self.stops = 0
        """How many times the program has stopped."""
        self.status: int | None = None
        """The exit status, once the program is over."""
        self.stop_description = ""
        """What happened at the current stop, in words."""
        self.passed_failure: Failure | None = None
        """The failure that the step to the current stop passed, for the session to report."""
        self.by_expression = False
        """Whether the latest move was a step by expression."""
        self.successor: Copy | None = None
        """A copy that has arrived at the next stop, and that must be given the result of `pack`."""
        self._log = log
        self._packer = Packer(build)
        self._checkpoints = Checkpoints(self._packer, checkpoint_memory if recording.limit else 0)
        self._arrival: StopCause | None = None
        """The cause of the stop at which `successor` has arrived."""
        self._return_point: int | None = None
        """While a copy is active: the time of the original's run, if that can still go on."""
        self._in_original: frozenset[str] = frozenset()
        """The procedures whose code the original has."""
        self._stacks: CallStacks | None = None
        self._step_observer: PortObserver | None = None
        self._reverse_search: ReverseSearch | None = None
        recording.on_full = lambda: log(self._why_cannot_go_back())

    @property
    def _recording(self) -> Recording:
        return self.run.timeline.recording

    @property
    def stacks(self) -> CallStacks:
        """The calls at the current stop. Raises `NotStopped` while the program is running."""
        if not self.stop:
            raise NotStopped
        self._stacks = self._stacks or CallStacks(self.run)
        return self._stacks

    def live(self) -> list[CoExpression]:
        """The co-expressions that can still run. The program need not be stopped."""
        return (self.stacks if self.stop else CallStacks(self.run)).live() or [M.main]

    def interrupt(self) -> None:
        """Make `advance` return soon, or a reverse search report. Any thread may call this."""
        search = self._reverse_search
        ((search and search.replay) or self.run).interrupt()

    # Forward

    def _all_breakpoints(self) -> list[Breakpoint]:
        return [
            *chain(*self.breakpoints.values()),
            *(each.breakpoint for each in self.data_breakpoints),
        ]

    def update_observers(self) -> None:
        """Give a running program the current breakpoints. A stopped one gets them on resuming."""
        if not self.stop and not self.run.ending:
            at_ports = [*chain(*self.breakpoints.values())]
            observers = _observers(at_ports, self.data_breakpoints, self._log, self.run)
            self.run.observe([*observers, *filter(None, [self._step_observer])])

    def _resume_with(self, observer: PortObserver | None, by_expression: bool = False) -> None:
        """Leave the current stop. `observer` is the step or pause to complete, if there is one."""
        self._step_observer, self.by_expression = observer, by_expression
        self.stop = self._stacks = None
        self.update_observers()

    def start(self, stop_on_entry: bool) -> None:
        """A pause that was asked for before the start takes effect now."""
        self._resume_with(
            StopAtNext(self.run, "entry", by_line=True) if stop_on_entry else self._step_observer
        )

    def resume(self) -> None:
        self._resume_with(None)

    def step(self, direction: Direction, by_expression: bool, target: tree.Node | None) -> None:
        over = self.run.ending is not None
        self._resume_with(
            None if over else StepObserver(self.run, direction, by_expression, target),
            by_expression,
        )

    def run_to(self, ports: list[int]) -> None:
        self._resume_with(StopAtPorts(self.run, ports))

    def pause(self) -> None:
        if self.run.waiting:
            self._enter_stop(StopCause("pause"))
        else:
            self._resume_with(StopAtNext(self.run, "pause"))

    def advance(self, should_interrupt: Callable[[], bool]) -> None:
        """Run until the program stops or exits, the tick budget ends, or `interrupt` is called.

        A stop sets `stop`, and an exit sets `status`. Otherwise, the caller should call this again.
        This is where checkpoints are forked, so in a copy it may end by raising `TookOver`.
        """
        run = self.run
        if not run.ending:
            try:
                stop = self._run_slice(should_interrupt)
            except ReplayDiverged:
                self._log("The program did not repeat itself, so it cannot go on from the past.")
                self.status = 1
                return
            if stop := stop or self._stop_at_ending():
                self._enter_stop(stop)
        if run.ending and not self.stop:
            self.status = conclude(run.ending)

    def _run_slice(self, should_interrupt: Callable[[], bool]) -> StopCause | None:
        run, checkpoints = self.run, self._checkpoints
        if not self.can_go_back:
            checkpoints.turn_off()
        checkpoints.take_if_due(run)
        now, started = run.clock.now, time.thread_time()
        stop = run.proceed(until=checkpoints.next_slice(now), should_interrupt=should_interrupt)
        checkpoints.note_slice(run.clock.now - now, time.thread_time() - started)
        return stop

    def _stop_at_ending(self) -> StopCause | None:
        """Test the ending breakpoints, if the run has ended with calls still on its stack."""
        ending = self.run.ending
        if not (ending and ending.frames):
            return None
        if ending.error:
            # So that a condition can ask for &errornumber.
            M.last_error = ending.error
            is_caught = any(each.reason == "exception" for each in self.ending_breakpoints)
            reason, note = "exception" if is_caught else "exit", error_text(ending.error)
        elif ending.message is not None:
            reason, note = "stop", f"stop is ending the program: {readable(ending.message, 200)}"
        else:
            reason, note = "exit", f"the program is ending with exit code {ending.status}"
        chosen = (each for each in self.ending_breakpoints if each.reason == reason)
        return merged(each.reached(self.run, self._log, note) for each in chosen)

    def _enter_stop(self, stop: StopCause) -> None:
        """Make `stop` the current stop, describe it, and note any failure that a step passed."""
        step, self._step_observer = self._step_observer, None
        self.stop, self._stacks = stop, None
        self.stops += 1
        number, value = self.run.last_port
        by_line = step if isinstance(step, StepObserver) and not self.by_expression else None
        failure = self.passed_failure = by_line.failure.latest() if by_line else None
        if stop.note:
            self.stop_description = stop.note
        elif number == WAITING_SITE:
            self.stop_description = "waiting for input, a command, a delay or a very large power"
        else:
            site = self.build.sites[number]
            routine = site.port in (Port.START, Port.AGAIN) or isinstance(site.node, tree.Procedure)
            self.stop_description = failure.text if failure and routine else describe(site, value)
        if self.by_expression:
            self._log(self.stop_description)

    # Backward

    def _why_cannot_go_back(self) -> str:
        if not self._recording.limit:
            return "going back is off: this program was launched with `record` false"
        size = f"{self._recording.limit / (1 << 20):g} MB"
        return f"the record has passed its limit of {size} (`recordLimit`), so going back is over"

    @property
    def can_go_back(self) -> bool:
        return self._recording.is_complete

    def require_recording(self) -> None:
        if not self.can_go_back:
            raise DebuggerError(self._why_cannot_go_back())

    def look_back(
        self,
        make_finder: FinderFactory[_T],
        progress: Progress,
        *,
        before: Moment | None = None,
        from_start: bool = False,
    ) -> _T | None:
        """Search the past before a moment, by default the present. The program does not move.

        Each window of the search ends at `before`, and starts earlier than the last, until a
        finder's `found` is not None. With `from_start`, the only window is the whole past.
        `make_finder` and the result must be plain data that can be pickled: see `MomentFinder`.
        """
        before = before or self.run.moment()
        self._require_reached(before)
        with self._searching(progress) as search:
            return search.widening(make_finder, before, from_start)

    def go_to(self, moment: Moment, cause: StopCause, progress: Progress) -> None:
        """Stop at a moment that has been reached, earlier or later than the present.

        The new run may be in another process, which takes over when the request is done. So the
        caller must not use `run` or `stacks` afterwards, and what it keeps between requests must
        be plain data, in a field of this object or of the session's context.
        """
        self._require_reached(moment)
        self._travel(moment, partial(StopAtMoment, moment=moment), moment.time, cause, progress)

    def _require_reached(self, moment: Moment) -> None:
        self.require_recording()
        run = self.run
        furthest = run.timeline.furthest if run.is_replaying else run.moment()
        if furthest and moment.time > furthest.time:
            raise DebuggerError("the program has not reached that moment")

    @contextmanager
    def _searching(self, progress: Progress) -> Iterator[ReverseSearch]:
        self._reverse_search = ReverseSearch(self.run, self._checkpoints, self._packer, progress)
        try:
            yield self._reverse_search
        finally:
            self._reverse_search = None

    def _travel(
        self,
        goal: Moment,
        stopper: Callable[[Run], PortObserver],
        earliest: int,
        cause: StopCause,
        progress: Progress,
    ) -> None:
        """Move to where `stopper` stops, from the tick `earliest` to `goal`. Hit counts follow."""
        counted = [each for each in self._all_breakpoints() if each.hit_condition]
        with self._searching(progress) as search:
            since = min(earliest, self.run.clock.now if counted else self.run.timeline.length)
            hits, replay = search.travel(partial(arrive, stopper, counted, since, goal), since)
        for each, times in zip(counted, hits, strict=True):
            each.hits = times
        if self.successor:
            self.successor.close()
        if isinstance(replay, Run):
            self.run, self.successor = replay, None
            self._arrive(cause)
        else:
            self.successor, self._arrival = replay, cause

    def _arrive(self, cause: StopCause) -> None:
        """Stop where a replay has arrived. A restarted call goes on to its first line."""
        run, self._step_observer = self.run, None
        if run.ending and run.ending.error:
            M.last_error = run.ending.error
        self._enter_stop(cause)
        if cause.reason == "restart" and self.build.sites[run.last_port[0]].port is Port.CALL:
            self._step_observer, self.stop = StopAtNext(run, "restart", by_line=True), None
            run.observe([self._step_observer])

    def _go_to_found(self, found: Found | None, progress: Progress) -> None:
        """Go to the moment that a search found, or else to the start of the program."""
        if found:
            self.go_to(*found, progress)
            return
        cause = StopCause("entry", "this is the start of the program")
        stopper = partial(StopAtNext, reason="entry", by_line=True)
        self._travel(self.run.moment(), stopper, 0, cause, progress)

    def step_back(self, by_expression: bool, progress: Progress) -> None:
        self.by_expression = by_expression
        if by_expression:
            moment = self.look_back(PreviousPort, progress)
        else:
            with self._searching(progress) as search:
                moment = search.previous_line(active_calls(self.stacks), self.run.moment())
        self._go_to_found((moment, StopCause("step")) if moment else None, progress)

    def look_back_for_hit(
        self,
        breakpoints: Sequence[Breakpoint],
        data_breakpoints: Sequence[DataBreakpoint],
        progress: Progress,
    ) -> Found | None:
        """The latest moment at which one of these would have stopped. None may count its hits."""
        routines = (self.build.sites[n].routine for each in breakpoints for n in each.ports)
        procedures = None if data_breakpoints else {each.name for each in routines if each}
        observers = partial(_observers, breakpoints, data_breakpoints, None)
        with self._searching(progress) as search:
            return search.previous_hit(observers, procedures, self.run.moment())

    def reverse_continue(self, progress: Progress) -> None:
        """Go to the latest hit of a breakpoint. Raises `DebuggerError` if there is none."""
        self.by_expression = False
        at_ports = [
            each
            for each in chain(*self.breakpoints.values())
            if each.message is None or each.condition or each.hit_condition
        ]
        counted = [each for each in self._all_breakpoints() if each.hit_condition]
        kept = hits = [each.hits for each in counted]
        if counted:
            # A hit's number depends on all the hits before it, so the whole past is one window.
            observers = partial(_observers, at_ports, self.data_breakpoints, None)
            with self._searching(progress) as search:
                end = search.reachable(self.run.moment())
                found, hits = search.perform(partial(count_hits, observers, counted, end), 0)
        else:
            found = self.look_back_for_hit(at_ports, self.data_breakpoints, progress)
        if not found:
            raise DebuggerError("no breakpoint was hit before this point")
        try:
            for each, times in zip(counted, hits, strict=True):
                each.hits = times
            self.go_to(*found, progress)
        except DebuggerError:
            for each, times in zip(counted, kept, strict=True):
                each.hits = times
            raise

    def stop_in_place(self, why: str) -> None:
        """Stop again at the same moment, after a reverse search has failed or been cancelled."""
        self._log(why)
        self.by_expression = False
        self._enter_stop(self.stop if self.stop and self.run.ending else StopCause("pause", why))

    def restart(self, call_id: CallId, procedure: str, progress: Progress) -> None:
        """Go back to the first line of a call. Reaching the line may need one more `advance`."""
        self.by_expression = False
        finder = partial(CallStart, call_id=call_id, procedure=procedure)
        self._go_to_found(self.look_back(finder, progress), progress)

    # Moving the session to another process

    def note_return_point(self) -> None:
        """In the original, before `pack`: note whether its run can go on from where it is."""
        run = self.run
        is_usable = not (run.is_replaying or run.waiting or run.ending)
        self._return_point = run.clock.now if is_usable else None
        self._in_original = frozenset(self.build.compiled)

    @property
    def can_return(self) -> bool:
        """Whether this copy has just run past the original, whose input and output are quicker."""
        run = self.run
        # A step or a data breakpoint has state in its observer, which cannot be sent.
        is_busy = self.stop or self._step_observer or self.data_breakpoints or run.is_replaying
        if self._return_point is None or is_busy or not self.can_go_back:
            return False
        return run.is_at_tick and 0 < run.clock.now - self._return_point <= _RETURN_TICKS

    def pack(self, extra: object) -> tuple[object, list[Channel]]:
        """Give up the session. Returns what `unpack` needs, in `successor` or else the original."""
        checkpoints, channels = self._checkpoints.give_up()
        fields = {
            name: value for name, value in vars(self).items() if name not in _PER_PROCESS_FIELDS
        }
        state = fields, self.build.origins, checkpoints, self.run.clock.now, extra
        known = self.successor.procedures if self.successor else self._in_original
        self.successor = None
        return (self._packer.code_beyond(known), self._packer.pack(state)), channels

    def unpack(self, packed: Any, channels: list[Channel], log: Callable[[str], None]) -> Any:
        """Take up the session, and return the `extra` that was packed with it."""
        code, state = packed
        self._packer.add_code(code)
        fields, self.build.origins, checkpoints, now, extra = self._packer.unpack(state)
        vars(self).update(fields, _log=log, successor=None)
        self._checkpoints.adopt(checkpoints, channels)
        cause, self._arrival = self._arrival, None
        if cause:
            self._arrive(cause)
        else:
            Replayer(self.run, lambda _: None).skip_to(now)
            self._resume_with(None)
        return extra

    # Changes

    def change(
        self, query: EvalQuery, is_cancelled: Callable[[], bool], *, must_succeed: bool
    ) -> EvalResult:
        """Evaluate and keep the effects, recording them as an edit for replays to repeat."""
        trial = dry_run(self.stacks, query, is_cancelled)
        if must_succeed and not trial.values:
            raise DebuggerError("the assignment failed, so nothing has changed")
        self.scratch |= trial.scratch
        if not trial.changed:
            return trial
        run, self._return_point = self.run, None
        if run.is_replaying:
            self._discard_future()
        result = commit(run, query, trial)
        if self._recording.is_complete and not run.ending:
            again = partial(commit, query=query, trial=EvalResult(host_answers=trial.host_answers))
            run.timeline.edits.append((run.moment(), again))
            run.edits_applied += 1
        return result

    def _discard_future(self) -> None:
        """Drop all that was recorded after this moment, and name the effects that remain."""
        effects = self._recording.rewind(self.run.host.calls_made)
        self._checkpoints.drop_after(self.run.clock.now)
        self.run.discard_future()
        lasting = f" It cannot be undone that the program {'; '.join(effects)}." * bool(effects)
        self._log(f"This change is in the past, so what followed has been discarded.{lasting}")
