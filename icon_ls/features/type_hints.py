"""Inlay hints for inferred types: at each declared variable and field, and after each heading."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from icon_ls.features.hints import heading_end
from icon_ls.text.as_written import own_declarations
from icon_runtime.analysis.domain.results import ProcedureFacts
from icon_runtime.analysis.inference import ProgramTypes
from icon_runtime.analysis.type_text import type_text
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Span

_Typed = Iterator[tuple[int | None, int]]
"""Offsets with type sets. There is no hint where the offset is None or the set is empty."""


def type_hints(
    inferred: ProgramTypes, module: tree.Module, within: Span
) -> Iterator[tuple[int, str]]:
    """Each hint's offset and text. What no run uses gets no hint."""
    used = {name for scope in inferred.called() for name in scope.globals}
    for declaration in own_declarations(module):
        if declaration.span.end < within.start or within.end < declaration.span.start:
            continue
        for offset, types in _declared(inferred, declaration, used):
            if types and offset is not None and within.start <= offset <= within.end:
                yield offset, f": {type_text(types, inferred)}"


def _declared(inferred: ProgramTypes, declaration: tree.Declaration, used: set[str]) -> _Typed:
    program = inferred.program
    match declaration:
        case tree.Global():
            for each in declaration.names:
                if each.name in used:
                    yield _end(each, declaration), inferred.variable(program.globals[each.name])
        case tree.Record(name=name) if program.records.get(name.name) is declaration:
            for each in declaration.fields:
                yield _end(each, declaration), inferred.field(name.name, each.name)
        case tree.Procedure():
            yield from _in_procedure(inferred, declaration)


def _in_procedure(inferred: ProgramTypes, procedure: tree.Procedure) -> _Typed:
    name = procedure.name.name
    scope = inferred.program.procedures.get(name)
    facts = inferred.facts(scope) if scope and scope.procedure is procedure else None
    if not (scope and facts):
        return
    for each, types in zip(procedure.parameters, inferred.parameters(name) or (), strict=True):
        is_variadic = procedure.variadic and each is procedure.parameters[-1]
        yield _end(each, procedure, "]" if is_variadic else ""), types
    if name != "main" and (summary := inferred.summary(name)) and summary.count.most:
        yield heading_end(procedure), summary.types | summary.later_types
    held = _held(facts)
    for each in procedure.locals:
        yield _end(each, procedure), held[each.name]
    for each in procedure.statics:
        yield _end(each, procedure), inferred.variable(scope.symbols[each.name])


def _held(facts: ProcedureFacts) -> dict[str, int]:
    """The types that each name is assigned or is read with. An unread initial null is left out."""
    held: dict[str, int] = defaultdict(int)
    overwritten = set()
    for expr, result in facts.results.items():
        if isinstance(expr, tree.Assignment | tree.Augmented):
            target = expr.target
            if isinstance(target, tree.Name):
                held[target.name] |= result.full_types if result.count.most else 0
                if isinstance(expr, tree.Assignment) and expr.op in (":=", "<-"):
                    overwritten.add(target)
    for expr, result in facts.results.items():
        if isinstance(expr, tree.Name) and expr not in overwritten:
            held[expr.name] |= result.full_types
    return held


def _end(name: tree.Identifier, around: tree.Declaration, through: str = "") -> int | None:
    """The offset after a declared name, or after the next `through`. None in an included file."""
    source, end = name.span.source, name.span.end
    if source is not around.span.source:
        return None
    return max(source.text.find(through, end, around.span.end) + len(through), end)
