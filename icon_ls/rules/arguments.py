"""Arguments that the called procedure is certain to use as another type."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.model import Finding
from icon_ls.rules.program_view import ProgramView
from icon_ls.rules.requirements import OPERATIONS, Requirement, requirements
from icon_ls.rules.view import ProcedureView, quote
from icon_ls.text.wording import a_value_of
from icon_runtime.analysis.domain.typesets import ANY, NULL, names_of
from icon_runtime.analysis.structure.passing import has_exit
from icon_runtime.syntax import tree

_Use = tuple[tree.Expr, tree.Name, Requirement]
"""An operation, its operand, and what it needs of that."""
_IN_ORDER = (*OPERATIONS, tree.Assignment, tree.ListLiteral, tree.Parentheses, tree.Conjunction)
"""The expressions that begin by evaluating their children from left to right."""


def wrong_arguments(view: ProgramView) -> Iterator[Finding]:
    uses: dict[str, list[_Use]] = {}
    callees: dict[str, ProgramView | None] = {}
    for call in view.reachable(tree.Call):
        symbol = view.callee(call)
        if not (symbol and symbol.kind == "procedure" and all(map(view.types, call.arguments))):
            continue
        if symbol.name not in callees:
            callees[symbol.name] = view.view_of(symbol.name)
        if (callee := callees[symbol.name]) and not callee.procedure.variadic:
            if symbol.name not in uses:
                uses[symbol.name] = _certain_uses(callee)
            yield from _of_call(view, call, callee, uses[symbol.name])


def _of_call(
    view: ProgramView, call: tree.Call, callee: ProgramView, uses: list[_Use]
) -> Iterator[Finding]:
    names = [each.name for each in callee.procedure.parameters]
    for operation, operand, need in uses:
        index = names.index(operand.name)
        argument = call.arguments[index] if index < len(call.arguments) else None
        types = view.full_types(argument) if argument else NULL
        if _fault(callee, callee.full_types(operand), operation, need):
            # Every call is wrong, which is reported in the procedure.
            continue
        if fault := _fault(view, types, operation, need):
            given = f"{quote(argument)} is {fault}" if argument else "it is omitted"
            message = (
                f"run-time error: `{callee.procedure.name.name}` uses `{operand.name}` as "
                f"{need.what} in {quote(operation)}, but {given}"
            )
            yield Finding((argument or call).span, message, cause=argument)
            return


def _fault(view: ProgramView, types: int, operation: tree.Expr, need: Requirement) -> str | None:
    """What a value of these types is, if the operation cannot take it."""
    if types and not types & need.types:
        return a_value_of(names_of(types & ANY))
    if isinstance(operation, tree.Field) and (
        records := view.records_without(types, operation.field.name)
    ):
        return f"a `{records[0].name.name}`, which has no such field"
    return None


def _certain_uses(view: ProcedureView) -> list[_Use]:
    """The uses of parameters that every call begins with, where nothing assigns to them."""
    procedure = view.procedure
    fixed = {each.name for each in procedure.parameters if not view.assignments_to(each.name)}
    done: list[tree.Expr] = []
    for statement in () if procedure.initial else procedure.body:
        _evaluate(view, statement, done)
        if has_exit(statement) or any(map(_may_not_return, tree.walk(statement))):
            break
    return [
        (operation, operand, need)
        for operation in done
        for operand, need, _ in requirements(view, operation)
        if isinstance(operand, tree.Name) and operand.name in fixed - view.untracked
    ]


def _may_not_return(node: tree.Node) -> bool:
    """A call under a condition may be there to reject a bad argument."""
    is_choice = isinstance(node, tree.If | tree.Case | tree.Alternation | tree.Conjunction)
    return is_choice and any(isinstance(each, tree.CALLS) for each in tree.walk(node))


def _evaluate(view: ProcedureView, expr: tree.Node, done: list[tree.Expr]) -> bool:
    """Add the operations that are certain to be done. Gives whether `expr` always has a result."""
    if not isinstance(expr, tree.Expr):
        return True
    children = tree.child_list(expr)
    if isinstance(expr, tree.Return | tree.Suspend | tree.Every | tree.If | tree.While):
        _evaluate(view, children[0], done)
        return False
    if isinstance(expr, tree.Scan):
        children = children[:1]
    elif children and (not isinstance(expr, _IN_ORDER) or isinstance(expr, tree.Limitation)):
        return False
    if not all(_evaluate(view, each, done) for each in children):
        return False
    done.append(expr)
    count = view.facts.results[expr].count if expr in view.facts.results else None
    return bool(count and count.least)
