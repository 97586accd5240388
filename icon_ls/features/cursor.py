"""What lies at a place in a file."""

from __future__ import annotations

import re
from collections.abc import Iterator

from icon_runtime.syntax import tree
from icon_runtime.syntax.lexer import Lexed, lex
from icon_runtime.syntax.source import Source, Span

_CONDITIONAL = re.compile(r"\s*(if|else|endif)")


def own_declarations(module: tree.Module) -> Iterator[tree.Declaration]:
    """Those written in the module's own file, rather than included."""
    return (each for each in module.declarations if each.span.source is module.source)


def own_procedures(module: tree.Module) -> Iterator[tree.Procedure]:
    return (each for each in own_declarations(module) if isinstance(each, tree.Procedure))


def own_conditionals(module: tree.Module) -> Iterator[tuple[str, Span]]:
    """The lines of its own file that open or close a branch: each "if", "else" or "endif"."""
    for line in module.directives.lines:
        if line.source is module.source and (found := _CONDITIONAL.match(line.text, 1)):
            yield found[1], line


def nodes_at(module: tree.Module, offset: int) -> list[tree.Node]:
    """The nodes around a cursor, outermost first. Of two that meet there, a name is preferred."""
    path: list[tree.Node] = []
    candidates: list[tree.Node] = list(module.declarations)
    while touching := [each for each in candidates if each.span.touches(module.source, offset)]:
        path.append(max(touching, key=lambda node: _claim(node, offset)))
        candidates = tree.child_list(path[-1])
    return path


def _claim(node: tree.Node, offset: int) -> tuple[bool, bool]:
    text, span = node.span.source.text, node.span
    beside = text[offset : offset + 1] if offset < span.end else text[offset - 1 : offset]
    return span.start < span.end and (beside.isalnum() or beside == "_"), offset < span.end


def procedure_at(module: tree.Module, offset: int) -> tree.Procedure | None:
    """The procedure that a cursor is in. One with no `end` runs on to the next declaration."""
    before = None
    for declaration in own_declarations(module):
        if declaration.span.start > offset:
            break
        before = declaration
    if isinstance(before, tree.Procedure) and (offset < before.span.end or not before.end.text):
        return before
    return None


def lex_range(source: Source, start: int, end: int) -> Lexed:
    """The tokens of some text as it is written, without preprocessing."""
    return lex(
        source.text[start:end], lambda first, last: Span(source, start + first, start + last)
    )


def lex_before(module: tree.Module, offset: int) -> Lexed:
    """The tokens from the start of the last declaration up to a cursor, however faulty they are."""
    starts = (each.span.start for each in own_declarations(module))
    return lex_range(module.source, max((s for s in starts if s < offset), default=0), offset)
