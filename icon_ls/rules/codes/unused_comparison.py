"""A comparison as a statement, where an assignment was probably meant."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.builtin_groups import MATCHING
from icon_ls.rules.habits.operators import concatenation_of
from icon_ls.rules.model import Finding, Rule, replacing
from icon_ls.rules.view import ProcedureView
from icon_runtime.analysis.transfer.operations import COMPARISONS
from icon_runtime.syntax import tree

_VARIABLES = (tree.Name, tree.Subscript, tree.Section, tree.Field, tree.Keyword)
_LITERALS = (tree.NumberLiteral, tree.StringLiteral, tree.CsetLiteral)


def check(view: ProcedureView) -> Iterator[Finding]:
    for node in view.reachable(tree.Binary):
        if node.op in COMPARISONS:
            if view.is_discarded(node) and not _drives_backtracking(view, node):
                yield _comparison(view, node)
        elif node.op != "@" and _is_variable(view, node.left) and view.is_discarded(node):
            written = node.span.part(
                start := node.mark.start - node.span.start, start + len(node.op) + 1
            )
            if written.text == node.op + "=":
                meant = _augmented_operator(view, node) + ":="
                message = (
                    f"`{node.op}=` is `{node.op}` and then the matching operator `=`, so nothing "
                    f"is assigned; the augmented assignment is `{meant}`"
                )
                fixes = replacing(f"Change to `{meant}`", written, meant)
                yield Finding(node.span, message, fixes, meant_to_assign=node.left.span.text)


def _augmented_operator(view: ProcedureView, node: tree.Binary) -> str:
    """The operator that `x += y` means: `+`, or concatenation for strings and lists."""
    if node.op != "+" or not isinstance(node.right, tree.Unary):
        return node.op
    return concatenation_of(view, node.left, node.right.operand) or node.op


def _is_variable(view: ProcedureView, expr: tree.Expr) -> bool:
    if isinstance(expr, tree.Unary) and expr.op in "/\\":
        return _is_variable(view, expr.operand)
    outcome = view.facts.results.get(expr)
    return isinstance(expr, _VARIABLES) and bool(outcome and outcome.locations)


def _drives_backtracking(view: ProcedureView, node: tree.Binary) -> bool:
    """Whether a comparison's failure can undo a match, or resume a generator that has effects."""
    if node.op == "=" and _is_variable(view, node.left):
        return False
    for part in tree.walk(node):
        if view.builtin_name(part) in MATCHING or getattr(part, "op", "") in ("<-", "<->"):
            return True
        if isinstance(part, tree.Unary) and part.op == "=":
            return True
        has_effect = isinstance(part, tree.Assignment | tree.Augmented | tree.Call)
        if has_effect and isinstance(part, tree.Expr) and view.count(part).most > 1:
            return True
    return False


def _comparison(view: ProcedureView, node: tree.Binary) -> Finding:
    message = f"`{node.op}` compares, and nothing uses its success or failure"
    if isinstance(node.left, _LITERALS) and isinstance(node.right, _LITERALS):
        # Two literals cannot be a mistyped assignment.
        return Finding(node.span, message, severity="hint")
    if node.op not in ("=", "==") or not _is_variable(view, node.left):
        return Finding(node.span, message)
    fixes = replacing("Change to `:=`", node.mark, ":=") if node.mark.text == node.op else ()
    return Finding(
        node.span, message + "; assignment is `:=`", fixes, meant_to_assign=node.left.span.text
    )


RULE = Rule(
    "unused-comparison",
    "`x = 5` as a statement",
    "`=` compares numbers, and changes nothing. As a statement, its success or failure is "
    "ignored. Assignment is `:=`. Likewise `x += 1` is `x + (=1)`, and the assignment is `+:=`.",
    wrong="""
procedure reset(counter)
   counter[1] = 0
end
""",
    right="""
procedure reset(counter)
   counter[1] := 0
end
""",
    check=check,
    fix="Changes `=` to `:=`, or `+=` to `+:=`.",
)
