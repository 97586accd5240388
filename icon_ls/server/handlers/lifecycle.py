"""The `initialize`, `initialized` and `shutdown` messages."""

from __future__ import annotations

import os
from pathlib import Path

from lsprotocol import types
from pygls.capabilities import ServerCapabilitiesBuilder

from icon_ls.server import editor_process
from icon_ls.server.handlers import configuration
from icon_ls.server.protocol.dispatch import LifecyclePhase
from icon_ls.server.protocol.uris import path_of
from icon_ls.server.session import LspSession, handles
from icon_ls.workspace.positions import ENCODINGS, PositionEncoding
from icon_runtime.project.manifest import FILE_NAME

_WATCHED = ("**/*.icn", "**/*.u2", f"**/{FILE_NAME}", "**/*[Mm]akefile*", "**/*.{mk,sh,bat,cmd}")


@handles(types.INITIALIZE)
def initialize(session: LspSession, params: types.InitializeParams) -> types.InitializeResult:
    encoding = session.client.first("general.positionEncodings", ENCODINGS)
    session.positions = PositionEncoding(encoding or "utf-16")
    session.files.set_folders(_roots(params))
    configuration.accept(session, params.initialization_options)
    editor_process.watch(params.process_id, session.protocol.disconnect)
    session.protocol.phase = LifecyclePhase.INITIALIZING
    return types.InitializeResult(_capabilities(session), session.protocol.server_info)


def _roots(params: types.InitializeParams) -> list[Path]:
    """The workspace folders: from `workspaceFolders`, or else `rootUri`, or else `rootPath`."""
    uris = [each.uri for each in params.workspace_folders or ()] or [params.root_uri or ""]
    if any(uris):
        return [path for uri in uris if (path := path_of(uri))]
    name = params.root_path or ""
    return [Path(os.path.abspath(name))] if os.path.isdir(name) else []


def _capabilities(session: LspSession) -> types.ServerCapabilities:
    """The server's capabilities, derived from the registered handlers."""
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
def initialized(session: LspSession, _: types.InitializedParams) -> None:
    if session.protocol.phase is LifecyclePhase.RUNNING:
        return
    session.protocol.phase = LifecyclePhase.RUNNING
    registrations = []
    if session.client.has("workspace.didChangeWatchedFiles.dynamicRegistration"):
        watchers = {"watchers": [{"globPattern": pattern} for pattern in _WATCHED]}
        method = types.WORKSPACE_DID_CHANGE_WATCHED_FILES
        registrations.append(types.Registration("files", method, watchers))
    if session.client.has("workspace.didChangeConfiguration.dynamicRegistration"):
        method = types.WORKSPACE_DID_CHANGE_CONFIGURATION
        registrations.append(
            types.Registration("settings", method, {"section": configuration.SECTION})
        )
    if registrations:
        session.client_register_capability(types.RegistrationParams(registrations))
    configuration.ask(session)


@handles(types.SHUTDOWN)
def shut_down(session: LspSession, _: None) -> None:
    session.protocol.phase = LifecyclePhase.SHUT_DOWN
