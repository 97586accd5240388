"""A result as the compiler holds it: a value, or a variable that has yet to be dereferenced."""

from __future__ import annotations

import ast
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from icon_runtime.builtins.declaration import TYPES
from icon_runtime.compiler.ir import templates
from icon_runtime.machine.code import Operand, Origin
from icon_runtime.machine.values.core import type_name

Types = frozenset[str]
NULL, INTEGER, STRING, CSET, LIST = (
    frozenset({name}) for name in ("null", "integer", "string", "cset", "list")
)


class UntrustedTypes(frozenset[str]):
    """Types, with the fewer that the analysis found. The debugger can assign a value of any."""

    inferred: Types


def untrusted(types: Types, inferred: Types) -> Types:
    both = UntrustedTypes(types)
    both.inferred = types & inferred
    return both


def likely(types: Types) -> Types:
    return types.inferred if isinstance(types, UntrustedTypes) else types


FROM_VARIABLE: Origin = ("variable",)


class Want(IntEnum):
    """How much of its result an expression's context needs."""

    NOTHING = 0
    VALUE = 1
    """It is used before anything can change, so it may be dereferenced at once."""
    CONTAINER = 2
    """It is subscripted at once, so it must be a variable only if it holds a string."""
    TARGET = 3
    """It is assigned to before any structure can change."""
    VARIABLE = 4


@dataclass(slots=True)
class Rvalue:
    expr: ast.expr
    """Has no effect and cannot raise. If it reads a variable, it must be used at once."""
    types: Types = TYPES
    origin: Origin = None

    @property
    def constant(self) -> Any:
        """Its value, if that is known and is a number or a string."""
        return self.expr.value if isinstance(self.expr, ast.Constant) else None


@dataclass(slots=True)
class NamedLvalue:
    """A variable that Python can assign to directly: a local, global, static or field."""

    expr: ast.Name | ast.Attribute
    name: str
    kind: str
    """One of "local", "global" and "field"."""
    types: Types = TYPES


@dataclass(slots=True)
class KeywordLvalue:
    name: str
    types: Types


@dataclass(slots=True)
class DynamicResult:
    """A Python local that holds a value or a `Variable`."""

    expr: ast.expr
    types: Types = TYPES
    origin: Origin = None
    """Where it is known better than from the local."""


@dataclass(slots=True)
class SlotLvalue:
    """`box[key]`: an element about to be assigned to. `old` is its value until then."""

    box: ast.Name
    key: ast.Name
    old: ast.expr
    types: Types = TYPES


@dataclass(slots=True)
class ListLvalue:
    """A list's element, which may move or leave the list: an `Element`, spread over locals."""

    owner: ast.expr
    slot: ast.Name
    last: ast.Name
    types: Types = TYPES


@dataclass(slots=True)
class TableLvalue:
    """A table's value for a key that is not a real."""

    table: ast.expr
    key: ast.expr
    types: Types = TYPES


DirectLvalue = NamedLvalue | ListLvalue | TableLvalue
"""The variables that are assigned to without an object, at any time and without fail."""
Result = (
    Rvalue | NamedLvalue | KeywordLvalue | DynamicResult | SlotLvalue | ListLvalue | TableLvalue
)


def operand(expr: ast.expr) -> Operand:
    if isinstance(expr, ast.Name):
        return expr.id
    return (expr.value if isinstance(expr, ast.Constant) else None,)


def literal(value: int | float | str | None) -> Rvalue:
    return Rvalue(templates.constant(value), frozenset({type_name(value)}))
