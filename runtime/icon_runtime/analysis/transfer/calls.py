"""Abstract evaluation of calls."""

from __future__ import annotations

from typing import Any

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import FAILS, MANY, MAYBE, ONE, Count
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
    INTEGER,
    LIST,
    NULL,
    NUMBER,
    PROCEDURE,
    REAL,
    RECORD,
    SCALAR,
    STRING,
    STRUCTURE,
    TABLE,
    arithmetic,
    named,
)
from icon_runtime.analysis.transfer.interpreter import AbstractInterpreter, transfer
from icon_runtime.analysis.transfer.operands import (
    ELEMENTS,
    ENTRIES,
    count_of,
    escaped_locations,
    integers,
    operands,
)
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.builtins.declaration import BuiltinFunction, Effect
from icon_runtime.machine.values.conversions import as_string
from icon_runtime.machine.values.core import FAIL
from icon_runtime.program.model import Symbol
from icon_runtime.syntax import tree

REFLECTING = frozenset({"proc", "variable"})
"""The functions that reach a procedure or a variable by its name."""
_CONVERTS = {"integer": INTEGER, "real": REAL, "numeric": NUMBER, "string": SCALAR, "cset": SCALAR}
"""Conversions, and the types for which they cannot fail."""
_ALWAYS_IN_RANGE = {"tab": (0, 1), "move": (0,)}
_GIVES_FIRST = frozenset({"copy", "insert", "delete"})
_TAKES_ELEMENT = frozenset({"get", "pop", "pull"})
_FILLS_NOTHING = _TAKES_ELEMENT | {"copy", "member", "delete", "key", "set", "variable"}

ArgumentTypes = list[int] | None
"""The types of a call's arguments, or None if even their number is unknown."""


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
    symbol = _constant_callee(interp, callee)
    if symbol is None:
        types = interp.dereference(callee)
        if types and not types & ~NUMBER and given is not None:
            return _selection(interp, node, callee, given)
        return _unknown_call(interp, node, types, given or [])
    arguments = None if given is None else [interp.dereference(each) for each in given]
    if symbol.kind == "function":
        return _builtin_call(interp, node, FUNCTIONS[symbol.name], arguments, given or [])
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
    if len(callee.places) == 1 and not callee.values:
        symbol = callee.places[0].key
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
    for location in result.places:
        # A later argument may have assigned to it.
        location.seen_types |= interp.current_types(location)
    interp.produce(node, result.count, may_raise=False)
    return result


def _unknown_call(
    interp: AbstractInterpreter, node: tree.Expr, callee: int, given: list[AbstractResult]
) -> AbstractResult:
    for each in given:
        interp.dereference(each)
    if callee & (STRING | CSET):
        interp.solver.note_reflection()
    interp.epoch += 1
    interp.control_transfers += 1
    arguments: tuple[AbstractLocation, ...] = tuple(
        location for each in given for location in each.places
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


def _builtin_call(
    interp: AbstractInterpreter,
    node: tree.Expr,
    function: BuiltinFunction,
    arguments: ArgumentTypes,
    given: list[AbstractResult],
) -> AbstractResult:
    name, solver = function.name, interp.solver
    count, types = count_of(function.results), named(function.types)
    first = ANY if arguments is None else arguments[0] if arguments else NULL
    if name in REFLECTING:
        solver.note_reflection()
    for key, stored in heap_writes(function, arguments):
        solver.write(key, stored)
    if function.effects & Effect.CHANGES_STRUCTURE:
        interp.epoch += 1
    if name in _CONVERTS and first:
        count = FAILS if not first & SCALAR else MAYBE if first & ~_CONVERTS[name] else ONE
    if arguments and (constants := given[0].constants):
        count = _for_constants(name, constants) or count
    if name in ("abs", "numeric"):
        types = solver.recover_types(arithmetic(first), types)
    elif name in _GIVES_FIRST:
        types = solver.recover_types(types & first, types)
    elif name in _TAKES_ELEMENT:
        types = solver.read(ELEMENTS)
    count = interp.produce(node, count)
    if function.variable:
        return AbstractResult(count, 0, (interp.location(LocationKind.NAMED, None, ANY),))
    return AbstractResult(count, types)


def _for_constants(name: str, firsts: tuple[Any, ...]) -> Count | None:
    """The count of a call, if the values of its first argument settle it."""
    if name in _CONVERTS:
        converted = [FUNCTIONS[name].implementation(each) is not FAIL for each in firsts]
        return ONE if all(converted) else MAYBE if any(converted) else FAILS
    if name in _ALWAYS_IN_RANGE and all(each in _ALWAYS_IN_RANGE[name] for each in firsts):
        return ONE
    if name in ("any", "many", "upto") and all(as_string(each) == "" for each in firsts):
        return FAILS
    return None


def heap_writes(function: BuiltinFunction, arguments: ArgumentTypes) -> list[tuple[str, int]]:
    """The types that a call of a built-in function may put in lists, and in tables as values."""

    def argument(index: int) -> int:
        return ANY if arguments is None else arguments[index] if index < len(arguments) else NULL

    match function.name:
        case "list":
            return [(ELEMENTS, argument(1))]
        case "put" | "push":
            rest = range(1, max(len(arguments or ()), 2))
            return [(ELEMENTS, argument(index)) for index in rest]
        case "table":
            return [(ENTRIES, argument(0))]
        case "insert":
            return [(ENTRIES, argument(2))] if argument(0) & TABLE else []
        case "sort" | "sortf":
            return [(ELEMENTS, ANY)] if argument(0) & STRUCTURE & ~LIST else []
        case name if name in _FILLS_NOTHING or named(function.types) == ANY:
            return []
    if named(function.types) & (LIST | TABLE) or function.effects & Effect.CHANGES_STRUCTURE:
        return [(ELEMENTS, ANY), (ENTRIES, ANY)]
    return []
