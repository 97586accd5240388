"""A parameter, local or static whose value is never used."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.model import Finding, Rule
from icon_ls.rules.quick_fixes import remove_declaration
from icon_ls.rules.view import ProcedureView
from icon_runtime.analysis.structure.roles import Role, role
from icon_runtime.syntax import tree


def check(view: ProcedureView) -> Iterator[Finding]:
    for name, symbol in view.scope.symbols.items():
        is_own = symbol.kind in ("parameter", "local", "static")
        if not (is_own or view.is_implicit_local(name)):
            continue
        if name.startswith("_") or name in view.untracked:
            continue
        uses = view.occurrences.get(name, [])
        if any(_is_used(view, each) for each in uses) or _is_in_skipped_text(view, name):
            continue
        if uses:
            place = symbol.declaration or uses[0]
            yield Finding(place.span, f"`{name}` is assigned, but its value is never used")
        elif declared := symbol.declaration:
            fixes = (
                () if symbol.kind == "parameter" else remove_declaration(view.procedure, declared)
            )
            yield Finding(declared.span, f"`{name}` is never used", fixes, certain=True)


def _is_used(view: ProcedureView, name: tree.Name) -> bool:
    """Whether a variable is read, or is the result of an assignment, as in `return x := 1`."""
    return view.is_read(name) or view.decide_upwards(view.parents[name], _uses_result)


def _uses_result(view: ProcedureView, parent: tree.Node, child: tree.Node) -> bool | None:
    if (used := role(parent, child)) is Role.PASSED:
        return None
    return used not in (Role.STATEMENT, Role.CONDITION, Role.GUARD, Role.DRIVEN)


def _is_in_skipped_text(view: ProcedureView, name: str) -> bool:
    """Whether text that the preprocessor skipped in this procedure may use a name."""
    span = view.procedure.span
    return any(
        each.source is span.source and span.start < each.start < span.end and name in each.text
        for each in view.scope.module.directives.skipped
    )


RULE = Rule(
    "unused",
    "A parameter, local or static that is never read",
    "A parameter, local or static is never read. A name that starts with `_` is not reported.",
    wrong="""
procedure main()
   local line, count
   line := read()
   write(line)
end
""",
    right="""
procedure main()
   local line
   line := read()
   write(line)
end
""",
    check=check,
    severity="hint",
    fix="Removes the declaration of a local or static that is not mentioned again.",
    unnecessary=True,
)
