"""An operand of a type that its operation cannot take."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.arguments import wrong_arguments
from icon_ls.rules.codes.never_assigned import is_never_assigned
from icon_ls.rules.codes.unknown_field import may_be_field
from icon_ls.rules.habits import methods, operators
from icon_ls.rules.model import Finding, Rule
from icon_ls.rules.program_view import ProgramView
from icon_ls.rules.requirements import A_NUMBER, BINARY, OPERATIONS, Requirement, requirements
from icon_ls.rules.view import ProcedureView, quote
from icon_ls.text.wording import a_value_of
from icon_runtime.analysis.domain import typesets
from icon_runtime.analysis.domain.typesets import (
    NULL,
    RECORD,
)
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.machine.values.conversions import as_numeric
from icon_runtime.syntax import tree


def check(view: ProcedureView) -> Iterator[Finding]:
    if view.errors_as_failure:
        return
    for node in view.reachable(*OPERATIONS):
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
        for operand, need, user in requirements(view, node):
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


def check_program(view: ProgramView) -> Iterator[Finding]:
    yield from check(view)
    if not view.errors_as_failure:
        yield from wrong_arguments(view)


def _constants(view: ProcedureView, expr: tree.Expr) -> tuple[object, ...]:
    outcome = view.facts.results.get(expr)
    return (outcome and outcome.constants) or ()


def _violation(
    view: ProcedureView, node: tree.Expr, operand: tree.Expr, need: Requirement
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
        constants = _constants(view, operand) if need.what == A_NUMBER.what else ()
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
        isinstance(each, tree.Augmented) and each.op in BINARY for each in view.assignments_to(name)
    )


RULE = Rule(
    "type-error",
    "A run-time error that is certain, such as `[] + 1`",
    "Icon converts between numbers, strings and csets, and nothing else: not structures, and not "
    "the null value, which a variable has until it is assigned. This is reported only where the "
    "operation is an error whenever it is done, as division by a constant zero is too, and never "
    "in a program that sets `&error`. In a whole program, types are followed through calls, "
    "globals and structures, and an argument is reported if the procedure begins by using it "
    "as another type. It includes [operators of other languages]"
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
    check_program=check_program,
    fix="Changes another language's operator to Icon's.",
)
