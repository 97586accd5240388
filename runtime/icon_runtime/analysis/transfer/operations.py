"""Abstract evaluation of operators."""

from __future__ import annotations

import operator
from collections.abc import Callable

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import FAILS, MANY, MAYBE, NEVER, ONE, Count
from icon_runtime.analysis.domain.results import (
    FEW,
    AbstractLocation,
    AbstractResult,
    Constants,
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
    SCALAR,
    SET,
    STRING,
    arithmetic,
)
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.analysis.transfer.access import elements, random_element
from icon_runtime.analysis.transfer.interpreter import AbstractInterpreter, rule
from icon_runtime.analysis.transfer.operands import Test, handed, integers, operands, tested, texts
from icon_runtime.syntax import tree

_ORDER: tuple[Test, ...] = (
    *(operator.lt, operator.le, operator.eq),
    *(operator.ge, operator.gt, operator.ne),
)
NUMERIC_TESTS = dict(zip(("<", "<=", "=", ">=", ">", "~="), _ORDER, strict=True))
STRING_TESTS = dict(zip(("<<", "<<=", "==", ">>=", ">>", "~=="), _ORDER, strict=True))
COMPARISONS = frozenset({*NUMERIC_TESTS, *STRING_TESTS, "===", "~==="})
_FOLDED: dict[str, Test] = {"+": operator.add, "-": operator.sub, "*": operator.mul}


@rule(tree.Unary)
def _unary(frame: AbstractInterpreter, node: tree.Unary) -> AbstractResult:
    operand = frame.visit(node.operand)
    if not frame.state:
        return operand
    own = _UNARY[node.op](frame, node, operand, frame.value(operand))
    return own.counted(counts.product(operand.count, own.count))


def _null_test(
    frame: AbstractInterpreter, node: tree.Unary, operand: AbstractResult, types: int
) -> AbstractResult:
    passing = NULL if node.op == "/" else ANY & ~NULL
    places = tuple(
        frame.place(each.where, each.key, _narrowed(frame, each, passing))
        for each in operand.places
    )
    count = ONE if types & passing else NEVER
    if types & ~passing:
        state = frame.state
        frame.narrow(operand, ANY & ~passing)
        frame.fail()
        frame.state = state
        count = counts.or_failure(count)
    frame.narrow(operand, passing)
    frame.note(node, count)
    return AbstractResult(count, operand.values & passing, places, operand.constants)


def _narrowed(frame: AbstractInterpreter, place: AbstractLocation, passing: int) -> int:
    """Only of a local or a cell can we tell later whether it has changed."""
    types = frame.peek(place) & ANY
    return types & passing if place.where in (LocationKind.LOCAL, LocationKind.CELL) else types


def _sign(
    frame: AbstractInterpreter, node: tree.Unary, operand: AbstractResult, types: int
) -> AbstractResult:
    count = frame.produce(node, ONE, may_raise=bool(types & ~NUMBER))
    numbers = integers(operand)
    if numbers and node.op == "-":
        numbers = tuple(-number for number in numbers)
    return AbstractResult(count, frame.world.or_else(arithmetic(types), NUMBER), (), numbers)


def _plain(
    count: Count, result: int
) -> Callable[[AbstractInterpreter, tree.Unary, AbstractResult, int], AbstractResult]:
    return lambda frame, node, operand, types: AbstractResult(frame.produce(node, count), result)


def _match(
    frame: AbstractInterpreter, node: tree.Unary, operand: AbstractResult, types: int
) -> AbstractResult:
    strings = texts(operand)
    return AbstractResult(
        frame.produce(node, ONE if strings and not any(strings) else MAYBE), STRING
    )


def _activation(frame: AbstractInterpreter, node: tree.Expr) -> AbstractResult:
    frame.epoch += 1
    frame.departures += 1
    return AbstractResult(frame.produce(node, MAYBE), 0, handed(frame))


_UNARY: dict[
    str, Callable[[AbstractInterpreter, tree.Unary, AbstractResult, int], AbstractResult]
] = {
    ".": lambda frame, node, operand, types: AbstractResult(ONE, types, (), operand.constants),
    "/": _null_test,
    "\\": _null_test,
    "+": _sign,
    "-": _sign,
    "!": elements,
    "?": random_element,
    "@": lambda frame, node, operand, types: _activation(frame, node),
    "~": _plain(ONE, CSET),
    "=": _match,
    "^": _plain(ONE, COEXPRESSION),
    "*": _plain(ONE, INTEGER),
}


