"""`ProgramView`: a procedure as the whole-program analysis sees it."""

from __future__ import annotations

from typing import TypeVar

from icon_ls.rules.view import ProcedureView
from icon_runtime.analysis import Analysis
from icon_runtime.analysis.domain.counts import Count
from icon_runtime.analysis.domain.results import ProcedureFacts
from icon_runtime.analysis.domain.typesets import ANY, RECORD
from icon_runtime.analysis.inference import ProgramTypes
from icon_runtime.program.model import DYNAMIC, Scope
from icon_runtime.syntax import tree

_N = TypeVar("_N", bound=tree.Node)


class ProgramView(ProcedureView):
    """It also knows the types of parameters, globals and the contents of structures.

    Counts stay modular, except those of subscripts, so that a test which today's callers never
    trigger is not taken for a mistake.
    """

    def __init__(
        self, analysis: Analysis, scope: Scope, inferred: ProgramTypes, facts: ProcedureFacts
    ) -> None:
        super().__init__(analysis, scope)
        self.inferred = inferred
        self.errors_as_failure |= inferred.solver.errors_as_failure()
        self._results = facts.results

    def reachable(self, *kinds: type[_N]) -> list[_N]:
        return [node for node in super().reachable(*kinds) if node in self._results]

    def count(self, expr: tree.Expr) -> Count:
        result = self._results.get(expr) if isinstance(expr, tree.Subscript) else None
        return result.count if result else super().count(expr)

    def full_types(self, expr: tree.Expr) -> int:
        """`types` with their sites."""
        result = self._results.get(expr)
        return result.full_types if result and result.count.most else 0

    def types(self, expr: tree.Expr) -> int:
        return self.full_types(expr) & ANY

    def records_without(self, types: int, field: str) -> list[tree.Record]:
        """The record types in a type set, if they are known and none has the field."""
        names = self.inferred.records(types) if types & RECORD else None
        records = [self.inferred.program.records[name] for name in names or ()]
        return [] if any(f.name == field for each in records for f in each.fields) else records

    def has_type_test(self, expr: tree.Expr | None) -> bool:
        """Whether the procedure looks at the type of `expr`, in a way that does not narrow it."""
        if expr is None:
            return False
        is_local = isinstance(expr, tree.Name) and self.scope.symbols[expr.name].kind in DYNAMIC
        return any(
            self.builtin_name(call) in (("image",) if is_local else ("image", "type"))
            and [each.span.text for each in call.arguments] == [expr.span.text]
            and self.builtin_name(self.parents[call]) not in ("write", "writes", "stop")
            for call in self.nodes(tree.Call)
        )

    def view_of(self, name: str) -> ProgramView | None:
        """The view of another procedure, if a run may call it."""
        scope = self.inferred.program.procedures[name]
        facts = self.inferred.facts(scope)
        return ProgramView(self._analysis, scope, self.inferred, facts) if facts else None
