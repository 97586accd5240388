"""Requests that change the text: quick fixes and renaming."""

from __future__ import annotations

from collections.abc import Iterator

from lsprotocol import types

from icon_ls.features import manifest_fixes, rename
from icon_ls.rules import Diagnostic, suppression_fix
from icon_ls.server import diagnostics
from icon_ls.server.edits import create_file, workspace_edit
from icon_ls.server.session import LspSession, handles
from icon_ls.workspace.snapshots import FileSnapshot


@handles(types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionOptions([types.CodeActionKind.QuickFix]))
def code_actions(session: LspSession, params: types.CodeActionParams) -> list[types.CodeAction]:
    only = params.context.only
    # Without literal support an action can only be a command, and all of ours are edits.
    if not session.client.has("textDocument.codeAction.codeActionLiteralSupport") or (
        only and not {"", "quickfix"}.intersection(only)
    ):
        return []
    snapshot = session.snapshot(params.text_document.uri)
    place = session.span(snapshot.source, params.range)
    return [
        action
        for found in snapshot.diagnostics(
            session.files.checkpoint, session.files.known_types(snapshot)
        )
        if found.span.source is place.source
        and found.span.start <= place.end
        and place.start <= found.span.end
        for action in _actions(session, snapshot, found)
    ]


def _actions(
    session: LspSession, snapshot: FileSnapshot, found: Diagnostic
) -> Iterator[types.CodeAction]:
    if found.code == "ambiguous-program":
        yield from _manifest_actions(session, snapshot, found)
    can_prefer = session.client.has("textDocument.codeAction.isPreferredSupport")
    for fix in filter(None, (*found.fixes, suppression_fix(found))):
        yield types.CodeAction(
            fix.title,
            types.CodeActionKind.QuickFix,
            [diagnostics.convert(session, snapshot, found)],
            is_preferred=True if can_prefer and found.certain and found.fixes == (fix,) else None,
            edit=workspace_edit(session, fix.edits),
        )


def _manifest_actions(
    session: LspSession, snapshot: FileSnapshot, found: Diagnostic
) -> Iterator[types.CodeAction]:
    """The quick fixes for `ambiguous-program`, which edit or create `icon-tools.toml`."""
    can_create = session.client.lists("workspace.workspaceEdit.resourceOperations", "create")
    for title, path, existing, text in (
        manifest_fixes.entries(snapshot.spec) if snapshot.spec else ()
    ):
        if existing:
            edit = workspace_edit(
                session, [(existing.span(len(existing.text), len(existing.text)), text)]
            )
        elif can_create:
            edit = create_file(path, text)
        else:
            continue
        shown = [diagnostics.convert(session, snapshot, found)]
        yield types.CodeAction(title, types.CodeActionKind.QuickFix, shown, edit=edit)


@handles(types.TEXT_DOCUMENT_PREPARE_RENAME)
def prepare_rename(session: LspSession, params: types.PrepareRenameParams) -> types.Range:
    snapshot, offset = session.cursor(params.text_document, params.position)
    return session.range(rename.prepare(session.files, snapshot, offset).target.span)


@handles(types.TEXT_DOCUMENT_RENAME)
def do_rename(session: LspSession, params: types.RenameParams) -> types.WorkspaceEdit:
    snapshot, offset = session.cursor(params.text_document, params.position)
    spans = rename.rename(session.files, snapshot, offset, params.new_name)
    return workspace_edit(session, ((span, params.new_name) for span in spans))
