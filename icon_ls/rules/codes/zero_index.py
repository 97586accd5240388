"""A subscript of 0 on a list or a string, which always fails."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.model import Finding, Fix, Replacement, Rule, replacing
from icon_ls.rules.quick_fixes import literal_fixes
from icon_ls.rules.view import ProcedureView, quote
from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.typesets import LIST, NULL, RECORD, SCALAR
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.syntax import tree

_SEQUENCES = LIST | SCALAR | RECORD


def check(view: ProcedureView) -> Iterator[Finding]:
    for node in view.reachable(tree.Subscript):
        if _is_number(node.index, 0) and _is_sequence(view, node.base):
            if view.has_macro(node.index) or _always_fails_reports(view, node):
                continue
            message = f"{quote(node)} always fails: the first element is 1, and the last is -1"
            fixes = replacing("Change to `1`", node.index.span, "1")
            # If the other subscripts count from 0 too, changing this one alone would be wrong.
            is_alone = not any(_is_number(each.index, 1) for each in _subscripts(view, node.base))
            yield Finding(node.span, message, fixes if is_alone else (), cause=node.base)
    for loop in view.reachable(tree.Every):
        yield from _of_loop(view, loop)


def _always_fails_reports(view: ProcedureView, node: tree.Subscript) -> bool:
    return view.own_count(node) == counts.FAILS and view.is_needed(node)


def _is_number(expr: tree.Expr, value: int) -> bool:
    return isinstance(expr := unwrapped(expr), tree.NumberLiteral) and expr.value == value


def _is_sequence(view: ProcedureView, base: tree.Expr) -> bool:
    """Whether an expression cannot be a table. The parameter of `main` is a list."""
    procedure = view.procedure
    if procedure.name.name == "main" or procedure.variadic:
        lists = procedure.parameters[-1:] if procedure.variadic else procedure.parameters[:1]
        if any(e.name == base.span.text and not view.assignments_to(e.name) for e in lists):
            return True
    return view.is_only(base, _SEQUENCES | NULL) and bool(view.types(base) & _SEQUENCES)


def _subscripts(view: ProcedureView, base: tree.Expr) -> list[tree.Subscript]:
    return [each for each in view.nodes(tree.Subscript) if each.base.span.text == base.span.text]


def _of_loop(view: ProcedureView, loop: tree.Every) -> Iterator[Finding]:
    """`every i := 0 to *L - 1 do … L[i]`, which misses the last element."""
    match unwrapped(loop.generator):
        case tree.Assignment(target=tree.Name(name=name), value=value):
            bounds = unwrapped(value)
        case _:
            return
    if not (isinstance(bounds, tree.ToBy) and _is_number(bounds.first, 0) and loop.body):
        return
    match unwrapped(bounds.last):
        case tree.Binary(op="-", left=tree.Unary(op="*") as size) as last if _is_number(
            last.right, 1
        ):
            whole = size.operand.span.text
        case _:
            return
    uses = [
        view.parents[each]
        for each in tree.walk(loop.body)
        if isinstance(each, tree.Name) and each.name == name
    ]
    indexed = [each for each in uses if isinstance(each, tree.Subscript)]
    own = [e for e in indexed if e.base.span.text == whole and _is_sequence(view, e.base)]
    if own:
        message = (
            f"subscripts run from 1 to `*{whole}`, so {quote(own[0])} fails the first time, and "
            "the last element is never reached"
        )
        edits = Replacement(bounds.first.span, "1"), Replacement(bounds.last.span, size.span.text)
        fixes = literal_fixes(view, bounds, Fix(f"Change to `1 to {size.span.text}`", edits))
        if not any(_is_next_one(view, each) for each in uses):
            yield Finding(bounds.span, message, fixes if len(own) == len(uses) else ())


def _is_next_one(view: ProcedureView, use: tree.Node) -> bool:
    """Whether a use of the counter is `L[i + 1]`, which shows that it starts at 0 on purpose."""
    is_sum = isinstance(use, tree.Binary) and use.op == "+"
    return is_sum and isinstance(view.parents[use], tree.Subscript | tree.Section)


RULE = Rule(
    "zero-index",
    "`L[0]`, or a loop over `0 to *L - 1`",
    "The elements of a list, string or record are numbered from 1. A subscript of 0 is out of "
    "range, and so it fails, with no error: the expression around it is silently skipped. This is "
    "reported only where the value cannot be a table.",
    wrong="""
procedure main(arguments)
   write(arguments[0])
end
""",
    right="""
procedure main(arguments)
   write(arguments[1])
end
""",
    check=check,
    check_program=check,
    fix="Counts from 1, unless other subscripts would have to change too.",
)
