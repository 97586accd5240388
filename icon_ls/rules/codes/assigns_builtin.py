"""A built-in function's name used as if it were a local."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.model import Finding, Rule
from icon_ls.rules.quick_fixes import declare_local
from icon_ls.rules.view import ProcedureView
from icon_runtime.analysis import Analysis
from icon_runtime.analysis.domain import typesets
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.program.reachability import linked_globals
from icon_runtime.syntax import tree


def check(view: ProcedureView) -> Iterator[Finding]:
    for name, uses in view.occurrences.items():
        if view.scope.symbols[name].kind != "function" or view.may_be_declared_elsewhere(name):
            continue
        assigned = [each for each in uses if each in view.assignments]
        if not assigned or any(_is_deliberate(view, name, view.assignments[n]) for n in assigned):
            continue
        message = (
            f"`{name}` is a built-in function, which is a global variable, so this replaces the "
            "function for the whole program"
        )
        if any(view.is_called(each) for each in uses):
            yield Finding(assigned[0].span, message + ", this procedure's own call included")
        else:
            fixes = declare_local(view.procedure, name)
            harmless = view.in_known_program and not view.query(
                is_harmful, name, view.procedure.name.name
            )
            message += "; declare a local instead"
            yield Finding(assigned[0].span, message, fixes, "hint" if harmless else None)


def is_called_anywhere(analysis: Analysis, name: str) -> bool:
    """Whether a procedure that is linked into the program calls a global."""
    program = analysis.program
    own = [each for each, scope in program.procedures.items() if scope.module is analysis.module]
    linked = (program.procedures.get(each) for each in linked_globals(program, ["main", *own]))
    for scope in (each for each in linked if each and name in each.globals):
        calls = (node for node in tree.walk(scope.procedure) if isinstance(node, tree.CALLS))
        if any(getattr(each.callee, "name", None) == name for each in calls):
            return True
    return False


def is_harmful(analysis: Analysis, name: str, owner: str) -> bool:
    """Whether anything calls a global, or the callees of `owner` share the variable."""
    if is_called_anywhere(analysis, name):
        return True
    program = analysis.program
    reached = list(program.procedures[owner].globals) if owner in program.procedures else []
    for callee in reached:
        used = program.procedures[callee].globals if callee in program.procedures else {}
        if name in used:
            return True
        reached += used.keys() - reached
    return False


def _is_deliberate(
    view: ProcedureView, name: str, assignment: tree.Assignment | tree.Augmented
) -> bool:
    """Whether an assignment means to replace the function: `write := writes`, `write := 1`."""
    if not isinstance(assignment, tree.Assignment):
        return False
    value = assignment.value
    while isinstance(value, tree.Assignment):
        value = value.value
    outcome = view.facts.results.get(value)
    selects = outcome is not None and outcome.constants in ((1,), (-1,))
    if name in ("write", "writes") and (selects or view.types(value) & typesets.PROCEDURE):
        return True
    reads = [each for each in view.occurrences[name] if each not in view.assignments]
    only_called = bool(reads) and all(view.is_called(each) for each in reads)
    if selects and (only_called or not FUNCTIONS[name].runs):
        return True
    symbol = view.scope.symbols[value.name] if isinstance(value, tree.Name) else None
    named = symbol is not None and symbol.kind in ("procedure", "function", "record")
    return named or assignment.op in (":=:", "<->") or view.types(value) == typesets.PROCEDURE


RULE = Rule(
    "assigns-builtin",
    "`name := …` or `type := …` with no declaration",
    "Each built-in function is a global variable, so an undeclared `name`, `type`, `pos` or `key` "
    "is not an implicit local. Assigning to it loses the function in every procedure, and the "
    "value is shared between recursive calls. Replacing a function with a procedure is not "
    "reported. Where the whole program is known and neither harm can arise, it is only a hint.",
    wrong="""
procedure main()
   type := "greeting"
   show(type)
end

procedure show(x)
   write(type(x), " ", x)
end
""",
    right="""
procedure main()
   local type
   type := "greeting"
   show(type)
end

procedure show(x)
   write(type(x), " ", x)
end
""",
    check=check,
    fix="Declares a local, unless the procedure calls the function too.",
)
