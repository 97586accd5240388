"""A source file's text, ranges in it, and the problems found there."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path


@dataclass(eq=False)
class Source:
    """Text as the user sees it in an editor: Unicode, with a newline ending each line."""

    name: str
    """What `&file` and messages call the file: its name as the user or `link` gave it."""
    text: str
    path: Path | None = None
    encoding: str = "utf-8"
    """How the characters of a literal become the bytes of an Icon string."""

    @cached_property
    def line_starts(self) -> list[int]:
        starts = [0]
        find = self.text.find
        while (newline := find("\n", starts[-1])) >= 0:
            starts.append(newline + 1)
        return starts

    def position(self, offset: int) -> tuple[int, int]:
        """The line and the column, in characters, of an offset. Both count from 1."""
        line = bisect_right(self.line_starts, offset)
        return line, offset - self.line_starts[line - 1] + 1

    def reported(self, offset: int) -> tuple[str, int]:
        """The file name and line that a running program reports, which `$line` can change."""
        return self.name, self.position(offset)[0]


@dataclass(frozen=True, slots=True)
class Span:
    """A range of characters. Text that came from `$define` has the span of the defined name."""

    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line(self) -> int:
        return self.source.position(self.start)[0]

    @property
    def column(self) -> int:
        return self.source.position(self.start)[1]

    @property
    def reported(self) -> tuple[str, int]:
        return self.source.reported(self.start)


@dataclass(frozen=True, slots=True)
class Problem:
    """A reason why a program cannot be translated or linked."""

    span: Span
    code: str
    message: str

    def __str__(self) -> str:
        return f"{self.span.source.name}:{self.span.line}:{self.span.column}: {self.message}"
