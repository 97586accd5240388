"""The local solver, for code that must start at once: each procedure is analysed alone."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from icon_runtime.analysis.domain.results import UNKNOWN, ArgumentTypes, CallSummary
from icon_runtime.analysis.effects.summary import effects_of
from icon_runtime.analysis.solver.modular import ModularSolver
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.builtins.declaration import Needs
from icon_runtime.program.model import Program, Scope, Symbol
from icon_runtime.program.reachability import linked_globals
from icon_runtime.syntax import tree


class LocalSolver(ModularSolver):
    """Like the modular solver, but assumes nothing of a callee, so a question costs one pass.

    Its answers hold in every run, provided that `is_sound`.
    """

    def __init__(self, program: Program) -> None:
        super().__init__(program, program.modules[0])
        names = linked_globals(program)
        self._scopes = [program.procedures[name] for name in names if name in program.procedures]
        self._needs = Needs.NONE
        for scope in self._scopes:
            self._needs |= effects_of(scope).needs
        for name in names:
            if name in program.globals and program.globals[name].kind == "function":
                self._needs |= FUNCTIONS[name].needs

    @property
    def is_sound(self) -> bool:
        """False if the program may find a variable by its name, and so assign to any."""
        return Needs.VARIABLES_BY_NAME not in self._needs

    @cached_property
    def _passed(self) -> frozenset[str]:
        """The names that may be operands of an assignment that is called by a string."""
        scopes = self._scopes if self.reflects() else ()
        return frozenset(name for scope in scopes for name in _names_not_called(scope))

    def call(self, node: tree.Expr, name: str, arguments: ArgumentTypes, unset: int) -> CallSummary:
        return UNKNOWN

    def is_constant(self, symbol: Symbol) -> bool:
        return super().is_constant(symbol) and symbol.name not in self._passed

    def errors_as_failure(self) -> bool:
        return Needs.ERRORS_AS_FAILURE in self._needs


def _names_not_called(scope: Scope) -> Iterator[str]:
    """The globals that a procedure uses other than by calling them."""
    nodes = list(tree.walk(scope.procedure))
    callees = {node.callee for node in nodes if isinstance(node, tree.CALLS)}
    for node in nodes:
        if isinstance(node, tree.Name) and node not in callees and node.name in scope.globals:
            yield node.name
