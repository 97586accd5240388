"""What a translated expression gives at compile time: a value, or a variable to read or assign.

Icon expressions produce variables, which are dereferenced only when an operation needs a value. A
`Variable` object for each would be slow, so the compiler tracks which variable it is, and makes an
object only where it cannot tell.

    Kind            Example                        How the Python reads it
    Rvalue          1 + 2                          1 + 2
    NamedLvalue     x, r.f                         v_x, t0.f_f
    KeywordLvalue   &pos                           M.pos
    SlotLvalue      L[i] in `L[i] +:= 1`           t0[t1]
    ListLvalue      !L in `every !L := f()`        t0.items[...], wherever the element has moved to
    TableLvalue     T["k"] in `T["k"] := f()`      t0.entries.get("k", t0.default)
    DynamicResult   (x | y) in `(x | y) := 0`      t0.get() if isinstance(t0, Variable) else t0

The context passes down a `Want`, and the handler returns the cheapest kind that meets it. Every
kind has `types`: the types that its value may have. `VariableAccess` reads and writes them all.
"""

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
    """The possible types in a debug build, where the user can assign a value of any type.

    `inferred` is the subset that the analysis found. Fast paths assume it.
    """

    inferred: Types


def untrusted(types: Types, inferred: Types) -> Types:
    both = UntrustedTypes(types)
    both.inferred = types & inferred
    return both


def likely(types: Types) -> Types:
    """Return the types that a value has unless the debugger's user has edited something."""
    return types.inferred if isinstance(types, UntrustedTypes) else types


FROM_VARIABLE: Origin = ("variable",)
"""The origin of a value that was read from a variable whose identity no traceback shows."""


class Want(IntEnum):
    """What an expression's context needs of its result, from least to most."""

    NOTHING = 0
    """Only success or failure matters."""
    VALUE = 1
    """The result is used before anything can change, so it may be dereferenced at once."""
    CONTAINER = 2
    """The result is subscripted at once, so it must be a variable only if it holds a string."""
    TARGET = 3
    """The result is assigned to before any structure can change."""
    VARIABLE = 4
    """A variable must stay a variable, whatever code runs before it is used."""


@dataclass(slots=True)
class Rvalue:
    """A value, as a Python expression."""

    expr: ast.expr
    """It has no effect and cannot raise. If it reads a variable, it must be used at once."""
    types: Types = TYPES
    origin: Origin = None
    """The variable that the value came from, for tracebacks: see `sites`."""

    @property
    def constant(self) -> Any:
        """The number or string that the value is known to be, or else None."""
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
    """A keyword that is a variable. It is an attribute of `M`, and assigning to it can fail."""

    name: str
    types: Types


@dataclass(slots=True)
class DynamicResult:
    """A Python name that holds either a value or a `Variable` object."""

    expr: ast.expr
    types: Types = TYPES
    origin: Origin = None
    """The variable to show in a traceback, if the name may hold only its value."""


@dataclass(slots=True)
class SlotLvalue:
    """`box[key]`, a list element or table entry that is assigned to before any structure changes.

    `old` is its value until then.
    """

    box: ast.Name
    key: ast.Name
    old: ast.expr
    types: Types = TYPES


@dataclass(slots=True)
class ListLvalue:
    """A list element that may move or leave its list: a `ListElement`, held in Python locals.

    `slot` is its index plus the list's `origin`, which never changes. `last` is its latest value,
    which is used once it has left the list.
    """

    owner: ast.expr
    slot: ast.Name
    last: ast.Name
    types: Types = TYPES


@dataclass(slots=True)
class TableLvalue:
    """A table entry. The key must not be a real, since Python takes 1 and 1.0 for one key."""

    table: ast.expr
    key: ast.expr
    types: Types = TYPES


DirectLvalue = NamedLvalue | ListLvalue | TableLvalue
"""The variables that can be assigned to at any time, with no object and no chance of failure."""
Result = (
    Rvalue | NamedLvalue | KeywordLvalue | DynamicResult | SlotLvalue | ListLvalue | TableLvalue
)


def operand(expr: ast.expr) -> Operand:
    """Describe an expression for a `Site`: by its name, or as a constant in a tuple."""
    if isinstance(expr, ast.Name):
        return expr.id
    return (expr.value if isinstance(expr, ast.Constant) else None,)


def literal(value: int | float | str | None) -> Rvalue:
    return Rvalue(templates.constant(value), frozenset({type_name(value)}))
