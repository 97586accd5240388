"""The questions that can be asked of a program's analysis."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import suppress
from itertools import count

from icon_runtime.analysis.domain.results import UNKNOWN, AbstractResult, ProcedureFacts
from icon_runtime.analysis.domain.shapes import Shape
from icon_runtime.analysis.domain.typesets import TOP
from icon_runtime.analysis.inference import ProgramTypes, infer
from icon_runtime.analysis.solver.local import LocalSolver
from icon_runtime.analysis.solver.memo import InferenceMemo
from icon_runtime.analysis.solver.modular import ModularSolver
from icon_runtime.analysis.structure.callees import constant_callee
from icon_runtime.analysis.transfer.procedures import analyze_expression, analyze_procedure
from icon_runtime.program.model import Program, Scope, Symbol
from icon_runtime.program.reachability import linked_globals
from icon_runtime.syntax import tree

_QUICK_LINES = 2000
_QUICK_PASSES = 600
"""The most lines, and passes over procedures, for which `analyze_quickly` infers types."""


def analyze(
    program: Program,
    module: tree.Module | None = None,
    *,
    whole_program: bool = False,
    memo: InferenceMemo | None = None,
) -> Analysis:
    """Analyse a program. Call this function, and the methods of its result, under `stack.deep`.

    With `whole_program`, the answers hold only for a run that starts at `main`. Without it, nothing
    is assumed of parameters, globals and structures, and a procedure is analysed when it is first
    asked about. Questions must then be about `module`, which defaults to the first.
    """
    module = module or program.modules[0]
    types = infer(program, memo=memo) if whole_program and not program.problems else None
    return Analysis(ModularSolver(program, module), module, types)


class _TooSlow(Exception):
    """Inference has used up its passes."""


def analyze_quickly(program: Program) -> Analysis:
    """An analysis for the compiler: of the whole program if that is cheap, and otherwise of each
    procedure alone, when it is asked about. The program must have no problems.
    """
    local, module, passes = LocalSolver(program), program.modules[0], count()
    if not local.is_sound:
        return analyze(program, whole_program=True)

    def checkpoint() -> None:
        if next(passes) > _QUICK_PASSES:
            raise _TooSlow

    scopes = filter(None, map(program.procedures.get, linked_globals(program)))
    if sum(scope.procedure.span.text.count("\n") for scope in scopes) <= _QUICK_LINES:
        with suppress(_TooSlow):
            if types := infer(program, checkpoint):
                return Analysis(ModularSolver(program, module), module, types)
    return Analysis(local, module, None)


class Analysis:
    """The results of analysing one version of a program. Make one with `analyze`."""

    def __init__(
        self, modular: ModularSolver, module: tree.Module, types: ProgramTypes | None
    ) -> None:
        self.program = modular.program
        self.module = module
        self._modular = modular
        self._results: dict[tree.Expr, AbstractResult] = {}
        self._unreachable: dict[tree.Expr, AbstractResult] = {}
        self._loaded: set[Scope] = set()
        self._types = types
        self._solver = self._types.solver if self._types else self._modular

    def prepare(self, scope: Scope) -> None:
        """Analyse a procedure now, which saves a search for it when its shapes are wanted."""
        if scope not in self._loaded:
            self._loaded.add(scope)
            inferred = self._types.facts(scope) if self._types else None
            self._results.update((inferred or self.facts(scope)).results)

    def shape(self, expr: tree.Expr) -> Shape:
        """An expression's shape. Dead code gets the shape that it would have if it were reached."""
        result = self._results.get(expr) or self._unreachable.get(expr) or self._find(expr)
        return result.shape if result else UNKNOWN.shape

    def reachable(self, expr: tree.Expr) -> bool:
        """Whether control can reach an expression from the start of its procedure."""
        self.shape(expr)
        return expr in self._results

    def summary(self, procedure_name: str) -> Shape:
        """The shape of a call whose arguments have one result each."""
        summary = self._types and self._types.summary(procedure_name)
        return (summary or self._modular.summary(procedure_name)).shape

    def inferred_summary(self, procedure_name: str) -> Shape | None:
        """Like `summary`, but None unless whole-program inference found a call."""
        summary = self._types.summary(procedure_name) if self._types else None
        return summary.shape if summary else None

    def fingerprint(self, procedure_name: str) -> Hashable:
        """With one memo, this is equal for two versions only if the inferred shapes are."""
        return self._types.fingerprint(procedure_name) if self._types else object()

    def is_constant(self, symbol: Symbol) -> bool:
        """Whether a symbol is a procedure, record or function to which nothing can assign."""
        return self._solver.is_constant(symbol)

    @property
    def errors_as_failure(self) -> bool:
        """Whether `&error` can be assigned, so that an error may become failure."""
        return self._solver.errors_as_failure()

    def facts(self, scope: Scope) -> ProcedureFacts:
        """The modular solver's facts for a procedure: the same object until they change."""
        name = scope.procedure.name.name
        if self.program.procedures.get(name) is not scope:
            # A duplicate declaration is not part of the program, so no summary is kept for it.
            return analyze_procedure(
                self._modular, scope, [TOP] * len(scope.procedure.parameters), 0
            )
        self._modular.summary(name)
        return self._modular.facts[name]

    def facts_around(self, scope: Scope, expr: tree.Expr) -> ProcedureFacts:
        """Facts that include `expr`. If it is dead code, it is analysed alone to get them."""
        facts = self.facts(scope)
        if expr in facts.results:
            return facts
        interp = analyze_expression(self._modular, scope, expr)
        return ProcedureFacts(UNKNOWN, interp.results, interp.own_counts)

    def callee(self, scope: Scope, call: tree.Node) -> Symbol | None:
        """The procedure, record or function that a node calls, if that is constant."""
        return constant_callee(call, scope.symbols, self.is_constant)

    def reads_earlier_values(self, scope: Scope, expr: tree.Expr) -> bool:
        """Whether `expr` may read a value that a local had before `expr` began."""
        return analyze_expression(self._modular, scope, expr).reads_earlier_values

    def _find(self, expr: tree.Expr) -> AbstractResult | None:
        """Analyse the procedure that contains `expr`, and then its dead code if need be."""
        for scope in self._likely_scopes(expr):
            if scope not in self._loaded:
                self.prepare(scope)
                if expr in self._results:
                    return self._results[expr]
            for node in tree.walk(scope.procedure):
                if isinstance(node, tree.Expr) and not (
                    node in self._results or node in self._unreachable
                ):
                    self._unreachable.update(analyze_expression(self._modular, scope, node).results)
            if expr in self._unreachable:
                return self._unreachable[expr]
        return None

    def _likely_scopes(self, expr: tree.Expr) -> Iterator[Scope]:
        """The procedures that may contain `expr`: by position first, then through `$include`."""
        source, start = expr.span.source, expr.span.start
        others = []
        for scope in self.program.procedures.values():
            span = scope.procedure.span
            if span.source is source and span.start <= start <= span.end:
                yield scope
            else:
                others.append(scope)
        yield from (scope for scope in others if expr in tree.walk(scope.procedure))
