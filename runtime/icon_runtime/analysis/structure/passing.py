"""Which expressions pass on the results of which others."""

from __future__ import annotations

from collections.abc import Iterator

from icon_runtime.syntax import tree


def unwrapped(expr: tree.Expr) -> tree.Expr:
    """An expression without the parentheses that only group it."""
    while isinstance(expr, tree.Parentheses) and len(expr.items) == 1:
        expr = expr.items[0]
    return expr


def breaks(loop: tree.Expr) -> Iterator[tree.Break]:
    """The `break`s that leave a loop."""
    pending = [(child, 0) for child in tree.child_list(loop)]
    while pending:
        node, depth = pending.pop()
        if isinstance(node, tree.Break):
            if depth == 0:
                yield node
                continue
            depth -= 1
        elif isinstance(node, tree.LOOPS):
            depth += 1
        elif isinstance(node, tree.Create | tree.Capture):
            continue
        pending += [(child, depth) for child in tree.child_list(node)]


def has_exit(expr: tree.Expr) -> bool:
    """Whether control can leave an expression other than by a result or by failure."""
    pending: list[tuple[tree.Node, int]] = [(expr, 0)]
    while pending:
        node, loops = pending.pop()
        if isinstance(node, tree.Return | tree.Suspend | tree.Fail):
            return True
        if isinstance(node, tree.Break | tree.Next):
            if not loops:
                return True
            loops -= 1
        loops += isinstance(node, tree.LOOPS)
        pending += [(child, loops) for child in tree.child_list(node)]
    return False


def passed_on(expr: tree.Expr) -> list[tree.Expr]:
    """The expressions whose results may become those of `expr` as they are, variables included."""
    match expr:
        case tree.Parentheses(items=items) | tree.Compound(items=items):
            return [items[-1]]
        case tree.Alternation():
            return [expr.left, expr.right]
        case tree.Conjunction():
            return [expr.right]
        case tree.RepeatedAlternation() | tree.Limitation() | tree.Unary(op="/" | "\\"):
            return [expr.operand]
        case tree.Assignment() | tree.Augmented():
            return [expr.target]
        case tree.Scan():
            return [expr.body]
        case tree.If():
            return [expr.then, expr.otherwise] if expr.otherwise else [expr.then]
        case tree.Case():
            return [clause.body for clause in expr.clauses]
        case tree.Call() if not isinstance(expr.callee, tree.Name):
            return list(expr.arguments)
        case _ if isinstance(expr, tree.LOOPS):
            return [each.value for each in breaks(expr)]
    return []


def origins(expr: tree.Expr) -> Iterator[tree.Expr]:
    """The subexpressions that first produce the results of `expr`: `x` and `y` for `x | y`."""
    pending = [expr]
    while pending:
        current = pending.pop()
        inner = passed_on(current)
        if not inner or isinstance(current, tree.Call):
            yield current
        pending += inner[::-1]


def targets(node: tree.Node) -> tuple[tree.Expr, ...]:
    """The operands to which a node assigns."""
    if isinstance(node, tree.Assignment) and node.op in (":=:", "<->"):
        return node.target, node.value
    return (node.target,) if isinstance(node, tree.Assignment | tree.Augmented) else ()
