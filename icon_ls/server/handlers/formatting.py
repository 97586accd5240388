"""Requests to format a document, a range, or the line that is being typed."""

from __future__ import annotations

import re

from lsprotocol import types

from icon_ls.formatter import CannotFormat, format_lines, indent_of
from icon_ls.server.edits import text_edit
from icon_ls.server.session import LspSession, handles

_FIRST_TOKEN = re.compile(r"\s*(?:[]{})]|end|[a-z]+ )")
"""The text before the cursor at which on-type formatting indents a line again."""


@handles(types.TEXT_DOCUMENT_FORMATTING)
def format_document(
    session: LspSession, params: types.DocumentFormattingParams
) -> list[types.TextEdit]:
    return _format(session, params.text_document.uri, 0, None)


@handles(types.TEXT_DOCUMENT_RANGE_FORMATTING)
def format_range(
    session: LspSession, params: types.DocumentRangeFormattingParams
) -> list[types.TextEdit]:
    start, end = params.range.start, params.range.end
    # A selection of whole lines ends at the start of the next.
    stop = end.line + (end.character > 0 or end.line == start.line)
    return _format(session, params.text_document.uri, start.line, stop)


def _format(session: LspSession, uri: str, first: int, stop: int | None) -> list[types.TextEdit]:
    """Format lines `first` to `stop`, with minimal edits so that the editor's marks stay put."""
    snapshot = session.snapshot(uri)
    source = snapshot.source
    try:
        # A file that is included is formatted as if it stood alone.
        lines = format_lines(session.files.module(source), session.files.loader.include)
    except CannotFormat as reason:
        session.warn(f"Not formatted: {reason}")
        return []
    edits = []
    rows = list(zip(source.line_starts, source.text.split("\n"), lines, strict=False))
    for start, old, new in rows[first:stop]:
        if old != new:
            head = _common_prefix_length(old, new)
            tail = _common_prefix_length(old[head:][::-1], new[head:][::-1])
            span = source.span(start + head, start + len(old) - tail)
            edits.append(text_edit(session, span, new[head : len(new) - tail]))
    end = len(source.text)
    if stop is None and end > 1 and not session.files.line_ends(source).last:
        edits.append(text_edit(session, source.span(end - 1, end), "\n"))
    return edits


def _common_prefix_length(old: str, new: str) -> int:
    """The number of leading characters that two texts share."""
    differences = (index for index, (a, b) in enumerate(zip(old, new, strict=False)) if a != b)
    return next(differences, min(len(old), len(new)))


@handles(
    types.TEXT_DOCUMENT_ON_TYPE_FORMATTING,
    types.DocumentOnTypeFormattingOptions("\n", [*"{})]d "]),
)
def indent_typed(
    session: LspSession, params: types.DocumentOnTypeFormattingParams
) -> list[types.TextEdit]:
    """Indent the cursor's line, and after a line break also the lines next to it."""
    document = session.files.documents.get(params.text_document.uri)
    number, step = params.position.line, min(max(params.options.tab_size, 1), 16)
    if document is None or number >= len(old := document.source.text.split("\n")):
        return []
    lines = list(old)

    def indent(at: int, columns: int | None) -> None:
        if columns is not None:
            tabs = 0 if params.options.insert_spaces else columns // step
            lines[at] = "\t" * tabs + " " * (columns - tabs * step) + lines[at].lstrip(" \t")

    if params.ch == "\n" and number:
        finished = lines[number - 1].strip()
        if not finished:
            indent(number - 1, 0)
        elif document.edited_lines[0] == number - 1 and not finished.startswith("#"):
            indent(number - 1, indent_of(lines, number - 1, step))
        indent(number, columns := indent_of(lines, number, step))
        # The editor may have put an automatically closed bracket on a line of its own.
        following = "".join(lines[number + 1 : number + 2]).strip()
        if not lines[number].strip() and finished[-1:] + following[:1] in ("{}", "()", "[]"):
            indent(number + 1, columns)
    elif _FIRST_TOKEN.fullmatch(old[number][: params.position.character]) and (
        document.edited_lines[0] == number or params.ch != " "
    ):
        indent(number, indent_of(lines, number, step))
    return [
        types.TextEdit(
            types.Range(types.Position(at, 0), types.Position(at, _margin(old[at]))),
            lines[at][: _margin(lines[at])],
        )
        for at in range(max(number - 1, 0), min(number + 2, len(lines)))
        if lines[at] != old[at]
    ]


def _margin(line: str) -> int:
    return len(line) - len(line.lstrip(" \t"))
