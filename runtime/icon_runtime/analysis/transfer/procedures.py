"""The entry points: abstract interpretation of a procedure, or of one expression alone."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from icon_runtime.analysis.domain.counts import MANY
from icon_runtime.analysis.domain.results import UNKNOWN, CallSummary, ProcedureFacts
from icon_runtime.analysis.domain.typesets import ANY, LIST, NULL, WIDTH
from icon_runtime.analysis.effects import may
from icon_runtime.analysis.effects.summary import effects_of
from icon_runtime.analysis.transfer import (
    access,
    assignments,
    calls,
    control,
    operations,
    primaries,
    unparsed,
)
from icon_runtime.analysis.transfer.interface import INTERRUPTED, SolverInterface
from icon_runtime.analysis.transfer.interpreter import AbstractInterpreter, SlotsTooNarrow
from icon_runtime.analysis.transfer.paths import call_count
from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree

TRANSFER_MODULES = (access, assignments, calls, control, operations, primaries, unparsed)
"""Importing these modules registers their transfer functions."""


def analyze_procedure(
    solver: SolverInterface, scope: Scope, parameters: Sequence[int], unset: int
) -> ProcedureFacts:
    """Interpret a procedure once. `unset` has the `state_bit`s on entry."""
    while True:
        with suppress(SlotsTooNarrow):
            return _interpret(AbstractInterpreter(solver, scope), parameters, unset)


def _interpret(
    interp: AbstractInterpreter, parameters: Sequence[int], unset: int
) -> ProcedureFacts:
    scope = interp.scope
    procedure = scope.procedure
    given = {each.name: types for each, types in zip(procedure.parameters, parameters, strict=True)}
    if procedure.variadic:
        last = procedure.parameters[-1].name
        given[last] = interp.solver.only(given[last], LIST)
    interp.state = 1 | interp.unknown_globals | unset << interp.globals_shift
    for name, slot in interp.slots.items():
        interp.set_local(slot, given.get(name, NULL))
    if procedure.initial:
        _initial(interp, procedure.initial)
    for statement in procedure.body:
        interp.solve_statement(statement)
    interp.return_to_caller()
    if not interp.solver.is_whole_program and effects_of(scope).flags & may.BE_UNPARSED:
        return ProcedureFacts(UNKNOWN, interp.results, interp.own_counts)
    summary = CallSummary(
        call_count(interp),
        interp.result_types,
        interp.later_result_types,
        interp.state_on_exit >> interp.globals_shift,
        interp.assigned_globals,
        _accepted_kinds(interp),
    )
    if interp.may_return_anything:
        summary = summary.join(CallSummary(MANY, ANY, ANY, unset, accepts=-1))
    return ProcedureFacts(summary, interp.results, interp.own_counts)


def _accepted_kinds(interp: AbstractInterpreter) -> int:
    """`CallSummary.accepts`. A parameter that is never assigned has been narrowed by its uses."""
    procedure = interp.scope.procedure
    accepts = -1
    if interp.solver.is_whole_program and not procedure.variadic:
        for index, each in enumerate(procedure.parameters):
            if (slot := interp.slots.get(each.name)) and slot not in interp.assigned_slots:
                accepts &= ~((ANY & ~(interp.state_on_exit >> slot)) << WIDTH * index)
    return accepts


def _initial(interp: AbstractInterpreter, clause: tree.Expr) -> None:
    skipped, solver = interp.state, interp.solver
    running = solver.state_bit(interp.scope)
    interp.state |= running << interp.globals_shift
    interp.solve_statement(clause)
    interp.state &= ~(running << interp.globals_shift)
    if interp.state and not interp.returns and not solver.read(INTERRUPTED) & running:
        # No other call can start during the clause, so later calls see the globals that it set.
        skipped &= interp.state | interp.locals_mask
    interp.state |= skipped


def analyze_expression(
    solver: SolverInterface, scope: Scope, expr: tree.Expr
) -> AbstractInterpreter:
    """Evaluate an expression, knowing nothing of the locals, and dereference its results."""
    interp = AbstractInterpreter(solver, scope)
    interp.state = interp.unknown_locals
    interp.solve_statement(tree.Unary(expr.span, expr.mark, ".", expr))
    return interp
