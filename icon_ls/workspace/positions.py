"""Converts between text offsets and an editor's zero-based lines and columns."""

from __future__ import annotations

import re
from bisect import bisect_right
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from icon_runtime.syntax.source import Source

_UNIT_SIZES = {"utf-8": 1, "utf-16": 2, "utf-32": 4}
ENCODINGS = tuple(_UNIT_SIZES)
_starts: WeakKeyDictionary[Source, list[int]] = WeakKeyDictionary()


def _line_starts(source: Source) -> list[int]:
    """The offset of each line, as an editor counts lines.

    A carriage return inside a literal is an ordinary character to Icon, but ends a line in LSP.
    """
    starts = _starts.get(source)
    if starts is None:
        starts = source.line_starts
        if "\r" in source.text:
            starts = [0, *(found.end() for found in re.finditer(r"[\r\n]", source.text))]
        _starts[source] = starts
    return starts


@dataclass(frozen=True)
class PositionEncoding:
    """Converts positions in the column unit that was agreed with the client."""

    encoding: str = "utf-16"
    """Columns count the code units of this encoding."""

    def _width(self, text: str) -> int:
        if text.isascii():
            return len(text)
        codec = "utf-8" if self.encoding == "utf-8" else f"{self.encoding}-le"
        return len(text.encode(codec, "surrogatepass")) // _UNIT_SIZES[self.encoding]

    def position(self, source: Source, offset: int) -> tuple[int, int]:
        starts = _line_starts(source)
        line = bisect_right(starts, offset) - 1
        return line, self._width(source.text[starts[line] : offset])

    def offset(self, source: Source, line: int, column: int) -> int:
        """The offset of a position, clamped to the end of its line or of the text."""
        starts, text = _line_starts(source), source.text
        if line >= len(starts):
            return len(text)
        start = starts[line]
        end = starts[line + 1] - 1 if line + 1 < len(starts) else len(text)
        if text[start:end].isascii():
            return min(start + column, end)
        for offset in range(start, end):
            column -= self._width(text[offset])
            if column < 0:
                return offset
        return end
