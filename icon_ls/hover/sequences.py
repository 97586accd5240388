"""An expression's shape, made exact by evaluating the expression if it is self-contained."""

from __future__ import annotations

import re
from functools import reduce
from typing import NamedTuple

from icon_ls.hover.target import HoverTarget
from icon_runtime.analysis import Shape
from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import Count
from icon_runtime.analysis.effects.expressions import effects, is_self_contained
from icon_runtime.analysis.structure.roles import operands
from icon_runtime.inspection.display import error_text
from icon_runtime.machine.reporting.image import image
from icon_runtime.syntax import tree

SHOWN = 20
COUNTED = 1000
"""Results past those shown are produced only to count them."""
_PROCEDURES = 100
"""An expression that reaches more procedures than this is too slow to compile for a hover."""
_IMAGES = {
    "integer": re.compile(r"-?\d+$|integer\("),
    "real": re.compile(r"-?\d+[.e]"),
    "string": re.compile('"'),
    "cset": re.compile("'"),
    "null": re.compile("&null"),
    **{name: re.compile(name + "_") for name in ("list", "set", "table", "co-expression")},
}
"""Patterns that identify a result's type from its image."""


class ResultSequence(NamedTuple):
    """What is known of an expression's results, from analysis and from evaluation."""

    shape: Shape
    results: list[str] | None = None
    """The images of the first results. None if the expression was not evaluated."""
    whole: bool = False
    """Whether `results` holds all the results."""
    error: str | None = None
    """The run-time error that ended the evaluation."""
    stalled: bool = False
    """Whether the evaluation budget ran out before `SHOWN` results."""
    counted: bool = False
    """Whether evaluation gave tighter bounds than the analysis."""


def sequence(target: HoverTarget, expr: tree.Expr) -> ResultSequence:
    """Evaluate an expression if it is self-contained, or else refine its static count."""
    outcome = target.outcome(expr)
    if (found := _evaluated(target, expr, outcome.shape)) is not None:
        return found
    shape = outcome.counted(_CountRefiner(target).count(expr)).shape
    return ResultSequence(shape, counted=shape != outcome.shape)


class _CountRefiner:
    """Tightens a count by evaluating a few self-contained operands.

    For example, `write(find("a", "banana"))` cannot be evaluated, but its operand can.
    """

    def __init__(self, target: HoverTarget) -> None:
        self._site = target
        self._visits_left = 16
        self._evaluations_left = 3

    def count(self, expr: tree.Expr) -> Count:
        target = self._site
        parts = [] if isinstance(expr, tree.Limitation) else operands(expr)
        before = [target.count(each) for each in parts]
        if all(count.ends and count.most for count in before):
            sharper = [*map(self._operand, parts)]
            if sharper != before:
                return reduce(counts.product, [*sharper, target.own_count(expr)])
        return target.count(expr)

    def _operand(self, expr: tree.Expr) -> Count:
        target = self._site
        count = target.count(expr)
        if count.least == count.most or not (self._visits_left and self._evaluations_left):
            return count
        self._visits_left -= 1
        if not _is_isolated(target, expr):
            return self.count(expr)
        self._evaluations_left -= 1
        found = _evaluated(target, expr, target.outcome(expr).shape)
        if found and found.shape.least == found.shape.most:
            return Count(found.shape.least, found.shape.least)
        return count


def _is_isolated(target: HoverTarget, expr: tree.Expr) -> bool:
    """Whether an operand is self-contained and assigns nothing, so it can be evaluated alone."""
    assigns = any(isinstance(n, tree.Assignment | tree.Augmented) for n in tree.walk(expr))
    return not assigns and is_self_contained(target.analysis, target.scope, expr)


def _types(result: str) -> frozenset[str]:
    return frozenset(name for name, form in _IMAGES.items() if form.match(result))


def _evaluated(target: HoverTarget, expr: tree.Expr, shape: Shape) -> ResultSequence | None:
    """The results of running an expression in a preview, or None if it cannot be run."""
    if isinstance(expr, tree.NumberLiteral | tree.StringLiteral):
        return ResultSequence(shape, [image(expr.value)], whole=True)
    if not is_self_contained(target.analysis, target.scope, expr):
        return None
    if not shape.returns:
        return ResultSequence(shape, [])
    if len(effects(target.analysis, target.scope, expr).procedures) > _PROCEDURES:
        return None
    # The compiler is slow to import, and a server should start without it.
    from icon_runtime.inspection.preview import preview

    known = shape.endless or shape.least == shape.most
    found = preview(target.analysis.program, target.scope, expr, SHOWN if known else COUNTED)
    if found.ended == "refused":
        return None
    results, size = list(found.results), len(found.results)
    if found.ended == "exhausted":
        types = frozenset().union(*(_types(each) or shape.types for each in results))
        exact = Shape(size, size, False, True, types, shape.variable and size > 0)
        return ResultSequence(exact, results[:SHOWN], size <= SHOWN, counted=not known)
    if found.error:
        return ResultSequence(shape, results[:SHOWN], size <= SHOWN, error_text(found.error))
    # Cap the lower bound, since the progress made within the budget depends on the machine.
    least = max(shape.least, min(size, SHOWN if found.ended == "budget" else COUNTED))
    sharper = shape if known else shape._replace(least=least)
    return ResultSequence(sharper, results[:SHOWN], stalled=size < SHOWN, counted=sharper != shape)
