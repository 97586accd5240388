"""The parts of an expression that make it fail or generate.

A *cause* is a subexpression whose own operation does not produce exactly one result. In
`(1 to 3) + f(x)`, the causes are `1 to 3` and, if `f` can fail or generate, the call.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import inf

from icon_ls.hover.view import ProcedureView
from icon_runtime.analysis.domain.counts import FAILS, NEVER, ONE, Count
from icon_runtime.analysis.structure.passing import passed_on
from icon_runtime.analysis.structure.roles import operands
from icon_runtime.syntax import tree


def has(count: Count) -> str:
    """A count as a verb phrase, such as "can fail"."""
    if count == NEVER:
        return "never returns"
    if count == FAILS:
        return "always fails"
    if count.least == inf:
        return "is endless"
    if count.least == count.most:
        return "has exactly 1 result" if count.most == 1 else f"generates {count.most}"
    if count.most == 1:
        return "can fail"
    return "can fail or generate" if count.can_fail else "can generate"


def causes(view: ProcedureView, expr: tree.Expr) -> Iterator[tuple[tree.Expr, Count]]:
    """The causes, with their counts, in order of evaluation. A control structure is one cause."""
    parts = operands(expr)
    if not parts or isinstance(expr, tree.Limitation):
        if view.count(expr) != ONE:
            yield expr, view.count(expr)
        return
    for part in parts:
        if view.count(part) != ONE:
            yield from causes(view, part)
    if (own := view.own_count(expr)) != ONE:
        yield expr, own


def failing(view: ProcedureView, expr: tree.Expr) -> Iterator[tree.Expr]:
    """The operations whose failure can make an expression fail, inside control structures too."""
    if not (view.reaches(expr) and view.count(expr).can_fail):
        return
    for node, count in causes(view, expr):
        if not count.can_fail:
            continue
        if is_operation(node):
            yield node
            continue
        if isinstance(node, tree.If) and not node.otherwise:
            yield from failing(view, node.condition)
        for inner in passed_on(node):
            yield from failing(view, inner)


def generating(view: ProcedureView, expr: tree.Expr) -> Iterator[tree.Expr]:
    """The operations that can give an expression several results."""
    if not (view.reaches(expr) and view.count(expr).most > 1):
        return
    for node, count in causes(view, expr):
        if count.most > 1 and is_operation(node):
            yield node
        elif count.most > 1:
            for inner in passed_on(node):
                yield from generating(view, inner)


def is_operation(node: tree.Expr) -> bool:
    """Whether a cause is an operator, a call or a keyword, and not a control structure."""
    if isinstance(node, tree.Limitation):
        return False
    return isinstance(node, tree.Keyword) or bool(operands(node))
