"""An expression's shape, made exact by evaluating the expression if it is self-contained."""

from __future__ import annotations

import re
from functools import reduce
from typing import NamedTuple

from icon_ls.hover.site import Site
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


class Sequence(NamedTuple):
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


def sequence(site: Site, expr: tree.Expr) -> Sequence:
    outcome = site.outcome(expr)
    if (found := _evaluated(site, expr, outcome.shape)) is not None:
        return found
    shape = outcome.counted(_Sharpener(site).count(expr)).shape
    return Sequence(shape, counted=shape != outcome.shape)


class _Sharpener:
    """`write(find("a", "banana"))` cannot be evaluated, but its operand can."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._looks = 16
        self._evaluations = 3

    def count(self, expr: tree.Expr) -> Count:
        site = self._site
        parts = [] if isinstance(expr, tree.Limitation) else operands(expr)
        before = [site.count(each) for each in parts]
        if all(count.ends and count.most for count in before):
            sharper = [*map(self._operand, parts)]
            if sharper != before:
                return reduce(counts.product, [*sharper, site.own_count(expr)])
        return site.count(expr)

    def _operand(self, expr: tree.Expr) -> Count:
        site = self._site
        count = site.count(expr)
        if count.least == count.most or not (self._looks and self._evaluations):
            return count
        self._looks -= 1
        if not _is_isolated(site, expr):
            return self.count(expr)
        self._evaluations -= 1
        found = _evaluated(site, expr, site.outcome(expr).shape)
        if found and found.shape.least == found.shape.most:
            return Count(found.shape.least, found.shape.least)
        return count


def _is_isolated(site: Site, expr: tree.Expr) -> bool:
    """It has no variable that another operand could change between its results."""
    assigns = any(isinstance(n, tree.Assignment | tree.Augmented) for n in tree.walk(expr))
    return not assigns and is_self_contained(site.analysis, site.scope, expr)


def _types(result: str) -> frozenset[str]:
    return frozenset(name for name, form in _IMAGES.items() if form.match(result))


def _evaluated(site: Site, expr: tree.Expr, shape: Shape) -> Sequence | None:
    if isinstance(expr, tree.NumberLiteral | tree.StringLiteral):
        return Sequence(shape, [image(expr.value)], whole=True)
    if not is_self_contained(site.analysis, site.scope, expr):
        return None
    if not shape.returns:
        return Sequence(shape, [])
    if len(effects(site.analysis, site.scope, expr).procedures) > _PROCEDURES:
        return None
    # The compiler is slow to import, and a server should start without it.
    from icon_runtime.inspection.preview import preview

    known = shape.endless or shape.least == shape.most
    found = preview(site.analysis.program, site.scope, expr, SHOWN if known else COUNTED)
    if found.ended == "refused":
        return None
    results, size = list(found.results), len(found.results)
    if found.ended == "exhausted":
        types = frozenset().union(*(_types(each) or shape.types for each in results))
        exact = Shape(size, size, False, True, types, shape.variable and size > 0)
        return Sequence(exact, results[:SHOWN], size <= SHOWN, counted=not known)
    if found.error:
        return Sequence(shape, results[:SHOWN], size <= SHOWN, error_text(found.error))
    # How far the budget went may depend on the machine, and the answer should not.
    least = max(shape.least, min(size, SHOWN if found.ended == "budget" else COUNTED))
    sharper = shape if known else shape._replace(least=least)
    return Sequence(sharper, results[:SHOWN], stalled=size < SHOWN, counted=sharper != shape)
