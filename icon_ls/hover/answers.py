"""Finds the construct at a cursor, and assembles its hover."""

from __future__ import annotations

import re
from typing import NamedTuple

from icon_ls.hover import declarations, expressions
from icon_ls.hover.constructs import DECLARATIONS
from icon_ls.hover.sequences import sequence
from icon_ls.hover.target import HoverTarget
from icon_ls.hover.validity import WholeProgram
from icon_ls.hover.view import ProcedureView
from icon_ls.text.markdown import code, code_block
from icon_runtime.analysis import Analysis
from icon_runtime.analysis.inference import ProgramTypes
from icon_runtime.program.model import Scope
from icon_runtime.program.scopes import Resolver
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Source, Span

_SEPARATOR = "---"


class Hover(NamedTuple):
    span: Span
    markdown: str


def hover(
    analysis: Analysis,
    source: Source,
    offset: int,
    inferred: ProgramTypes | None = None,
    program_name: str = "",
) -> Hover | None:
    """The hover at an offset in `analysis.module`, whose source is `source`.

    A cursor just after a token counts as on that token. `inferred` has the types of
    `analysis.program`, which the user knows as `program_name`. Without it, the answer is local.
    """
    program = WholeProgram(inferred, program_name)
    if not source.text[offset : offset + 1].strip():
        offset -= 1
    module = analysis.module
    if offset < 0 or not source.text[offset : offset + 1].strip():
        return None

    def holds(span: Span) -> bool:
        return span.touches(source, offset) and offset < span.end

    directives = module.directives
    for included in directives.inclusions:
        if holds(included.span):
            return Hover(included.span, code(str(included.source.path or included.source.name)))
    macro = next((m for m in directives.definitions + directives.expansions if holds(m.span)), None)
    if not macro and any(map(holds, (*module.comments, *directives.lines, *directives.skipped))):
        return None
    path: list[tree.Node] = []
    candidates: list[tree.Node] = list(module.declarations)
    while node := next((each for each in candidates if holds(each.span)), None):
        path.append(node)
        if macro and node.span == macro.span and not isinstance(node, tree.CaseClause):
            break
        candidates = tree.child_list(node)
    if not macro:
        return _hover_for_path(analysis, program, path, _word_at(source, offset)) if path else None
    definition = code_block(f"$define {macro.name} {macro.value}".rstrip())
    if (
        path
        and path[-1].span == macro.span
        and (found := _hover_for_path(analysis, program, path, macro.span))
    ):
        return Hover(found.span, f"{found.markdown}\n\n{_SEPARATOR}\n\n{definition}")
    return Hover(macro.span, definition)


def _word_at(source: Source, offset: int) -> Span:
    start = source.text.rfind("\n", 0, offset) + 1
    words = re.compile(r"\w+|\S").finditer(source.text, start)
    return next(source.span(*each.span()) for each in words if each.end() > offset)


def _hover_for_path(
    analysis: Analysis, program: WholeProgram, path: list[tree.Node], word: Span
) -> Hover | None:
    """The hover for the last node of `path`, which starts at a top-level declaration."""
    declaration, node = path[0], path[-1]
    if isinstance(declaration, tree.Procedure):
        scope = _scope(analysis, declaration)
        if any(isinstance(each, tree.Expr) for each in path):
            return _in_expression(analysis, program, scope, path)
        if isinstance(node, tree.Identifier) and node is not declaration.name:
            described = declarations.describe_variable(analysis, program, scope, node.name)
            return _joined(node.span, described)
        if word.text in ("procedure", "end") or word == declaration.name.span:
            return _joined(word, declarations.describe_heading(analysis, program, scope))
    if node is declaration and word.text in DECLARATIONS:
        return Hover(word, f"{code_block(word.text)}\n\n{DECLARATIONS[word.text]}")
    if isinstance(declaration, tree.Record):
        return _joined(word, declarations.describe_record(analysis, program, declaration, node))
    if not isinstance(node, tree.Identifier) or isinstance(declaration, tree.Procedure):
        return None
    if isinstance(declaration, tree.Link):
        found = analysis.program.links.get(node)
        return Hover(node.span, code(str(found))) if found else None
    return _joined(node.span, declarations.describe_declared_global(analysis, program, node.name))


def _joined(span: Span, paragraphs: list[str]) -> Hover | None:
    return Hover(span, "\n\n".join(paragraphs)) if paragraphs else None


def _scope(analysis: Analysis, procedure: tree.Procedure) -> Scope:
    program = analysis.program
    scope = program.procedures.get(procedure.name.name)
    if scope and scope.procedure is procedure:
        return scope
    # A procedure that redeclares a name has no scope in the program, so resolve it here.
    resolver = Resolver()
    resolver.globals.update(program.globals)
    return resolver.scope(procedure, analysis.module)


def _in_expression(
    analysis: Analysis, program: WholeProgram, scope: Scope, path: list[tree.Node]
) -> Hover | None:
    """The hover for the innermost expression. On a callee's name, it describes the call."""
    while not isinstance(subject := path[-1], tree.Expr):
        path = path[:-1]
    parent = path[-2]
    if isinstance(subject, tree.Broken):
        return None
    if isinstance(subject, tree.Name):
        if isinstance(parent, tree.Broken):
            described = expressions.describe_name(
                ProcedureView(analysis, scope, None), subject.name
            )
            return Hover(subject.span, described) if described else None
        if isinstance(parent, tree.CALLS) and parent.callee is subject:
            path = path[:-1]
    target = HoverTarget(analysis, scope, program.types, path)
    found = sequence(target, target.expr)
    paragraphs = expressions.describe_results(target, found)
    paragraphs += expressions.describe_context(target, found)
    paragraphs += expressions.describe_validity(target, found, program)
    if meaning := expressions.describe_meaning(target, subject, program.types):
        paragraphs += [_SEPARATOR, meaning]
    return Hover(target.expr.span, "\n\n".join(paragraphs))
