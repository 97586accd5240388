"""Transfer functions for calls."""

from __future__ import annotations

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import FAILS, MANY, ONE
from icon_runtime.analysis.domain.results import (
    FAILURE,
    NOTHING,
    AbstractLocation,
    AbstractResult,
    LocationKind,
)
from icon_runtime.analysis.domain.typesets import (
    ANY,
    COEXPRESSION,
    CSET,
    LIST,
    NUMBER,
    PROCEDURE,
    RECORD,
    SCALAR,
    STRING,
)
from icon_runtime.analysis.transfer.builtins import builtin_call
from icon_runtime.analysis.transfer.interface import ELEMENTS
from icon_runtime.analysis.transfer.interpreter import AbstractInterpreter, transfer
from icon_runtime.analysis.transfer.operands import escaped_locations, integers, operands
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.program.model import Symbol
from icon_runtime.syntax import tree


@transfer(tree.Call, tree.BraceCall, tree.Apply)
def _call(
    interp: AbstractInterpreter, node: tree.Call | tree.BraceCall | tree.Apply
) -> AbstractResult:
    written = (node.arguments,) if isinstance(node, tree.Apply) else node.arguments
    (callee, *given), count = operands(interp, (node.callee, *written))
    if not interp.state:
        return AbstractResult(count, 0)
    if isinstance(node, tree.BraceCall):
        interp.solver.write(ELEMENTS, COEXPRESSION)
        given = [AbstractResult(ONE, LIST)]
    if isinstance(node, tree.Apply):
        interp.dereference(given[0])
        own = _invoke(interp, node, callee, None)
    else:
        own = _invoke(interp, node, callee, given)
    return own.counted(counts.product(count, own.count))


def _invoke(
    interp: AbstractInterpreter,
    node: tree.Expr,
    callee: AbstractResult,
    given: list[AbstractResult] | None,
) -> AbstractResult:
    """The results for one choice of operands. `given` is None for `f ! L`."""
    symbol = _constant_callee(interp, callee)
    if symbol is None:
        types = interp.dereference(callee)
        if types and not types & ~NUMBER and given is not None:
            return _selection(interp, node, callee, given)
        return _unknown_call(interp, node, types, given or [])
    arguments = None if given is None else [interp.dereference(each) for each in given]
    if symbol.kind == "function":
        return builtin_call(interp, node, FUNCTIONS[symbol.name], arguments, given or [])
    if symbol.kind == "record":
        interp.solver.construct(symbol.name, arguments)
        return AbstractResult(ONE, RECORD)
    summary = interp.solver.call(symbol.name, arguments, interp.state >> interp.globals_shift)
    interp.epoch += 1
    interp.control_transfers += 1
    interp.state &= summary.unset << interp.globals_shift | interp.locals_mask
    count = interp.produce(node, summary.count, may_raise=False)
    return AbstractResult(
        count, summary.types, escaped_locations(interp, summary.types) if summary.variable else ()
    )


def _constant_callee(interp: AbstractInterpreter, callee: AbstractResult) -> Symbol | None:
    """The procedure, record or function that the callee is sure to be."""
    if len(callee.locations) == 1 and not callee.values:
        symbol = callee.locations[0].key
        if isinstance(symbol, Symbol) and interp.solver.is_constant(symbol):
            return symbol
    return None


def _selection(
    interp: AbstractInterpreter,
    node: tree.Expr,
    callee: AbstractResult,
    given: list[AbstractResult],
) -> AbstractResult:
    """`i(e1, …, en)` produces the result of `ei` as it is, or fails if there is none."""
    numbers = integers(callee)
    choices = [*given, FAILURE]
    if numbers:
        size = len(given)
        chosen = {(n - 1 if n > 0 else size + n) if 0 < abs(n) <= size else size for n in numbers}
        choices = [choices[index] for index in sorted(chosen)]
    result = NOTHING
    for choice in choices:
        count = FAILS if choice is FAILURE else ONE
        result = result.join(choice, counts.either(result.count, count))
    for location in result.locations:
        # A later argument may have assigned to it.
        location.seen_types |= interp.current_types(location)
    interp.produce(node, result.count, may_raise=False)
    return result


def _unknown_call(
    interp: AbstractInterpreter, node: tree.Expr, callee: int, given: list[AbstractResult]
) -> AbstractResult:
    """A call of a computed value, whose types are `callee`."""
    for each in given:
        interp.dereference(each)
    if callee & (STRING | CSET):
        interp.solver.note_reflection()
    interp.epoch += 1
    interp.control_transfers += 1
    arguments: tuple[AbstractLocation, ...] = tuple(
        location for each in given for location in each.locations
    )
    operator = callee & (STRING | CSET | PROCEDURE) and interp.solver.reflects()
    if operator:
        # It may be an operator, as in ":="(x, 1), which gets its operands as variables.
        interp.assign(arguments, ANY, certain=False)
    count = interp.produce(node, MANY)
    if operator:
        interp.assign(arguments, ANY, certain=False)
        return AbstractResult(
            count, ANY, (interp.location(LocationKind.NAMED, None, ANY), *arguments)
        )
    return AbstractResult(
        count, ANY, escaped_locations(interp) + (arguments if callee & SCALAR else ())
    )
