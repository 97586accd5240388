"""What icont rejects although the grammar allows it."""

from __future__ import annotations

from collections.abc import Iterable

from icon_runtime.syntax import habits, limits, tree
from icon_runtime.syntax.source import Problem
from icon_runtime.syntax.tokens import KEYWORDS

_EXITS = {tree.Return: "return", tree.Suspend: "suspend", tree.Fail: "fail"}
_BOUNDARIES = {tree.Create: "a co-expression", tree.Capture: "a captured expression"}


def check_distinct(names: Iterable[tree.Identifier], problems: list[Problem]) -> None:
    seen = set()
    for name in names:
        if name.name in seen:
            problems.append(Problem(name.span, "redeclared", f"`{name.name}` is declared twice"))
        seen.add(name.name)


def check_statement(
    statement: tree.Expr, names: dict[str, None], problems: list[Problem]
) -> tree.Expr:
    """Add a statement's errors to `problems`, and the names that it uses to `names`, in order.

    Returns the statement, or a `Broken` node if it is nested too deeply for later passes.
    """
    # Each entry: a node, its depth, the number of loops that it may break out of, and the enclosing
    # `create` or capture, which control cannot leave.
    pending: list[tuple[tree.Node, int, int, str | None]] = [(statement, 1, 0, None)]
    while pending:
        node, depth, loops, boundary = pending.pop()
        if isinstance(node, tree.Name):
            names[node.name] = None
            continue
        if depth > limits.NESTING:
            message = f"this expression is nested more than {limits.NESTING} levels deep"
            problems.append(Problem(statement.mark, "limit", message))
            return tree.Broken(statement.span, statement.mark)
        kind = type(node)
        if isinstance(node, tree.Keyword) and node.name not in KEYWORDS:
            problems.append(habits.unknown_keyword(node.span, node.name))
        elif isinstance(node, tree.Case):
            for extra in [clause for clause in node.clauses if clause.selector is None][1:]:
                message = "a `case` can have only one `default` clause"
                problems.append(Problem(extra.span.part(0, len("default")), "syntax", message))
        elif isinstance(node, tree.Break | tree.Next):
            if not loops:
                where = f"cannot leave {boundary}" if boundary else "is not inside a loop"
                message = f"`{kind.__name__.lower()}` {where}"
                problems.append(Problem(node.mark, "invalid-context", message))
            # The operand of `break` is evaluated outside the loop that it leaves.
            loops = max(loops - 1, 0)
        elif kind in _BOUNDARIES:
            loops, boundary = 0, _BOUNDARIES[kind]
        elif boundary and isinstance(node, tree.Return | tree.Suspend | tree.Fail):
            message = f"`{_EXITS[type(node)]}` cannot be used in {boundary}"
            problems.append(Problem(node.mark, "invalid-context", message))
        if kind in tree.LOOPS:
            loops += 1
        pending += [(child, depth + 1, loops, boundary) for child in tree.child_list(node)[::-1]]
    return statement


def unportable(node: tree.Node) -> list[Problem]:
    """Problems for the extensions to Icon in a node, which icont would reject."""
    message = "a captured expression is not portable: icont does not accept `$`"
    captures = (each for each in tree.walk(node) if isinstance(each, tree.Capture))
    return [Problem(each.mark, "not-portable", message) for each in captures]
