"""An operand of a type that its operation cannot take."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from icon_ls.rules.codes.never_assigned import is_never_assigned
from icon_ls.rules.codes.unknown_field import may_be_field
from icon_ls.rules.habits import methods, operators
from icon_ls.rules.model import Finding, Rule
from icon_ls.rules.view import ProcedureView, quote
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
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.analysis.transfer.operations import NUMERIC_TESTS, STRING_TESTS
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.machine.values.conversions import as_numeric
from icon_runtime.machine.values.core import FAIL
from icon_runtime.syntax import tree


class _Requirement(NamedTuple):
    """The types that an operand may have, as a `typesets` mask and in words."""

    types: int
    what: str


_NUMBER = _Requirement(SCALAR, "a number")
_STRING = _Requirement(SCALAR, "a string")
_LIST = _Requirement(LIST, "a list")
_COEXPRESSION = _Requirement(COEXPRESSION, "a co-expression")
_CALLABLE = _Requirement(PROCEDURE | SCALAR, "a procedure")
_UNARY = {
    "+": _NUMBER,
    "-": _NUMBER,
    "~": _Requirement(SCALAR, "a cset"),
    "=": _STRING,
    "@": _COEXPRESSION,
    "^": _COEXPRESSION,
    "*": _Requirement(SCALAR | STRUCTURE | COEXPRESSION, "a string or a structure"),
    "?": _Requirement(SCALAR | STRUCTURE, "a number, a string or a structure"),
    "!": _Requirement(SCALAR | STRUCTURE | FILE | EXPRESSION, "a string, a structure or a file"),
}
_BINARY = {
    **dict.fromkeys([*"+-*/%^", *NUMERIC_TESTS], _NUMBER),
    **dict.fromkeys(["||", *STRING_TESTS], _STRING),
    **dict.fromkeys(["++", "--", "**"], _Requirement(SCALAR | SET, "a cset or a set")),
    "|||": _LIST,
}
_KINDS = (
    *(tree.Unary, tree.Binary, tree.Augmented, tree.ToBy, tree.Limitation, tree.Scan),
    *(tree.Subscript, tree.Section, tree.Field, tree.Call, tree.BraceCall, tree.Apply),
)


def check(view: ProcedureView) -> Iterator[Finding]:
    if view.errors_as_failure:
        return
    for node in view.reachable(*_KINDS):
        if habit := operators.mistaken(view, node):
            yield habit
            continue
        if operators.is_part_of_habit(view, node):
            continue
        if (
            isinstance(node, tree.Field)
            and not view.types(node.base) & RECORD
            and (habit := methods.mistaken(view, node))
        ):
            # If no record has the field, `unknown-field` reports it.
            yield from [habit] if may_be_field(view, node.field.name) else []
            continue
        for operand, need, user in _requirements(view, node):
            if fault := _violation(view, node, operand, need):
                place = node.span if isinstance(operand, tree.Empty) else operand.span
                message = f"run-time error: {user} needs {need.what}, but {fault}"
                # A statement such as `&null[0]` is a way to stop with a traceback.
                is_null = isinstance(operand, tree.Keyword) and operand.span.text == "&null"
                is_statement = isinstance(view.parents[node], tree.Compound | tree.Procedure)
                is_meant = is_null and is_statement and not isinstance(node, tree.CALLS)
                yield Finding(place, message, severity="hint" if is_meant else None, cause=operand)
                break
        if isinstance(node, tree.Binary | tree.Augmented) and node.op in ("/", "%"):
            divisor = node.right if isinstance(node, tree.Binary) else node.value
            if _constants(view, divisor) == (0,) and not view.has_macro(divisor):
                yield Finding(node.span, "run-time error: division by zero")


def _requirements(
    view: ProcedureView, node: tree.Expr
) -> list[tuple[tree.Expr, _Requirement, str]]:
    """Each constrained operand, with its requirement and the operation's name for a message."""
    match node:
        case tree.Unary(op=op) if op in _UNARY:
            return [(node.operand, _UNARY[op], f"prefix `{op}`")]
        case tree.Binary(op=op, left=a, right=b) | tree.Augmented(op=op, target=a, value=b):
            if op in _BINARY:
                user = f"`{op}`" if isinstance(node, tree.Binary) else f"`{op}:=`"
                return [(each, _BINARY[op], user) for each in (a, b)]
            return {"@": [(b, _COEXPRESSION, "`@`")], "?": [(a, _STRING, "`?`")]}.get(op, [])
        case tree.ToBy():
            return [(each, _NUMBER, "`to`") for each in (node.first, node.last, node.step) if each]
        case tree.Limitation():
            return [(node.limit, _NUMBER, "`\\`")]
        case tree.Scan():
            return [(node.subject, _STRING, "`?`")]
        case tree.Subscript():
            need = _Requirement(SCALAR | LIST | TABLE | RECORD, "a string, list, table or record")
            by_number = not view.types(node.base) & (TABLE | RECORD)
            index = [(node.index, _NUMBER, "this subscript")] if by_number else []
            return [(node.base, need, "a subscript"), *index]
        case tree.Section():
            ends = [(each, _NUMBER, "a section") for each in (node.first, node.second)]
            return [
                (node.base, _Requirement(SCALAR | LIST, "a string or a list"), "a section"),
                *ends,
            ]
        case tree.Field():
            return [(node.base, _Requirement(RECORD, "a record"), f"`.{node.field.name}`")]
        case tree.Apply():
            spread = _Requirement(LIST | RECORD, "a list or a record")
            return [(node.callee, _CALLABLE, "`!`"), (node.arguments, spread, "`!`")]
        case tree.Call() if name := view.builtin_name(node):
            return _of_function(name, node)
        case tree.Call() | tree.BraceCall():
            return [(node.callee, _CALLABLE, "a call")]
    return []


