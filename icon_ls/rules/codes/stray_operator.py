"""A line that begins with an operator, and was meant to continue the line above."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise

from icon_ls.rules.model import Finding, Fix, Replacement, Rule
from icon_ls.rules.quick_fixes import relative_span
from icon_ls.rules.view import ProcedureView
from icon_runtime.analysis.transfer.operations import COMPARISONS
from icon_runtime.syntax import tree

_OPERATOR = re.compile(r"(\|+|~?===?|~=|\+\+?|--?|\*\*?|[/\\^?.!])[ \t]*")
"""The tokens that can begin an expression as well as join two."""
_ONLY_FOR_VALUE = frozenset({"|", "+", "-", "*", "++", "--", "**", "/", "\\", "^", "."})
"""The prefix operators that are useless if their result is discarded."""


def check(view: ProcedureView) -> Iterator[Finding]:
    for items in view.statement_lists():
        for above, statement in pairwise(items):
            if found := stray_operator(view, above, statement):
                operator = found[1]
                message = (
                    f"the line above is a whole expression, so Icon ends it there, and this "
                    f"`{operator}` is a prefix operator that starts another; to continue a line, "
                    "end it with the operator"
                )
                edits = (
                    Replacement(above.span.after(), "." if operator == "." else f" {operator}"),
                    Replacement(relative_span(view.procedure, *found.span()), ""),
                )
                fix = Fix(f"Move `{operator}` to the end of the line above", edits)
                yield Finding(statement.span.part(0, len(operator)), message, (fix,))


def stray_operator(
    view: ProcedureView, above: tree.Expr, statement: tree.Expr
) -> re.Match[str] | None:
    """The operator that starts `statement`, if it seems meant to continue the line `above`."""
    span = statement.span
    text = span.source.text
    found = _OPERATOR.match(text, span.start)
    if not found or span.source is not view.procedure.span.source:
        return None
    between = re.sub("#.*", "", text[above.span.end : span.start])
    if "\n" not in between or between.strip() or isinstance(above, tree.Broken | tree.Empty):
        return None
    first, operator = _leftmost(statement), found[1]
    if not isinstance(first[-1], tree.Unary | tree.RepeatedAlternation):
        return None
    if operator in ("++", "--") and found[0] == operator:
        # `foreign-syntax` reports `++i`.
        return None
    if operator in ("||", "|||") or (operator.endswith("=") and found[0] != operator):
        return found
    if not view.is_discarded(statement):
        return None
    if operator in ("|", "?", "!") and found[0] != operator:
        return found
    # `*L > 0 | stop()`, `/x := 1` and `\x @ C` also start with an operator, but have an effect.
    computes = all(
        isinstance(each, tree.Alternation)
        if operator == "|"
        else isinstance(each, tree.Binary) and each.op not in (*COMPARISONS, "@")
        for each in first[:-1]
    )
    return found if operator in _ONLY_FOR_VALUE and computes else None


def _leftmost(expr: tree.Node) -> list[tree.Node]:
    """An expression and its leftmost descendants, down to the first prefix operation."""
    chain = [expr]
    while not isinstance(expr, tree.Unary | tree.RepeatedAlternation):
        children = tree.child_list(expr)
        if not children or children[0].span.start != expr.span.start:
            break
        chain.append(expr := children[0])
    return chain


RULE = Rule(
    "stray-operator",
    "A line that begins with an operator, to continue the one above",
    "Icon puts a semicolon at a line break if the line could end there and the next could begin "
    "an expression. Most infix operators are prefix operators too, so a line that starts with "
    "`||`, `|`, `-`, `+`, `*` or the like is a new expression, whose result is thrown away.",
    wrong="""
procedure greet(who)
   local text
   text := "Hello, "
      || who
   write(text)
end
""",
    right="""
procedure greet(who)
   local text
   text := "Hello, " ||
      who
   write(text)
end
""",
    check=check,
    fix="Moves the operator to the end of the line above.",
)
