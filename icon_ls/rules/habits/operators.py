"""Operators that are a run-time error in Icon: `!=`, and `+`, `*` or `=` on strings."""

from __future__ import annotations

import re

from icon_ls.rules.habits.foreign_names import NULLS
from icon_ls.rules.model import Finding, Fix, Replacement, replacing
from icon_ls.rules.quick_fixes import literal_fixes, rewriting
from icon_ls.rules.view import ProcedureView, quote
from icon_runtime.analysis.domain.typesets import LIST, NULL, NUMBER, SCALAR, STRING
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.machine.values.conversions import as_numeric
from icon_runtime.syntax import tree

_STRING_TESTS = {"=": "==", "~=": "~==", "<": "<<", "<=": "<<=", ">": ">>", ">=": ">>="}
_NOT_EQUAL = re.compile("!={1,2}(?!=)")
_NOT_NUMERIC = re.compile(r"[^\w\s.+-]|\w\s+\w")
"""Text that no number has as a part."""


def mistaken(view: ProcedureView, node: tree.Expr) -> Finding | None:
    """The finding for an operation that is written as in another language, or None."""
    if isinstance(node, tree.Apply):
        return _not_equal(view, node)
    if isinstance(node, tree.Augmented) and node.op == "+":
        meant = concatenation_of(view, node.target, node.value)
        return _joining(view, node, [node], meant + ":=") if meant else None
    if not isinstance(node, tree.Binary) or _is_assignment(view, node):
        return None
    if node.op == "+":
        return None if _continues_sum(view, node) else _sum(view, node)
    if node.op != "*" and node.op not in _STRING_TESTS:
        return None
    text = next((each for each in (node.right, node.left) if _is_text(view, each)), None)
    if text is None:
        return None
    other = node.right if text is node.left else node.left
    if not _may_be_scalar(view, other):
        return None
    if node.op == "*":
        if _is_text(view, other):
            return None
        message = "run-time error: `*` multiplies numbers; `repl(s, n)` repeats a string"
        fixes = rewriting(view, node, f"repl({text.span.text}, {other.span.text})")
        return Finding(text.span, message, fixes, certain=True)
    meant = _STRING_TESTS[node.op]
    message = (
        f"run-time error: `{node.op}` compares numbers, and {quote(text)} is not one; "
        f"`{meant}` compares strings"
    )
    fixes = literal_fixes(view, node, *replacing(f"Change to `{meant}`", node.mark, meant))
    return Finding(text.span, message, fixes, certain=True, cause=text)


def is_part_of_habit(view: ProcedureView, node: tree.Expr) -> bool:
    """Whether an operation belongs to a habit that is reported as a whole."""
    if isinstance(node, tree.Binary) and node.op == "=":
        return _is_assignment(view, node)
    if isinstance(node, tree.Unary) and node.op == "=":
        for parent, _ in view.ancestors(node):
            if not (isinstance(parent, tree.Unary) and parent.op == "="):
                return isinstance(parent, tree.Apply) and _not_equal(view, parent) is not None
    return _continues_sum(view, node) and view.decide_upwards(node, _is_in_joining_sum)


def concatenation_of(view: ProcedureView, left: tree.Expr, right: tree.Expr) -> str | None:
    """`||` or `|||`, if `+` on these operands can only be meant to join them."""
    if _is_text(view, left) or _is_text(view, right):
        return "||" if _may_be_scalar(view, left) and _may_be_scalar(view, right) else None
    are_lists = view.types(left) & view.types(right) & LIST
    return "|||" if are_lists and (view.is_only(left, LIST) or view.is_only(right, LIST)) else None


def _may_be_scalar(view: ProcedureView, expr: tree.Expr) -> bool:
    return bool(view.types(expr) & SCALAR) or _is_unset(view, expr)


def _is_text(view: ProcedureView, expr: tree.Expr) -> bool:
    """Whether an expression is certain to be a string that does not convert to a number."""
    return view.is_only(expr, STRING) and all(map(_is_literal_text, view.values_of(expr)))


