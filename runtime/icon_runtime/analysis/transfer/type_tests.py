"""Narrowing by `type(x) == "list"` and by `case type(x) of`."""

from __future__ import annotations

from typing import NamedTuple

from icon_runtime.analysis.domain.counts import FAILS, MAYBE, NEVER, ONE, Count
from icon_runtime.analysis.domain.results import AbstractResult
from icon_runtime.analysis.domain.typesets import ANY, FILE, NAMES, OPAQUE, RECORD
from icon_runtime.analysis.structure.callees import constant_callee
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.analysis.transfer.interface import SolverInterface
from icon_runtime.analysis.transfer.interpreter import AbstractInterpreter, JoinPoint
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.builtins.flows import Derived
from icon_runtime.syntax import tree

_KINDS = {name: 1 << bit for bit, name in enumerate(NAMES) if name != "record"}


class TypeTest(NamedTuple):
    """A comparison of a variable's type with some literal names."""

    interp: AbstractInterpreter
    variable: AbstractResult
    literals: tree.Expr
    names: list[str]

    def apply(self, *, negated: bool = False) -> Count:
        """Evaluate the literals and compare. Gives the count, having added the failure edge."""
        interp = self.interp
        outer, interp.on_failure = interp.on_failure, JoinPoint()
        interp.visit(self.literals)
        interp.on_failure = outer
        passing, failing = _split(interp.solver, interp.dereference(self.variable), self.names)
        if negated:
            passing, failing = failing, passing
        if not interp.solver.is_whole_program and not (passing and failing):
            # Diagnostics would report a test that is only defensive.
            interp.fail()
            return MAYBE
        state = interp.state
        if failing:
            interp.narrow(self.variable, failing)
            interp.fail()
        interp.state = state if passing else 0
        interp.narrow(self.variable, passing)
        return (MAYBE if failing else ONE) if passing else FAILS if failing else NEVER


def type_test(interp: AbstractInterpreter, call: tree.Expr, literals: tree.Expr) -> TypeTest | None:
    """The test, if `call` is `type(x)`, already evaluated, and `literals` is distinct strings."""
    call = unwrapped(call)
    if not (isinstance(call, tree.Call) and len(call.arguments) == 1):
        return None
    (argument,) = call.arguments
    symbol = constant_callee(call, interp.scope.symbols, interp.solver.is_constant)
    if not (symbol and symbol.kind == "function" and isinstance(argument, tree.Name)):
        return None
    names = _strings(literals)
    if FUNCTIONS[symbol.name].gives != (Derived.TYPE_NAME,) or not names:
        return None
    return TypeTest(interp, interp.results[argument], literals, names)


def _strings(expr: tree.Expr) -> list[str]:
    """The strings of `"a" | "b" | …`, or none if it is anything else or repeats one."""
    names, pending = [], [expr]
    while pending:
        match unwrapped(pending.pop()):
            case tree.StringLiteral(value=name) if name not in names:
                names.append(name)
            case tree.Alternation(left=left, right=right):
                pending += left, right
            case _:
                return []
    return names


def _split(solver: SolverInterface, types: int, names: list[str]) -> tuple[int, int]:
    """The part of a type set that may have one of the names, and the part that may not."""
    kinds = sum(_KINDS.get(name, 0) for name in names)
    # A window has the kind of a file, but another name.
    passing = solver.only(types, kinds | (FILE if "window" in names else 0))
    failing = solver.only(types, ANY & ~RECORD & ~kinds | FILE)
    records = solver.only(types, RECORD)
    if records & OPAQUE:
        may_pass = any(name not in _KINDS or name in solver.program.records for name in names)
        return passing | (records if may_pass else 0), failing | records
    for record, site in solver.sites(records):
        if site.name in names:
            passing |= record
        else:
            failing |= record
    return passing, failing
