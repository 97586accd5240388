"""Starting, settings, and keeping up with buffers and files."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from lsprotocol import types

from icon_ls.server.session import Session, handles, path_of
from icon_ls.workspace.documents import Document
from icon_ls.workspace.options import read_options
from icon_ls.workspace.positions import Positions

_SECTION = "icon"
_WATCHED = ("**/*.icn", "**/*.u2", "**/icon-tools.toml")


@handles(types.INITIALIZE)
def initialize(session: Session, params: types.InitializeParams) -> None:
    encoding = session.workspace.position_encoding or "utf-16"
    session.positions = Positions(getattr(encoding, "value", encoding))
    roots = [each.uri for each in params.workspace_folders or ()] or [session.workspace.root_uri]
    session.files.set_folders([path for uri in roots if uri and (path := path_of(uri))])
    _configure(session, params.initialization_options)


@handles(types.INITIALIZED)
def initialized(session: Session, _: types.InitializedParams) -> None:
    session.ready = True
    registrations = []
    if session.offers("workspace.didChangeWatchedFiles.dynamicRegistration"):
        watchers = {"watchers": [{"globPattern": pattern} for pattern in _WATCHED]}
        method = types.WORKSPACE_DID_CHANGE_WATCHED_FILES
        registrations.append(types.Registration("files", method, watchers))
    if session.offers("workspace.didChangeConfiguration.dynamicRegistration"):
        method = types.WORKSPACE_DID_CHANGE_CONFIGURATION
        registrations.append(types.Registration("settings", method, {"section": _SECTION}))
    if registrations:
        session.client_register_capability(types.RegistrationParams(registrations))
    _ask_for_settings(session)


@handles(types.WORKSPACE_DID_CHANGE_CONFIGURATION)
def settings_changed(session: Session, params: types.DidChangeConfigurationParams) -> None:
    if isinstance(params.settings, dict) and _SECTION in params.settings:
        _configure(session, params.settings)
    else:
        _ask_for_settings(session)


def _ask_for_settings(session: Session) -> None:
    def answered(answer: Future[Sequence[Any]]) -> None:
        if not (answer.cancelled() or answer.exception()) and answer.result():
            _configure(session, answer.result()[0])

    if session.offers("workspace.configuration"):
        question = types.ConfigurationParams([types.ConfigurationItem(section=_SECTION)])
        session.workspace_configuration(question).add_done_callback(answered)


def _configure(session: Session, settings: Any) -> None:
    if not isinstance(settings, dict):
        return
    base = next(iter(session.files.folders), Path.cwd())
    options, complaints = read_options(settings.get(_SECTION, settings), base)
    for complaint in complaints:
        session.warn(complaint)
    session.files.set_options(options)


@handles(types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
def folders_changed(session: Session, params: types.DidChangeWorkspaceFoldersParams) -> None:
    removed = [path_of(each.uri) for each in params.event.removed]
    added = [path for each in params.event.added if (path := path_of(each.uri))]
    kept = [each for each in session.files.folders if each not in removed]
    session.files.set_folders(list(dict.fromkeys([*kept, *added])))


@handles(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
@handles(types.TEXT_DOCUMENT_DID_SAVE)
def disk_changed(session: Session, _: object) -> None:
    session.files.note_disk_change()


@handles(types.TEXT_DOCUMENT_DID_OPEN)
def opened(session: Session, params: types.DidOpenTextDocumentParams) -> None:
    item = params.text_document
    session.files.update(Document(item.uri, path_of(item.uri), item.text, item.version))


@handles(types.TEXT_DOCUMENT_DID_CHANGE)
def changed(session: Session, params: types.DidChangeTextDocumentParams) -> None:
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
def closed(session: Session, params: types.DidCloseTextDocumentParams) -> None:
    session.files.close(params.text_document.uri)
