"""Operators on values, with the integer and string cases inline."""

from __future__ import annotations

import ast
from dataclasses import replace

from icon_runtime.builtins.declaration import type_set
from icon_runtime.compiler.results import (
    CSET,
    INTEGER,
    NULL,
    STRING,
    Result,
    Value,
    Want,
    likely,
    literal,
)
from icon_runtime.compiler.translator import Translator
from icon_runtime.machine.operations.operators import OPERATORS
from icon_runtime.syntax import tree

_TOTAL = {"+": "a + b", "-": "a - b", "*": "a * b"}
_ON_REALS = {**_TOTAL, "/": "a / b"}
_ON_CSETS = ("++", "--", "**")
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
_NUMBERS = type_set("integer real")
_SIZES = {"string": "len(x)", "list": "x.size", "table": "len(x.entries)", "set": "len(x.entries)"}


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


def _reals(t: Translator, left: Value, right: Value) -> list[ast.expr] | None:
    """Tests that one is a real and the other a real too, or an integer that makes an exact one."""
    if left.types <= {"integer", "string", "cset"} and right.types <= {"integer", "string", "cset"}:
        return None
    whole = [value for value in (left, right) if value.types == INTEGER]
    tests = t.checks(*((value, "real") for value in (left, right) if value.types != INTEGER))
    if tests is None or (tests and left.types - _NUMBERS and right.types - _NUMBERS):
        return None
    return tests + [test for value in whole for test in t.small(value) or []]


def _compare(t: Translator, op: str, left: Value, right: Value, want: Want) -> Value:
    kind, pattern = _COMPARISONS[op]
    tests = t.checks((left, kind), (right, kind))
    # The result is the right operand converted, which an integer beside a real is not yet.
    if tests is None and kind == "integer" and not (want and right.types == INTEGER):
        tests = _reals(t, left, right)
    if tests is None:
        return _general(t, op, left, right)
    holds, slow = t.expr(pattern, a=left, b=right), _slow(t, op, left, right)
    if not (tests and want):
        t.require(t.choose(tests, holds, t.expr("slow is not FAIL", slow=slow)))
        return right
    result = t.keep(right)
    t.require(t.choose(tests, holds, t.expr("(x := slow) is not FAIL", x=result, slow=slow)))
    return Value(result, type_set(OPERATORS[op, 2].types))


def _arithmetic(t: Translator, op: str, left: Value, right: Value) -> Value:
    given = {"a": left, "b": right}
    outcome, types = _slow(t, op, left, right), _NUMBERS
    if op in _ON_REALS and (tests := _reals(t, left, right)) is not None:
        real = t.scratch()
        tests += [right.expr] if op == "/" else []
        exact = t.expr(_ON_REALS[op], **given)
        tests.append(t.expr("-1e308 < (real := exact) < 1e308", real=real, exact=exact))
        outcome = t.choose(tests, real, outcome)
    if (tests := t.checks((left, "integer"), (right, "integer"))) is not None:
        types = types if tests else INTEGER
        fast = t.expr(_TOTAL.get(op) or _ON_NATURALS[op], **given)
        if op in _ON_NATURALS:
            tests.append(t.expr("a >= 0" if (right.constant or 0) > 0 else "a >= 0 < b", **given))
        elif not tests and op in "+-":
            return Value(fast, types)
        outcome = t.choose(tests, fast, outcome)
    return Value(t.keep(outcome), types)


def _folded(t: Translator, op: str, *operands: Value) -> Value | None:
    """An operation on csets that are known. Programs write `&letters ++ &digits` in loops."""
    values = [t.known(operand) for operand in operands]
    if None in values:
        return None
    return Value(t.output.link("cset", OPERATORS[op, len(values)].function(*values).text), CSET)


def binary(t: Translator, node: tree.Expr, op: str, left: Value, right: Value, want: Want) -> Value:
    t.at(node, op, left, right)
    if op in _COMPARISONS:
        return _compare(t, op, left, right, want)
    if op in ("===", "~==="):
        test = identical(t, left, right)
        t.require(test if op == "===" else t.expr("not test", test=test))
        return right
    if t.inline and op == "||":
        joined = t.expr("a + b", a=_text(t, left), b=_text(t, right))
        return Value(t.keep(joined), STRING)
    if t.inline and (op in _TOTAL or op in _ON_NATURALS):
        return _arithmetic(t, op, left, right)
    return (op in _ON_CSETS and _folded(t, op, left, right)) or _general(t, op, left, right)


def unary(t: Translator, node: tree.Unary, operand: Value) -> Value:
    op = node.op
    if op == ".":
        return operand
    if op in "+-" and isinstance(number := operand.constant, (int, float)):
        return literal(-number if op == "-" else number)
    t.at(node, op, operand)
    if not t.inline or op not in "+-*":
        return (op == "~" and _folded(t, op, operand)) or _general(t, op, operand)
    outcome = _slow(t, op, operand)
    if op == "*":
        if operand.types == STRING:
            # A temporary that kept the string would stop `||:=` from extending it in place.
            return Value(t.keep(t.expr("len(x)", x=t.take(operand))), INTEGER)
        kinds = [kind for kind in _SIZES if kind in likely(operand.types)][:2]
        for kind in kinds:
            size = t.expr(_SIZES[kind], x=operand)
            outcome = t.choose(t.checks((operand, kind)), size, outcome)
        return Value(t.keep(outcome), INTEGER)
    tests = t.checks((operand, "integer" if "integer" in operand.types else "real"))
    outcome = t.choose(tests, t.expr("-x" if op == "-" else "x", x=operand), outcome)
    return Value(t.keep(outcome), operand.types if tests == [] else _NUMBERS)


def null_test(t: Translator, node: tree.Unary, want: Want) -> Result:
    result = t.translate(node.operand, max(want, Want.VALUE))
    t.at(node)
    value = t.atom(result)
    null = identical(t, value, literal(None))
    t.require(null if node.op == "/" else t.expr("not null", null=null))
    if want > Want.VALUE:
        return result
    return replace(value, types=value.types & NULL if node.op == "/" else value.types - NULL)


def _text(t: Translator, value: Value) -> ast.expr:
    return t.choose(t.checks((value, "string")), value.expr, t.expr("to_string(x)", x=value))


def as_string(t: Translator, value: Value) -> Value:
    """An operand converted, or error 103."""
    if value.types == STRING:
        return value
    if not t.inline:
        return t.perform("to_string", [value], STRING)
    return Value(t.keep(_text(t, value)), STRING)
