"""An endless generator whose results are all rejected (TR 85-25 §2.5)."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.model import Finding, Rule
from icon_ls.rules.view import ProcedureView, quote
from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.analysis.structure.roles import operands
from icon_runtime.syntax import tree


def black_holes(view: ProcedureView) -> Iterator[tuple[tree.Expr, tree.Expr]]:
    """Each operation that backtracks for ever, with its endless operand."""
    outcomes = view.facts.results
    for source, outcome in outcomes.items():
        if outcome.count.ends or not outcome.count.most:
            continue
        node = view.parents.get(source)
        if not isinstance(node, tree.Expr) or view.count(node) != counts.NEVER:
            continue
        parts = operands(node)
        later = parts[parts.index(source) + 1 :] if source in parts else None
        if later is None or any(isinstance(unwrapped(each), tree.Keyword) for each in later):
            # `e & &fail` is a deliberate loop.
            continue
        stages = [*map(view.count, later), view.own_count(node)]
        last = next((count for count in stages if not (count.most and count.ends)), None)
        if last == counts.FAILS and not any(map(_is_exit, tree.walk(node))):
            yield node, source


def _is_exit(node: tree.Node) -> bool:
    return isinstance(node, tree.Return | tree.Suspend | tree.Fail | tree.Break | tree.Next)


def check(view: ProcedureView) -> Iterator[Finding]:
    for node, source in black_holes(view):
        message = (
            f"this neither succeeds nor fails: each failure resumes {quote(source)}, which "
            "never runs out, and none of its results can succeed here"
        )
        yield Finding(node.span, message)


RULE = Rule(
    "black-hole",
    "An endless generator of which no result can succeed",
    "When an operation fails, its operands are resumed for other results. If one of them is "
    "endless and the operation can never succeed, evaluation goes on for ever and produces "
    "nothing. Limit the generator, or make it one that can end.",
    wrong="""
procedure main()
   write(!"abc" == |"c")
end
""",
    right="""
procedure main()
   write(!"abc" == "c")
end
""",
    check=check,
)
