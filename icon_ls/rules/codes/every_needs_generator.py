"""`every` over an expression that has one result at most."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.builtin_groups import POPPING
from icon_ls.rules.model import Finding, Rule, replacing
from icon_ls.rules.view import ProcedureView, declaration, quote
from icon_runtime.syntax import tree

_CONSUMING = POPPING | {"read", "reads", "getch", "getche"}
"""The functions that consume an item at each call, and fail when there are no more."""
_GENERATING = (tree.ToBy, tree.Alternation, tree.RepeatedAlternation, tree.Limitation)


def check(view: ProcedureView) -> Iterator[Finding]:
    for loop in view.reachable(tree.Every):
        clause = loop.generator
        if view.count(clause).most != 1:
            continue
        parts = list(tree.walk(clause))
        if any(_meant_to_be_resumed(view, part) for part in parts):
            continue
        message = (
            f"{quote(clause)} has at most one result, so this loop runs at most once: `every` "
            "resumes a generator, and only `while` evaluates an expression again"
        )
        consumes = view.count(clause).can_fail and any(_consumes(view, part) for part in parts)
        safe = consumes and loop.mark.text == "every"
        fixes = replacing("Change `every` to `while`", loop.mark, "while") if safe else ()
        yield Finding(loop.mark.through(clause.span), message, fixes, cause=clause)


def _meant_to_be_resumed(view: ProcedureView, node: tree.Node) -> bool:
    """Whether a node is a generator that happens to have one result, or is reversible."""
    if isinstance(node, _GENERATING) or getattr(node, "op", None) in ("!", "<-", "<->"):
        return True
    symbol = view.callee(node)
    if symbol and symbol.kind == "procedure" and (callee := view.query(declaration, symbol.name)):
        return any(isinstance(each, tree.Suspend) for each in tree.walk(callee))
    return False


def _consumes(view: ProcedureView, node: tree.Node) -> bool:
    return view.builtin_name(node) in _CONSUMING or (
        isinstance(node, tree.Unary) and node.op == "@"
    )


RULE = Rule(
    "every-needs-generator",
    "`every` over an expression that has at most one result",
    "`every` evaluates its control clause once, and then resumes it for more results. `read()`, "
    "`pop(L)` and `@C` are not generators: each has one result for each evaluation. `while` is "
    "the loop that evaluates its clause again.",
    wrong="""
procedure main()
   local line
   every line := read() do
      write(line)
end
""",
    right="""
procedure main()
   local line
   while line := read() do
      write(line)
end
""",
    check=check,
    fix="Changes `every` to `while`, if the clause reads, pops or activates until that fails.",
)
