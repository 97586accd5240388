"""Abstract evaluation of assignments."""

from __future__ import annotations

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import MAYBE, ONE, Count
from icon_runtime.analysis.domain.results import AbstractLocation, AbstractResult, LocationKind
from icon_runtime.analysis.domain.typesets import ANY, OUTER
from icon_runtime.analysis.transfer.control import scanned
from icon_runtime.analysis.transfer.interpreter import OF_LOCAL, AbstractInterpreter, Label, rule
from icon_runtime.analysis.transfer.operands import operands
from icon_runtime.analysis.transfer.operations import operation
from icon_runtime.syntax import tree


@rule(tree.Assignment)
def _assignment(frame: AbstractInterpreter, node: tree.Assignment) -> AbstractResult:
    (target, source), count = operands(frame, (node.target, node.value))
    if not frame.state:
        return AbstractResult(count, 0)
    changes = [(target, frame.value(source))]
    if node.op in (":=:", "<->"):
        changes.append((source, frame.value(target)))
    own = ONE
    for variable, _ in changes:
        own = counts.product(own, _attempt(frame, node, variable))
    if node.op in ("<-", "<->"):
        _undo_on_resumption(frame, [variable for variable, _ in changes])
    for variable, types in changes:
        frame.assign(variable.places, types)
        if len(changes) > 1 and own is not ONE:
            # An exchange can fail half way.
            frame.fail()
    return _assigned(frame, counts.product(count, own), target, changes[0][1], len(changes) == 1)


@rule(tree.Augmented)
def _augmented(frame: AbstractInterpreter, node: tree.Augmented) -> AbstractResult:
    target = frame.visit(node.target)
    if not frame.state:
        return target
    if node.op == "?":
        result = scanned(frame, node, frame.value(target), node.value)
    else:
        result = frame.visit(node.value)
        if node.op != "&" and frame.state:
            own = operation(frame, node, target, result)
            result = own.counted(counts.product(result.count, own.count))
    count = counts.product(target.count, result.count)
    if not (frame.state and count.most):
        return AbstractResult(count, 0)
    types = frame.value(result)
    count = counts.product(count, _attempt(frame, node, target))
    frame.assign(target.places, types)
    return _assigned(frame, count, target, types, True)


def _attempt(frame: AbstractInterpreter, node: tree.Expr, target: AbstractResult) -> Count:
    """Assignment fails only for `&pos`, which a procedure can hand out."""
    fails = raises = False
    for place in target.places:
        if place.where is LocationKind.TYPED:
            fails |= place.key == "&pos"
            raises = True
        elif place.where in (LocationKind.HANDED, LocationKind.NAMED):
            fails = raises = True
    return frame.produce(node, MAYBE if fails else ONE, may_raise=raises or bool(target.values))


def _undo_on_resumption(frame: AbstractInterpreter, variables: list[AbstractResult]) -> None:
    frame.target = label = Label(frame.target)
    for variable in variables:
        for place in variable.places:
            old = frame.peek(place)
            if place.where is LocationKind.LOCAL:
                label.add |= old << place.key
                if len(variable.places) == 1 and not variable.values:
                    label.keep &= ~((ANY | OUTER) << place.key)
            elif place.where is LocationKind.NAMED:
                label.add |= frame.locals_bits
            else:
                frame.assign((place,), old, certain=False)


def _assigned(
    frame: AbstractInterpreter, count: Count, target: AbstractResult, types: int, alone: bool
) -> AbstractResult:
    """The target again, as the result. If `alone`, nothing else has been assigned since."""

    def again(place: AbstractLocation) -> AbstractLocation:
        if place.where is LocationKind.CELL:
            return (
                frame.place(LocationKind.CELL, place.key, types) if alone else frame.cell(place.key)
            )
        if place.where is LocationKind.LOCAL:
            return frame.place(LocationKind.LOCAL, place.key, types if alone else frame.peek(place))
        return frame.place(place.where, place.key, place.fresh | _gained(place, types))

    # With no variable it is an error, which should not make what follows look like another.
    places = tuple(map(again, target.places)) or (frame.place(LocationKind.TYPED, OF_LOCAL, types),)
    return AbstractResult(count, 0, places)


def _gained(place: AbstractLocation, types: int) -> int:
    return 0 if place.where is LocationKind.TYPED else types
