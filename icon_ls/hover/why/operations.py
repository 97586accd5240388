"""What failure means for a built-in function, a keyword or an operator."""

from __future__ import annotations

from typing import NamedTuple

from icon_ls.hover.constructs import operator_failure
from icon_ls.hover.view import ProcedureView, quote
from icon_ls.text.markdown import code
from icon_runtime.analysis.domain.typesets import EXPRESSION, FILE, NULL, NUMBER, RECORD, TABLE
from icon_runtime.analysis.structure.roles import operands
from icon_runtime.builtins.catalog import FUNCTIONS, KEYWORDS
from icon_runtime.syntax import tree


class Failure(NamedTuple):
    """Two parts of a sentence, to be joined by "fails if"."""

    subject: str
    condition: str


def failure_of(view: ProcedureView, node: tree.Expr) -> Failure | None:
    """When a node's own operation fails. None for a call of a procedure, or if it is not known."""
    if isinstance(node, tree.CALLS):
        return _of_call(view, node)
    if isinstance(node, tree.Keyword):
        keyword = KEYWORDS.get(node.name)
        return Failure(quote(node), keyword.failure) if keyword and keyword.failure else None
    if isinstance(node, tree.Assignment | tree.Augmented) and not operator_failure(node):
        return _of_assignment(view, node)
    if not (condition := _for_types(view, node) or operator_failure(node)):
        return None
    parts = [quote(each) for each in operands(node)]
    return Failure(_operator(node), condition.format(*parts))


def _of_call(view: ProcedureView, call: tree.Call | tree.BraceCall | tree.Apply) -> Failure | None:
    symbol = view.callee(call)
    if symbol and symbol.kind == "function" and (text := FUNCTIONS[symbol.name].failure):
        return Failure(code(symbol.name), text)
    if not view.outcome(call.callee).types & ~NUMBER:
        return Failure(quote(call), "there is no argument with that number")
    return None


def _of_assignment(view: ProcedureView, node: tree.Assignment | tree.Augmented) -> Failure | None:
    if isinstance(node.target, tree.Keyword) and node.target.name == "pos":
        return Failure("assigning to `&pos`", "the position is outside the subject")
    if view.analysis.errors_as_failure:
        return None
    return Failure("the assignment", "a variable in it is `&pos`, and is set outside the subject")


def _for_types(view: ProcedureView, node: tree.Expr) -> str | None:
    """A condition that suits the operand's type better than the operator's usual one."""
    if isinstance(node, tree.Unary) and node.op == "!":
        types = view.outcome(node.operand).types & ~NULL
        if types == FILE:
            return "{0} has no more lines"
        if types == EXPRESSION:
            return "the captured expression that it invokes fails"
    if isinstance(node, tree.Subscript):
        types = view.outcome(node.base).types & ~NULL
        if types == RECORD:
            return "{1} is not the name or the number of a field of {0}"
        if types & TABLE:
            return "{0} is not a table and {1} is out of its range"
    return None


def _operator(node: tree.Expr) -> str:
    match node:
        case tree.Unary() | tree.Binary():
            return code(node.op)
        case tree.Augmented():
            return code(node.op + ":=")
        case tree.ToBy():
            return "`to`"
    return "the subscript" if isinstance(node, tree.Subscript) else "the section"