def _is_literal_text(expr: tree.Expr) -> bool:
    if isinstance(expr, tree.StringLiteral):
        return as_numeric(expr.value) is None
    while isinstance(expr, tree.Binary) and expr.op == "||":
        for part in (expr.left, expr.right):
            if isinstance(part, tree.StringLiteral) and _NOT_NUMERIC.search(part.value):
                return True
        expr = unwrapped(expr.left)
    return False


def _is_assignment(view: ProcedureView, node: tree.Binary) -> bool:
    """Whether an operation is `x = y` or `x += y` as a statement, which another rule reports."""
    is_compound = node.mark.source.text.startswith("=", node.mark.end)
    return (node.op == "=" or is_compound) and view.is_discarded(node)


def _is_sum(node: tree.Node) -> bool:
    return isinstance(node, tree.Binary) and node.op == "+"


def _continues_sum(view: ProcedureView, node: tree.Node) -> bool:
    """Whether a node is the `a + b` of `a + b + c`."""
    parent = view.parents[node]
    return _is_sum(node) and _is_sum(parent) and getattr(parent, "left", None) is node


def _is_in_joining_sum(view: ProcedureView, parent: tree.Node, _: tree.Node) -> bool | None:
    if _continues_sum(view, parent):
        return None
    return isinstance(parent, tree.Binary) and _sum(view, parent) is not None


def _sum(view: ProcedureView, whole: tree.Binary) -> Finding | None:
    """One finding for a chain of `+`. Numbers that start it are still added, as in JavaScript."""
    chain = [whole]
    while isinstance(left := chain[-1].left, tree.Binary) and left.op == "+":
        chain.append(left)
    meant = next(filter(None, (concatenation_of(view, e.left, e.right) for e in chain)), None)
    if not meant:
        return None
    while view.is_only(chain[-1].left, NUMBER) and view.is_only(chain[-1].right, NUMBER):
        chain.pop()
    return _joining(view, whole, chain, meant)


def _joining(
    view: ProcedureView,
    whole: tree.Expr,
    operations: list[tree.Binary] | list[tree.Augmented],
    meant: str,
) -> Finding:
    kind = "lists" if meant.startswith("|||") else "strings"
    written = "+:=" if meant.endswith(":=") else "+"
    message = f"run-time error: `{written}` adds numbers; `{meant}` joins {kind}"
    fix = Fix(f"Change to `{meant}`", tuple(Replacement(each.mark, meant) for each in operations))
    operands = [
        part
        for each in reversed(operations)
        for part in tree.child_list(each)
        if isinstance(part, tree.Expr)
    ]
    place = next(each for each in operands if _is_text(view, each) or view.is_only(each, LIST))
    return Finding(place.span, message, literal_fixes(view, whole, fix), certain=True, cause=place)


def _not_equal(view: ProcedureView, node: tree.Apply) -> Finding | None:
    """`a != b`, which Icon reads as `a ! (=b)`."""
    written = _NOT_EQUAL.match(node.mark.source.text, node.mark.start)
    if not written:
        return None
    right = node.arguments
    while isinstance(right, tree.Unary) and right.op == "=":
        right = right.operand
    sides = node.callee, right
    if right.span.text in (*NULLS, "null") or any(
        view.is_only(each, ~SCALAR) and not _is_unset(view, each) for each in sides
    ):
        choices = ["~==="]
    elif any(view.is_only(each, NUMBER) for each in sides):
        choices = ["~="]
    elif any(view.is_only(each, SCALAR) for each in sides):
        choices = ["~=="]
    else:
        choices = ["~=", "~==", "~==="]
    start = node.mark.start - node.span.start
    span = node.span.part(start, start + len(written[0]))
    message = (
        f"Icon has no `{written[0]}`, so this is a run-time error; write `~=` for numbers, `~==` "
        "for strings, or `~===` for any values"
    )
    fixes = tuple(replacing(f"Change to `{each}`", span, each)[0] for each in choices)
    return Finding(span, message, fixes, certain=True)


def _is_unset(view: ProcedureView, expr: tree.Expr) -> bool:
    """Whether a variable is null, which says nothing of the type that it was meant to have."""
    return isinstance(expr, tree.Name) and view.is_only(expr, NULL)
