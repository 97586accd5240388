"""A statement that only computes a value."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from icon_ls.rules.builtin_groups import PURE, SCANNING
from icon_ls.rules.codes.foreign_syntax import is_step
from icon_ls.rules.codes.stray_operator import stray_operator
from icon_ls.rules.model import Finding, Fix, Replacement, Rule, enclosing, replacing
from icon_ls.rules.quick_fixes import literal_fixes
from icon_ls.rules.scanning import uses_subject
from icon_ls.rules.view import ProcedureView, quote
from icon_runtime.analysis.domain.typesets import LIST
from icon_runtime.analysis.structure.passing import has_exit
from icon_runtime.analysis.transfer.operations import COMPARISONS
from icon_runtime.syntax import tree

_TRANSFORMS = frozenset(
    {"sort", "sortf", "reverse", "map", "trim", "left", "right", "center", "detab", "entab"}
    | {"repl", "abs", "integer", "real", "numeric", "string"}
)
"""The functions whose result is a changed form of their first argument."""
_VARIABLES = (tree.Name, tree.Field)


def check(view: ProcedureView) -> Iterator[Finding]:
    for call in view.reachable(tree.Call):
        name = view.builtin_name(call)
        if name in PURE and _is_wasted(view, call):
            yield _of_function(view, name or "", call)
    for node in view.reachable(tree.Binary):
        is_value = node.op not in COMPARISONS and node.op != "@"
        if is_value and _is_wasted(view, node) and not _is_reported_elsewhere(view, node):
            message = f"the result of {quote(node)} is not used, and `{node.op}` changes nothing"
            fixes: tuple[Fix, ...] = ()
            if isinstance(node.left, _VARIABLES) and not _is_last(view, node):
                meant = node.op + ":="
                fixes = literal_fixes(
                    view, node, *replacing(f"Change to `{meant}`", node.mark, meant)
                )
            yield Finding(node.span, message, fixes)
    yield from _uncalled(view)


def _uncalled(view: ProcedureView) -> Iterator[Finding]:
    """A procedure's name as a statement. That also keeps it linked, so it may be on purpose."""
    for items in view.statement_lists():
        for name in (each for each in items if isinstance(each, tree.Name)):
            kind = view.scope.symbols[name.name].kind
            if kind in ("function", "procedure") and view.types(name) and _is_wasted(view, name):
                message = f"`{name.name}` is not called, since it has no `()`"
                fixes = replacing("Call it", name.span.after(), "()")
                yield Finding(name.span, message, fixes, "hint" if kind == "procedure" else None)


def _is_wasted(view: ProcedureView, node: tree.Expr) -> bool:
    if not view.is_discarded(node) or view.has_macro(node.mark) or has_exit(node):
        return False
    if view.errors_as_failure or view.is_timed(node):
        # The statement may be there to set `&errornumber`, or to take time.
        return False
    return not any(
        isinstance(parent, tree.Compound | tree.Procedure) and _continues_line(view, parent, child)
        for parent, child in view.ancestors(node)
    )


def _continues_line(
    view: ProcedureView, block: tree.Compound | tree.Procedure, statement: tree.Node
) -> bool:
    """Whether `stray-operator` reports a statement, or it may be the rest of an unparsable one."""
    items = block.items if isinstance(block, tree.Compound) else block.body
    return any(
        isinstance(above, tree.Broken) or stray_operator(view, above, each)
        for above, each in pairwise(items)
        if each is statement
    )


def _is_last(view: ProcedureView, node: tree.Expr) -> bool:
    """Whether an expression ends the procedure, and so may have been meant as its result."""
    body = view.procedure.body
    return bool(body) and body[-1].span.end == node.span.end and view.procedure.name.name != "main"


def _is_reported_elsewhere(view: ProcedureView, node: tree.Binary) -> bool:
    """`x += 1`, `i++`, and the last value of a procedure that has no `return`."""
    first = node
    while isinstance(first.left, tree.Binary):
        first = first.left
    if first.mark.source.text.startswith("=", first.mark.end) or is_step(first):
        return True
    exits: tuple[type[tree.Expr], ...] = tree.Return, tree.Suspend
    return _is_last(view, node) and not view.nodes(*exits)


def _of_function(view: ProcedureView, name: str, call: tree.Call) -> Finding:
    message = f"the result of {quote(call)} is not used, and `{name}` "
    first = call.arguments[0] if call.arguments else None
    if name in SCANNING - {"pos"} and uses_subject(view, call):
        fix = Fix("Move there with `tab`", enclosing(call.span, "tab(", ")"))
        return Finding(call.span, message + "only finds a position; `tab` moves to it", (fix,))
    if name not in _TRANSFORMS or not isinstance(first, _VARIABLES):
        return Finding(call.span, message + "changes nothing")
    edit = Replacement(call.span.part(0, 0), f"{first.span.text} := ")
    fixes = literal_fixes(view, call, Fix(f"Assign the result to `{first.span.text}`", (edit,)))
    # Sorting a table or a set gives a list, which should not replace it.
    fits = not name.startswith("sort") or view.types(first) & LIST
    message += f"leaves {quote(first)} as it is"
    return Finding(call.span, message, fixes if fits else ())


RULE = Rule(
    "discarded-result",
    "A statement that only computes a value, such as `sort(L)`",
    "`sort`, `map`, `trim` and the like return a new value, and leave their argument as it is. "
    "`upto` and `many` return a position, and do not move to it. As a statement, such a call does "
    "nothing, and nor does `n + 1`, or a function's name with no `()`. A procedure's bare "
    "name is only a hint, and a record's is not reported, since that keeps them in the program. "
    "Nor is the whole body of `every 1 to n do`, which is how an operation is timed.",
    wrong="""
procedure show(names)
   sort(names)
   every write(!names)
end
""",
    right="""
procedure show(names)
   names := sort(names)
   every write(!names)
end
""",
    check=check,
    fix="Assigns the result to the variable, or adds `tab` or `()`.",
)
