"""Runs a program under the user's control."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import chain

from icon_dap.debugger import NotStopped, Refusal, evaluation
from icon_dap.debugger.breakpoints import Breakpoint, Triggers, merged
from icon_dap.debugger.build import WAITING, Build
from icon_dap.debugger.evaluation import Answer, Question
from icon_dap.debugger.record import Diverged, Record
from icon_dap.debugger.rewinding import Rewound, lasting_effects
from icon_dap.debugger.run import Observer, Run, Stop, Timeline
from icon_dap.debugger.searches import CallStart, PreviousHit, PreviousLine, PreviousPort
from icon_dap.debugger.stacks import Place, Stacks
from icon_dap.debugger.stepping import Direction, Halt, Step, waiting_frames
from icon_dap.debugger.travel import Journey, Searcher
from icon_dap.debugger.watches import Watch, watcher
from icon_runtime.execution.running import conclude
from icon_runtime.inspection.display import error_text, readable
from icon_runtime.inspection.narration import describe
from icon_runtime.machine.code import Port
from icon_runtime.machine.state import M
from icon_runtime.machine.values.coexpressions import CoExpression
from icon_runtime.machine.values.core import Value
from icon_runtime.syntax import tree

Progress = Callable[[float], None]


class Debugger:
    def __init__(self, build: Build, record: Record, say: Callable[[str], None]) -> None:
        """`say` shows the user a line."""
        self.build = build
        self.breakpoints: dict[object, list[Breakpoint]] = {}
        """In groups that are replaced whole. Call `rearm` after changing these or the next two."""
        self.watches: list[Watch] = []
        self.on_ending = [Breakpoint("exception"), Breakpoint("stop")]
        """Those for an end from within calls. Their frames are intact, so it can stop after it."""
        self.scratch: dict[str, Value] = {}
        """The console's own variables: see `evaluation`."""
        self.run = Run(build, Timeline(record))
        self.stop: Stop | None = None
        self.stops = 0
        """How many times it has stopped."""
        self.status: int | None = None
        """The exit status, once the program is over."""
        self.happened = ""
        """What has just happened, in words."""
        self.by_expression = False
        """Whether the latest move was a step by expression."""
        self._say = say
        self._record = record
        self._stacks: Stacks | None = None
        self._move: Observer | None = None
        self._journey: Journey | None = None
        record.on_full = lambda: say(self._why_no_past())

    @property
    def stacks(self) -> Stacks:
        if not self.stop:
            raise NotStopped
        self._stacks = self._stacks or Stacks(self.run)
        return self._stacks

    def live(self) -> list[CoExpression]:
        """The co-expressions that can still run. The program need not be stopped."""
        return (self.stacks if self.stop else Stacks(self.run)).live() or [M.main]

    def hurry(self) -> None:
        """Make `advance` return, or a journey report its progress, soon. Any thread may call it."""
        journey = self._journey
        ((journey and journey.replay) or self.run).hurry()

    # Forward

    def _all_breakpoints(self) -> list[Breakpoint]:
        return [*chain(*self.breakpoints.values()), *(each.breakpoint for each in self.watches)]

    def _observers(self, run: Run, say: Callable[[str], None] | None = None) -> list[Observer]:
        watchers = [watcher(run, each, say) for each in self.watches]
        return [*watchers, Triggers(run, chain(*self.breakpoints.values()), say)]

    def rearm(self) -> None:
        if not self.stop and not self.run.ending:
            self.run.observe([*self._observers(self.run, self._say), *filter(None, [self._move])])

    def _go(self, move: Observer | None, by_expression: bool = False) -> None:
        self._move, self.by_expression = move, by_expression
        self.stop = self._stacks = None
        self.rearm()

    def start(self, stop_on_entry: bool) -> None:
        """A pause that was asked for before the start takes effect now."""
        self._go(Halt(self.run, "entry", by_line=True) if stop_on_entry else self._move)

    def resume(self) -> None:
        self._go(None)

    def step(self, direction: Direction, by_expression: bool, target: tree.Node | None) -> None:
        over = self.run.ending is not None
        self._go(None if over else Step(self.run, direction, by_expression, target), by_expression)

    def pause(self) -> None:
        if self.run.waiting:
            self._halt(Stop("pause"))
        else:
            self._go(Halt(self.run, "pause"))

    def advance(self, hurried: Callable[[], bool]) -> None:
        """Run for a while: until `stop` or `status` is set, or `hurry` is called."""
        run = self.run
        if not run.ending:
            try:
                stop = run.proceed(hurried=hurried)
            except Diverged:
                self._say("The program did not repeat itself, so it cannot go on from the past.")
                self.status = 1
                return
            if stop := stop or self._stop_at_ending():
                self._halt(stop)
        if run.ending and not self.stop:
            self.status = conclude(run.ending)

    def _stop_at_ending(self) -> Stop | None:
        ending = self.run.ending
        if not (ending and ending.frames):
            return None
        if ending.error:
            # So that a condition can ask for &errornumber.
            M.last_error = ending.error
            is_caught = any(each.reason == "exception" for each in self.on_ending)
            reason, note = "exception" if is_caught else "exit", error_text(ending.error)
        elif ending.message is not None:
            reason, note = "stop", f"stop is ending the program: {readable(ending.message, 200)}"
        else:
            reason, note = "exit", f"the program is ending with exit code {ending.status}"
        chosen = (each for each in self.on_ending if each.reason == reason)
        return merged(each.reached(self.run, self._say, note) for each in chosen)

    def _halt(self, stop: Stop) -> None:
        step, self._move = self._move, None
        self.stop, self._stacks = stop, None
        self.stops += 1
        number, value = self.run.at
        failure = str(step.failure) if isinstance(step, Step) and not self.by_expression else ""
        if stop.note:
            self.happened = stop.note
        elif number == WAITING:
            self.happened = "waiting for input, a command, a delay or a very large power"
        else:
            site = self.build.sites[number]
            routine = site.port in (Port.START, Port.AGAIN) or isinstance(site.node, tree.Procedure)
            self.happened = failure if failure and routine else describe(site, value)
        if failure or self.by_expression:
            self._say(failure or self.happened)

    # Backward

    def _why_no_past(self) -> str:
        if not self._record.limit:
            return "going back is off: this program was launched with `record` false"
        size = f"{self._record.limit / (1 << 20):g} MB"
        return f"the record has passed its limit of {size} (`recordLimit`), so going back is over"

    @property
    def has_past(self) -> bool:
        return self._record.whole

    def check_past(self) -> None:
        if not self.has_past:
            raise Refusal(self._why_no_past())

    def _travel(self, searcher: Searcher, progress: Progress, *, whole: bool = False) -> None:
        counted = [each for each in self._all_breakpoints() if each.hit_condition]
        hits = [each.hits[:] for each in counted]

        def counters(run: Run, time: int) -> list[Observer]:
            for each in counted:
                each.forget_hits_from(time)
            return [Triggers(run, counted, None)]

        if whole:
            counters(self.run, 0)
        self._stacks, self._journey = None, Journey(self.run, progress)
        try:
            self.run, stop = self._journey.to(searcher, whole=whole, counters=counters)
        except Refusal:
            for each, kept in zip(counted, hits, strict=True):
                each.hits = kept
            raise
        finally:
            self._journey = None
        self._halt(stop)

    def step_back(self, by_expression: bool, progress: Progress) -> None:
        self.by_expression = by_expression
        procedures = {frame.routine.name for frame in waiting_frames(self.stacks)}
        by_line = partial(PreviousLine, procedures=procedures)
        self._travel(PreviousPort if by_expression else by_line, progress)

    def reverse_continue(self, progress: Progress) -> None:
        self.by_expression = False
        self._travel(
            lambda run, now, _: PreviousHit(run, now, self._observers), progress, whole=True
        )

    def stay(self, why: str) -> None:
        """Stop again in the same place, after a journey has been given up."""
        self._say(why)
        self.by_expression = False
        self._halt(Stop("pause", why))

    def restart(self, place: Place, procedure: str, progress: Progress) -> None:
        """Go back to the first line of a call. It may take an `advance` to get there."""
        self.by_expression = False
        self._travel(partial(CallStart, place=place, procedure=procedure), progress)
        if self.build.sites[self.run.at[0]].port is Port.CALL:
            self._move, self.stop = Halt(self.run, "restart", by_line=True), None
            self.run.observe([self._move])

    # Changes

    def change(
        self, question: Question, unwanted: Callable[[], bool], *, must_succeed: bool
    ) -> Answer:
        """Evaluate, and keep whatever that changes."""
        rehearsal = evaluation.rehearse(self.stacks, question, unwanted)
        if must_succeed and not rehearsal.values:
            raise Refusal("the assignment failed, so nothing has changed")
        self.scratch |= rehearsal.scratch
        if not rehearsal.changed:
            return rehearsal
        run = self.run
        if run.in_past:
            self._discard_future()
        answer = evaluation.perform(run, question, rehearsal)
        if self._record.whole and not run.ending:
            again = partial(evaluation.perform, question=question, rehearsal=rehearsal)
            run.timeline.changes.append((run.mark(), again))
            run.changes_made += 1
        return answer

    def _discard_future(self) -> None:
        record = self._record
        dropped = record.cut(self.run.host.made)
        effects = lasting_effects(record.calls, dropped)
        record.world = Rewound(record.world, record.calls, dropped)
        self.run.become_present()
        lasting = f" It cannot be undone that the program {'; '.join(effects)}." * bool(effects)
        self._say(f"This change is in the past, so what followed has been discarded.{lasting}")
