"""Abstract evaluation of a whole procedure, or of one expression taken out of it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from icon_runtime.analysis.domain.results import UNKNOWN, Facts, Summary
from icon_runtime.analysis.domain.typesets import LIST, NULL
from icon_runtime.analysis.effects.summary import effects_of
from icon_runtime.analysis.transfer import (
    access,
    assignments,
    calls,
    control,
    operations,
    primaries,
)
from icon_runtime.analysis.transfer.interpreter import AbstractInterpreter
from icon_runtime.analysis.transfer.paths import call_count
from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree

if TYPE_CHECKING:
    from icon_runtime.analysis.solver.worklist import Solver

RULE_MODULES = (access, assignments, calls, control, operations, primaries)
"""Importing them declares the rules by which a frame evaluates each kind of node."""


def evaluate(world: Solver, scope: Scope, parameters: Sequence[int], unset: int) -> Facts:
    """`unset` has the bits of the globals that may still have their first null at a call."""
    procedure = scope.procedure
    frame = AbstractInterpreter(world, scope)
    given = {each.name: types for each, types in zip(procedure.parameters, parameters, strict=True)}
    if procedure.variadic:
        given[procedure.parameters[-1].name] = LIST
    frame.state = 1 | unset << frame.globals_at
    for name, slot in frame.slots.items():
        frame.state |= given.get(name, NULL) << slot
    if procedure.initial:
        _initial(frame, procedure.initial)
    for statement in procedure.body:
        frame.settle(statement)
    frame.leave()
    if effects_of(scope).broken:
        return Facts(UNKNOWN, frame.outcomes, frame.own)
    summary = Summary(
        call_count(frame), frame.result_types, frame.result_variable, frame.unset_on_exit
    )
    return Facts(summary, frame.outcomes, frame.own)


def _initial(frame: AbstractInterpreter, clause: tree.Expr) -> None:
    skipped = frame.state
    frame.settle(clause)
    if frame.state and not frame.departures:
        # No later call can begin before the clause is done, so each finds what it set.
        skipped &= frame.state | frame.locals_bits
    frame.state |= skipped


def evaluate_alone(world: Solver, scope: Scope, expr: tree.Expr) -> AbstractInterpreter:
    """Evaluate an expression, knowing nothing of the locals, and dereference its results."""
    frame = AbstractInterpreter(world, scope)
    frame.state = frame.locals_bits
    frame.settle(tree.Unary(expr.span, expr.mark, ".", expr))
    return frame
