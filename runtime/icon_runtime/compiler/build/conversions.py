"""Implicit conversions of operands, inline where the type is already right."""

from __future__ import annotations

import ast

from icon_runtime.compiler.build.translator import Translator
from icon_runtime.compiler.emit.results import CSET, INTEGER, STRING, Rvalue


def string_expr(t: Translator, value: Rvalue) -> ast.expr:
    """Return an expression for an operand as a string. Precondition: `t.unit.inline`."""
    return t.types.choose(
        t.types.guards((value, "string")), value.expr, t.code.expr("to_string(x)", x=value)
    )


def as_string(t: Translator, value: Rvalue) -> Rvalue:
    """Convert an operand to a string, or raise error 103."""
    if value.types == STRING:
        return value
    if not t.unit.inline:
        return t.flow.call("to_string", [value], STRING)
    return Rvalue(t.code.spill(string_expr(t, value)), STRING)


def as_integer(t: Translator, value: Rvalue) -> Rvalue:
    """Convert a count or a position. Precondition: `t.unit.inline`.

    A large integer passes unchecked, so the caller must raise its error.
    """
    tests = t.types.guards((value, "integer"))
    if tests == []:
        return t.vars.snapshot(value)
    return Rvalue(
        t.code.spill(t.types.choose(tests, value.expr, t.code.expr("to_word(x)", x=value))), INTEGER
    )


def as_cset(t: Translator, value: Rvalue) -> Rvalue:
    """Convert an operand to a cset. Precondition: `t.unit.inline`."""
    if isinstance(value.constant, str):
        return Rvalue(t.unit.link("cset", value.constant), CSET)
    tests = t.types.guards((value, "cset"))
    if tests == []:
        return t.vars.snapshot(value)
    return Rvalue(
        t.code.spill(t.types.choose(tests, value.expr, t.code.expr("to_cset(x)", x=value))), CSET
    )
