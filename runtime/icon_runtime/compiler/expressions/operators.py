"""Operators on values, with the integer and string cases inline."""

from __future__ import annotations

import ast
from dataclasses import replace

from icon_runtime.builtins.declaration import type_set
from icon_runtime.compiler.build.conversions import string_expr
from icon_runtime.compiler.build.translator import Translator
from icon_runtime.compiler.emit.results import (
    CSET,
    INTEGER,
    LIST,
    NULL,
    STRING,
    Result,
    Rvalue,
    Want,
    likely,
    literal,
)
from icon_runtime.compiler.emit.type_tests import Guards
from icon_runtime.compiler.intrinsics import releasing
from icon_runtime.machine.operations.operators import OPERATORS
from icon_runtime.syntax import tree

_ON_INTEGERS = {"+": "a + b", "-": "a - b", "*": "a * b"}
_ON_REALS = {**_ON_INTEGERS, "/": "a / b"}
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


def identical(t: Translator, left: Rvalue, right: Rvalue) -> ast.expr:
    """Return a Python test for `===`. Python's `==` differs only in taking 1 and 1.0 as equal."""
    if left.types == NULL or right.types == NULL:
        other = right if left.types == NULL else left
        if isinstance(other.expr, ast.Constant):
            return t.code.expr("same", same=other.types == NULL)
        return t.code.expr("x is None", x=other)
    mixed = ("integer" in left.types and "real" in right.types) or (
        "real" in left.types and "integer" in right.types
    )
    return t.code.expr(
        "a == b and a.__class__ is b.__class__" if mixed else "a == b", a=left, b=right
    )


def _general(t: Translator, op: str, *operands: Rvalue) -> Rvalue:
    """Write an operator as a call of the runtime, with no inline case."""
    operator = OPERATORS[op, len(operands)]
    function = t.unit.link("operator", op, len(operands))
    return t.flow.call(function, operands, type_set(operator.types), can_fail=operator.can_fail)


def _runtime_call(t: Translator, op: str, *operands: Rvalue) -> ast.expr:
    """Return the call that an inline case falls back to."""
    function = t.unit.link("operator", op, len(operands))
    return t.code.expr("function(*operands)", function=function, operands=operands)


def _real_guards(t: Translator, left: Rvalue, right: Rvalue) -> Guards:
    """Return guards that one operand is a real, and the other a real or a small integer."""
    if left.types <= {"integer", "string", "cset"} and right.types <= {"integer", "string", "cset"}:
        return None
    whole = [value for value in (left, right) if value.types == INTEGER]
    tests = t.types.guards(*((value, "real") for value in (left, right) if value.types != INTEGER))
    if tests is None or (tests and left.types - _NUMBERS and right.types - _NUMBERS):
        return None
    return tests + [test for value in whole for test in t.types.small_integer(value) or []]


def _compare(t: Translator, op: str, left: Rvalue, right: Rvalue, want: Want) -> Rvalue:
    kind, pattern = _COMPARISONS[op]
    tests = t.types.guards((left, kind), (right, kind))
    # The result is the converted right operand, and the inline case cannot make an integer a real.
    if tests is None and kind == "integer" and not (want and right.types == INTEGER):
        tests = _real_guards(t, left, right)
    # Two integers are equal exactly when their digits are.
    digits = None
    if op in ("==", "~=="):
        digits = t.types.guards((left, "integer"), (right, "integer"))
        if want and digits is not None:
            digits = [
                *(t.types.guards((left, "integer")) or ()),
                *(t.types.small_integer(right) or ()),
            ]
    if tests is None and digits is None:
        return _general(t, op, left, right)
    holds, slow = t.code.expr(pattern, a=left, b=right), _runtime_call(t, op, left, right)
    if not want or tests == []:
        otherwise = t.types.choose(digits, holds, t.code.expr("slow is not FAIL", slow=slow))
        t.flow.require(t.types.choose(tests, holds, otherwise))
        return right
    result = t.code.spill(right)
    otherwise = t.types.choose(
        digits,
        t.code.expr("holds and (x := str(b))", holds=holds, x=result, b=right),
        t.code.expr("(x := slow) is not FAIL", x=result, slow=slow),
    )
    t.flow.require(t.types.choose(tests, holds, otherwise))
    return Rvalue(result, type_set(OPERATORS[op, 2].types))


