"""Inlay hints: each procedure's shape, shown after its heading."""

from __future__ import annotations

import re
from collections.abc import Iterator

from icon_ls.text.as_written import own_procedures
from icon_runtime.analysis import Analysis
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Span

_REST_OF_HEADING = re.compile(r"(?:[^)#]|#.*)*+\)")


def shape_hints(analysis: Analysis, within: Span) -> Iterator[tuple[int, str]]:
    """Each hint's offset and text. `main` gets no hint, since its results are not used."""
    program = analysis.program
    for procedure in own_procedures(analysis.module):
        name = procedure.name
        scope = program.procedures.get(name.name)
        if name.name == "main" or not scope or scope.procedure is not procedure:
            continue
        offset = heading_end(procedure)
        if offset is not None and within.start <= offset <= within.end:
            yield offset, analysis.summary(name.name).words


def heading_end(procedure: tree.Procedure) -> int | None:
    """The offset after the parenthesis that closes a procedure's parameters."""
    span = procedure.span
    heading = _REST_OF_HEADING.match(span.source.text, procedure.name.span.end, span.end)
    return heading.end() if heading else None
