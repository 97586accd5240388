"""LSP extensions with which an editor shows a file's program and lets the user pick another."""

from __future__ import annotations

from typing import Any

from icon_ls.server.protocol import extensions
from icon_ls.server.protocol.uris import path_of
from icon_ls.server.session import LspSession, handles
from icon_ls.workspace.snapshots import key_of


@handles(extensions.PROGRAMS)
def programs(session: LspSession, params: extensions.ProgramsParams) -> list[dict[str, Any]]:
    """The programs that contain a file. The first is the one in which the file is analysed."""
    snapshot = session.snapshot(params.text_document.uri)
    picked = session.files.program_cache.picked
    return [
        {
            "name": spec.name,
            "main": session.file_uri(spec.entry),
            "files": [session.file_uri(each) for each in spec.members],
            "basis": spec.basis,
            "learntFrom": spec.evidence(spec.search.cwd),
            "problems": spec.gaps(spec.search.cwd),
            "selected": spec is snapshot.specs[0] and key_of(spec) in picked,
        }
        for spec in snapshot.specs
    ]


@handles(extensions.SELECT_PROGRAM)
def select_program(session: LspSession, params: extensions.SelectProgramParams) -> None:
    if path := path_of(params.main):
        session.files.pick(path, params.name)
