"""One procedure as hover sees it: with the whole program's facts if there are any, else its own."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

from icon_ls.text.links import line_link
from icon_ls.text.markdown import code
from icon_ls.text.wording import excerpt
from icon_runtime.analysis import Analysis
from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import Count
from icon_runtime.analysis.domain.results import AbstractResult, CallSummary, ProcedureFacts
from icon_runtime.analysis.domain.typesets import PROCEDURE
from icon_runtime.analysis.inference import ProgramTypes
from icon_runtime.analysis.structure.callees import constant_callee
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.program.model import Scope, Symbol
from icon_runtime.syntax import tree

_E = TypeVar("_E", bound=tree.Expr)


def quote(node: tree.Node) -> str:
    return code(excerpt(node))


@dataclass
class ProcedureView:
    analysis: Analysis
    scope: Scope
    inferred: ProgramTypes | None
    """None if the view is local. It is dropped for a procedure that no run calls."""
    _dead: list[ProcedureFacts] = field(default_factory=list, init=False)
    """Local facts for the expressions that `facts` leaves out."""

    def __post_init__(self) -> None:
        if self.inferred and not self.inferred.facts(self.scope):
            self.inferred = None

    @cached_property
    def facts(self) -> ProcedureFacts:
        whole = self.inferred.facts(self.scope) if self.inferred else None
        return whole or self.analysis.facts(self.scope)

    @property
    def name(self) -> str:
        return self.scope.procedure.name.name

    @property
    def summary(self) -> CallSummary:
        whole = self.inferred.summary(self.name) if self.inferred else None
        return whole or self.facts.summary

    def of(self, procedure: str) -> ProcedureView | None:
        """The same kind of view of another procedure. None if the name is not a procedure's."""
        scope = self.analysis.program.procedures.get(procedure)
        return ProcedureView(self.analysis, scope, self.inferred) if scope else None

    def reaches(self, node: tree.Node) -> bool:
        return node in self.facts.results

    def reached(self, kind: type[_E]) -> list[_E]:
        """The expressions of one kind that control can reach, in source order."""
        found = [each for each in self.facts.results if isinstance(each, kind)]
        return sorted(found, key=lambda each: each.span.start)

    def _facts_of(self, expr: tree.Expr) -> ProcedureFacts:
        """Analysis results that cover an expression, even if the expression is unreachable."""
        for facts in (self.facts, *self._dead):
            if expr in facts.results:
                return facts
        self._dead.append(self.analysis.facts_around(self.scope, expr))
        return self._dead[-1]

    def outcome(self, expr: tree.Expr) -> AbstractResult:
        return self._facts_of(expr).results[expr]

    def count(self, expr: tree.Expr) -> Count:
        """Bounds on the number of an expression's results."""
        return self.outcome(expr).count

    def own_count(self, expr: tree.Expr) -> Count:
        """Bounds on the number of an operation's results for one choice of operands."""
        return self._facts_of(expr).own_counts.get(expr, counts.ONE)

    def types(self, expr: tree.Expr) -> int:
        """The types of an expression's results, with their sites. 0 if it is not reached."""
        result = self.facts.results.get(expr)
        return result.full_types if result and result.count.most else 0

    def callee(self, call: tree.Node) -> Symbol | None:
        """The procedure, record or function that a node calls, if that is constant."""
        solver = self.inferred.solver if self.inferred else self.analysis
        return constant_callee(call, self.scope.symbols, solver.is_constant)

    def callees(self, call: tree.Expr) -> list[str]:
        """The names of all that a call may invoke. Empty if they are not known."""
        if symbol := self.callee(call):
            return [symbol.name]
        if not (self.inferred and isinstance(call, tree.CALLS)):
            return []
        types = self.types(unwrapped(call.callee))
        only_procedures = types == self.inferred.only(types, PROCEDURE)
        return (self.inferred.callees(types) or []) if only_procedures else []

    def link(self, node: tree.Node) -> str:
        return line_link(node.span, self.analysis.module.source)

    def cite(self, node: tree.Node) -> str:
        """A node's text, and a link to it."""
        return f"{quote(node)} ({self.link(node)})"


def called_views(
    analysis: Analysis, inferred: ProgramTypes, naming: str = ""
) -> Iterator[ProcedureView]:
    """The procedures that a run may call: all of them, or those that use the name `naming`."""
    for scope in inferred.called():
        if not naming or naming in scope.symbols:
            yield ProcedureView(analysis, scope, inferred)
