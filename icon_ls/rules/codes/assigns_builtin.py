"""A built-in function's name used as if it were a local."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.body import Body
from icon_ls.rules.edits import declaring
from icon_ls.rules.model import Finding, Rule
from icon_runtime.analysis import typesets
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.syntax import tree


def check(body: Body) -> Iterator[Finding]:
    for name, uses in body.occurrences.items():
        if body.scope.symbols[name].kind != "function" or body.may_be_declared(name):
            continue
        assigned = [each for each in uses if each in body.assignments]
        if not assigned or any(_replaces(body, name, body.assignments[n]) for n in assigned):
            continue
        message = (
            f"`{name}` is a built-in function, which is a global variable, so this replaces the "
            "function for the whole program"
        )
        if any(isinstance(p := body.parents[n], tree.CALLS) and p.callee is n for n in uses):
            yield Finding(assigned[0].span, message + ", this procedure's own call included")
        else:
            fixes = declaring(body.procedure, name)
            yield Finding(assigned[0].span, message + "; declare a local instead", fixes)


def _replaces(body: Body, name: str, assignment: tree.Assignment | tree.Augmented) -> bool:
    """Whether it is meant to: `write := writes`, or `write := 1` to turn output off."""
    if not isinstance(assignment, tree.Assignment):
        return False
    value = assignment.value
    while isinstance(value, tree.Assignment):
        value = value.value
    outcome = body.facts.outcomes.get(value)
    selects = outcome is not None and outcome.constants in ((1,), (-1,))
    if name in ("write", "writes") and (selects or body.types(value) & typesets.PROCEDURE):
        return True
    if selects and not FUNCTIONS[name].runs:
        return True
    symbol = body.scope.symbols[value.name] if isinstance(value, tree.Name) else None
    named = symbol is not None and symbol.kind in ("procedure", "function", "record")
    return named or assignment.op in (":=:", "<->") or body.types(value) == typesets.PROCEDURE


RULE = Rule(
    "assigns-builtin",
    "`name := …` or `type := …` with no declaration",
    "Each built-in function is a global variable, so an undeclared `name`, `type`, `pos` or `key` "
    "is not an implicit local. Assigning to it loses the function in every procedure, and the "
    "value is shared between recursive calls. Replacing a function with a procedure is not "
    "reported.",
    wrong="""
procedure main()
   name := "world"
   write("Hello, ", name)
end
""",
    right="""
procedure main()
   local name
   name := "world"
   write("Hello, ", name)
end
""",
    check=check,
    fix="Declares a local, unless the procedure calls the function too.",
)
