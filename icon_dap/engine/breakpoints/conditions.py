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
from icon_dap.engine.evaluate.simple import SimpleExpression, simple_expression
from icon_dap.engine.evaluate.transaction import evaluate_read_only
from icon_dap.engine.inspect.stacks import CallStacks
from icon_dap.engine.inspect.text import as_text
from icon_dap.engine.running.build import WAITING_SITE
from icon_dap.engine.running.observer import PortObserver, StopCause
from icon_dap.engine.running.run import Run
from icon_runtime.inspection.display import summary
from icon_runtime.machine.values.core import FAIL, Value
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


def _hit_test(text: str) -> Callable[[int], bool]:
    found = re.fullmatch(r"\s*([<>=]=?|%|)\s*(\d{1,18})\s*", text, re.A)
    if not found:
        raise DebuggerError("a hit count is a number, after one of = > >= < <= % if you like")
    compare, count = _COMPARISONS[found[1]], int(found[2])
    return lambda hits: compare(hits, count)


@dataclass(eq=False)
class Breakpoint:
    """A breakpoint of any kind. `reason` is that of the stops that it causes. It can be pickled."""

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
        _hit_test(self.hit_condition or ">0")
        logged = (expression for _, expression in _message_parts(self.message or ""))
        for text in filter(str.strip, (self.condition, *logged)):
            if problem := parse_problem(text, program):
                raise DebuggerError(f"in `{text}`: {problem}")

    def forget_hits_from(self, time: int) -> None:
        del self.hits[bisect_left(self.hits, time) :]

    def reached(
        self, run: Run, log: Callable[[str], None] | None, note: str = ""
    ) -> StopCause | None:
        """Test the conditions once, away from any port. See `BreakpointTest`."""
        stop = BreakpointTest(self, run, log).reached(WAITING_SITE, None)
        return stop and stop._replace(note=stop.note or note)


class BreakpointTest:
    """A breakpoint's conditions, made ready for the hits of one run."""

    def __init__(self, breakpoint: Breakpoint, run: Run, log: Callable[[str], None] | None) -> None:
        """`log` is None during a reverse search, which must show nothing."""
        self.applies = breakpoint.applies
        self._breakpoint = breakpoint
        self._run = run
        self._log = log
        self._stop = StopCause(
            breakpoint.reason, "", () if breakpoint.id is None else (breakpoint.id,)
        )
        self._condition = breakpoint.condition.strip() and _Expression(run, breakpoint.condition)
        self._counts = _hit_test(breakpoint.hit_condition) if breakpoint.hit_condition else None
        self._message = [
            (text, _Expression(run, each) if each.strip() else None)
            for text, each in _message_parts(breakpoint.message or "")
        ]

    def reached(self, number: int, frame: FrameType | None) -> StopCause | None:
        """Test the conditions at a port, and return the cause to stop, if any."""
        breakpoint = self._breakpoint
        if self._condition:
            try:
                if self._condition.first_result(number, frame) is FAIL:
                    return None
            except DebuggerError as error:
                note = f"the condition `{breakpoint.condition}` could not be evaluated: {error}"
                if self._log:
                    self._log(note)
                return self._stop._replace(note=note)
        if self._counts:
            breakpoint.hits.append(self._run.clock.now)
            if not self._counts(len(breakpoint.hits)):
                return None
        if breakpoint.message is None:
            return self._stop
        if self._log and not self._run.is_replaying:
            parts = self._message
            self._log("".join(text + _logged(each, number, frame) for text, each in parts))
        return None


class _Expression:
    """A condition or a part of a log message. It is evaluated in the innermost call."""

    def __init__(self, run: Run, text: str) -> None:
        self._run = run
        self._text = text
        self._simple: dict[int, SimpleExpression | None] = {}
        """By the number of the port."""

    def first_result(self, number: int, frame: FrameType | None) -> Value:
        """Gives `FAIL` if the expression fails, and raises `DebuggerError` for an error."""
        if number not in self._simple:
            routine = self._run.build.sites[number].routine
            self._simple[number] = routine and simple_expression(self._run, self._text, routine)
        if (simple := self._simple[number]) and frame:
            try:
                return simple(frame)
            except Exception:
                # The full evaluation gives the result, or describes the error.
                pass
        stacks = CallStacks(self._run)
        call = stacks.innermost()
        values = evaluate_read_only(stacks, EvalQuery(self._text, call.id), call).values
        return values[0] if values else FAIL


def _logged(expression: _Expression | None, number: int, frame: FrameType | None) -> str:
    """The text that replaces an expression in a log message."""
    try:
        value = expression.first_result(number, frame) if expression else ""
    except DebuggerError as error:
        return f"({error})"
    if value is FAIL:
        return "(fails)"
    return as_text(value) if isinstance(value, str) else summary(value)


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
        self._by_port: dict[int, list[BreakpointTest]] = {}
        for each in filter(lambda each: each.ports, breakpoints):
            test = BreakpointTest(each, run, log)
            for number in each.ports:
                self._by_port.setdefault(number, []).append(test)
        self.flags = run.build.flags_of(self._by_port)

    def on_port(self, number: int, frame: FrameType, value: Value) -> StopCause | None:
        found = None
        for test in self._by_port.get(number, ()):
            if (not test.applies or test.applies(value)) and (stop := test.reached(number, frame)):
                found = merged((found, stop)) if found else stop
        return found
