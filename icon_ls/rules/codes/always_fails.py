"""An expression that cannot succeed, where its result is needed."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.codes.cannot_fail import real_test
from icon_ls.rules.codes.missing_return import falls_off
from icon_ls.rules.codes.never_assigned import is_never_assigned
from icon_ls.rules.model import Finding, Rule
from icon_ls.rules.view import ProcedureView, quote
from icon_ls.text.wording import a_value_of
from icon_runtime.analysis.domain import counts, typesets
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.syntax import tree


def check(view: ProcedureView) -> Iterator[Finding]:
    failing = [node for node, own in view.facts.own_counts.items() if own == counts.FAILS]
    for node in [*failing, *view.reachable(tree.Not, *tree.LOOPS)]:
        if view.count(node) != counts.FAILS or not view.is_needed(node):
            continue
        if (
            isinstance(node, tree.Keyword)
            or falls_off(view, node)
            or view.depends_on_configuration(node)
        ):
            continue
        if any(
            isinstance(n, tree.Name) and is_never_assigned(view, n.name) for n in tree.walk(node)
        ):
            continue
        place = node.mark if isinstance(node, tree.LOOPS) else node.span
        message = f"{_reason(view, node)}, and what depends on it is never done"
        if isinstance(node, tree.Not) and isinstance(view.parents[node], tree.Binary | tree.Scan):
            message += "; `not` binds more tightly than any infix operator"
        test = real_test(view, unwrapped(node.operand)) if isinstance(node, tree.Not) else None
        yield Finding(place, message, test.fixes if test else (), cause=node)


def _reason(view: ProcedureView, node: tree.Expr) -> str:
    match node:
        case tree.Unary(op="\\"):
            return f"{quote(node.operand)} is always null here, so {quote(node)} fails"
        case tree.Unary(op="/"):
            held = a_value_of(typesets.names_of(view.types(node.operand)))
            known = f"always {held}" if held.count(" ") < 5 else "never null"
            return f"{quote(node.operand)} is {known} here, so {quote(node)} fails"
        case tree.Not():
            return f"{quote(node.operand)} cannot fail, so `not` always does"
        case tree.Binary() | tree.Augmented():
            return f"the comparison {quote(node)} never holds, so it fails"
        case tree.ToBy():
            return f"the range {quote(node)} is empty, so it fails"
    if isinstance(node, tree.LOOPS):
        return "a loop has no result unless `break` gives it one, so this fails when it ends"
    return f"{quote(node)} always fails"


RULE = Rule(
    "always-fails",
    "An expression that cannot succeed, where its result is needed",
    "An operation is done only if each of its operands has a result, and `then` only if its "
    "condition has one. Some expressions can never have one: a loop with no `break`, `\\x` where "
    "`x` is sure to be null, `not` of something that cannot fail. `&fail` is not reported, nor is "
    "a test of a name given by `$define`.",
    wrong="""
procedure total(numbers)
   local sum
   sum := 0
   write(every sum +:= !numbers)
end
""",
    right="""
procedure total(numbers)
   local sum
   sum := 0
   every sum +:= !numbers
   write(sum)
end
""",
    check=check,
    fix="Makes the operand of `not` a test, as for `cannot-fail`.",
)
