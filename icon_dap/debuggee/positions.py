"""Places in source, as one editor counts and names them."""

from __future__ import annotations

import os
from pathlib import Path

from icon_dap.paths import for_editor, from_editor
from icon_dap.wire import Arguments, Message
from icon_runtime.syntax.source import Source, Span
from icon_runtime.ucode import DecompiledSource


def units(text: str) -> int:
    """DAP counts columns in UTF-16."""
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def characters(text: str, count: int) -> int:
    """How many characters of a text make up its first UTF-16 units."""
    start = text.encode("utf-16-le", "surrogatepass")[: 2 * max(count, 0)]
    return len(start.decode("utf-16-le", "surrogatepass"))


class Positions:
    def __init__(self, client: Message) -> None:
        self.first_line = int(client.get("linesStartAt1") is not False)
        self.first_column = int(client.get("columnsStartAt1") is not False)
        self._client = client
        self._references: list[Source] = []

    def referenced(self, number: int) -> Source | None:
        return self._references[number - 1] if 0 < number <= len(self._references) else None

    def source(self, source: Source) -> Message:
        if isinstance(source, DecompiledSource):
            if source not in self._references:
                self._references.append(source)
            number = self._references.index(source) + 1
            name = f"{Path(source.name).stem} (ucode).icn"
            return {
                "name": name,
                "sourceReference": number,
                "origin": f"decompiled from {source.name}",
            }
        if not source.path:
            return {"name": source.name}
        path = Path(os.path.abspath(source.path))
        return {"name": path.name, "path": for_editor(path, self._client)}

    def path(self, arguments: Arguments) -> Path:
        given = Arguments(arguments.need("source", dict))
        decompiled = self.referenced(given.get("sourceReference", int, 0))
        return (decompiled and decompiled.path) or Path(from_editor(given.need("path", str)))

    def _point(self, source: Source, offset: int) -> tuple[int, int]:
        line, column = source.position(offset)
        before = source.text[offset - column + 1 : offset]
        return line - 1 + self.first_line, units(before) + self.first_column

    def start(self, span: Span) -> Message:
        return dict(zip(("line", "column"), self._point(span.source, span.start), strict=True))

    def range(self, span: Span) -> Message:
        line, column = self._point(span.source, span.end)
        return {**self.start(span), "endLine": line, "endColumn": column}

    def line(self, given: int) -> int:
        """Ours for the editor's."""
        return given + 1 - self.first_line

    def column(self, source: Source, line: int, given: int) -> int:
        """Ours for the editor's, on one of our lines."""
        starts = source.line_starts
        text = source.text[starts[line - 1] : starts[line]] if 0 < line < len(starts) else ""
        return characters(text, given - self.first_column) + 1
