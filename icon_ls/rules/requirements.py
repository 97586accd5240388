"""The types that each operation needs of its operands."""

from __future__ import annotations

from typing import NamedTuple

from icon_ls.rules.view import ProcedureView
from icon_ls.text.wording import a_value_of
from icon_runtime.analysis.domain import typesets
from icon_runtime.analysis.domain.typesets import (
    COEXPRESSION,
    EXPRESSION,
    FILE,
    LIST,
    NULL,
    PROCEDURE,
    RECORD,
    SCALAR,
    SET,
    STRUCTURE,
    TABLE,
)
from icon_runtime.analysis.transfer.operations import NUMERIC_TESTS, STRING_TESTS
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.machine.values.core import FAIL
from icon_runtime.syntax import tree


class Requirement(NamedTuple):
    """The types that an operand may have, as a `typesets` mask and in words."""

    types: int
    what: str


A_NUMBER = Requirement(SCALAR, "a number")
_STRING = Requirement(SCALAR, "a string")
_LIST = Requirement(LIST, "a list")
_COEXPRESSION = Requirement(COEXPRESSION, "a co-expression")
_CALLABLE = Requirement(PROCEDURE | SCALAR, "a procedure")
_UNARY = {
    "+": A_NUMBER,
    "-": A_NUMBER,
    "~": Requirement(SCALAR, "a cset"),
    "=": _STRING,
    "@": _COEXPRESSION,
    "^": _COEXPRESSION,
    "*": Requirement(SCALAR | STRUCTURE | COEXPRESSION, "a string or a structure"),
    "?": Requirement(SCALAR | STRUCTURE, "a number, a string or a structure"),
    "!": Requirement(SCALAR | STRUCTURE | FILE | EXPRESSION, "a string, a structure or a file"),
}
BINARY = {
    **dict.fromkeys([*"+-*/%^", *NUMERIC_TESTS], A_NUMBER),
    **dict.fromkeys(["||", *STRING_TESTS], _STRING),
    **dict.fromkeys(["++", "--", "**"], Requirement(SCALAR | SET, "a cset or a set")),
    "|||": _LIST,
}
OPERATIONS = (
    *(tree.Unary, tree.Binary, tree.Augmented, tree.ToBy, tree.Limitation, tree.Scan),
    *(tree.Subscript, tree.Section, tree.Field, tree.Call, tree.BraceCall, tree.Apply),
)


def requirements(view: ProcedureView, node: tree.Expr) -> list[tuple[tree.Expr, Requirement, str]]:
    """Each constrained operand, with its requirement and the operation's name for a message."""
    match node:
        case tree.Unary(op=op) if op in _UNARY:
            return [(node.operand, _UNARY[op], f"prefix `{op}`")]
        case tree.Binary(op=op, left=a, right=b) | tree.Augmented(op=op, target=a, value=b):
            if op in BINARY:
                user = f"`{op}`" if isinstance(node, tree.Binary) else f"`{op}:=`"
                return [(each, BINARY[op], user) for each in (a, b)]
            return {"@": [(b, _COEXPRESSION, "`@`")], "?": [(a, _STRING, "`?`")]}.get(op, [])
        case tree.ToBy():
            return [(each, A_NUMBER, "`to`") for each in (node.first, node.last, node.step) if each]
        case tree.Limitation():
            return [(node.limit, A_NUMBER, "`\\`")]
        case tree.Scan():
            return [(node.subject, _STRING, "`?`")]
        case tree.Subscript():
            need = Requirement(SCALAR | LIST | TABLE | RECORD, "a string, list, table or record")
            by_number = not view.types(node.base) & (TABLE | RECORD)
            index = [(node.index, A_NUMBER, "this subscript")] if by_number else []
            return [(node.base, need, "a subscript"), *index]
        case tree.Section():
            ends = [(each, A_NUMBER, "a section") for each in (node.first, node.second)]
            return [
                (node.base, Requirement(SCALAR | LIST, "a string or a list"), "a section"),
                *ends,
            ]
        case tree.Field():
            return [(node.base, Requirement(RECORD, "a record"), f"`.{node.field.name}`")]
        case tree.Apply():
            spread = Requirement(LIST | RECORD, "a list or a record")
            return [(node.callee, _CALLABLE, "`!`"), (node.arguments, spread, "`!`")]
        case tree.Call() if name := view.builtin_name(node):
            return _of_function(name, node)
        case tree.Call() | tree.BraceCall():
            return [(node.callee, _CALLABLE, "a call")]
    return []


def _of_function(name: str, call: tree.Call) -> list[tuple[tree.Expr, Requirement, str]]:
    """The requirements on a built-in function's arguments, including omitted ones."""
    function = FUNCTIONS[name]
    omitted = [tree.Empty(call.span, call.span)] * (len(function.fixed) - len(call.arguments))
    needs = []
    for index, argument in enumerate([*call.arguments, *omitted]):
        if index >= len(function.parameters) and not function.variadic:
            break
        parameter = function.parameters[min(index, len(function.parameters) - 1)]
        conversion = parameter.conversion
        types = typesets.named(conversion.accepts)
        if parameter.default is not FAIL or parameter.rest:
            types |= NULL
        numeric = conversion.name in ("integer", "real", "number")
        what = A_NUMBER.what if numeric else a_value_of(frozenset(conversion.name.split(" | ")))
        needs.append((argument, Requirement(types, what), f"`{parameter.name}` of `{name}`"))
    return needs if function.runs else []
