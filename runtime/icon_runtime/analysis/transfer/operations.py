"""Transfer functions for operators."""

from __future__ import annotations

import operator
from collections.abc import Callable

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import FAILS, MANY, MAYBE, NEVER, ONE, Count
from icon_runtime.analysis.domain.results import (
    MAX_CONSTANTS,
    AbstractLocation,
    AbstractResult,
    Constants,
    LocationKind,
)
from icon_runtime.analysis.domain.sites import RESULTS, Part
from icon_runtime.analysis.domain.typesets import (
    ANY,
    COEXPRESSION,
    CSET,
    FILE,
    INTEGER,
    LIST,
    NULL,
    NUMBER,
    OUTER,
    PROCEDURE,
    SCALAR,
    SET,
    STRING,
    STRUCTURE,
    arithmetic,
)
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.analysis.transfer.access import elements, random_element
from icon_runtime.analysis.transfer.folding import concatenations, identical, is_same_variable
from icon_runtime.analysis.transfer.interface import IN_COEXPRESSION, INTERRUPTED, TRANSMITTED
from icon_runtime.analysis.transfer.interpreter import AbstractInterpreter, transfer
from icon_runtime.analysis.transfer.operands import (
    Test,
    comparison_count,
    constant_strings,
    escaped_locations,
    integers,
    operands,
)
from icon_runtime.analysis.transfer.structures import combined
from icon_runtime.analysis.transfer.type_tests import type_test
from icon_runtime.syntax import tree

_ORDER: tuple[Test, ...] = (
    *(operator.lt, operator.le, operator.eq),
    *(operator.ge, operator.gt, operator.ne),
)
NUMERIC_TESTS = dict(zip(("<", "<=", "=", ">=", ">", "~="), _ORDER, strict=True))
STRING_TESTS = dict(zip(("<<", "<<=", "==", ">>=", ">>", "~=="), _ORDER, strict=True))
COMPARISONS = frozenset({*NUMERIC_TESTS, *STRING_TESTS, "===", "~==="})
_EQUALITIES = ("==", "===", "~==", "~===")
_OPERANDS = {"|||": LIST, "++": SCALAR | SET, "--": SCALAR | SET, "**": SCALAR | SET}
"""What the operands of these operators must be. Most others need `SCALAR`."""
_FOLDED: dict[str, Test] = {"+": operator.add, "-": operator.sub, "*": operator.mul}


@transfer(tree.Unary)
def _unary(interp: AbstractInterpreter, node: tree.Unary) -> AbstractResult:
    operand = interp.visit(node.operand)
    if not interp.state:
        return operand
    own = _UNARY[node.op](interp, node, operand, interp.dereference(operand))
    return own.counted(counts.product(operand.count, own.count))


def _null_test(
    interp: AbstractInterpreter, node: tree.Unary, operand: AbstractResult, types: int
) -> AbstractResult:
    passing = NULL if node.op == "/" else ~NULL
    locations = tuple(
        interp.location(each.kind, each.key, _narrowed(interp, each, passing))
        for each in operand.locations
    )
    count = ONE if types & passing else NEVER
    if types & ~passing:
        state = interp.state
        interp.narrow(operand, ~passing)
        interp.fail()
        interp.state = state
        count = counts.or_failure(count)
    interp.narrow(operand, passing)
    interp.record_count(node, count)
    return AbstractResult(count, operand.values & passing, locations, operand.constants)


def _narrowed(interp: AbstractInterpreter, location: AbstractLocation, passing: int) -> int:
    """A variable's types after a null test. Some variables cannot be narrowed."""
    types = interp.current_types(location) & ~OUTER
    return (
        types if location.kind in (LocationKind.UNTRACKED, LocationKind.NAMED) else types & passing
    )


def _sign(
    interp: AbstractInterpreter, node: tree.Unary, operand: AbstractResult, types: int
) -> AbstractResult:
    interp.require(operand, types, SCALAR)
    count = interp.produce(node, ONE, may_raise=bool(types & ~NUMBER))
    numbers = integers(operand)
    if numbers and node.op == "-":
        numbers = tuple(-number for number in numbers)
    return AbstractResult(
        count, interp.solver.recover_types(arithmetic(types), NUMBER), (), numbers
    )


