"""The types of the messages that we add to LSP. docs/language-server.md describes them."""

from __future__ import annotations

import attrs
from lsprotocol import types

PROGRAMS = "icon/programs"
SELECT_PROGRAM = "icon/selectProgram"
PROGRAMS_CHANGED = "icon/programsChanged"


@attrs.define
class ProgramsParams:
    text_document: types.TextDocumentIdentifier


@attrs.define
class SelectProgramParams:
    main: str
    name: str


@attrs.define
class ProgramsRequest:
    id: int | str
    params: ProgramsParams
    method: str = PROGRAMS
    jsonrpc: str = "2.0"


@attrs.define
class SelectProgramRequest:
    id: int | str
    params: SelectProgramParams
    method: str = SELECT_PROGRAM
    jsonrpc: str = "2.0"


REQUESTS: dict[str, type] = {PROGRAMS: ProgramsRequest, SELECT_PROGRAM: SelectProgramRequest}
