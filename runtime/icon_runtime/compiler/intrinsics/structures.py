"""Intrinsics for functions on lists, sets and tables."""

from __future__ import annotations

import ast
from collections.abc import Sequence

from icon_runtime.compiler.build.translator import Translator
from icon_runtime.compiler.emit.results import LIST, STRING, Rvalue, likely
from icon_runtime.compiler.intrinsics.interface import BuiltinCall
from icon_runtime.machine.values.core import PLAIN_TYPES, SLACK

_TAKE_FIRST = """\
x.before = i = x.before + 1; x.size -= 1; first = x.items[i]; x.items[i] = None
if i > x.size + slack: x.compact()"""
"""The body of `List.get`."""


def take_first(t: Translator, call: BuiltinCall, passed: Sequence[ast.expr]) -> Rvalue | None:
    """Write `get(L)` or `pop(L)`, if the argument is inferred to be a list."""
    if [likely(value.types) for value in call.given] != [LIST]:
        return None
    (owner,) = call.given
    if owner.types != LIST:
        # Converting anything but a list raises the error.
        convert = t.code.statements("x", x=passed[0])
        t.code.extend(t.types.branch(t.types.guards((owner, "list")), [], convert))
    t.flow.require(t.code.expr("x.size", x=owner))
    first = t.temps.new()
    t.code.emit(_TAKE_FIRST, slack=SLACK, x=owner, i=t.temps.scratch(), first=first)
    return Rvalue(first)


def type_(t: Translator, call: BuiltinCall) -> Rvalue | None:
    """Write `type(x)` with no look-up, if `x` can have at most one type that lacks `type_name`."""
    if len(call.given) != 1:
        return None
    (value,) = call.given
    plain = value.types & {*PLAIN_TYPES.values()}
    if len(plain - {"null"}) > 1 or isinstance(value.expr, ast.Constant):
        return None
    name = t.code.expr("x.type_name", x=value)
    for kind in sorted(plain):
        test = t.code.expr("x is None", x=value) if kind == "null" else t.types.test(value, kind)
        name = t.types.choose([test], t.code.expr("kind", kind=kind), name)
    return Rvalue(t.code.spill(name), STRING)


def member(t: Translator, call: BuiltinCall, passed: Sequence[ast.expr]) -> Rvalue | None:
    """Write `member(X, x)` as a bare `in`, if the types are known to allow that."""
    if len(call.given) != 2:
        return None
    container, key = call.given
    if not container.types <= {"set", "table"} or "real" in key.types:
        return None
    t.flow.require(t.code.expr("key in x.entries", x=container, key=key))
    return key
