"""`true` and `false`, which Icon has not. One fix rewrites them all, and the tests of the flags."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from icon_ls.rules.conditions import is_tested
from icon_ls.rules.model import Finding, Fix, Replacement
from icon_ls.rules.view import ProcedureView
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.syntax import tree

TRUTHS = {
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
}
_EQUALITIES = ("=", "==", "===", "~=", "~==", "~===")


def mistaken(view: ProcedureView, name: str) -> Finding | None:
    """The finding for an undeclared name that is never assigned, if it is a truth value."""
    if name not in TRUTHS:
        return None
    message = (
        f"Icon has no `{name}`: a test succeeds or fails, and a flag is `1` or `&null`, which "
        "`\\flag` tests"
    )
    uses = [use for each in TRUTHS if _is_unset(view, each) for use in view.occurrences[each]]
    edits = [*(edit for use in uses for edit in _rewrite(view, use)), *_flag_tests(view, uses)]
    edits.sort(key=lambda edit: (edit.span.start, edit.span.end))
    is_safe = not any(view.has_macro(each.span) for each in edits) and all(
        first.span.end <= second.span.start for first, second in pairwise(edits)
    )
    fixes = (Fix("Rewrite `true` and `false` in this procedure", tuple(edits)),) if is_safe else ()
    return Finding(view.occurrences[name][0].span, message, fixes)


def _is_unset(view: ProcedureView, name: str) -> bool:
    is_used = name in view.occurrences
    return is_used and view.is_implicit_local(name) and not view.assignments_to(name)


def _rewrite(view: ProcedureView, use: tree.Name) -> Iterator[Replacement]:
    truth = TRUTHS[use.name]
    parent, child = next(
        (parent, child)
        for parent, child in view.ancestors(use)
        if not (isinstance(parent, tree.Parentheses) and len(parent.items) == 1)
    )
    if isinstance(parent, tree.Return) and not truth:
        yield Replacement(parent.span, "fail")
    elif isinstance(parent, tree.While) and child is parent.condition and parent.body and truth:
        heading = parent.span.part(0, parent.body.span.start - parent.span.start)
        yield Replacement(heading.part(0, len(heading.text.rstrip())), "repeat")
    elif isinstance(parent, tree.Binary) and parent.op in _EQUALITIES and child is parent.right:
        holds = truth != parent.op.startswith("~")
        if isinstance(unwrapped(parent.left), tree.CALLS):
            prefix = "" if holds else "not "
        else:
            prefix = "\\" if holds else "/"
        yield Replacement(parent.left.span.part(0, 0), prefix)
        start = parent.left.span.end - parent.span.start
        yield Replacement(parent.span.part(start, len(parent.span.text)), "")
    elif is_tested(view, use) and not truth:
        yield Replacement(use.span, "&fail")
    else:
        yield Replacement(use.span, "1" if truth else "&null")


def _flag_tests(view: ProcedureView, uses: list[tree.Name]) -> Iterator[Replacement]:
    """Put `\\` before each tested variable to which a truth value is assigned."""
    parents = (view.parents[each] for each in uses)
    flags = {each.target.span.text for each in parents if isinstance(each, tree.Assignment)}
    kinds: tuple[type[tree.Expr], ...] = tree.Name, tree.Field, tree.Subscript
    for node in view.nodes(*kinds) if flags else ():
        if node.span.text in flags and is_tested(view, node):
            yield Replacement(node.span.part(0, 0), "\\")