def _size(
    interp: AbstractInterpreter, node: tree.Unary, operand: AbstractResult, types: int
) -> AbstractResult:
    interp.require(operand, types, ANY & ~(NULL | PROCEDURE | FILE))
    strings = constant_strings(operand)
    count = interp.produce(node, ONE, may_raise=bool(types & ANY & ~(SCALAR | STRUCTURE)))
    return AbstractResult(count, INTEGER, (), strings and tuple(map(len, strings)))


def _complement(
    interp: AbstractInterpreter, node: tree.Unary, operand: AbstractResult, types: int
) -> AbstractResult:
    interp.require(operand, types, SCALAR)
    return AbstractResult(interp.produce(node, ONE, may_raise=bool(types & ~SCALAR)), CSET)


def _refresh(
    interp: AbstractInterpreter, node: tree.Unary, operand: AbstractResult, types: int
) -> AbstractResult:
    same = interp.solver.only(types, COEXPRESSION)
    return AbstractResult(
        interp.produce(node, ONE), interp.solver.recover_types(same, COEXPRESSION)
    )


def _match(
    interp: AbstractInterpreter, node: tree.Unary, operand: AbstractResult, types: int
) -> AbstractResult:
    strings = constant_strings(operand)
    return AbstractResult(
        interp.produce(node, ONE if strings and not any(strings) else MAYBE), STRING
    )


def _activation(
    interp: AbstractInterpreter,
    node: tree.Expr,
    operand: AbstractResult,
    types: int,
    sent: int = NULL,
) -> AbstractResult:
    solver = interp.solver
    interp.require(operand, types, COEXPRESSION)
    interp.leave_for_unknown_code()
    solver.write(TRANSMITTED, sent)
    received = solver.read(Part(solver.only(types, COEXPRESSION), RESULTS))
    if solver.read(INTERRUPTED) & solver.state_bit(IN_COEXPRESSION):
        # Co-expressions activate each other, so control may come back from any of them.
        received |= solver.read(TRANSMITTED)
    count = interp.produce(node, _activation_count(interp, node), assigns=-1)
    return AbstractResult(count, 0, escaped_locations(interp, received))


def _activation_count(interp: AbstractInterpreter, node: tree.Expr) -> Count:
    """`@create e` has the first result of `e`, if `e` cannot pass control to any other code."""
    made = unwrapped(node.operand) if isinstance(node, tree.Unary) else None
    if not isinstance(made, tree.Create) or any(map(_may_run_code, tree.walk(made.body))):
        return MAYBE
    return counts.first(interp.results[made.body].count)


def _may_run_code(node: tree.Node) -> bool:
    if isinstance(node, tree.Unary | tree.Binary | tree.Augmented):
        return node.op in ("@", "!")
    return isinstance(node, tree.CALLS)


_UNARY: dict[
    str, Callable[[AbstractInterpreter, tree.Unary, AbstractResult, int], AbstractResult]
] = {
    ".": lambda interp, node, operand, types: AbstractResult(ONE, types, (), operand.constants),
    "/": _null_test,
    "\\": _null_test,
    "+": _sign,
    "-": _sign,
    "!": elements,
    "?": random_element,
    "@": _activation,
    "~": _complement,
    "=": _match,
    "^": _refresh,
    "*": _size,
}


@transfer(tree.Binary)
def _binary(interp: AbstractInterpreter, node: tree.Binary) -> AbstractResult:
    left = interp.visit(node.left)
    if node.op in _EQUALITIES and interp.state:
        negated = node.op[0] == "~"
        test = type_test(interp, node.left, node.right)
        if test and not (negated and len(test.names) > 1):
            interp.record_count(node, tested := test.apply(negated=negated))
            return AbstractResult(counts.product(left.count, tested), STRING)
    right = interp.visit(node.right)
    count = counts.product(left.count, right.count)
    if not interp.state:
        return AbstractResult(count, 0)
    if not right.count.ends and left.constants and (first := _first_constant(node.left)):
        # The left operand is never resumed.
        left = AbstractResult(left.count, left.values, (), first)
    own = operation(interp, node, left, right)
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


def identity_count(left: AbstractResult, right: AbstractResult, a: int, b: int) -> Count:
    """The count of `===` on one pair of values, whose types are `a` and `b`."""
    if a and b and not a & b & ANY:
        return FAILS
    return ONE if a == b == NULL else comparison_count(identical, left.constants, right.constants)


