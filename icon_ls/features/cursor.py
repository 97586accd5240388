"""What lies at a place in a file."""

from __future__ import annotations

from icon_ls.text.as_written import lex_range, own_declarations
from icon_runtime.syntax import tree
from icon_runtime.syntax.lexer import Lexed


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


def lex_before(module: tree.Module, offset: int) -> Lexed:
    """The tokens from the start of the last declaration up to a cursor, however faulty they are."""
    starts = (each.span.start for each in own_declarations(module))
    return lex_range(module.source, max((s for s in starts if s < offset), default=0), offset)
