"""Builds the quick fixes that add or remove declarations and statements."""

from __future__ import annotations

import re
from collections.abc import Sequence

from icon_ls.rules.model import Fix, replacing
from icon_ls.rules.view import ProcedureView
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Span

_HEADING_END = re.compile(r"(?:[^)#]|#.*\n)*\)(?:(?P<alone>[ \t]*;?[ \t]*(?:#.*)?\n)|[ \t]*;)")
_TIGHT = (
    *(tree.Name, tree.Keyword, tree.NumberLiteral, tree.StringLiteral, tree.CsetLiteral),
    *(tree.Call, tree.Subscript, tree.Section, tree.Field, tree.ListLiteral, tree.Parentheses),
)


def relative_span(procedure: tree.Procedure, start: int, end: int) -> Span:
    """A span from file offsets, anchored to the procedure so that it survives edits above."""
    return procedure.span.part(start - procedure.span.start, end - procedure.span.start)


def _as_written(procedure: tree.Procedure, names: Sequence[tree.Identifier]) -> bool:
    """Whether the names are written literally in the procedure's file, and not by a macro."""
    source = procedure.span.source
    return all(each.span.source is source and each.span.text == each.name for each in names)


def indentation(span: Span) -> str:
    """The leading white space of the line on which a span starts."""
    line = span.source.text[span.start - span.column + 1 : span.start]
    return line[: len(line) - len(line.lstrip())]


def declare_local(procedure: tree.Procedure, name: str) -> tuple[Fix, ...]:
    """A fix that declares a local, or no fix if there is no safe place for the declaration."""
    title = f"Declare `{name}` as a local"
    text = procedure.span.text
    # A declaration after a directive may be conditional.
    plain = [
        each
        for each in procedure.locals
        if _as_written(procedure, [each])
        and not re.search(r"^\s*\$", text[: each.span.start - procedure.span.start], re.M)
    ]
    if plain:
        return replacing(title, plain[-1].span.after(), f", {name}")
    heading = _HEADING_END.match(text)
    if not (heading and _as_written(procedure, [procedure.name])):
        return ()
    place = procedure.span.part(heading.end(), heading.end())
    if not heading["alone"]:
        return replacing(title, place, f" local {name};")
    code = re.search(r"^([ \t]*)[^\s#$]", text[heading.end() :], re.M)
    return replacing(title, place, f"{code[1] if code else ''}local {name}\n")


def removal_span(procedure: tree.Procedure, start: int, end: int) -> Span:
    """The span to delete to remove some text: its whole lines, if nothing else is on them."""
    text = procedure.span.source.text
    first, last = text.rfind("\n", 0, start) + 1, text.index("\n", end) + 1
    alone = not text[first:start].strip() and text[end:last].strip() in ("", ";")
    return relative_span(procedure, first, last) if alone else relative_span(procedure, start, end)


def remove_declaration(procedure: tree.Procedure, name: tree.Identifier) -> tuple[Fix, ...]:
    """A fix that removes a name from `local` or `static`, unless a comment is in the way."""
    if not _as_written(procedure, [name]):
        return ()
    title = f"Remove the declaration of `{name.name}`"
    start, end, text = name.span.start, name.span.end, name.span.source.text
    before = text[procedure.span.start : start]
    if after := re.compile(r"[ \t]*,\s*(?=\w)").match(text, end):
        return replacing(title, relative_span(procedure, start, after.end()), "")
    if text[end:].lstrip(" \t").startswith(","):
        return ()
    if comma := re.search(r"^[^#\n]*(,\s*)\Z", before, re.M):
        return replacing(title, relative_span(procedure, start - len(comma[1]), end), "")
    if word := re.search(r"\b(?:local|static)[ \t]+\Z", before):
        return replacing(title, removal_span(procedure, start - len(word[0]), end), "")
    return ()


def as_operand(expr: tree.Expr) -> str:
    """An expression's text, in parentheses unless it can follow a prefix operator as it is."""
    return expr.span.text if isinstance(expr, _TIGHT) else f"({expr.span.text})"


def literal_fixes(view: ProcedureView, node: tree.Node, *fixes: Fix) -> tuple[Fix, ...]:
    """The fixes, or none if the node uses a macro, whose text an edit cannot reach."""
    return () if view.has_macro(node) else fixes


def rewriting(view: ProcedureView, node: tree.Node, text: str) -> tuple[Fix, ...]:
    """A fix that replaces a node's text, or no fix if that text uses a macro."""
    title = f"Change to `{text}`" if len(text) <= 60 and "\n" not in text else "Rewrite in Icon"
    return literal_fixes(view, node, *replacing(title, node.span, text))
