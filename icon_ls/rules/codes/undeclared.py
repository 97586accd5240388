"""An implicit local."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.codes.never_assigned import is_in_skipped_text
from icon_ls.rules.model import Finding, Rule
from icon_ls.rules.quick_fixes import declare_local
from icon_ls.rules.view import ProcedureView


def check(view: ProcedureView) -> Iterator[Finding]:
    for name, uses in view.occurrences.items():
        if view.is_implicit_local(name) and view.assignments_to(name):
            message = f"`{name}` is not declared, so it is a local unless a global takes its name"
            certain = view.in_known_program and not view.query(is_in_skipped_text, name)
            yield Finding(
                uses[0].span, message, declare_local(view.procedure, name), certain=certain
            )


RULE = Rule(
    "undeclared",
    "An implicit local",
    "Icon takes an undeclared name for a local. That is allowed, but the procedure changes its "
    "meaning if any module of the program later declares a global or procedure of that name.",
    wrong="""
procedure main()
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
    fix="Declares the local.",
)
