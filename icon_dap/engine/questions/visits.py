"""The answers whose steps the user can go to, and the moments to return to afterwards."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

from icon_dap.engine.debugger import Debugger, Progress
from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.questions.answers import Answer
from icon_dap.engine.running.moments import Moment
from icon_dap.engine.running.observer import StopCause

_MOST_ANSWERS = 50


class Bookmark(NamedTuple):
    """A stop that can be made again."""

    moment: Moment
    cause: StopCause
    edits: tuple[Moment, ...]
    """The moments of the user's edits, when the bookmark was made."""

    def check(self, debugger: Debugger) -> None:
        """Raise `DebuggerError` if a later edit has discarded the bookmark's part of the run."""
        for old, new in zip_longest(self.edits, _edits(debugger)):
            if old != new and (new or old).time < self.moment.time:
                raise DebuggerError("that moment was discarded when you changed the past")


def _edits(debugger: Debugger) -> tuple[Moment, ...]:
    return tuple(moment for moment, _ in debugger.run.timeline.edits)


@dataclass
class Visit:
    """One answer, and where the user is in it."""

    number: int
    answer: Answer
    edits: tuple[Moment, ...]
    step: int = 0
    """The step that the user last went to, from 1, or 0 for none."""
    home: Bookmark | None = None
    """Where the user was before going to any of the steps."""

    def bookmark(self, step: int) -> Bookmark:
        steps = self.answer.steps
        if not 0 < step <= len(steps):
            raise DebuggerError(f"the latest answer has no step {step}")
        chosen = steps[step - 1]
        return Bookmark(chosen.moment, StopCause("goto", chosen.text), self.edits)


@dataclass
class Visits:
    """The latest answer, on top of the earlier ones that the user has not returned from.

    It is plain data, so it can move to another process.
    """

    _stack: list[Visit] = field(default_factory=list)
    _count: int = 0

    def add(self, debugger: Debugger, answer: Answer) -> None:
        self._count += 1
        left = [each for each in self._stack if each.home][-_MOST_ANSWERS:]
        self._stack = [*left, Visit(self._count, answer, _edits(debugger))]

    @property
    def latest(self) -> Visit:
        if not self._stack:
            raise DebuggerError("there is no answer yet: ask :why, :origin or :history")
        return self._stack[-1]

    @property
    def can_return(self) -> bool:
        return any(each.home for each in self._stack)

    def home(self) -> Bookmark:
        """Where `go_home` goes."""
        for each in reversed(self._stack):
            if each.home:
                return each.home
        raise DebuggerError("there is nowhere to return to: you have not gone to a step")

    def go_to_step(self, debugger: Debugger, step: int, progress: Progress) -> None:
        visit, stop = self.latest, debugger.stop
        assert stop
        cause = stop._replace(note=debugger.stop_description)
        here, goal = Bookmark(debugger.run.moment(), cause, _edits(debugger)), visit.bookmark(step)
        debugger.by_expression = False
        debugger.go_to(goal.moment, goal.cause, progress)
        visit.step, visit.home = step, visit.home or here

    def go_home(self, debugger: Debugger, progress: Progress) -> None:
        """Undo the latest answer's moves, or if there are none, those of the answer before it."""
        home = self.home()
        try:
            home.check(debugger)
        except DebuggerError:
            self._forget_home()
            raise
        debugger.by_expression = False
        debugger.go_to(home.moment, home.cause, progress)
        self._forget_home()

    def _forget_home(self) -> None:
        while not self._stack[-1].home:
            self._stack.pop()
        self._stack[-1].step, self._stack[-1].home = 0, None
