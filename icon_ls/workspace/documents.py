"""A buffer that is open in the editor."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from icon_ls.workspace.positions import PositionEncoding
from icon_runtime.syntax import files
from icon_runtime.syntax.source import Source

Position = tuple[int, int]
_LINE_END = re.compile(r"\r\n?|\n")


class LineEnds(NamedTuple):
    """A file's original line endings, which are normalised away in a `Source`."""

    newline: str = "\n"
    last: bool = True
    """Whether the last line ends with a newline."""

    @classmethod
    def of_file(cls, path: Path) -> LineEnds:
        text, storage = files.decode(files.read_bytes(path, regular=True))
        return cls(storage.line_ends[0], text.endswith("\n"))


class Document:
    """An open buffer: the editor's exact `text`, and the normalised `source` that is parsed."""

    def __init__(self, uri: str, path: Path | None, text: str, version: int) -> None:
        self.uri = uri
        self.path = path
        self.version = version
        self.edited_lines = -1, -1
        """The first line of the previous edit and of the latest one, for on-type formatting."""
        self._encoding = "utf-8"
        if path and not text.isascii():
            with suppress(files.UnreadableSource):
                self._encoding = files.from_bytes(files.read_bytes(path, regular=True), "").encoding
        self.replace(text)

    @property
    def line_ends(self) -> LineEnds:
        first = _LINE_END.search(self.text)
        return LineEnds(first[0] if first else "\n", self.text.endswith(("\n", "\r")))

    def replace(self, text: str) -> None:
        self.text = text
        """The text exactly as the editor has it."""
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        # Some editors show a final Ctrl-Z. A form feed is white space of the same width.
        if "\x1a" in text[-200:]:
            body = text.rstrip("\x1a\n")
            text = body + text[len(body) :].replace("\x1a", "\f")
        name = self.path.name if self.path else self.uri
        self.source: Source = files.from_text(text, name, self.path, self._encoding)

    def edit(self, start: Position, end: Position, text: str, positions: PositionEncoding) -> None:
        first, last = sorted(self._offset(*each, positions) for each in (start, end))
        self.edited_lines = self.edited_lines[1], min(start[0], end[0])
        self.replace(self.text[:first] + text + self.text[last:])

    def _offset(self, line: int, column: int, positions: PositionEncoding) -> int:
        """The offset of a position in `self.text`, where a CRLF counts as two characters."""
        offset = positions.offset(self.source, line, column)
        if "\r\n" not in self.text:
            return offset
        if line >= len(self.source.line_starts):
            return len(self.text)
        return offset + _LINE_END.findall(self.text)[:line].count("\r\n")
