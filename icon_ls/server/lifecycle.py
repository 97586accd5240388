"""Starting and stopping."""

from __future__ import annotations

import os
from pathlib import Path

from lsprotocol import types
from pygls.capabilities import ServerCapabilitiesBuilder

from icon_ls.server import parent, settings
from icon_ls.server.protocol import Phase
from icon_ls.server.session import Session, handles
from icon_ls.server.uris import path_of
from icon_ls.workspace.positions import ENCODINGS, Positions
from icon_runtime.project.manifest import FILE_NAME

_WATCHED = ("**/*.icn", "**/*.u2", f"**/{FILE_NAME}", "**/*[Mm]akefile*", "**/*.{mk,sh,bat,cmd}")


@handles(types.INITIALIZE)
def initialize(session: Session, params: types.InitializeParams) -> types.InitializeResult:
    encoding = session.client.first("general.positionEncodings", ENCODINGS)
    session.positions = Positions(encoding or "utf-16")
    session.files.set_folders(_roots(params))
    settings.accept(session, params.initialization_options)
    parent.watch(params.process_id, session.protocol.hang_up)
    session.protocol.phase = Phase.INITIALIZING
    return types.InitializeResult(_capabilities(session), session.protocol.server_info)


def _roots(params: types.InitializeParams) -> list[Path]:
    """Each of the three ways to name them replaces an older one."""
    uris = [each.uri for each in params.workspace_folders or ()] or [params.root_uri or ""]
    if any(uris):
        return [path for uri in uris if (path := path_of(uri))]
    name = params.root_path or ""
    return [Path(os.path.abspath(name))] if os.path.isdir(name) else []


def _capabilities(session: Session) -> types.ServerCapabilities:
    handlers = session.protocol.fm
    builder = ServerCapabilitiesBuilder(
        types.ClientCapabilities(),
        set(handlers.features),
        handlers.feature_options,
        commands=[],
        text_document_sync_kind=types.TextDocumentSyncKind.Incremental,
        position_encoding=session.positions.encoding,
    )
    capabilities: types.ServerCapabilities = builder.build()  # type: ignore[no-untyped-call]
    capabilities.execute_command_provider = None
    if session.client.has("textDocument.rename.prepareSupport"):
        capabilities.rename_provider = types.RenameOptions(prepare_provider=True)
    return capabilities


@handles(types.INITIALIZED)
def initialized(session: Session, _: types.InitializedParams) -> None:
    if session.protocol.phase is Phase.RUNNING:
        return
    session.protocol.phase = Phase.RUNNING
    registrations = []
    if session.client.has("workspace.didChangeWatchedFiles.dynamicRegistration"):
        watchers = {"watchers": [{"globPattern": pattern} for pattern in _WATCHED]}
        method = types.WORKSPACE_DID_CHANGE_WATCHED_FILES
        registrations.append(types.Registration("files", method, watchers))
    if session.client.has("workspace.didChangeConfiguration.dynamicRegistration"):
        method = types.WORKSPACE_DID_CHANGE_CONFIGURATION
        registrations.append(types.Registration("settings", method, {"section": settings.SECTION}))
    if registrations:
        session.client_register_capability(types.RegistrationParams(registrations))
    settings.ask(session)


@handles(types.SHUTDOWN)
def shut_down(session: Session, _: None) -> None:
    session.protocol.phase = Phase.SHUT_DOWN
