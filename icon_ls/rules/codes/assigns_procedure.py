"""The name of a procedure or record used as if it were a local."""

from __future__ import annotations

from collections.abc import Iterator

from icon_ls.rules.codes.assigns_builtin import is_called_anywhere, is_harmful
from icon_ls.rules.model import Finding, Fix, Replacement, Rule
from icon_ls.rules.quick_fixes import declare_local
from icon_ls.rules.view import ProcedureView
from icon_runtime.analysis import Analysis
from icon_runtime.analysis.domain import typesets
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.syntax import tree


def check(view: ProcedureView) -> Iterator[Finding]:
    for name, uses in view.occurrences.items():
        kind = view.scope.symbols[name].kind
        if kind not in ("procedure", "record"):
            continue
        assigned = [each for each in uses if each in view.assignments]
        if not assigned or any(_is_deliberate(view, view.assignments[e]) for e in assigned):
            continue
        if view.query(_is_declared_global, name) and not view.query(is_called_anywhere, name):
            continue
        what = "procedure" if kind == "procedure" else "record's constructor"
        message = (
            f"`{name}` is a {kind}, and its name is a global variable, so this replaces the "
            f"{what} for the whole program"
        )
        owner = view.procedure.name.name
        harmless = view.in_known_program and not view.query(is_harmful, name, owner)
        fixes = () if view.query(_is_shared, name, owner) else _fixes(view, name, uses)
        yield Finding(assigned[0].span, message, fixes, "hint" if harmless else None)


def _is_deliberate(view: ProcedureView, assignment: tree.Assignment | tree.Augmented) -> bool:
    """Whether the value is meant to be called: another procedure, or 1 to turn calls off."""
    if not isinstance(assignment, tree.Assignment):
        return False
    if assignment.op in (":=:", "<->"):
        return True
    value = unwrapped(assignment.value)
    while isinstance(value, tree.Assignment):
        value = unwrapped(value.value)
    if view.is_only(value, typesets.PROCEDURE):
        return True
    # A variable that is read here as data cannot also be meant as a procedure.
    name = unwrapped(assignment.target).span.text
    if any(view.is_read(e) and not view.is_called(e) for e in view.occurrences.get(name, ())):
        return (
            isinstance(value, tree.Name)
            and bool(view.types(value) & typesets.PROCEDURE)
            and _is_saved(view, name)
        )
    outcome = view.facts.results.get(value)
    selects = outcome is not None and outcome.constants in ((1,), (-1,))
    return selects or bool(view.types(value) & typesets.PROCEDURE)


def _is_saved(view: ProcedureView, name: str) -> bool:
    """Whether the first use of a name copies it, as `old := p` does before `p := new`."""
    first = view.occurrences[name][0]
    return isinstance(parent := view.parents[first], tree.Assignment) and parent.value is first


def _is_declared_global(analysis: Analysis, name: str) -> bool:
    """Whether the file declares a global, which a linked module's procedure happens to share."""
    declarations = (each for each in analysis.module.declarations if isinstance(each, tree.Global))
    return any(each.name == name for declaration in declarations for each in declaration.names)


def _is_shared(analysis: Analysis, name: str, owner: str) -> bool:
    """Whether another procedure uses a name other than to call it, so that a local will not do."""
    for other, scope in analysis.program.procedures.items():
        if other != owner and name in scope.globals:
            nodes = list(tree.walk(scope.procedure))
            callees = {each.callee for each in nodes if isinstance(each, tree.CALLS)}
            if any(isinstance(e, tree.Name) and e.name == name and e not in callees for e in nodes):
                return True
    return False


def _fixes(view: ProcedureView, name: str, uses: list[tree.Name]) -> tuple[Fix, ...]:
    """Declare a local. If the procedure also calls the name, the local needs another."""
    variables = [each for each in uses if not view.is_called(each)]
    if len(variables) == len(uses):
        return declare_local(view.procedure, name)
    fresh = name + "_value"
    declared = declare_local(view.procedure, fresh)
    if not declared or fresh in view.scope.symbols or any(map(view.has_macro, variables)):
        return ()
    edits = (*declared[0].edits, *(Replacement(each.span, fresh) for each in variables))
    return (Fix(f"Use a new local, `{fresh}`", edits),)


RULE = Rule(
    "assigns-procedure",
    "An assignment to the name of a procedure or record",
    "The name of a procedure or record is a global variable, so it is not an implicit local. After "
    "`total := total(n)`, the next call of `total` calls a number. Assigning another procedure, or "
    "1 to turn later calls off, is not reported. Where the whole program is known and nothing "
    "calls the name, it is only a hint.",
    wrong="""
record cell(value)

procedure first_cell()
   cell := list(4)
   return cell[1]
end
""",
    right="""
record cell(value)

procedure first_cell()
   local cell
   cell := list(4)
   return cell[1]
end
""",
    check=check,
    fix="Declares a local, with a new name if the procedure calls the old one too.",
)
