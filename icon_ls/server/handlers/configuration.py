"""The editor's settings, which a client either pushes or supplies on request."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Future
from typing import Any

from lsprotocol import types

from icon_ls.server.session import LspSession, handles
from icon_ls.workspace.options import read_options
from icon_runtime.syntax.files import absolute

SECTION = "icon"


@handles(types.WORKSPACE_DID_CHANGE_CONFIGURATION)
def changed(session: LspSession, params: types.DidChangeConfigurationParams) -> None:
    if isinstance(params.settings, dict) and SECTION in params.settings:
        accept(session, params.settings)
    else:
        ask(session)


def ask(session: LspSession) -> None:
    """Request the settings from the client, and accept them when the response arrives."""

    def answered(answer: Future[Sequence[Any]]) -> None:
        if not answer.exception() and answer.result():
            accept(session, answer.result()[0])

    if session.client.has("workspace.configuration"):
        question = types.ConfigurationParams([types.ConfigurationItem(section=SECTION)])
        session.workspace_configuration(question).add_done_callback(answered)


def accept(session: LspSession, settings: object) -> None:
    """Store and apply settings from the client, and warn the user of invalid ones."""
    if isinstance(settings, dict):
        session.settings = settings.get(SECTION, settings)
        for complaint in apply(session):
            session.warn(complaint)


def apply(session: LspSession) -> list[str]:
    """Apply the stored settings, relative to the first workspace folder. Returns the errors."""
    folders = session.files.folders
    options, complaints = read_options(session.settings, folders[0] if folders else absolute("."))
    session.files.set_options(options)
    return complaints
