"""Finds the expressions whose success or failure a control structure tests."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.view import ProcedureView
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.syntax import tree


def conditions(view: ProcedureView) -> Iterator[tuple[tree.Expr, tree.Expr]]:
    """Each reachable `if`, `while` and `until`, with its condition."""
    kinds: tuple[type[tree.If | tree.While | tree.Until], ...] = tree.If, tree.While, tree.Until
    for owner in view.reachable(*kinds):
        yield owner, unwrapped(owner.condition)


def terms(expr: tree.Expr, kind: type[tree.Conjunction | tree.Alternation]) -> list[tree.Expr]:
    """The operands of a chain of `&` or of `|`, in order. Parentheses end the chain."""
    found, pending = [], [expr]
    while pending:
        each = pending.pop()
        if isinstance(each, kind):
            pending += each.right, each.left
        else:
            found.append(each)
    return found


def is_tested(view: ProcedureView, expr: tree.Expr) -> bool:
    """Whether an expression is a condition, or a term of one that is joined by `&` or `|`."""
    return view.decide_upwards(expr, _tests)


def _tests(_: ProcedureView, parent: tree.Node, child: tree.Node) -> bool | None:
    if isinstance(parent, tree.If | tree.While | tree.Until):
        return child is parent.condition
    if isinstance(parent, tree.Parentheses):
        return None if len(parent.items) == 1 else False
    if isinstance(parent, tree.Conjunction | tree.Alternation):
        return None
    return isinstance(parent, tree.Not)
