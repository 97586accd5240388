"""A breakpoint's condition, hit count and log message, and the observer that tests them."""

from __future__ import annotations

import operator
import re
from array import array
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from types import FrameType

from icon_dap.engine.breakpoints.locations import MODES
from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.evaluate.compiling import parse_problem
from icon_dap.engine.evaluate.query import EvalQuery
from icon_dap.engine.evaluate.transaction import evaluate_read_only
from icon_dap.engine.inspect.stacks import CallStacks
from icon_dap.engine.inspect.text import as_text
from icon_dap.engine.running.observer import PortObserver, StopCause
from icon_dap.engine.running.run import Run
from icon_runtime.inspection.display import summary
from icon_runtime.machine.values.core import Value
from icon_runtime.program.model import Program

_COMPARISONS: dict[str, Callable[[int, int], bool]] = {
    **dict.fromkeys(("", "=", "=="), operator.eq),
    ">": operator.gt,
    ">=": operator.ge,
    "<": operator.lt,
    "<=": operator.le,
    "%": lambda hits, every: every > 0 and hits % every == 0,
}


def split_mode(condition: str) -> tuple[str, str]:
    """Split a condition such as `on fail: x > 0` into a mode and the real condition.

    This syntax is for editors that have no breakpoint modes.
    """
    found = re.fullmatch(rf"\s*on\s+({'|'.join(MODES)})\s*(?::(.*))?", condition, re.S)
    return (found[1], (found[2] or "").strip()) if found else ("", condition)


def _message_parts(message: str) -> Iterator[tuple[str, str]]:
    """Split a log message into pairs: literal text, and the expression in braces after it."""
    depth, start, opened = 0, 0, 0
    for found in re.finditer(r"[{}]", message):
        if found[0] == "{":
            opened = opened if depth else found.start()
            depth += 1
        elif depth and not (depth := depth - 1):
            yield message[start:opened], message[opened + 1 : found.start()]
            start = found.end()
    yield message[start:], ""


@dataclass(eq=False)
class Breakpoint:
    """A breakpoint of any kind. `reason` is that of the stops that it causes."""

    reason: str
    id: int | None = None
    condition: str = ""
    hit_condition: str = ""
    message: str | None = None
    """A logpoint's message, which is logged in place of stopping."""
    ports: list[int] = field(default_factory=list)
    applies: Callable[[Value], bool] | None = None
    """See `BreakpointLocation.applies`."""
    hits: array[int] = field(default_factory=lambda: array("q"))
    """The time of each hit, if there is a hit condition. Going back removes the later ones."""

    def check(self, program: Program) -> None:
        """Raise `DebuggerError` if the condition, hit condition or log message is malformed."""
        self._hit_count_matches(0)
        logged = (expression for _, expression in _message_parts(self.message or ""))
        for text in filter(str.strip, (self.condition, *logged)):
            if problem := parse_problem(text, program):
                raise DebuggerError(f"in `{text}`: {problem}")

    def _hit_count_matches(self, hits: int) -> bool:
        found = re.fullmatch(r"\s*([<>=]=?|%|)\s*(\d{1,18})\s*", self.hit_condition or ">0", re.A)
        if not found:
            raise DebuggerError("a hit count is a number, after one of = > >= < <= % if you like")
        return _COMPARISONS[found[1]](hits, int(found[2]))

    def forget_hits_from(self, time: int) -> None:
        del self.hits[bisect_left(self.hits, time) :]

    def reached(
        self, run: Run, log: Callable[[str], None] | None, note: str = ""
    ) -> StopCause | None:
        """Test the conditions, and return the cause to stop, if any.

        `log` is None during a reverse search, which must show nothing.
        """
        ids = () if self.id is None else (self.id,)
        if self.condition.strip():
            try:
                if not _first_result(run, self.condition):
                    return None
            except DebuggerError as error:
                note = f"the condition `{self.condition}` could not be evaluated: {error}"
                if log:
                    log(note)
                return StopCause(self.reason, note, ids)
        if self.hit_condition:
            self.hits.append(run.clock.now)
            if not self._hit_count_matches(len(self.hits)):
                return None
        if self.message is None:
            return StopCause(self.reason, note, ids)
        if log and not run.is_replaying:
            log("".join(text + _logged(run, each) for text, each in _message_parts(self.message)))
        return None


def _first_result(run: Run, text: str) -> list[Value]:
    """Evaluate in the innermost call. The list is empty if the expression fails."""
    stacks = CallStacks(run)
    call = stacks.innermost()
    return evaluate_read_only(stacks, EvalQuery(text, call.id), call).values


def _logged(run: Run, expression: str) -> str:
    """The text that replaces an expression in a log message."""
    try:
        values = _first_result(run, expression) if expression.strip() else [""]
    except DebuggerError as error:
        return f"({error})"
    if not values:
        return "(fails)"
    return as_text(values[0]) if isinstance(values[0], str) else summary(values[0])


def merged(stops: Iterable[StopCause | None]) -> StopCause | None:
    """The first of several causes to stop, with the breakpoint ids of them all."""
    found = [each for each in stops if each]
    if not found:
        return None
    return found[0]._replace(breakpoints=tuple(n for each in found for n in each.breakpoints))


class BreakpointObserver(PortObserver):
    """Tests source, function and filter breakpoints at their ports."""

    def __init__(
        self, run: Run, breakpoints: Iterable[Breakpoint], log: Callable[[str], None] | None
    ) -> None:
        self._run = run
        self._log = log
        self._by_port: dict[int, list[Breakpoint]] = {}
        for each in breakpoints:
            for number in each.ports:
                self._by_port.setdefault(number, []).append(each)
        self.flags = run.build.flags_of(self._by_port)

    def on_port(self, number: int, frame: FrameType, value: Value) -> StopCause | None:
        if number not in self._by_port:
            return None
        here = (each for each in self._by_port[number] if not each.applies or each.applies(value))
        return merged(each.reached(self._run, self._log) for each in here)