def _arithmetic(t: Translator, op: str, left: Rvalue, right: Rvalue) -> Rvalue:
    given = {"a": left, "b": right}
    outcome, types = _runtime_call(t, op, left, right), _NUMBERS
    if op in _ON_REALS and (tests := _real_guards(t, left, right)) is not None:
        real = t.temps.scratch()
        tests += [right.expr] if op == "/" else []
        exact = t.code.expr(_ON_REALS[op], **given)
        tests.append(t.code.expr("-1e308 < (real := exact) < 1e308", real=real, exact=exact))
        outcome = t.types.choose(tests, real, outcome)
    if (tests := t.types.guards((left, "integer"), (right, "integer"))) is not None:
        types = types if tests else INTEGER
        fast = t.code.expr(_ON_INTEGERS.get(op) or _ON_NATURALS[op], **given)
        if op in _ON_NATURALS:
            tests.append(
                t.code.expr("a >= 0" if (right.constant or 0) > 0 else "a >= 0 < b", **given)
            )
        elif not tests and op in "+-":
            return Rvalue(fast, types)
        outcome = t.types.choose(tests, fast, outcome)
    return Rvalue(t.code.spill(outcome), types)


def _folded(t: Translator, op: str, *operands: Rvalue) -> Rvalue | None:
    """Fold an operation on constant csets, since programs write `&letters ++ &digits` in loops."""
    values = [t.unit.constant_value(operand) for operand in operands]
    if None in values:
        return None
    return Rvalue(t.unit.link("cset", OPERATORS[op, len(values)].function(*values).text), CSET)


def binary(
    t: Translator, node: tree.Expr, op: str, left: Rvalue, right: Rvalue, want: Want
) -> Rvalue:
    t.sites.at(node, op, left, right)
    if isinstance(node, tree.Binary):
        releasing.note(t, node.left, left)
        releasing.note(t, node.right, right)
    if op in _COMPARISONS:
        return _compare(t, op, left, right, want)
    if op in ("===", "~==="):
        test = identical(t, left, right)
        t.flow.require(test if op == "===" else t.code.expr("not test", test=test))
        return right
    if t.unit.inline and op == "||":
        joined = t.code.expr("a + b", a=string_expr(t, left), b=string_expr(t, right))
        return Rvalue(t.code.spill(joined), STRING)
    if op == "|||" and (tests := t.types.guards((left, "list"), (right, "list"))) is not None:
        given = {"a": left, "b": right}
        tests.append(t.code.expr("a.size + b.size < 1000000", **given))
        joined = t.code.expr("new_list(a.items[a.before + 1 :] + b.items[b.before + 1 :])", **given)
        outcome = t.types.choose(tests, joined, _runtime_call(t, op, left, right))
        return Rvalue(t.code.spill(outcome), LIST)
    if t.unit.inline and (op in _ON_INTEGERS or op in _ON_NATURALS):
        return _arithmetic(t, op, left, right)
    return (op in _ON_CSETS and _folded(t, op, left, right)) or _general(t, op, left, right)


def unary(t: Translator, node: tree.Unary, operand: Rvalue) -> Rvalue:
    op = node.op
    if op == ".":
        return operand
    if op in "+-" and isinstance(number := operand.constant, (int, float)):
        return literal(-number if op == "-" else number)
    t.sites.at(node, op, operand)
    releasing.note(t, node.operand, operand)
    if not t.unit.inline or op not in "+-*":
        return (op == "~" and _folded(t, op, operand)) or _general(t, op, operand)
    outcome = _runtime_call(t, op, operand)
    if op == "*":
        if operand.types == STRING:
            # A temporary that kept the string would stop `||:=` from extending it in place.
            return Rvalue(t.code.spill(t.code.expr("len(x)", x=t.vars.consume(operand))), INTEGER)
        kinds = [kind for kind in _SIZES if kind in likely(operand.types)][:2]
        for kind in kinds:
            size = t.code.expr(_SIZES[kind], x=operand)
            outcome = t.types.choose(t.types.guards((operand, kind)), size, outcome)
        return Rvalue(t.code.spill(outcome), INTEGER)
    tests = t.types.guards((operand, "integer" if "integer" in operand.types else "real"))
    outcome = t.types.choose(tests, t.code.expr("-x" if op == "-" else "x", x=operand), outcome)
    return Rvalue(t.code.spill(outcome), operand.types if tests == [] else _NUMBERS)


def null_test(t: Translator, node: tree.Unary, want: Want) -> Result:
    """Write `/x` or `\\x`."""
    result = t.translate(node.operand, max(want, Want.VALUE))
    t.sites.at(node)
    value = t.vars.atom(result)
    releasing.note(t, node.operand, result, value)
    null = identical(t, value, literal(None))
    t.flow.require(null if node.op == "/" else t.code.expr("not null", null=null))
    if want > Want.VALUE:
        return result
    return replace(value, types=value.types & NULL if node.op == "/" else value.types - NULL)
