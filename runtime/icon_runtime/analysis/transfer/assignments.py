"""Transfer functions for assignments."""

from __future__ import annotations

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import MAYBE, ONE, Count
from icon_runtime.analysis.domain.results import AbstractLocation, AbstractResult, LocationKind
from icon_runtime.analysis.domain.typesets import TOP
from icon_runtime.analysis.transfer.control import scan_body
from icon_runtime.analysis.transfer.interpreter import (
    NON_ESCAPING,
    AbstractInterpreter,
    JoinPoint,
    transfer,
)
from icon_runtime.analysis.transfer.operands import operands
from icon_runtime.analysis.transfer.operations import operation
from icon_runtime.syntax import tree


@transfer(tree.Assignment)
def _assignment(interp: AbstractInterpreter, node: tree.Assignment) -> AbstractResult:
    (target, source), count = operands(interp, (node.target, node.value))
    if not interp.state:
        return AbstractResult(count, 0)
    changes = [(target, interp.dereference(source))]
    if node.op in (":=:", "<->"):
        changes.append((source, interp.dereference(target)))
    own = ONE
    for variable, _ in changes:
        own = counts.product(own, _assignment_count(interp, node, variable))
    if node.op in ("<-", "<->"):
        _undo_on_resumption(interp, [variable for variable, _ in changes])
    for variable, types in changes:
        interp.assign(variable.locations, types)
        if len(changes) > 1 and own is not ONE:
            # An exchange can fail half way.
            interp.fail()
    return _assignment_result(
        interp, counts.product(count, own), target, changes[0][1], len(changes) == 1
    )


@transfer(tree.Augmented)
def _augmented(interp: AbstractInterpreter, node: tree.Augmented) -> AbstractResult:
    target = interp.visit(node.target)
    if not interp.state:
        return target
    if node.op == "?":
        result = scan_body(interp, node, target, node.value)
    else:
        result = interp.visit(node.value)
        if node.op != "&" and interp.state:
            own = operation(interp, node, target, result)
            result = own.counted(counts.product(result.count, own.count))
    count = counts.product(target.count, result.count)
    if not (interp.state and count.most):
        return AbstractResult(count, 0)
    types = interp.dereference(result)
    count = counts.product(count, _assignment_count(interp, node, target))
    interp.assign(target.locations, types)
    return _assignment_result(interp, count, target, types, True)


def _assignment_count(
    interp: AbstractInterpreter, node: tree.Expr, target: AbstractResult
) -> Count:
    """The count of one assignment. It fails only for `&pos`, which an unknown variable may be."""
    fails = raises = False
    for location in target.locations:
        if location.kind is LocationKind.UNTRACKED:
            fails |= location.key == "&pos"
            raises = True
        elif location.kind in (LocationKind.ESCAPED, LocationKind.NAMED):
            fails = raises = True
    return interp.produce(node, MAYBE if fails else ONE, may_raise=raises or bool(target.values))


def _undo_on_resumption(interp: AbstractInterpreter, variables: list[AbstractResult]) -> None:
    interp.on_failure = point = JoinPoint(interp.on_failure)
    for variable in variables:
        for location in variable.locations:
            old = interp.current_types(location)
            if location.kind is LocationKind.LOCAL:
                point.add |= old << location.key
                if len(variable.locations) == 1 and not variable.values:
                    point.keep &= ~(interp.slot_mask << location.key)
            elif location.kind is LocationKind.NAMED:
                point.add |= interp.unknown_locals | interp.unknown_globals
            else:
                point.add |= interp.unknown_globals
                interp.assign((location,), old, certain=False)


def _assignment_result(
    interp: AbstractInterpreter, count: Count, target: AbstractResult, types: int, alone: bool
) -> AbstractResult:
    """An assignment's result, which is its target. `alone` is false for an exchange."""

    def updated(location: AbstractLocation) -> AbstractLocation:
        if location.kind is LocationKind.CELL:
            return (
                interp.location(LocationKind.CELL, location.key, types)
                if alone
                else interp.cell(location.key)
            )
        if location.kind is LocationKind.LOCAL:
            return interp.location(
                LocationKind.LOCAL, location.key, types if alone else interp.current_types(location)
            )
        now = interp.current_types(location)
        if location.kind is LocationKind.ESCAPED:
            return interp.location(location.kind, location.key | types, now | types)
        return interp.location(
            location.kind, location.key, now if location.kind is LocationKind.UNTRACKED else TOP
        )

    # Assignment to a value is an error. A stand-in variable prevents further diagnostics.
    locations = tuple(map(updated, target.locations)) or (
        interp.location(LocationKind.UNTRACKED, NON_ESCAPING, types),
    )
    return AbstractResult(count, 0, locations)
