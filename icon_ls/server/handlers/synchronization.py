"""Notifications of changes to documents, files and workspace folders."""

from __future__ import annotations

from lsprotocol import types

from icon_ls.server.handlers import configuration
from icon_ls.server.protocol.uris import path_of
from icon_ls.server.session import LspSession, handles
from icon_ls.workspace.documents import Document


@handles(types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
def folders_changed(session: LspSession, params: types.DidChangeWorkspaceFoldersParams) -> None:
    removed = [path_of(each.uri) for each in params.event.removed]
    added = [path for each in params.event.added if (path := path_of(each.uri))]
    kept = [each for each in session.files.folders if each not in removed]
    session.files.set_folders([*kept, *added])
    configuration.apply(session)


@handles(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
@handles(types.TEXT_DOCUMENT_DID_SAVE)
def disk_changed(session: LspSession, _: object) -> None:
    session.files.note_disk_change()


@handles(types.TEXT_DOCUMENT_DID_OPEN)
def opened(session: LspSession, params: types.DidOpenTextDocumentParams) -> None:
    item = params.text_document
    session.files.update(Document(item.uri, path_of(item.uri), item.text, item.version))


@handles(types.TEXT_DOCUMENT_DID_CHANGE)
def changed(session: LspSession, params: types.DidChangeTextDocumentParams) -> None:
    document = session.files.documents.get(params.text_document.uri)
    if document is None:
        return
    for change in params.content_changes:
        if isinstance(change, types.TextDocumentContentChangePartial):
            start, end = change.range.start, change.range.end
            places = (start.line, start.character), (end.line, end.character)
            document.edit(*places, change.text, session.positions)
        else:
            document.replace(change.text)
    document.version = params.text_document.version
    session.files.update(document)


@handles(types.TEXT_DOCUMENT_DID_CLOSE)
def closed(session: LspSession, params: types.DidCloseTextDocumentParams) -> None:
    session.files.close(params.text_document.uri)
