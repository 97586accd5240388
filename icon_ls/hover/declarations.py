"""The hovers for a procedure's heading, and for declared variables, records and fields."""

from __future__ import annotations

from icon_ls.hover.expressions import describe_name, yields
from icon_ls.hover.help import describe_global, type_markdown
from icon_ls.hover.validity import WholeProgram
from icon_ls.hover.variables import held_types, uses
from icon_ls.hover.view import ProcedureView
from icon_ls.hover.why.nulls import entry_types
from icon_ls.hover.why.reasons import call_reason, parameter_reason, variable_reason
from icon_ls.text.labels import signature
from icon_ls.text.markdown import code, code_block
from icon_runtime.analysis import Analysis
from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree


def describe_heading(analysis: Analysis, program: WholeProgram, scope: Scope) -> list[str]:
    """The paragraphs for a procedure: the shape and types of its calls, and its signature."""
    view = ProcedureView(analysis, scope, program.types)
    validity = program.holds() if view.inferred else program.is_local(view)
    described = None
    if analysis.program.procedures.get(view.name) is scope:
        described = describe_global(analysis, view.name, view.inferred, with_shape=False)
    if not view.summary.shape.types:
        view = ProcedureView(analysis, scope, None)
        validity = program.is_local(view) if view.summary.shape.types else validity
    summary = view.summary
    paragraphs = [f"**{summary.shape.words}**"]
    if summary.shape.types:
        kind = "a value or a variable" if summary.later_types else "a value"
        paragraphs.append(yields(summary.types | summary.later_types, view.inferred, kind))
    paragraphs.append(described or code_block(f"procedure {signature(scope.procedure)}"))
    return [*paragraphs, *call_reason(view), validity]


def describe_variable(
    analysis: Analysis, program: WholeProgram, scope: Scope, name: str
) -> list[str]:
    """The paragraphs for the declaration of a parameter, local or static."""
    view, symbol = ProcedureView(analysis, scope, program.types), scope.symbols[name]
    paragraphs = [describe_name(view, name) or ""]
    given = entry_types(view, symbol) if symbol.kind == "parameter" else 0
    passed, held = (type_markdown(t, view.inferred) for t in (given, held_types(view, symbol)))
    if passed:
        paragraphs.append(f"Its calls pass {passed}.")
    if held and held != passed:
        paragraphs.append(f"Where it is used, it holds {held}.")
    why = parameter_reason(view, symbol) if given else []
    paragraphs += why or variable_reason(uses(view, symbol))
    return [*paragraphs, program.holds() if view.inferred else program.is_local(view)]


def describe_declared_global(analysis: Analysis, program: WholeProgram, name: str) -> list[str]:
    """The paragraphs for a name in a `global` or `invocable` declaration."""
    described = describe_global(analysis, name, program.types)
    symbol = analysis.program.globals.get(name)
    main = analysis.program.procedures.get("main")
    if not (described and program.types and main and symbol and symbol.kind == "global"):
        return [described] if described else []
    view = ProcedureView(analysis, main, program.types)
    if not view.inferred:
        return [described]
    if not (held := type_markdown(held_types(view, symbol), view.inferred)):
        return [described, f"No run of {program.title} uses it by name."]
    why = variable_reason(uses(view, symbol))
    return [described, f"Where it is used, it holds {held}.", *why, program.holds()]


def describe_record(
    analysis: Analysis, program: WholeProgram, record: tree.Record, node: tree.Node
) -> list[str]:
    """The paragraphs for a record's declaration. `node` may be one of its fields."""
    name, types = record.name.name, program.types
    if analysis.program.records.get(name) is not record:
        return [code_block(f"record {signature(record)}")]
    paragraphs = [describe_global(analysis, name, types) or ""]
    if not (types and record.fields):
        return paragraphs
    if not any(types.field(name, each.name) for each in record.fields):
        return [*paragraphs, f"No run of {program.title} makes one."]
    if isinstance(node, tree.Identifier) and node in record.fields:
        held = type_markdown(types.field(name, node.name), types)
        paragraphs[:0] = f"{code(node.name)}: a field of {code(name)}.", f"It holds {held}."
    return [*paragraphs, program.holds()]
