"""A scanning loop whose only progress is undone when it is resumed."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from icon_ls.rules.body import Body, quote
from icon_ls.rules.model import Edit, Finding, Fix, Rule
from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.effects.expressions import effects_in
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.builtins.declaration import Effect
from icon_runtime.syntax import tree

_SEEKING = frozenset({"upto", "find", "bal", "many"})
"""`tab` of one of these gets no further when it is done again."""


def check(body: Body) -> Iterator[Finding]:
    undone = {each: list(_reversible(body, each.value)) for each in body.live(tree.Suspend)}
    all_undone = {match for matches in undone.values() for match in matches}
    progresses = cache(lambda loop: _progresses(body, loop, all_undone))
    for suspend, matches in undone.items():
        loop = _loop(body, suspend) if matches else None
        if loop is None or progresses(loop) or _leaves_after(body, suspend, loop):
            continue
        message = (
            f"when this is resumed, {quote(matches[0])} moves `&pos` back, so the loop makes the "
            "same match for ever; limiting it with `\\ 1` keeps it from being resumed"
        )
        yield Finding(suspend.mark.through(suspend.value.span), message, _fix(body, suspend.value))


def _moves(body: Body, node: tree.Node) -> bool:
    return body.function(node) in ("tab", "move") or (
        isinstance(node, tree.Unary) and node.op == "="
    )


def _reversible(body: Body, expr: tree.Node) -> Iterator[tree.Node]:
    """The matches that resuming an expression to its end takes back."""
    if _moves(body, expr):
        yield expr
    elif isinstance(expr, _TRANSPARENT):
        for child in tree.child_list(expr):
            yield from _reversible(body, child)
    elif isinstance(expr, tree.Compound):
        yield from _reversible(body, expr.items[-1])


_TRANSPARENT = (
    *(tree.Unary, tree.Binary, tree.Call, tree.Parentheses, tree.ListLiteral),
    *(tree.Conjunction, tree.Alternation, tree.Assignment, tree.Augmented, tree.Subscript),
)


def _loop(body: Body, suspend: tree.Suspend) -> tree.Expr | None:
    """The loop that repeats it in the same scanning environment."""
    for parent, child in body.ancestors(suspend):
        if isinstance(parent, tree.Scan) and child is parent.body:
            return None
        if isinstance(parent, tree.LOOPS):
            repeats = isinstance(parent, tree.While | tree.Until | tree.Repeat)
            return parent if repeats and child is parent.body else None
    return None


def _progresses(body: Body, loop: tree.Expr, undone: set[tree.Node]) -> bool:
    """Whether one time round may leave things other than the time before did."""
    name = body.procedure.name.name
    control = list(tree.walk(loop.condition)) if isinstance(loop, tree.While | tree.Until) else []
    watched = {node.name for node in control if isinstance(node, tree.Name)}
    seeks = 0
    for node in tree.walk(loop):
        symbol = body.callee(node)
        if _moves(body, node):
            if node not in undone:
                if not _seeks(body, node) or _ends_the_loop(body, node, loop):
                    return True
                seeks += 1
        elif isinstance(node, tree.Name):
            if node.name in watched and node in body.assignments and node not in control:
                return True
        elif isinstance(node, tree.Assignment | tree.Augmented):
            if isinstance(unwrapped(node.target), tree.Keyword):
                return True
        elif isinstance(node, tree.Call) and symbol and symbol.kind == "procedure":
            if body.ask(effects_in, name, node).kinds & Effect.MOVES_POS:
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
    # A clause that counts, reads or pops brings the loop to an end by itself.
    kinds = body.ask(effects_in, name, loop.condition).kinds
    counting = any(isinstance(node, tree.Augmented) for node in control)
    return counting or kinds & ~Effect.MOVES_POS != Effect.READS_SCAN


def _seeks(body: Body, node: tree.Node) -> bool:
    if not (isinstance(node, tree.Call) and body.function(node) == "tab" and node.arguments):
        return False
    first = unwrapped(node.arguments[0])
    return body.function(first.left if isinstance(first, tree.Alternation) else first) in _SEEKING


def _ends_the_loop(body: Body, seek: tree.Node, loop: tree.Expr) -> bool:
    """`tab(many(c))` fails the second time, which ends a loop that has it as its clause."""
    assert isinstance(seek, tree.Call)
    in_clause = isinstance(loop, tree.While) and seek in tree.walk(loop.condition)
    return in_clause and body.function(unwrapped(seek.arguments[0])) == "many"


def _leaves_after(body: Body, suspend: tree.Suspend, loop: tree.Expr) -> bool:
    for parent, child in body.ancestors(suspend):
        if isinstance(child, tree.Expr) and body.count(child) == counts.NEVER:
            return True
        if parent is loop:
            break
    return False


def _fix(body: Body, value: tree.Expr) -> tuple[Fix, ...]:
    if body.count(value).most > 1 or body.has_macro(value):
        return ()
    edits: tuple[Edit, ...] = (Edit(value.span.after(), " \\ 1"),)
    if not isinstance(value, tree.Call | tree.Unary | tree.Parentheses | tree.ListLiteral):
        edits = Edit(value.span.part(0, 0), "("), Edit(value.span.after(), ") \\ 1")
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
