"""A new structure that is looked up in a table or set, where it cannot be yet."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.model import Finding, Rule
from icon_ls.rules.structures import constructs
from icon_ls.rules.view import ProcedureView, quote
from icon_runtime.analysis.domain import counts, typesets
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.syntax import tree

_ADVICE = "structures are compared by identity, not by contents"


def check(view: ProcedureView) -> Iterator[Finding]:
    for key in _keys(view):
        if _is_fresh(view, key):
            message = (
                f"{quote(key)} is a new structure, so it is never found: {_ADVICE}; use a string "
                'as the key, such as `x || "," || y`'
            )
            yield Finding(key.span, message)
    for each in _compared(view):
        if constructs(view, each):
            message = f"{quote(each)} is a new structure, so nothing is the same as it: {_ADVICE}"
            yield Finding(each.span, message)


def _keys(view: ProcedureView) -> Iterator[tree.Expr]:
    """The keys and members that are looked up, and not only stored."""
    for call in view.reachable(tree.Call):
        if len(call.arguments) > 1 and view.builtin_name(call) in ("member", "delete"):
            yield call.arguments[1]
    for node in view.reachable(tree.Subscript):
        parent = view.parents[node]
        is_stored = isinstance(parent, tree.Assignment) and parent.target is node
        # `t[[]]` is the usual way to read a table's default value.
        is_probe = isinstance(node.index, tree.ListLiteral) and not node.index.elements
        if not (is_stored or is_probe) and view.types(node.base) & typesets.TABLE:
            yield node.index


def _compared(view: ProcedureView) -> Iterator[tree.Expr]:
    """The values that are compared by identity, unless `always-fails` reports the comparison."""
    for node in view.reachable(tree.Binary):
        if node.op in ("===", "~===") and view.own_count(node) != counts.FAILS:
            yield from (node.left, node.right)
    for clause in view.nodes(tree.CaseClause):
        if clause.selector and clause.selector in view.facts.results:
            yield clause.selector


def _is_fresh(view: ProcedureView, key: tree.Expr) -> bool:
    """Whether a key is a constructor, or a local that was given one and not used since."""
    key = unwrapped(key)
    if not isinstance(key, tree.Name):
        return constructs(view, key)
    if not view.is_only(key, typesets.STRUCTURE) or not view.is_tracked_local(key.name):
        return False
    uses = view.occurrences[key.name]
    assignment = view.assignments.get(uses[uses.index(key) - 1]) if key is not uses[0] else None
    if not (assignment and assignment.op == ":=" and constructs(view, assignment.value)):
        return False
    # The assignment must be a statement that runs before each lookup, with no loop in between.
    block = view.parents[assignment]
    for parent, _ in view.ancestors(key):
        if parent is block:
            return isinstance(block, tree.Compound) or assignment in view.procedure.body
        if isinstance(parent, tree.LOOPS):
            break
    return False


RULE = Rule(
    "fresh-key",
    "A new list or record as a key or member to look up",
    "Tables, sets, `===` and `case` compare structures by identity. `[1, 2]` and `point(1, 2)` "
    "make a new one each time, which differs from every other, whatever its contents. To look "
    "something up by contents, make a string of them. Storing a new structure is not reported, "
    "nor is `t[[]]`, which reads a table's default.",
    wrong="""
procedure was_visited(seen, x, y)
   return member(seen, [x, y])
end
""",
    right="""
procedure was_visited(seen, x, y)
   return member(seen, x || "," || y)
end
""",
    check=check,
)
