"""A scanning loop whose only progress is undone when it is resumed."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from icon_ls.rules.builtin_groups import MATCHING
from icon_ls.rules.model import Finding, Fix, Replacement, Rule
from icon_ls.rules.view import ProcedureView, quote
from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.effects.expressions import effects_in
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.builtins.declaration import Effect
from icon_runtime.syntax import tree

_SEEKING = frozenset({"upto", "find", "bal", "many"})
"""The functions `f` for which a repeated `tab(f(…))` does not advance `&pos` again."""


def check(view: ProcedureView) -> Iterator[Finding]:
    undone = {each: list(_reversible(view, each.value)) for each in view.reachable(tree.Suspend)}
    all_undone = {match for matches in undone.values() for match in matches}
    progresses = cache(lambda loop: _progresses(view, loop, all_undone))
    for suspend, matches in undone.items():
        loop = _loop(view, suspend) if matches else None
        if loop is None or progresses(loop) or _leaves_after(view, suspend, loop):
            continue
        message = (
            f"when this is resumed, {quote(matches[0])} moves `&pos` back, so the loop makes the "
            "same match for ever; limiting it with `\\ 1` keeps it from being resumed"
        )
        yield Finding(suspend.mark.through(suspend.value.span), message, _fix(view, suspend.value))


def _moves(view: ProcedureView, node: tree.Node) -> bool:
    return view.builtin_name(node) in MATCHING or (isinstance(node, tree.Unary) and node.op == "=")


def _reversible(view: ProcedureView, expr: tree.Node) -> Iterator[tree.Node]:
    """The matching operations that are undone when an expression is resumed until it fails."""
    if _moves(view, expr):
        yield expr
    elif isinstance(expr, _TRANSPARENT):
        for child in tree.child_list(expr):
            yield from _reversible(view, child)
    elif isinstance(expr, tree.Compound):
        yield from _reversible(view, expr.items[-1])


_TRANSPARENT = (
    *(tree.Unary, tree.Binary, tree.Call, tree.Parentheses, tree.ListLiteral),
    *(tree.Conjunction, tree.Alternation, tree.Assignment, tree.Augmented, tree.Subscript),
)


def _loop(view: ProcedureView, suspend: tree.Suspend) -> tree.Expr | None:
    """The `while`, `until` or `repeat` that repeats a `suspend` in one scanning environment."""
    for parent, child in view.ancestors(suspend):
        if isinstance(parent, tree.Scan) and child is parent.body:
            return None
        if isinstance(parent, tree.LOOPS):
            repeats = isinstance(parent, tree.While | tree.Until | tree.Repeat)
            return parent if repeats and child is parent.body else None
    return None


def _progresses(view: ProcedureView, loop: tree.Expr, undone: set[tree.Node]) -> bool:
    """Whether an iteration may have a lasting effect that lets the loop advance or end."""
    name = view.procedure.name.name
    control = list(tree.walk(loop.condition)) if isinstance(loop, tree.While | tree.Until) else []
    watched = {node.name for node in control if isinstance(node, tree.Name)}
    seeks = 0
    for node in tree.walk(loop):
        symbol = view.callee(node)
        if _moves(view, node):
            if node not in undone:
                if not _seeks(view, node) or _ends_the_loop(view, node, loop):
                    return True
                seeks += 1
        elif isinstance(node, tree.Name):
            if node.name in watched and node in view.assignments and node not in control:
                return True
        elif isinstance(node, tree.Assignment | tree.Augmented):
            if isinstance(unwrapped(node.target), tree.Keyword):
                return True
        elif isinstance(node, tree.Call) and symbol and symbol.kind == "procedure":
            if view.query(effects_in, name, node).kinds & Effect.MOVES_POS:
                return True
        elif isinstance(node, tree.Broken) or (
            isinstance(node, tree.Call)
            and not (symbol or isinstance(node.callee, tree.NumberLiteral))
        ):
            return True
    if seeks > 1:
        return True
    if not isinstance(loop, tree.While | tree.Until):
        return False
    # A control clause that counts, reads or pops ends the loop by itself.
    kinds = view.query(effects_in, name, loop.condition).kinds
    counting = any(isinstance(node, tree.Augmented) for node in control)
    return counting or kinds & ~Effect.MOVES_POS != Effect.READS_SCAN


def _seeks(view: ProcedureView, node: tree.Node) -> bool:
    """Whether a node is `tab(f(…))` for an `f` in `_SEEKING`."""
    if not (isinstance(node, tree.Call) and view.builtin_name(node) == "tab" and node.arguments):
        return False
    first = unwrapped(node.arguments[0])
    return (
        view.builtin_name(first.left if isinstance(first, tree.Alternation) else first) in _SEEKING
    )


def _ends_the_loop(view: ProcedureView, seek: tree.Node, loop: tree.Expr) -> bool:
    """Whether `seek` is `tab(many(c))` in the loop's condition, which fails when repeated."""
    assert isinstance(seek, tree.Call)
    in_clause = isinstance(loop, tree.While) and seek in tree.walk(loop.condition)
    return in_clause and view.builtin_name(unwrapped(seek.arguments[0])) == "many"


def _leaves_after(view: ProcedureView, suspend: tree.Suspend, loop: tree.Expr) -> bool:
    """Whether control always leaves the loop after the `suspend`."""
    for parent, child in view.ancestors(suspend):
        if isinstance(child, tree.Expr) and view.count(child) == counts.NEVER:
            return True
        if parent is loop:
            break
    return False


def _fix(view: ProcedureView, value: tree.Expr) -> tuple[Fix, ...]:
    if view.count(value).most > 1 or view.has_macro(value):
        return ()
    edits: tuple[Replacement, ...] = (Replacement(value.span.after(), " \\ 1"),)
    if not isinstance(value, tree.Call | tree.Unary | tree.Parentheses | tree.ListLiteral):
        edits = Replacement(value.span.part(0, 0), "("), Replacement(value.span.after(), ") \\ 1")
    return (Fix("Limit it to one result", edits),)


RULE = Rule(
    "suspend-undoes-match",
    "A scanning loop whose match is undone when it is resumed",
    "`suspend` resumes its operand before it goes on, and `tab`, `move` and `=s` restore `&pos` "
    "when they are resumed. If nothing else in the loop moves on, it matches the same text for "
    "ever. An expression limited by `\\ 1` is not resumed.",
    wrong="""
procedure words(line)
   line ? while tab(upto(&letters)) do
      suspend tab(many(&letters))
end
""",
    right="""
procedure words(line)
   line ? while tab(upto(&letters)) do
      suspend tab(many(&letters)) \\ 1
end
""",
    check=check,
    fix="Adds `\\ 1`, if the operand has no second result to lose.",
)
