"""Implicit conversions of operands, inline where the type is already right."""

from __future__ import annotations

import ast

from icon_runtime.compiler.build.translator import Translator
from icon_runtime.compiler.emit.results import CSET, INTEGER, STRING, Rvalue


def string_expr(t: Translator, value: Rvalue) -> ast.expr:
    return t.types.choose(
        t.types.guards((value, "string")), value.expr, t.code.expr("to_string(x)", x=value)
    )


def as_string(t: Translator, value: Rvalue) -> Rvalue:
    """An operand converted, or error 103."""
    if value.types == STRING:
        return value
    if not t.unit.inline:
        return t.flow.call("to_string", [value], STRING)
    return Rvalue(t.code.spill(string_expr(t, value)), STRING)


def as_integer(t: Translator, value: Rvalue) -> Rvalue:
    """A count or position. A large integer is an error, which `position` raises."""
    tests = t.types.guards((value, "integer"))
    if tests == []:
        return t.vars.snapshot(value)
    return Rvalue(
        t.code.spill(t.types.choose(tests, value.expr, t.code.expr("to_word(x)", x=value))), INTEGER
    )


def as_cset(t: Translator, value: Rvalue) -> Rvalue:
    if isinstance(value.constant, str):
        return Rvalue(t.unit.link("cset", value.constant), CSET)
    tests = t.types.guards((value, "cset"))
    if tests == []:
        return t.vars.snapshot(value)
    return Rvalue(
        t.code.spill(t.types.choose(tests, value.expr, t.code.expr("to_cset(x)", x=value))), CSET
    )
