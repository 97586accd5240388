"""Converts replacements of spans into LSP edits."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from lsprotocol import types

from icon_ls.server.session import LspSession
from icon_runtime.syntax.source import Source, Span


def text_edit(session: LspSession, span: Span, text: str) -> types.TextEdit:
    """An edit that uses the line endings of the client's text."""
    source = span.source
    if span.start == len(source.text) and not session.files.line_ends(source).last:
        text = "\n" + text
    if "\n" in text:
        text = text.replace("\n", session.files.line_ends(source).newline)
    return types.TextEdit(session.range(span), text)


def workspace_edit(session: LspSession, changes: Iterable[tuple[Span, str]]) -> types.WorkspaceEdit:
    edits: dict[Source, list[types.TextEdit]] = {}
    for span, text in changes:
        edits.setdefault(span.source, []).append(text_edit(session, span, text))
    if not session.client.has("workspace.workspaceEdit.documentChanges"):
        return types.WorkspaceEdit({session.uri(source): each for source, each in edits.items()})
    return types.WorkspaceEdit(
        document_changes=[
            types.TextDocumentEdit(_versioned(session, source), each)
            for source, each in edits.items()
        ]
    )


def create_file(path: Path, text: str) -> types.WorkspaceEdit:
    """An edit that creates a file. The client must support the resource operation `create`."""
    start, uri = types.Position(0, 0), path.as_uri()
    filling = types.TextDocumentEdit(
        types.OptionalVersionedTextDocumentIdentifier(uri, None),
        [types.TextEdit(types.Range(start, start), text)],
    )
    return types.WorkspaceEdit(document_changes=[types.CreateFile(uri), filling])


def _versioned(
    session: LspSession, source: Source
) -> types.OptionalVersionedTextDocumentIdentifier:
    document = session.files.document_of(source)
    version = document.version if document else None
    return types.OptionalVersionedTextDocumentIdentifier(session.uri(source), version)
