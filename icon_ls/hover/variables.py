"""What a variable holds, from all the places where it is used."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from icon_ls.hover.view import ProcedureView, called_views
from icon_runtime.analysis.domain.typesets import NULL
from icon_runtime.program.model import Symbol
from icon_runtime.syntax import tree


class Use(NamedTuple):
    view: ProcedureView
    name: tree.Name
    assignment: tree.Assignment | None
    """The assignment of which the name is a target, or None if it is read."""

    @property
    def types(self) -> int:
        return self.view.types(self.assignment or self.name)


def assigned_expressions(assignment: tree.Assignment) -> Iterator[tree.Expr]:
    """The target, and the alternatives in it. An exchange has none, as it reads both sides."""
    pending = [assignment.target] if assignment.op in (":=", "<-") else []
    while pending:
        yield (expr := pending.pop())
        if isinstance(expr, tree.Parentheses):
            pending.append(expr.items[-1])
        elif isinstance(expr, tree.Alternation):
            pending += expr.left, expr.right


def uses_in(view: ProcedureView, symbol: Symbol) -> Iterator[Use]:
    """The reachable uses of a variable in one procedure."""
    if view.scope.symbols.get(symbol.name) is not symbol:
        return
    assigned = {
        target: assignment
        for assignment in view.reached(tree.Assignment)
        for target in assigned_expressions(assignment)
    }
    for name in view.reached(tree.Name):
        if name.name == symbol.name:
            yield Use(view, name, assigned.get(name))


def uses(view: ProcedureView, symbol: Symbol) -> list[Use]:
    """The uses of a variable. For a global, a whole-program view gives those of all procedures."""
    views = [view]
    if symbol.kind == "global" and view.inferred:
        views = list(called_views(view.analysis, view.inferred, symbol.name))
    return [use for each in views for use in uses_in(each, symbol)]


def held_types(view: ProcedureView, symbol: Symbol) -> int:
    """The types that a variable is given or read with. Its first null counts only if read."""
    types = 0
    for use in uses(view, symbol):
        types |= use.types
    if types and view.inferred and symbol.kind in ("global", "static"):
        # It may also be assigned without being named, as the result of a call.
        types |= view.inferred.variable(symbol) & ~NULL
    return types
