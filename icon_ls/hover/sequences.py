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
"""Compiling more than this would keep the user waiting."""
_IMAGES = {
    "integer": re.compile(r"-?\d+$|integer\("),
    "real": re.compile(r"-?\d+[.e]"),
    "string": re.compile('"'),
    "cset": re.compile("'"),
    "null": re.compile("&null"),
    **{name: re.compile(name + "_") for name in ("list", "set", "table", "co-expression")},
}
"""The types that an image gives away at once."""


class ResultSequence(NamedTuple):
    shape: Shape
    results: list[str] | None = None
    """The images of its first results, if it is self-contained."""
    whole: bool = False
    """Whether those are all of them."""
    error: str | None = None
    """The run-time error that comes after them."""
    stalled: bool = False
    """Whether the budget ran out before there were enough to show."""
    counted: bool = False
    """Whether evaluation made the shape sharper."""


def sequence(target: HoverTarget, expr: tree.Expr) -> ResultSequence:
    outcome = target.outcome(expr)
    if (found := _evaluated(target, expr, outcome.shape)) is not None:
        return found
    shape = outcome.counted(_CountRefiner(target).count(expr)).shape
    return ResultSequence(shape, counted=shape != outcome.shape)


class _CountRefiner:
    """`write(find("a", "banana"))` cannot be evaluated, but its operand can."""

    def __init__(self, target: HoverTarget) -> None:
        self._site = target
        self._looks = 16
        self._evaluations = 3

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
        if count.least == count.most or not (self._looks and self._evaluations):
            return count
        self._looks -= 1
        if not _is_isolated(target, expr):
            return self.count(expr)
        self._evaluations -= 1
        found = _evaluated(target, expr, target.outcome(expr).shape)
        if found and found.shape.least == found.shape.most:
            return Count(found.shape.least, found.shape.least)
        return count


def _is_isolated(target: HoverTarget, expr: tree.Expr) -> bool:
    """It has no variable that another operand could change between its results."""
    assigns = any(isinstance(n, tree.Assignment | tree.Augmented) for n in tree.walk(expr))
    return not assigns and is_self_contained(target.analysis, target.scope, expr)


def _types(result: str) -> frozenset[str]:
    return frozenset(name for name, form in _IMAGES.items() if form.match(result))


def _evaluated(target: HoverTarget, expr: tree.Expr, shape: Shape) -> ResultSequence | None:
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
    # How far the budget went may depend on the machine, and the answer should not.
    least = max(shape.least, min(size, SHOWN if found.ended == "budget" else COUNTED))
    sharper = shape if known else shape._replace(least=least)
    return ResultSequence(sharper, results[:SHOWN], stalled=size < SHOWN, counted=sharper != shape)
