"""Finds the nodes, the procedure and the tokens at a cursor."""

from __future__ import annotations

from icon_ls.text.as_written import lex_range, own_declarations
from icon_runtime.syntax import tree
from icon_runtime.syntax.lexer import Lexed


def nodes_at(module: tree.Module, offset: int) -> list[tree.Node]:
    """The nodes around a cursor, outermost first. Between two adjacent nodes, a name wins."""
    path: list[tree.Node] = []
    candidates: list[tree.Node] = list(module.declarations)
    while touching := [each for each in candidates if each.span.touches(module.source, offset)]:
        path.append(max(touching, key=lambda node: _priority(node, offset)))
        candidates = tree.child_list(path[-1])
    return path


def _priority(node: tree.Node, offset: int) -> tuple[bool, bool]:
    """A sort key for nodes that touch a cursor: a word first, then the node to its right."""
    text, span = node.span.source.text, node.span
    beside = text[offset : offset + 1] if offset < span.end else text[offset - 1 : offset]
    return span.start < span.end and (beside.isalnum() or beside == "_"), offset < span.end


def procedure_at(module: tree.Module, offset: int) -> tree.Procedure | None:
    """The procedure that a cursor is in. One with no `end` extends to the next declaration."""
    before = None
    for declaration in own_declarations(module):
        if declaration.span.start > offset:
            break
        before = declaration
    if isinstance(before, tree.Procedure) and (offset < before.span.end or not before.end.text):
        return before
    return None


def lex_before(module: tree.Module, offset: int) -> Lexed:
    """The tokens from the start of the current declaration to a cursor, even if invalid."""
    starts = (each.span.start for each in own_declarations(module))
    return lex_range(module.source, max((s for s in starts if s < offset), default=0), offset)
