"""Converts lines, columns and sources between the program's form and the editor's."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

from icon_dap.protocol.messages import Arguments, Message
from icon_dap.protocol.paths import for_editor, from_editor
from icon_dap.session.source_diffs import SourceDiff, SourceTracker
from icon_runtime.syntax.source import Source, Span
from icon_runtime.ucode import DecompiledSource


def utf16_length(text: str) -> int:
    """The length of a text in UTF-16 code units, which is how DAP counts columns."""
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def characters_in_units(text: str, count: int) -> int:
    """How many characters make up the first `count` UTF-16 code units of a text."""
    start = text.encode("utf-16-le", "surrogatepass")[: 2 * max(count, 0)]
    return len(start.decode("utf-16-le", "surrogatepass"))


class ClientPositions:
    """The conversions for one editor, which may count from 0 or 1 and use paths or URIs."""

    def __init__(self, client: Message, tracker: SourceTracker) -> None:
        self.tracker = tracker
        self.first_line = int(client.get("linesStartAt1") is not False)
        self.first_column = int(client.get("columnsStartAt1") is not False)
        self._client = client
        self._references: list[Source] = []
        self._as_launched: dict[Source, Source] = {}
        """For an edited file, a copy of its old text that the editor gets by reference."""

    def referenced(self, number: int) -> Source | None:
        """The source that has this `sourceReference`, if any."""
        return self._references[number - 1] if 0 < number <= len(self._references) else None

    def shown(self, span: Span) -> Span:
        """The span in its file's current text, or in the launched text if its line has changed."""
        source = span.source
        if not (diff := self.tracker.of(source)):
            return span
        if source not in self._as_launched:
            self._as_launched[source] = replace(source)
        return diff.to_new(span) or self._as_launched[source].span(span.start, span.end)

    def source(self, source: Source) -> Message:
        """A DAP `Source`. Ucode and the launched text of an edited file go by reference."""
        is_ucode = isinstance(source, DecompiledSource)
        if is_ucode or source in self._as_launched.values():
            if source not in self._references:
                self._references.append(source)
            name = Path(source.name)
            return {
                "name": f"{name.stem} (ucode).icn"
                if is_ucode
                else f"{name.stem} (as launched).icn",
                "sourceReference": self._references.index(source) + 1,
                "origin": f"decompiled from {name}"
                if is_ucode
                else f"{name} has been edited since",
            }
        return self.file(source.path) if source.path else {"name": source.name}

    def file(self, path: Path) -> Message:
        path = Path(os.path.abspath(path))
        return {"name": path.name, "path": for_editor(path, self._client)}

    def path(self, arguments: Arguments) -> Path:
        """The file named by a request's `source`."""
        given = Arguments(arguments.need("source", dict))
        referenced = self.referenced(given.get("sourceReference", int, 0))
        return (referenced and referenced.path) or Path(from_editor(given.need("path", str)))

    def diff_for(self, arguments: Arguments, source: Source) -> SourceDiff | None:
        """The diff from the launched text to the text that a request's lines refer to, if any."""
        is_referenced = Arguments(arguments.need("source", dict)).get("sourceReference", int)
        return None if is_referenced else self.tracker.of(source)

    def _point(self, source: Source, offset: int) -> tuple[int, int]:
        line, column = source.position(offset)
        before = source.text[offset - column + 1 : offset]
        return line - 1 + self.first_line, utf16_length(before) + self.first_column

    def start(self, span: Span) -> Message:
        return dict(zip(("line", "column"), self._point(span.source, span.start), strict=True))

    def range(self, span: Span) -> Message:
        line, column = self._point(span.source, span.end)
        return {**self.start(span), "endLine": line, "endColumn": column}

    def line(self, given: int) -> int:
        """Convert the editor's line number to one that counts from 1."""
        return given + 1 - self.first_line

    def column(self, source: Source, line: int, given: int) -> int:
        """Convert the editor's column to characters from 1. `line` is already converted."""
        starts = source.line_starts
        text = source.text[starts[line - 1] : starts[line]] if 0 < line < len(starts) else ""
        return characters_in_units(text, given - self.first_column) + 1
