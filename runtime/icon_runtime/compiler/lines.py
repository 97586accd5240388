"""The lines that iconx reports in an expression that spans several.

For an error, a traced call and `&line`, iconx gives the line of the *next* instruction. That
differs from the operation's own line where another operation follows at once.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from icon_runtime.syntax import tree

SourceLine = tuple[str, int]
"""A file's name and a line number."""


def line_of(node: tree.Expr) -> SourceLine:
    """Return the line that icont gives to a node. Some nodes take the line of an operand."""
    while True:
        match node:
            case tree.Limitation(operand=inner) | tree.Not(operand=inner):
                node = inner
            case tree.RepeatedAlternation(operand=inner):
                node = inner
            case tree.Parentheses(items=(inner,)) | tree.Compound(items=(inner,)):
                node = inner
            case tree.Compound():
                return node.items[0].span.after().reported
            case _:
                return node.mark.reported


def _operands(node: tree.Node) -> Sequence[tree.Expr]:
    """Return the operands whose code runs back to back, just before the node's own instruction."""
    match node:
        case tree.Binary():
            return node.left, node.right
        case tree.Assignment():
            return node.target, node.value
        case tree.Augmented() | tree.Return() | tree.Suspend():
            return (node.value,)
        case tree.Unary():
            return (node.operand,)
        case tree.Call():
            return node.callee, *node.arguments
        case tree.Subscript():
            return node.base, node.index
        case tree.Field():
            return (node.base,)
        case tree.Section():
            return (node.second,)
        case tree.ListLiteral():
            return node.elements
        case tree.Parentheses() if len(node.items) > 1:
            return node.items
        case tree.ToBy() if node.step:
            return (node.step,)
        case tree.Limitation():
            return (node.limit,)
        case tree.Create() | tree.Scan():
            return (node.body,)
    return ()


def _ending(node: tree.Expr) -> tree.Expr:
    """Return the subexpression that owns the node's last instruction."""
    while True:
        match node:
            case tree.Parentheses(items=(inner,)) | tree.Compound(items=(*_, inner)):
                node = inner
            case tree.Conjunction(right=inner) | tree.Alternation(right=inner):
                node = inner
            case tree.If():
                node = node.otherwise or node.then
            case tree.Case() if default := [c.body for c in node.clauses if not c.selector]:
                node = default[0]
            case _:
                return node


def _successions(node: tree.Expr) -> Iterator[tuple[tree.Expr, tree.Expr]]:
    """Yield each pair of expressions in `node` of which the second directly follows the first."""
    if operands := _operands(node):
        yield operands[-1], node
        yield from (pair for pair in pairwise(operands) if isinstance(pair[1], tree.Keyword))
    if isinstance(node, tree.Scan):
        yield node.subject, node


def following(procedure: tree.Procedure) -> dict[tree.Expr, SourceLine]:
    """Map each operation that another follows at once to the line of that other."""
    return {
        _ending(first): line_of(second)
        for node in tree.walk(procedure)
        if isinstance(node, tree.Expr)
        for first, second in _successions(node)
    }
