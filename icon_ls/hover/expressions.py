"""The hover for an expression."""

from __future__ import annotations

from icon_ls.hover.constructs import construct_help
from icon_ls.hover.contexts import context
from icon_ls.hover.help import describe_global, describe_keyword, describe_types
from icon_ls.hover.reasons import reason
from icon_ls.hover.sequences import ResultSequence
from icon_ls.hover.target import HoverTarget
from icon_ls.text.labels import signature
from icon_ls.text.markdown import code, code_block, escape
from icon_runtime.analysis import Analysis
from icon_runtime.analysis.domain.results import LocationKind
from icon_runtime.inspection import display
from icon_runtime.program.model import Scope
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
    if shape.types:
        paragraphs.append(f"Yields {describe_types(shape.types)}, {_variables(target)}.")
    if why := reason(target, found):
        paragraphs.append(f"Why: {why}.")
    return paragraphs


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
        return "as a value"
    doubtful = outcome.values or any(
        each.kind is LocationKind.ESCAPED for each in outcome.locations
    )
    return "as a value or a variable" if doubtful else "as a variable"


def describe_context(target: HoverTarget, found: ResultSequence) -> list[str]:
    if not target.is_reachable:
        return ["Context: control never reaches it."]
    used = context(target, found.shape)
    return [f"Context: {used}"] if used else []


def describe_meaning(target: HoverTarget, subject: tree.Expr) -> str | None:
    """The help for the name or the operation at the cursor."""
    if isinstance(subject, tree.Name):
        return describe_name(target.analysis, target.scope, subject.name)
    if isinstance(subject, tree.Keyword):
        return describe_keyword(subject.name)
    if symbol := target.analysis.callee(target.scope, subject):
        return describe_global(target.analysis, symbol.name)
    if isinstance(subject, tree.Field):
        records = target.analysis.program.records.values()
        owners = [r for r in records if any(f.name == subject.field.name for f in r.fields)]
        if owners:
            lines = [f"record {signature(each)}" for each in owners[:8]]
            return code_block("\n".join([*lines, "…"] if owners[8:] else lines))
    written = construct_help(subject)
    return f"{code_block(written[0])}\n\n{written[1]}" if written else None


def describe_name(analysis: Analysis, scope: Scope, name: str) -> str | None:
    symbol = scope.symbols.get(name)
    if symbol is None or symbol.kind not in _OWN:
        return describe_global(analysis, name)
    if symbol.kind == "undeclared" and analysis.program.may_be_declared(name):
        other = (
            "a file beside this one" if analysis.program.complete else "a module that is missing"
        )
        return f"{code(name)}: not declared here. It may be a global of {other}."
    return f"{code(name)}: {_OWN[symbol.kind]}"
