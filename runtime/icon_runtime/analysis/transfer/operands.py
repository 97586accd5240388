"""What the transfer functions share: evaluating operands, and reading their constants."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf
from typing import Any

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import ENDLESS, FAILS, MAYBE, NEVER, ONE, Count
from icon_runtime.analysis.domain.results import (
    AbstractLocation,
    AbstractResult,
    Constants,
    LocationKind,
)
from icon_runtime.analysis.domain.typesets import INTEGER, TOP
from icon_runtime.analysis.transfer.interpreter import AbstractInterpreter
from icon_runtime.builtins.declaration import Results
from icon_runtime.machine.values.conversions import WORD, as_string
from icon_runtime.syntax import tree

Test = Callable[[Any, Any], Any]


def count_of(results: Results) -> Count:
    if not results.returns:
        return NEVER
    if results.endless:
        return ENDLESS
    count = Count(results.least, inf if results.most is None else results.most)
    return ONE if count == ONE else count


def integers(result: AbstractResult) -> Constants:
    """A result's constants, if they are all integers that fit a word."""
    constants = result.constants
    if constants and result.values == INTEGER and all(-WORD <= n < WORD for n in constants):
        return constants
    return None


def constant_strings(result: AbstractResult) -> Constants:
    """A result's constants, converted to strings."""
    return result.constants and tuple(map(as_string, result.constants))


def operands(
    interp: AbstractInterpreter, exprs: Sequence[tree.Expr]
) -> tuple[list[AbstractResult], Count]:
    """Evaluate operands from left to right. The count is that of their combinations."""
    count = ONE
    results = []
    for expr in exprs:
        results.append(result := interp.visit(expr))
        count = counts.product(count, result.count)
    return results, count


def escaped_locations(
    interp: AbstractInterpreter, types: int = TOP, later_types: int = 0
) -> tuple[AbstractLocation, ...]:
    """The locations of a variable that a call or an activation produces."""
    return (interp.location(LocationKind.ESCAPED, types | later_types, types),)


def comparison_count(test: Test, xs: Constants, ys: Constants) -> Count:
    """The count of a comparison, which is exact if it has the same answer for all constants."""
    if not (xs and ys):
        return MAYBE
    answers = [test(x, y) for x in xs for y in ys]
    return ONE if all(answers) else MAYBE if any(answers) else FAILS
