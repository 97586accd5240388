"""Tracks how a program's files have changed since its launch.

The editor counts lines in a file as it is now, but the program runs the text that it was launched
with. Lines that differ only in their indent are matched. Any other changed line has no counterpart.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from difflib import SequenceMatcher
from itertools import takewhile
from operator import eq
from pathlib import Path

from icon_runtime.program.loader import file_stamp, real_path
from icon_runtime.syntax import files
from icon_runtime.syntax.source import Source, Span
from icon_runtime.ucode import DecompiledSource

_EXACT_LINES = 2000
"""Above this many changed lines, `difflib` ignores very frequent lines when it matches."""


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _common_prefix(a: list[str], b: list[str]) -> int:
    """How many lines two texts have in common at their start."""
    return sum(takewhile(bool, map(eq, a, b)))


class SourceDiff:
    """The difference between two texts of one file. Lines and columns count from 1."""

    def __init__(self, old: Source, new: Source) -> None:
        self.new = new
        self._old_lines, self._new_lines = old.text.split("\n"), new.text.split("\n")
        a, b = ([line.strip() for line in lines] for lines in (self._old_lines, self._new_lines))
        head = _common_prefix(a, b)
        tail = _common_prefix(a[head:][::-1], b[head:][::-1])
        middles = a[head : len(a) - tail], b[head : len(b) - tail]
        matcher = SequenceMatcher(None, *middles, autojunk=len(middles[1]) > _EXACT_LINES)
        runs = [(head + i, head + j, size) for i, j, size in matcher.get_matching_blocks()]
        runs += [(0, 0, head), (len(a) - tail, len(b) - tail, tail)]
        self._forward = {i + n: j + n for i, j, size in runs for n in range(1, size + 1)}
        self._backward = {new_line: line for line, new_line in self._forward.items()}

    def _shift(self, line: int) -> int:
        """How far an old line's text has moved to the right."""
        return _indent(self._new_lines[self._forward[line] - 1]) - _indent(
            self._old_lines[line - 1]
        )

    def _offset(self, line: int, column: int) -> int:
        return self.new.line_starts[self._forward[line] - 1] + max(
            column - 1 + self._shift(line), 0
        )

    def to_new(self, span: Span) -> Span | None:
        """Map a span of the old text to the new, or give None if its first line has changed.

        If only its last line has changed, the result is an empty span at its start.
        """
        if span.line not in self._forward:
            return None
        start, end = self._offset(span.line, span.column), span.source.position(span.end)
        return self.new.span(start, self._offset(*end) if end[0] in self._forward else start)

    def to_old(self, line: int, column: int | None) -> tuple[int, int | None] | None:
        """Map a line and column of the new text to the old, or give None if the line has changed.

        A new comment or blank line maps to the line after it.
        """
        while line not in self._backward and 0 < line < len(self._new_lines):
            if self._new_lines[line - 1].strip()[:1] not in ("", "#"):
                return None
            line, column = line + 1, None
        if line not in self._backward:
            return None
        old = self._backward[line]
        return old, column and max(column - self._shift(old), 1)


class SourceTracker:
    """Keeps a diff for each changed source, and warns the user at the first change."""

    def __init__(self, log: Callable[[str], None]) -> None:
        self.log = log
        self._has_warned = False
        self._unsaved: dict[Path, str] = {}
        self._diffs: dict[Source, tuple[object, SourceDiff | None]] = {}

    def __getstate__(self) -> dict[str, object]:
        """Each process has its own way to the console, and sets `log` after unpickling."""
        return {**vars(self), "log": None}

    def set_unsaved(self, path: Path, text: str | None) -> None:
        """Use the text of an editor's buffer for a file, or with None, the file on disk again."""
        if text is None:
            self._unsaved.pop(real_path(path), None)
        else:
            self._unsaved[real_path(path)] = text.replace("\r\n", "\n")

    def of(self, source: Source) -> SourceDiff | None:
        """The source's current diff, or None if the file is unchanged or unreadable."""
        if not source.path or isinstance(source, DecompiledSource):
            return None
        unsaved = self._unsaved.get(real_path(source.path)) if self._unsaved else None
        version = file_stamp(source.path) if unsaved is None else unsaved
        if source not in self._diffs or self._diffs[source][0] != version:
            self._diffs[source] = version, self._compare(source, source.path, unsaved)
        return self._diffs[source][1]

    def _compare(self, old: Source, path: Path, unsaved: str | None) -> SourceDiff | None:
        new = old
        if unsaved is not None:
            new = files.from_text(unsaved, old.name, path)
        else:
            with suppress(files.UnreadableSource):
                new = files.from_bytes(files.read_bytes(path, regular=True), old.name, path)
        if new.text == old.text:
            return None
        if not self._has_warned:
            self._has_warned = True
            self.log(f"{path.name} has changed since the launch. Restart to run the new text.")
        return SourceDiff(old, new)
