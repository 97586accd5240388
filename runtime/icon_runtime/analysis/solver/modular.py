"""The modular solver, for the editor: any procedure may be called with any arguments."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

from icon_runtime.analysis.domain.results import ArgumentTypes, CallSummary, ProcedureFacts
from icon_runtime.analysis.domain.typesets import OPAQUE, PROCEDURE, TOP
from icon_runtime.analysis.effects import may
from icon_runtime.analysis.effects.model import EVERY_NAME, Effects
from icon_runtime.analysis.effects.summary import effects_of
from icon_runtime.analysis.solver.worklist import Solver
from icon_runtime.analysis.structure.callees import CALLABLE
from icon_runtime.analysis.transfer.interface import ERROR
from icon_runtime.analysis.transfer.procedures import analyze_procedure
from icon_runtime.program.model import Program, Scope, Symbol
from icon_runtime.program.reachability import linked_globals
from icon_runtime.syntax import tree

_VERSIONS = 4
"""How many analyses of a procedure are cached. A recursive one needs several to converge."""


class _ProgramAssumptions(NamedTuple):
    """All that a procedure's analysis takes from the program, except its callees' summaries."""

    reassigned: frozenset[str]
    """Procedures, records and functions that are assigned to, and `&error` if it is."""
    reflects: bool
    """Whether a string may be called to assign to a variable."""
    complete: bool
    nearby: frozenset[str]
    """`LinkOptions.nearby`: the names that a file in the same folder declares."""


class _CachedFacts(NamedTuple):
    """A procedure's facts, with the inputs for which they hold."""

    assumptions: _ProgramAssumptions
    callees: dict[str, CallSummary]
    facts: ProcedureFacts


_facts_cache: WeakKeyDictionary[Scope, list[_CachedFacts]] = WeakKeyDictionary()
"""An edit keeps the scope of each unchanged procedure, so its facts can be reused."""
_shared_cache: WeakKeyDictionary[Scope, Effects] = WeakKeyDictionary()


class ModularSolver(Solver[str]):
    def __init__(self, program: Program, module: tree.Module) -> None:
        """Any procedure of `module`, or of a listed module, may be called."""
        super().__init__(program)
        self._module = module
        self._callees: dict[str, CallSummary] = {}

    @cached_property
    def assumptions(self) -> _ProgramAssumptions:
        program = self.program
        own = {*program.modules[: program.listed], program.module_with(self._module.source)}
        roots = [name for name, scope in program.procedures.items() if scope.module in own]
        # A name with two declarations has an unknown value, as if it were assigned.
        assigned = set(program.redeclared)
        escaping: set[str] = set()
        flags = 0
        for name in {*roots, *linked_globals(program, roots)} & program.procedures.keys():
            found = _shared_effects(program.procedures[name])
            assigned |= found.assigned
            escaping |= found.escaping
            flags |= found.flags
        if flags & may.ASSIGN_CALL_RESULT:
            assigned |= escaping
        reflects = bool(flags & may.ASSIGN_BY_STRING)
        return _ProgramAssumptions(
            frozenset(assigned), reflects, program.complete, program.options.nearby
        )

    def _analyze(self, unit: str) -> CallSummary:
        self.facts[unit] = self._facts_of(self.program.procedures[unit])
        return self.facts[unit].summary

    def _facts_of(self, scope: Scope) -> ProcedureFacts:
        versions = _facts_cache.setdefault(scope, [])
        for cached in versions:
            if cached.assumptions == self.assumptions and all(
                self.summary(name) == summary for name, summary in cached.callees.items()
            ):
                return cached.facts
        outer, self._callees = self._callees, {}
        facts = analyze_procedure(self, scope, [TOP] * len(scope.procedure.parameters), unset=0)
        versions[:] = [
            _CachedFacts(self.assumptions, self._callees, facts),
            *versions[: _VERSIONS - 1],
        ]
        self._callees = outer
        return facts

    def call(self, node: tree.Expr, name: str, arguments: ArgumentTypes, unset: int) -> CallSummary:
        summary = self.summary(name)
        self._callees.setdefault(name, summary)
        return summary

    def _is_reassigned(self, name: str) -> bool:
        reassigned = self.assumptions.reassigned
        return name in reassigned or EVERY_NAME in reassigned

    def is_constant(self, symbol: Symbol) -> bool:
        return symbol.kind in CALLABLE and not self._is_reassigned(symbol.name)

    def is_local(self, scope: Scope, name: str) -> bool:
        """A name that is never assigned is more likely a global of a file that is not linked."""
        return (
            not self.program.may_be_declared_elsewhere(name) and name in effects_of(scope).assigned
        )

    def read(self, key: Hashable) -> int:
        return PROCEDURE | OPAQUE if isinstance(key, Symbol) and self.is_constant(key) else TOP

    def recover_types(self, types: int, usual: int) -> int:
        """Go on with the usual types, so that one mistake does not cause further diagnostics."""
        return types or usual

    def errors_as_failure(self) -> bool:
        return self._is_reassigned(ERROR)

    def reflects(self) -> bool:
        return self.assumptions.reflects

    def has_captures(self) -> bool:
        return True


def _is_shared(scope: Scope, name: str) -> bool:
    """Whether an assignment to a name can affect the analysis of another procedure."""
    symbol = scope.symbols.get(name)
    return symbol.kind in CALLABLE if symbol else name == ERROR or not name.startswith("&")


def _shared_effects(scope: Scope) -> Effects:
    """A procedure's effects, with only the names that matter to other procedures."""
    if (found := _shared_cache.get(scope)) is None:
        whole = effects_of(scope)
        found = _shared_cache[scope] = replace(
            whole,
            assigned={name for name in whole.assigned if _is_shared(scope, name)},
            escaping={name for name in whole.escaping if _is_shared(scope, name)},
        )
    return found
