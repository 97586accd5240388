"""The hovered expression, with access to the analysis of it and its neighbours."""

from __future__ import annotations

from dataclasses import dataclass, field

from icon_ls.text.markdown import code
from icon_ls.text.wording import excerpt
from icon_runtime.analysis import Analysis
from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import Count
from icon_runtime.analysis.domain.results import AbstractResult, ProcedureFacts
from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree


def quote(node: tree.Node) -> str:
    return code(excerpt(node))


@dataclass
class HoverTarget:
    analysis: Analysis
    scope: Scope
    path: list[tree.Node]
    """The nodes from the procedure down to the expression."""
    _facts: list[ProcedureFacts] = field(default_factory=list)

    @property
    def expr(self) -> tree.Expr:
        expr = self.path[-1]
        assert isinstance(expr, tree.Expr)
        return expr

    @property
    def is_reachable(self) -> bool:
        return self.expr in self.analysis.facts(self.scope).results

    def _facts_of(self, expr: tree.Expr) -> ProcedureFacts:
        """Analysis results that cover an expression, even if the expression is unreachable."""
        for facts in self._facts:
            if expr in facts.results:
                return facts
        self._facts.append(self.analysis.facts_around(self.scope, expr))
        return self._facts[-1]

    def outcome(self, expr: tree.Expr) -> AbstractResult:
        return self._facts_of(expr).results[expr]

    def count(self, expr: tree.Expr) -> Count:
        """Bounds on the number of an expression's results."""
        return self.outcome(expr).count

    def own_count(self, expr: tree.Expr) -> Count:
        """Bounds on the number of an operation's results for one choice of operands."""
        return self._facts_of(expr).own_counts.get(expr, counts.ONE)