def _ordering_count(
    test: Test, left: AbstractResult, right: AbstractResult, xs: Constants, ys: Constants
) -> Count:
    """The count of a comparison. `xs` and `ys` are the operands' constants, converted."""
    if is_same_variable(left, right):
        return ONE if test(0, 0) else FAILS
    # No string is less than the empty one.
    if ys == ("",) and test in (operator.lt, operator.ge):
        return FAILS if test is operator.lt else ONE
    if xs == ("",) and test in (operator.gt, operator.le):
        return FAILS if test is operator.gt else ONE
    return comparison_count(test, xs, ys)


def operation(
    interp: AbstractInterpreter,
    node: tree.Binary | tree.Augmented,
    left: AbstractResult,
    right: AbstractResult,
) -> AbstractResult:
    """A binary operator's results for one pair of operands."""
    op = node.op
    a, b = interp.dereference(left), interp.dereference(right)
    if op == "@":
        return _activation(interp, node, right, b, a | interp.escape(left)[1])
    if op in ("===", "~==="):
        same = identity_count(left, right, a, b)
        if is_same_variable(left, right):
            same = ONE
        if op == "~===" and same is not MAYBE:
            same = ONE if same is FAILS else FAILS
        types = interp.solver.only(b, a & ANY) if op == "===" else b
        return AbstractResult(
            interp.produce(node, same, may_raise=False), types, (), right.constants
        )
    interp.require(left, a, _OPERANDS.get(op, SCALAR))
    interp.require(right, b, _OPERANDS.get(op, SCALAR))
    if op in STRING_TESTS:
        count = _ordering_count(
            STRING_TESTS[op], left, right, constant_strings(left), constant_strings(right)
        )
        count = interp.produce(node, count, may_raise=bool((a | b) & ~SCALAR))
        return AbstractResult(count, STRING, (), constant_strings(right))
    if op == "||":
        count = interp.produce(node, ONE, may_raise=bool((a | b) & ~SCALAR))
        return AbstractResult(
            count, STRING, (), concatenations(constant_strings(left), constant_strings(right))
        )
    if op == "|||":
        count = interp.produce(node, ONE, may_raise=(a | b) & ANY != LIST)
        return AbstractResult(count, combined(interp, node, LIST, a | b))
    if op in ("++", "--", "**"):
        types = CSET if a & SCALAR and b & SCALAR else 0
        if a & b & SET:
            types |= combined(interp, node, SET, a if op == "--" else a | b)
        may_raise = bool((a | b) & ~SCALAR) and (a | b) & ANY != SET
        count = interp.produce(node, ONE, may_raise=may_raise)
        return AbstractResult(count, interp.solver.recover_types(types, CSET | SET))
    types = interp.solver.recover_types(arithmetic(a, b), NUMBER)
    xs, ys = integers(left), integers(right)
    whole = a | b == INTEGER
    if op in NUMERIC_TESTS:
        count = _ordering_count(NUMERIC_TESTS[op], left, right, xs, ys)
        return AbstractResult(
            interp.produce(node, count, may_raise=not whole), types, (), ys if whole else None
        )
    constants = None
    if xs and ys and op in _FOLDED and len(xs) * len(ys) <= MAX_CONSTANTS:
        constants = tuple({_FOLDED[op](x, y) for x in xs for y in ys})
    divides = op in ("/", "%") and bool(ys and all(ys))
    count = interp.produce(node, ONE, may_raise=not (whole and (op in _FOLDED or divides)))
    return AbstractResult(count, types, (), constants)


@transfer(tree.ToBy)
def _to_by(interp: AbstractInterpreter, node: tree.ToBy) -> AbstractResult:
    given, count = operands(interp, [node.first, node.last, *([node.step] if node.step else [])])
    if not interp.state:
        return AbstractResult(count, 0)
    for each in given:
        interp.require(each, interp.dereference(each), SCALAR)
    firsts, lasts, steps = [*map(integers, given), (1,)][:3]
    own, constants = MANY, None
    if firsts and lasts and steps and 0 not in steps and len(firsts * len(lasts)) <= MAX_CONSTANTS:
        runs = [(a, max((b - a) // s + 1, 0), s) for a in firsts for b in lasts for s in steps]
        sizes = [size for _, size, _ in runs]
        own = Count(min(sizes), max(sizes))
        if 0 < sum(sizes) <= MAX_CONSTANTS:
            constants = tuple({a + i * step for a, size, step in runs for i in range(size)})
    own = interp.produce(node, own, may_raise=own is MANY)
    return AbstractResult(counts.product(count, own), INTEGER, (), constants)
