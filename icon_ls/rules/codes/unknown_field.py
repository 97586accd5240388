"""A reference to a field that no record has, or that this record does not have."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from icon_ls.rules.habits import methods
from icon_ls.rules.model import Finding, Rule, replacing
from icon_ls.rules.program_view import ProgramView
from icon_ls.rules.spelling import nearest
from icon_ls.rules.view import ProcedureView, declaration, quote
from icon_runtime.analysis import Analysis
from icon_runtime.analysis.domain import typesets
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.program.model import Program
from icon_runtime.syntax import tree


def check(view: ProcedureView) -> Iterator[Finding]:
    for node in view.nodes(tree.Field):
        name = node.field.name
        if record := _record(view, node.base):
            fields = frozenset(each.name for each in record.fields)
            message = f"the record `{record.name.name}` has no field `{name}`"
        elif not may_be_field(view, name):
            if methods.is_library_call(view, node):
                # `never-assigned` reports the `console` of `console.log(x)`.
                continue
            habit = methods.mistaken(view, node)
            if habit and (view.is_called(node) or not view.types(node.base) & typesets.RECORD):
                yield habit
                continue
            fields = view.query(_all_fields)
            message = f"no record has a field `{name}`"
        else:
            continue
        if name in fields:
            continue
        message += ", so this is a run-time error"
        span = node.field.span
        certain = view.in_known_program and not view.errors_as_failure
        if meant := nearest(name, fields):
            fixes = replacing(f"Change to `{meant}`", span, meant) if span.text == name else ()
            yield Finding(span, f"{message}; did you mean `{meant}`?", fixes, None, certain)
        elif record or not _may_be_foreign(view, node):
            yield (None if record else methods.mistaken(view, node)) or Finding(span, message)


def check_program(view: ProgramView) -> Iterator[Finding]:
    for node in () if view.errors_as_failure else view.reachable(tree.Field):
        name, span = node.field.name, node.field.span
        if records := view.records_without(view.full_types(node.base), name):
            kinds = " or ".join(f"`{each.name.name}`" for each in records[:3])
            kinds += " or another record" * (len(records) > 3)
            message = (
                f"{quote(node.base)} is a {kinds} here, which has no field `{name}`, so this is "
                "a run-time error"
            )
            meant = nearest(name, frozenset(f.name for each in records for f in each.fields))
            fixes = replacing(f"Change to `{meant}`", span, meant) if meant else ()
            yield Finding(span, message, fixes if span.text == name else (), cause=node.base)


def may_be_field(view: ProcedureView, name: str) -> bool:
    """Whether a record of the program, or of a module that is not known, may have a field."""
    return view.may_be_declared_elsewhere("." + name) or view.query(_is_field, name)


def _record(view: ProcedureView, expr: tree.Expr) -> tree.Record | None:
    """The declaration of the record type that an expression is certain to have, or None."""
    made = [expr := unwrapped(expr)]
    if isinstance(expr, tree.Name):
        assignments = view.assignments_to(expr.name)
        if not view.is_tracked_local(expr.name) or any(a.op != ":=" for a in assignments):
            return None
        made = [unwrapped(each.value) for each in assignments]
    symbols = {view.callee(each) for each in made}
    symbol = symbols.pop() if len(symbols) == 1 else None
    record = view.query(declaration, symbol.name) if symbol and symbol.kind == "record" else None
    return record if isinstance(record, tree.Record) else None


@lru_cache(maxsize=1)
def _fields_of(program: Program) -> frozenset[str]:
    return frozenset(each.name for record in program.records.values() for each in record.fields)


def _all_fields(analysis: Analysis) -> frozenset[str]:
    return _fields_of(analysis.program)


def _may_be_foreign(view: ProcedureView, node: tree.Field) -> bool:
    """Whether the record may be of a type that only the module's user declares.

    This is assumed in a program with no `main`, if fewer than a third of the fields that the
    procedure uses on the same expression are declared.
    """
    if view.query(_has_main):
        return False
    fields = {
        each.field.name
        for each in view.nodes(tree.Field)
        if each.base.span.text == node.base.span.text
    }
    known = sum(view.query(_is_field, name) for name in fields)
    return 3 * known < len(fields)


def _has_main(analysis: Analysis) -> bool:
    return "main" in analysis.program.procedures


def _is_field(analysis: Analysis, name: str) -> bool:
    return name in _all_fields(analysis)


RULE = Rule(
    "unknown-field",
    "A field that the record has not",
    "Fields are looked up when the program runs, and a missing one is run-time error 207. This "
    "is reported if no record in the program has the field, or if the variable only ever holds "
    "a kind of record that has not, as followed through calls and structures. Nothing "
    "is claimed while a link is unresolved, "
    "nor of a record that a module with no `main` may get from its user.",
    wrong="""
record box(width, height)

procedure area(b)
   return b.width * b.heigth
end
""",
    right="""
record box(width, height)

procedure area(b)
   return b.width * b.height
end
""",
    check=check,
    check_program=check_program,
    fix="Changes the name to that of the nearest field, or a method such as `L.append(x)` to "
    "Icon's function.",
)
