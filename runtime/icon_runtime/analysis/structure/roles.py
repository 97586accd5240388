"""What an expression's context does with its results (TR 85-25 §2.2 and §2.8)."""

from __future__ import annotations

from enum import Enum, auto

from icon_runtime.syntax import tree


class Role(Enum):
    """How a parent uses a child. A bounded child is never resumed after its first result."""

    STATEMENT = auto()
    """Bounded, and neither its result nor its failure matters."""
    CONDITION = auto()
    """Bounded, and only success or failure matters."""
    FIRST = auto()
    """Bounded, and its first result is used: the operand of `return`, the subject of `case`."""
    OPERAND = auto()
    """Its results are used, and it is resumed when what follows fails."""
    GUARD = auto()
    """As an operand, but its results are dropped: the left of `&`."""
    PASSED = auto()
    """Its results are its parent's."""
    BREAK = auto()
    """Its results are those of the loop that it leaves."""
    DRIVEN = auto()
    """The control clause of `every`, whose results are all taken and dropped."""
    GIVEN = auto()
    """Its results go to other code, one at each request: from `suspend`, `create` or `$`."""


def role(parent: tree.Node, child: tree.Node) -> Role:
    match parent:
        case tree.Procedure() | tree.Repeat():
            return Role.STATEMENT
        case tree.Compound():
            return Role.PASSED if child is parent.items[-1] else Role.STATEMENT
        case tree.Parentheses():
            return Role.PASSED if child is parent.items[-1] else Role.GUARD
        case tree.Conjunction():
            return Role.PASSED if child is parent.right else Role.GUARD
        case tree.Alternation() | tree.RepeatedAlternation():
            return Role.PASSED
        case tree.Limitation(operand=passed) | tree.Scan(body=passed):
            return Role.PASSED if child is passed else Role.OPERAND
        case tree.CaseClause():
            return Role.PASSED if child is parent.body else Role.OPERAND
        case tree.If():
            return Role.CONDITION if child is parent.condition else Role.PASSED
        case tree.Case():
            return Role.FIRST if child is parent.subject else Role.PASSED
        case tree.While() | tree.Until():
            return Role.CONDITION if child is parent.condition else Role.STATEMENT
        case tree.Every():
            return Role.DRIVEN if child is parent.generator else Role.STATEMENT
        case tree.Suspend():
            return Role.GIVEN if child is parent.value else Role.STATEMENT
        case tree.Create() | tree.Capture():
            return Role.GIVEN
        case tree.Not():
            return Role.CONDITION
        case tree.Return():
            return Role.FIRST
        case tree.Break():
            return Role.BREAK
    return Role.OPERAND


def operands(expr: tree.Expr) -> list[tree.Expr]:
    """The parts of an expression whose counts multiply to give its own, in order of evaluation."""
    if isinstance(expr, tree.Limitation):
        return [expr.limit]
    if not isinstance(expr, _MULTIPLYING):
        return []
    return [child for child in tree.child_list(expr) if isinstance(child, tree.Expr)]


_MULTIPLYING = (
    *(tree.Unary, tree.Binary, tree.Assignment, tree.Augmented, tree.Conjunction, tree.ToBy),
    *(tree.Scan, tree.Call, tree.BraceCall, tree.Apply, tree.Subscript, tree.Section),
    *(tree.Field, tree.ListLiteral, tree.Parentheses),
)
