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
from icon_runtime.analysis.transfer.interpreter import AbstractInterpreter, rule
from icon_runtime.analysis.transfer.operands import (
    ELEMENTS,
    ENTRIES,
    count_of,
    handed,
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

Arguments = list[int] | None
"""The types of a call's arguments, or None if even their number is unknown."""


@rule(tree.Call, tree.BraceCall, tree.Apply)
def _call(
    frame: AbstractInterpreter, node: tree.Call | tree.BraceCall | tree.Apply
) -> AbstractResult:
    written = (node.arguments,) if isinstance(node, tree.Apply) else node.arguments
    (callee, *given), count = operands(frame, (node.callee, *written))
    if not frame.state:
        return AbstractResult(count, 0)
    if isinstance(node, tree.BraceCall):
        frame.world.write(ELEMENTS, COEXPRESSION)
        given = [AbstractResult(ONE, LIST)]
    if isinstance(node, tree.Apply):
        frame.value(given[0])
        own = _invoke(frame, node, callee, None)
    else:
        own = _invoke(frame, node, callee, given)
    return own.counted(counts.product(count, own.count))


def _invoke(
    frame: AbstractInterpreter,
    node: tree.Expr,
    callee: AbstractResult,
    given: list[AbstractResult] | None,
) -> AbstractResult:
    symbol = _known(frame, callee)
    if symbol is None:
        types = frame.value(callee)
        if types and not types & ~NUMBER and given is not None:
            return _selection(frame, node, callee, given)
        return _unknown(frame, node, types, given or [])
    arguments = None if given is None else [frame.value(each) for each in given]
    if symbol.kind == "function":
        return _function(frame, node, FUNCTIONS[symbol.name], arguments, given or [])
    if symbol.kind == "record":
        frame.world.construct(symbol.name, arguments)
        return AbstractResult(ONE, RECORD)
    summary = frame.world.call(symbol.name, arguments, frame.state >> frame.globals_at)
    frame.epoch += 1
    frame.departures += 1
    frame.state &= summary.unset << frame.globals_at | frame.locals_bits
    count = frame.produce(node, summary.count, may_raise=False)
    return AbstractResult(
        count, summary.types, handed(frame, summary.types) if summary.variable else ()
    )


def _known(frame: AbstractInterpreter, callee: AbstractResult) -> Symbol | None:
    """The procedure, record or function that the callee is sure to be."""
    if len(callee.places) == 1 and not callee.values:
        symbol = callee.places[0].key
        if isinstance(symbol, Symbol) and frame.world.is_constant(symbol):
            return symbol
    return None


def _selection(
    frame: AbstractInterpreter, node: tree.Expr, callee: AbstractResult, given: list[AbstractResult]
) -> AbstractResult:
    """`i(e1, …, en)` produces the result of `ei` as it is, or fails if there is none."""
    numbers = integers(callee)
    choices = [*given, FAILURE]
    if numbers:
        size = len(given)
        chosen = {(n - 1 if n > 0 else size + n) if 0 < abs(n) <= size else size for n in numbers}
        choices = [choices[index] for index in sorted(chosen)]
    outcome = NOTHING
    for choice in choices:
        count = FAILS if choice is FAILURE else ONE
        outcome = outcome.beside(choice, counts.either(outcome.count, count))
    for place in outcome.places:
        # A later argument may have assigned to it.
        place.seen |= frame.peek(place)
    frame.produce(node, outcome.count, may_raise=False)
    return outcome


def _unknown(
    frame: AbstractInterpreter, node: tree.Expr, callee: int, given: list[AbstractResult]
) -> AbstractResult:
    for each in given:
        frame.value(each)
    if callee & (STRING | CSET):
        frame.world.reflect()
    frame.epoch += 1
    frame.departures += 1
    arguments: tuple[AbstractLocation, ...] = tuple(
        place for each in given for place in each.places
    )
    operator = callee & (STRING | CSET | PROCEDURE) and frame.world.reflects()
    if operator:
        # It may be an operator, as in ":="(x, 1), which gets its operands as variables.
        frame.assign(arguments, ANY, certain=False)
    count = frame.produce(node, MANY)
    if operator:
        frame.assign(arguments, ANY, certain=False)
        return AbstractResult(count, ANY, (frame.place(LocationKind.NAMED, None, ANY), *arguments))
    return AbstractResult(count, ANY, handed(frame) + (arguments if callee & SCALAR else ()))


def _function(
    frame: AbstractInterpreter,
    node: tree.Expr,
    function: BuiltinFunction,
    arguments: Arguments,
    given: list[AbstractResult],
) -> AbstractResult:
    name, world = function.name, frame.world
    count, types = count_of(function.results), named(function.types)
    first = ANY if arguments is None else arguments[0] if arguments else NULL
    if name in REFLECTING:
        world.reflect()
    for key, filling in fillings(function, arguments):
        world.write(key, filling)
    if function.effects & Effect.CHANGES_STRUCTURE:
        frame.epoch += 1
    if name in _CONVERTS and first:
        count = FAILS if not first & SCALAR else MAYBE if first & ~_CONVERTS[name] else ONE
    if arguments and (constants := given[0].constants):
        count = _for_constants(name, constants) or count
    if name in ("abs", "numeric"):
        types = world.or_else(arithmetic(first), types)
    elif name in _GIVES_FIRST:
        types = world.or_else(types & first, types)
    elif name in _TAKES_ELEMENT:
        types = world.read(ELEMENTS)
    count = frame.produce(node, count)
    if function.variable:
        return AbstractResult(count, 0, (frame.place(LocationKind.NAMED, None, ANY),))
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


def fillings(function: BuiltinFunction, arguments: Arguments) -> list[tuple[str, int]]:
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
