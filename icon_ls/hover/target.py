"""The hovered expression, with access to the analysis of it and its neighbours."""

from __future__ import annotations

from dataclasses import dataclass

from icon_ls.hover.variables import assigned_expressions
from icon_ls.hover.view import ProcedureView
from icon_runtime.syntax import tree


@dataclass
class HoverTarget(ProcedureView):
    """The view is local unless the whole program's facts give the expression a type."""

    path: list[tree.Node]
    """The nodes from the procedure down to the expression."""

    def __post_init__(self) -> None:
        result = self.inferred.result(self.scope, self.expr) if self.inferred else None
        if not (result and result.shape.types):
            self.inferred = None

    @property
    def expr(self) -> tree.Expr:
        expr = self.path[-1]
        assert isinstance(expr, tree.Expr)
        return expr

    @property
    def assignment(self) -> tree.Assignment | None:
        """The assignment that gives the expression a new value, without reading its old one."""
        for node in reversed(self.path[:-1]):
            if isinstance(node, tree.Assignment):
                is_target = self.expr in assigned_expressions(node)
                return node if is_target and self.outcome(node).shape.types else None
        return None
