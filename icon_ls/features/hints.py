"""Inlay hints: each procedure's shape, shown after its heading."""

from __future__ import annotations

import re
from collections.abc import Iterator

from icon_ls.text.as_written import own_procedures
from icon_runtime.analysis import Analysis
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
        heading = _REST_OF_HEADING.match(within.source.text, name.span.end, procedure.span.end)
        if heading and within.start <= heading.end() <= within.end:
            yield heading.end(), analysis.summary(name.name).words
