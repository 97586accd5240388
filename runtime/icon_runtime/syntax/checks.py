"""What icont rejects although the grammar allows it."""

from __future__ import annotations

from collections.abc import Iterable

from icon_runtime.syntax import limits, tree
from icon_runtime.syntax.source import Problem
from icon_runtime.syntax.tokens import KEYWORDS

_EXITS = {tree.Return: "return", tree.Suspend: "suspend", tree.Fail: "fail"}
_WALLS = {tree.Create: "a co-expression", tree.Capture: "a captured expression"}


def check_distinct(names: Iterable[tree.Identifier], problems: list[Problem]) -> None:
    seen = set()
    for name in names:
        if name.name in seen:
            problems.append(Problem(name.span, "redeclared", f"`{name.name}` is declared twice"))
        seen.add(name.name)


def check_statement(
    statement: tree.Expr, names: dict[str, None], problems: list[Problem]
) -> tree.Expr:
    """Report a statement's faults and add the names that it uses, in source order.

    The result is the statement, or `Broken` if it is too deep for later passes.
    """
    # With each node: its depth, the loops that it may leave, and what it may not leave.
    pending: list[tuple[tree.Node, int, int, str | None]] = [(statement, 1, 0, None)]
    while pending:
        node, depth, loops, wall = pending.pop()
        if isinstance(node, tree.Name):
            names[node.name] = None
            continue
        if depth > limits.NESTING:
            message = f"this expression is nested more than {limits.NESTING} levels deep"
            problems.append(Problem(statement.mark, "limit", message))
            return tree.Broken(statement.span, statement.mark)
        kind = type(node)
        if isinstance(node, tree.Keyword) and node.name not in KEYWORDS:
            problems.append(Problem(node.span, "unknown-keyword", _unknown_keyword(node.name)))
        elif isinstance(node, tree.Case):
            for extra in [clause for clause in node.clauses if clause.selector is None][1:]:
                message = "a `case` can have only one `default` clause"
                problems.append(Problem(extra.span.part(0, len("default")), "syntax", message))
        elif isinstance(node, tree.Break | tree.Next):
            if not loops:
                where = f"cannot leave {wall}" if wall else "is not inside a loop"
                message = f"`{kind.__name__.lower()}` {where}"
                problems.append(Problem(node.mark, "invalid-context", message))
            # The operand of `break` is evaluated outside the loop that it leaves.
            loops = max(loops - 1, 0)
        elif kind in _WALLS:
            loops, wall = 0, _WALLS[kind]
        elif wall and isinstance(node, tree.Return | tree.Suspend | tree.Fail):
            message = f"`{_EXITS[type(node)]}` cannot be used in {wall}"
            problems.append(Problem(node.mark, "invalid-context", message))
        if kind in tree.LOOPS:
            loops += 1
        pending += [(child, depth + 1, loops, wall) for child in tree.child_list(node)[::-1]]
    return statement


def unportable(node: tree.Node) -> list[Problem]:
    """What we accept in a declaration or an expression, and icont does not."""
    message = "a captured expression is not portable: icont does not accept `$`"
    captures = (each for each in tree.walk(node) if isinstance(each, tree.Capture))
    return [Problem(each.mark, "not-portable", message) for each in captures]


def _unknown_keyword(name: str) -> str:
    from difflib import get_close_matches

    close = get_close_matches(name.lower(), KEYWORDS, 1)
    return f"`&{name}` is not a keyword" + (f"; did you mean `&{close[0]}`?" if close else "")
