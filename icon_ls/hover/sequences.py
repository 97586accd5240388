"""An expression's shape, made exact by evaluating the expression if it is self-contained."""

from __future__ import annotations

from typing import NamedTuple

from icon_ls.hover.site import Site
from icon_runtime.analysis import Shape
from icon_runtime.analysis.effects import self_contained
from icon_runtime.inspection.display import error_text
from icon_runtime.syntax import tree

SHOWN = 20
COUNTED = 1000
"""Results past those shown are produced only to count them."""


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
    shape = site.outcome(expr).shape
    if not self_contained(site.analysis, site.scope, expr):
        return Sequence(shape)
    if not shape.returns:
        return Sequence(shape, [])
    # The compiler is slow to import, and a server should start without it.
    from icon_runtime.preview import preview

    known = shape.endless or shape.least == shape.most
    found = preview(site.analysis.program, site.scope, expr, SHOWN if known else COUNTED)
    if found.ended == "refused":
        return Sequence(shape)
    results, size = list(found.results), len(found.results)
    if found.ended == "exhausted":
        types = shape.types if size else frozenset()
        exact = Shape(size, size, False, True, types, shape.variable and size > 0)
        return Sequence(exact, results[:SHOWN], size <= SHOWN, counted=not known)
    if found.ended == "error":
        return Sequence(
            shape, results[:SHOWN], size <= SHOWN, found.error and error_text(found.error)
        )
    # How far the budget went may depend on the machine, and the answer should not.
    least = max(shape.least, min(size, SHOWN if found.ended == "budget" else COUNTED))
    sharper = shape if known else shape._replace(least=least)
    return Sequence(sharper, results[:SHOWN], stalled=size < SHOWN, counted=sharper != shape)