def _of_function(name: str, call: tree.Call) -> list[tuple[tree.Expr, _Requirement, str]]:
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
        what = _NUMBER.what if numeric else a_value_of(frozenset(conversion.name.split(" | ")))
        needs.append((argument, _Requirement(types, what), f"`{parameter.name}` of `{name}`"))
    return needs if function.runs else []


def _constants(view: ProcedureView, expr: tree.Expr) -> tuple[object, ...]:
    outcome = view.facts.results.get(expr)
    return (outcome and outcome.constants) or ()


def _violation(
    view: ProcedureView, node: tree.Expr, operand: tree.Expr, need: _Requirement
) -> str | None:
    """A phrase that says how an operand is certain to violate a requirement, or None."""
    if isinstance(operand, tree.Empty):
        return None if need.types & NULL or not _is_applied(view, node) else "it is omitted"
    types = view.types(operand)
    name = unwrapped(operand)
    if types & NULL and isinstance(name, tree.Name):
        if is_never_assigned(view, name.name):
            return None
        if (
            not need.types & NULL
            and name in view.assignments
            and _is_never_initialized(view, name.name)
        ):
            return f"`{name.name}` is null, as nothing gives it a first value"
    if types & need.types:
        constants = _constants(view, operand) if need.what == _NUMBER.what else ()
        if constants and all(isinstance(c, str) and as_numeric(c) is None for c in constants):
            return f"{quote(operand)} does not convert to one"
    elif types and _is_applied(view, node):
        return f"{quote(operand)} is {a_value_of(typesets.names_of(types))}"
    return None


def _is_applied(view: ProcedureView, node: tree.Expr) -> bool:
    """Whether every operand can produce a result, so that the operation is performed."""
    children = [each for each in tree.child_list(node) if isinstance(each, tree.Expr)]
    return isinstance(node, tree.Scan) or all(view.count(each).most for each in children)


def _is_never_initialized(view: ProcedureView, name: str) -> bool:
    """Whether every assignment to a local is augmented, like `+:=`, and needs an earlier value."""
    return view.is_tracked_local(name) and all(
        isinstance(each, tree.Augmented) and each.op in _BINARY
        for each in view.assignments_to(name)
    )


RULE = Rule(
    "type-error",
    "A run-time error that is certain, such as `[] + 1`",
    "Icon converts between numbers, strings and csets, and nothing else: not structures, and not "
    "the null value, which a variable has until it is assigned. This is reported only where the "
    "operation is an error whenever it is done, as division by a constant zero is too, and never "
    "in a program that sets `&error`. It includes [operators of other languages]"
    "(diagnostics.md#habits-from-other-languages), such as `!=`, and `+` on strings.",
    wrong="""
procedure total(numbers)
   local sum
   every sum +:= !numbers
   return sum
end
""",
    right="""
procedure total(numbers)
   local sum
   sum := 0
   every sum +:= !numbers
   return sum
end
""",
    check=check,
    fix="Changes another language's operator to Icon's.",
)