@rule(tree.Binary)
def _binary(frame: AbstractInterpreter, node: tree.Binary) -> AbstractResult:
    left = frame.visit(node.left)
    right = frame.visit(node.right)
    count = counts.product(left.count, right.count)
    if not frame.state:
        return AbstractResult(count, 0)
    if not right.count.ends and left.constants and (first := _first_constant(node.left)):
        # The left operand is never resumed.
        left = AbstractResult(left.count, left.values, (), first)
    own = operation(frame, node, left, right)
    return own.counted(counts.product(count, own.count))


def _first_constant(expr: tree.Expr) -> Constants:
    """The first result, if there is one, of an expression whose results are all constants."""
    match unwrapped(expr):
        case tree.NumberLiteral(value=value) | tree.StringLiteral(value=value):
            return (value,)
        case tree.ToBy(first=tree.NumberLiteral(value=int(value))):
            return (value,)
        case tree.Alternation(left=tree.NumberLiteral() | tree.StringLiteral() as literal):
            return (literal.value,)
        case tree.Unary(op="!", operand=tree.StringLiteral(value=value)):
            return (value[:1],)
    return None


def operation(
    frame: AbstractInterpreter,
    node: tree.Binary | tree.Augmented,
    left: AbstractResult,
    right: AbstractResult,
) -> AbstractResult:
    """A binary operator's results for one pair of operands."""
    op = node.op
    a, b = frame.value(left), frame.value(right)
    if op == "@":
        frame.hand_out(left)
        return _activation(frame, node)
    if op in ("===", "~==="):
        same = FAILS if a and b and not a & b else ONE if a == b == NULL else MAYBE
        if op == "~===" and same is not MAYBE:
            same = ONE if same is FAILS else FAILS
        return AbstractResult(
            frame.produce(node, same, may_raise=False), a & b if op == "===" else b
        )
    if op in STRING_TESTS:
        count = tested(STRING_TESTS[op], texts(left), texts(right))
        return AbstractResult(frame.produce(node, count, may_raise=bool((a | b) & ~SCALAR)), STRING)
    if op == "||":
        return AbstractResult(frame.produce(node, ONE, may_raise=bool((a | b) & ~SCALAR)), STRING)
    if op == "|||":
        return AbstractResult(frame.produce(node, ONE), LIST)
    if op in ("++", "--", "**"):
        types = (CSET if a & SCALAR and b & SCALAR else 0) | (a & b & SET)
        return AbstractResult(frame.produce(node, ONE), frame.world.or_else(types, CSET | SET))
    types = frame.world.or_else(arithmetic(a, b), NUMBER)
    xs, ys = integers(left), integers(right)
    whole = a | b == INTEGER
    if op in NUMERIC_TESTS:
        count = tested(NUMERIC_TESTS[op], xs, ys)
        return AbstractResult(frame.produce(node, count, may_raise=not whole), types)
    constants = None
    if xs and ys and op in _FOLDED and len(xs) * len(ys) <= FEW:
        constants = tuple({_FOLDED[op](x, y) for x in xs for y in ys})
    count = frame.produce(node, ONE, may_raise=not (whole and op in _FOLDED))
    return AbstractResult(count, types, (), constants)


@rule(tree.ToBy)
def _to_by(frame: AbstractInterpreter, node: tree.ToBy) -> AbstractResult:
    given, count = operands(frame, [node.first, node.last, *([node.step] if node.step else [])])
    if not frame.state:
        return AbstractResult(count, 0)
    for each in given:
        frame.value(each)
    firsts, lasts, steps = [*map(integers, given), (1,)][:3]
    own, constants = MANY, None
    if firsts and lasts and steps and 0 not in steps and len(firsts * len(lasts)) <= FEW:
        runs = [(a, max((b - a) // s + 1, 0), s) for a in firsts for b in lasts for s in steps]
        sizes = [size for _, size, _ in runs]
        own = Count(min(sizes), max(sizes))
        if 0 < sum(sizes) <= FEW:
            constants = tuple({a + i * step for a, size, step in runs for i in range(size)})
    own = frame.produce(node, own, may_raise=own is MANY)
    return AbstractResult(counts.product(count, own), INTEGER, (), constants)
