"""Operators on values, with the integer and string cases inline."""

from __future__ import annotations

import ast

from icon_runtime.builtins.declaration import type_set
from icon_runtime.compiler.results import INTEGER, NULL, STRING, Result, Value, Want, literal
from icon_runtime.compiler.translator import Translator
from icon_runtime.machine.operators import OPERATORS
from icon_runtime.syntax import tree

_TOTAL = {"+": ("integer", "a + b"), "-": ("integer", "a - b"), "*": ("integer", "a * b")}
_TOTAL["||"] = ("string", "a + b")
_ON_NATURALS = {"/": "a // b", "%": "a % b"}
"""Python rounds down and Icon towards zero, so they agree where nothing is negative."""
_COMPARISONS = {
    **{op: ("integer", f"a {op} b") for op in ("<", "<=", ">=", ">")},
    "=": ("integer", "a == b"),
    "~=": ("integer", "a != b"),
    **{op: ("string", f"a {op[1:]} b") for op in ("<<", "<<=", ">>=", ">>")},
    "==": ("string", "a == b"),
    "~==": ("string", "a != b"),
}
_SIZES = {"string": "len(x)", "list": "x.size"}


def identical(t: Translator, left: Value, right: Value) -> ast.expr:
    """A Python test for `===`. Only 1 and 1.0 are equal to Python and different to Icon."""
    if left.types == NULL or right.types == NULL:
        other = right if left.types == NULL else left
        if isinstance(other.expr, ast.Constant):
            return t.expr("same", same=other.types == NULL)
        return t.expr("x is None", x=other)
    mixed = ("integer" in left.types and "real" in right.types) or (
        "real" in left.types and "integer" in right.types
    )
    return t.expr("a == b and a.__class__ is b.__class__" if mixed else "a == b", a=left, b=right)


def _general(t: Translator, op: str, *operands: Value) -> Value:
    operator = OPERATORS[op, len(operands)]
    function = t.output.link("operator", op, len(operands))
    return t.perform(function, operands, type_set(operator.types), can_fail=operator.can_fail)


def _slow(t: Translator, op: str, *operands: Value) -> ast.expr:
    function = t.output.link("operator", op, len(operands))
    return t.expr("function(*operands)", function=function, operands=operands)


def _compare(t: Translator, op: str, left: Value, right: Value, want: Want) -> Value:
    kind, pattern = _COMPARISONS[op]
    if (tests := t.checks((left, kind), (right, kind))) is None:
        return _general(t, op, left, right)
    holds, slow = t.expr(pattern, a=left, b=right), _slow(t, op, left, right)
    if not (tests and want):
        t.require(t.choose(tests, holds, t.expr("slow is not FAIL", slow=slow)))
        return right
    outcome = t.choose(tests, t.expr("b if holds else FAIL", holds=holds, b=right), slow)
    return Value(t.unless_failed(outcome), type_set(OPERATORS[op, 2].types))


def binary(t: Translator, node: tree.Expr, op: str, left: Value, right: Value, want: Want) -> Value:
    t.at(node, op, left, right)
    if op in _COMPARISONS:
        return _compare(t, op, left, right, want)
    if op in ("===", "~==="):
        test = identical(t, left, right)
        t.require(test if op == "===" else t.expr("not test", test=test))
        return right
    kind, pattern = _TOTAL.get(op) or ("integer", _ON_NATURALS.get(op, ""))
    if not pattern or (tests := t.checks((left, kind), (right, kind))) is None:
        return _general(t, op, left, right)
    types = type_set(OPERATORS[op, 2].types) if tests else frozenset({kind})
    fast = t.expr(pattern, a=left, b=right)
    if op in _ON_NATURALS:
        tests.append(
            t.expr("a >= 0" if (right.constant or 0) > 0 else "a >= 0 < b", a=left, b=right)
        )
    elif not tests and op in "+-":
        return Value(fast, types)
    return Value(t.keep(t.choose(tests, fast, _slow(t, op, left, right))), types)


def unary(t: Translator, node: tree.Unary, operand: Value) -> Value:
    op = node.op
    if op == ".":
        return operand
    if op in "+-" and isinstance(number := operand.constant, (int, float)):
        return literal(-number if op == "-" else number)
    t.at(node, op, operand)
    if not t.inline or op not in "+-*":
        return _general(t, op, operand)
    outcome = _slow(t, op, operand)
    if op == "*":
        for kind, pattern in _SIZES.items():
            outcome = t.choose(t.checks((operand, kind)), t.expr(pattern, x=operand), outcome)
        return Value(t.keep(outcome), INTEGER)
    tests = t.checks((operand, "integer"))
    outcome = t.choose(tests, t.expr("-x" if op == "-" else "x", x=operand), outcome)
    return Value(t.keep(outcome), INTEGER if tests == [] else type_set("integer real"))


def null_test(t: Translator, node: tree.Unary, want: Want) -> Result:
    result = t.translate(node.operand, max(want, Want.VALUE))
    t.at(node)
    value = t.atom(result)
    null = identical(t, value, literal(None))
    t.require(null if node.op == "/" else t.expr("not null", null=null))
    if want > Want.VALUE:
        return result
    return Value(value.expr, value.types & NULL if node.op == "/" else value.types - NULL)


def as_string(t: Translator, value: Value) -> Value:
    """An operand converted, or error 103."""
    if value.types == STRING:
        return value
    if not t.inline:
        return t.perform("to_string", [value], STRING)
    converted = t.choose(t.checks((value, "string")), value.expr, t.expr("to_string(x)", x=value))
    return Value(t.keep(converted), STRING)
