"""An assignment to something that is only a value."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.model import Finding, Rule
from icon_ls.rules.view import ProcedureView, quote
from icon_runtime.analysis.structure.passing import targets
from icon_runtime.syntax import tree


def check(view: ProcedureView) -> Iterator[Finding]:
    if view.errors_as_failure:
        return
    for node in view.reachable(tree.Assignment, tree.Augmented):
        for target in targets(node):
            outcome = view.facts.results.get(target)
            if outcome and outcome.count.most and not outcome.locations:
                message = f"run-time error: {quote(target)} is a value, not a variable"
                yield Finding(target.span, message + _advice(view, target))


def _advice(view: ProcedureView, target: tree.Expr) -> str:
    if isinstance(target, tree.Binary):
        return f"; `{target.op}` binds more tightly than assignment, so it may want parentheses"
    if (symbol := view.callee(target)) and symbol.kind == "procedure":
        return "; a procedure returns the value of a local, never the local itself"
    return ""


RULE = Rule(
    "not-a-variable",
    "An assignment to a value, such as `3 := x`",
    "Only a variable can be assigned to: a name, an element, a field, a substring of a variable, "
    "or one of a few keywords. Anything else is run-time error 111. Assignment binds more loosely "
    "than arithmetic and comparison.",
    wrong="""
procedure grow(size, step)
   if 9 < size +:= step then write(size)
end
""",
    right="""
procedure grow(size, step)
   if 9 < (size +:= step) then write(size)
end
""",
    check=check,
)
