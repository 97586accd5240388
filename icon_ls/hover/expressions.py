"""The hover for an expression."""

from __future__ import annotations

from icon_ls.hover.constructs import construct_help
from icon_ls.hover.contexts import context
from icon_ls.hover.help import describe_global, describe_keyword, type_markdown
from icon_ls.hover.sequences import ResultSequence
from icon_ls.hover.signatures import record_heading
from icon_ls.hover.target import HoverTarget
from icon_ls.hover.validity import WholeProgram
from icon_ls.hover.view import ProcedureView, quote
from icon_ls.hover.why.reasons import reason
from icon_ls.text.markdown import code, code_block, escape
from icon_runtime.analysis.domain.results import LocationKind
from icon_runtime.analysis.domain.typesets import named
from icon_runtime.analysis.inference import ProgramTypes
from icon_runtime.inspection import display
from icon_runtime.syntax import tree

_WIDEST = 60
"""The maximum width of one result's image."""
_OWN = {
    "parameter": "a parameter.",
    "local": "a local.",
    "static": "a static, which keeps its value from one call to the next.",
    "undeclared": "not declared, so it is a local.",
}


def describe_results(target: HoverTarget, found: ResultSequence) -> list[str]:
    """Paragraphs of Markdown: the shape, the results, their types and the reason."""
    shape = found.shape
    paragraphs = [f"**{shape.words}**"]
    if found.results is not None and shape.returns:
        paragraphs.append(_results(found))
    if types := result_types(target, found):
        paragraphs.append(yields(types, target.inferred, _variables(target)))
    if types and (assignment := target.assignment):
        paragraphs.append(f"That is what it gets from {quote(assignment.value)}.")
    return paragraphs + reason(target, found)


def result_types(target: HoverTarget, found: ResultSequence) -> int:
    """The types of the results. For the target of an assignment, those of its new value."""
    if found.shape.types and (assignment := target.assignment):
        return target.outcome(assignment).full_types
    kinds = named(found.shape.types)
    if not target.inferred:
        return kinds
    types = target.outcome(target.expr).full_types
    return target.inferred.only(types, kinds) | kinds


def yields(types: int, inferred: ProgramTypes | None, kind: str) -> str:
    return f"Yields {type_markdown(types, inferred)}, as {kind}."


def _results(found: ResultSequence) -> str:
    images = [i if len(i) <= _WIDEST else i[: _WIDEST - 1] + "…" for i in found.results or ()]
    text = code(display.sequence(images, found.whole))
    if found.error:
        return f"{text}, then {escape(found.error)}."
    return f"{text}: evaluation was stopped there, at its budget." if found.stalled else text


def _variables(target: HoverTarget) -> str:
    """Says whether the expression's results are values or variables."""
    outcome = target.outcome(target.expr)
    if not outcome.locations:
        return "a value"
    doubtful = outcome.values or any(
        each.kind is LocationKind.ESCAPED for each in outcome.locations
    )
    return "a value or a variable" if doubtful else "a variable"


def describe_context(target: HoverTarget, found: ResultSequence) -> list[str]:
    if not target.reaches(target.expr):
        return ["Context: control never reaches it."]
    used = context(target, found.shape)
    return [f"Context: {used}"] if used else []


def describe_validity(
    target: HoverTarget, found: ResultSequence, program: WholeProgram
) -> list[str]:
    """Says which program the answer is about, unless the expression is the same in any."""
    if found.results is not None:
        return []
    is_reached = program.types and program.types.result(target.scope, target.expr)
    if target.inferred or (is_reached and not found.shape.types):
        return [program.holds()]
    return [program.is_local(target, target.expr)]


def describe_meaning(
    target: HoverTarget, subject: tree.Expr, inferred: ProgramTypes | None
) -> str | None:
    """The help for the name or the operation at the cursor."""
    view = ProcedureView(target.analysis, target.scope, inferred)
    if not view.reaches(subject):
        view = target
    if isinstance(subject, tree.Name):
        return describe_name(view, subject.name)
    if isinstance(subject, tree.Keyword):
        return describe_keyword(subject.name)
    if symbol := view.callee(subject):
        return describe_global(view.analysis, symbol.name, view.inferred)
    if isinstance(subject, tree.Field) and (owners := _owners(view, subject)):
        # Types would bury the names if there were several records.
        lines = [record_heading(None if owners[1:] else view.inferred, each) for each in owners[:8]]
        return code_block("\n".join([*lines, "…"] if owners[8:] else lines))
    written = construct_help(subject)
    return f"{code_block(written[0])}\n\n{written[1]}" if written else None


def _owners(view: ProcedureView, field: tree.Field) -> list[tree.Record]:
    """The records that a field reference may select from."""
    records = view.analysis.program.records
    known = view.inferred.records(view.types(field.base)) if view.inferred else None
    owners = [r for r in records.values() if any(f.name == field.field.name for f in r.fields)]
    return [each for each in owners if each.name.name in (known or ())] or owners


def describe_name(view: ProcedureView, name: str) -> str | None:
    analysis, symbol = view.analysis, view.scope.symbols.get(name)
    if symbol is None or symbol.kind not in _OWN:
        return describe_global(analysis, name, view.inferred)
    if symbol.kind == "undeclared" and analysis.program.may_be_declared(name):
        other = (
            "a file beside this one" if analysis.program.complete else "a module that is missing"
        )
        return f"{code(name)}: not declared here. It may be a global of {other}."
    return f"{code(name)}: {_OWN[symbol.kind]}"
