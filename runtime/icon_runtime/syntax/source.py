"""A source file's text, ranges in it, and the problems found there."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, repeat
from operator import add
from pathlib import Path


@dataclass(eq=False)
class Source:
    """Text as the user sees it in an editor: Unicode, with a newline ending each line."""

    name: str
    """The name that `&file` and messages use: as the user or `link` gave it."""
    text: str = field(repr=False)
    path: Path | None = None
    encoding: str = "utf-8"
    """How the characters of a literal become the bytes of an Icon string."""
    renumberings: dict[int, tuple[str | None, int]] = field(default_factory=dict, repr=False)
    """By the offset of each `$line`, in order: the file name and line number that it sets."""

    @cached_property
    def line_starts(self) -> list[int]:
        lines = self.text.split("\n")[:-1]
        return list(accumulate(map(add, map(len, lines), repeat(1)), initial=0))

    def span(self, start: int, end: int) -> Span:
        return Span(self, start, end)

    def position(self, offset: int) -> tuple[int, int]:
        """The line and the column, in characters, of an offset. Both count from 1."""
        line = bisect_right(self.line_starts, offset)
        return line, offset - self.line_starts[line - 1] + 1

    def reported(self, offset: int) -> tuple[str, int]:
        """The file name and line that a running program reports, which `$line` can change."""
        name, shift = self.name, 0
        for start, (new_name, number) in self.renumberings.items():
            if start > offset:
                break
            name, shift = new_name or name, number - self.position(start)[0]
        return name, self.position(offset)[0] + shift


class Anchor:
    """A point from which spans are measured.

    When an edit leaves a declaration unchanged, its anchor is moved into the new text. So the
    declaration's nodes, and every analysis result keyed by them, stay valid.
    """

    __slots__ = ("offset", "source")

    def __init__(self, source: Source, offset: int) -> None:
        self.source = source
        self.offset = offset


class Span:
    """A range of characters in a source, from `start` up to but not including `end`.

    For example, in a source with the text "x := 10", `source.span(5, 7)` has the text "10", line 1
    and column 6. Text that came from `$define` has the span of the defined name.

    Offsets are stored relative to an `Anchor`, so an edit can move a span. Spans compare and hash
    by position, so a table that must survive an edit should be keyed by node instead.
    """

    __slots__ = ("_anchor", "_end", "_start")

    def __init__(self, origin: Source | Anchor, start: int, end: int) -> None:
        self._anchor = origin if isinstance(origin, Anchor) else Anchor(origin, 0)
        self._start = start
        self._end = end

    @property
    def source(self) -> Source:
        return self._anchor.source

    @property
    def start(self) -> int:
        return self._anchor.offset + self._start

    @property
    def end(self) -> int:
        return self._anchor.offset + self._end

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

    def through(self, last: Span) -> Span:
        """From this span's start to the end of `last`, or just this span if their files differ."""
        anchor, end = self._anchor, last._end
        if last._anchor is not anchor:
            end = last.end - anchor.offset if last.source is anchor.source else 0
        return Span(anchor, self._start, end) if end > self._end else self

    def touches(self, source: Source, offset: int) -> bool:
        """Whether a cursor is in this span or at its end."""
        anchor = self._anchor
        return self._start <= offset - anchor.offset <= self._end and anchor.source is source

    def part(self, start: int, end: int) -> Span:
        """A subrange of this span, with offsets counted from its start."""
        limit = self._end
        return Span(self._anchor, min(self._start + start, limit), min(self._start + end, limit))

    def after(self) -> Span:
        """The empty span at the end of this one."""
        return Span(self._anchor, self._end, self._end)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Span):
            return NotImplemented
        return (self.source, self.start, self.end) == (other.source, other.start, other.end)

    def __hash__(self) -> int:
        return hash((self.source, self.start, self.end))

    def __repr__(self) -> str:
        return f"Span({self.source.name!r}, {self.start}, {self.end})"


@dataclass(frozen=True, slots=True)
class Correction:
    """An edit that puts a problem right, for an editor to offer."""

    title: str
    span: Span
    text: str


@dataclass(frozen=True, slots=True)
class Problem:
    """A reason why a program cannot be translated or linked."""

    span: Span
    code: str
    message: str
    other: Span | None = None
    """A location in a second file that is equally responsible for the problem."""
    correction: Correction | None = None

    def __str__(self) -> str:
        return f"{self.span.source.name}:{self.span.line}:{self.span.column}: {self.message}"
