"""The parts of an expression that its value or its failure can come from."""

from __future__ import annotations

from collections.abc import Iterator

from icon_runtime.machine.code import Port, Site
from icon_runtime.syntax import tree

LITERALS = (tree.NumberLiteral, tree.StringLiteral, tree.CsetLiteral)
COMPARISONS = frozenset(
    ["<", "<=", "=", ">=", ">", "~=", "<<", "<<=", "==", ">>=", ">>", "~==", "===", "~==="]
)
"""The operators whose result is their right operand."""


def inner(node: tree.Expr) -> tree.Expr:
    """The expression that gives a node's results, inside any braces and grouping parentheses."""
    while isinstance(node, tree.Compound) or (
        isinstance(node, tree.Parentheses) and len(node.items) == 1
    ):
        node = node.items[-1]
    return node


def operands(node: tree.Node) -> tuple[tree.Expr, ...]:
    """The expressions whose values a node's operation uses. A call's first is the callee."""
    match node:
        case tree.Unary():
            return (node.operand,)
        case tree.Binary():
            return node.left, node.right
        case tree.Assignment() | tree.Augmented():
            return node.target, node.value
        case tree.Call():
            return node.callee, *node.arguments
        case tree.BraceCall():
            return (node.callee,)
        case tree.Apply():
            return node.callee, node.arguments
        case tree.Subscript():
            return node.base, node.index
        case tree.Section():
            return node.base, node.first, node.second
        case tree.Field():
            return (node.base,)
        case tree.ListLiteral():
            return node.elements
        case tree.ToBy():
            return node.first, node.last, *filter(None, [node.step])
        case tree.Scan() | tree.Case():
            return (node.subject,)
        case tree.Limitation():
            return (node.limit,)
    return ()


def arms(node: tree.Node) -> list[tree.Expr]:
    """The expressions whose results a node passes on unchanged, as variables if they are ones."""
    match node:
        case tree.Parentheses():
            return [node.items[-1]]
        case tree.Conjunction():
            return [node.right]
        case tree.Scan():
            return [node.body]
        case tree.Limitation() | tree.RepeatedAlternation() | tree.Unary(op="/" | "\\"):
            return [node.operand]
        case tree.If():
            return [node.then, *filter(None, [node.otherwise])]
        case tree.Case():
            return [clause.body for clause in node.clauses]
        case tree.Alternation():
            found = [node.left, node.right]
            while isinstance(last := found[-1], tree.Alternation):
                found[-1:] = last.left, last.right
            return found
    return [each.value for each in _breaks(node)] if isinstance(node, tree.LOOPS) else []


def _breaks(loop: tree.Node) -> Iterator[tree.Break]:
    pending = tree.child_list(loop)
    while pending:
        if isinstance(node := pending.pop(), tree.Break):
            yield node
        elif not isinstance(node, (*tree.LOOPS, tree.Create, tree.Capture)):
            pending += tree.child_list(node)


def parents_in(procedure: tree.Procedure) -> dict[tree.Node, tree.Node]:
    return {child: node for node in tree.walk(procedure) for child in tree.child_list(node)}


def is_statement(node: tree.Node, parent: tree.Node) -> bool:
    """Whether a node's parent goes on in the same way whether the node succeeds or fails."""
    if isinstance(parent, tree.Compound):
        return node is not parent.items[-1]
    return isinstance(parent, tree.Procedure) or (
        isinstance(parent, tree.LOOPS) and node is parent.body
    )


def is_dead_end(site: Site, after: Port | None, results: int) -> bool:
    """Whether an operation has failed by itself at a port, rather than run out or been failed.

    `after` is the call's previous port, and `results` the value of a DEPLETED port.
    """
    node = site.node
    if site.port is Port.DEPLETED:
        return not (results or isinstance(node, tree.Alternation | tree.RepeatedAlternation))
    if site.port is Port.FAIL:
        # These have no operation to reject their operands.
        is_plain = isinstance(node, tree.Not | tree.Case | tree.Keyword | tree.Call)
        return is_plain and after in (Port.START, Port.RESULT, Port.APPLY)
    return site.port is Port.REJECT
