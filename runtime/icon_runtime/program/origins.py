"""Follows `#line` directives from generated source to the file that it was generated from."""

from __future__ import annotations

import os
from functools import lru_cache
from pathlib import Path

from icon_runtime.program.loader import file_stamp
from icon_runtime.syntax import files
from icon_runtime.syntax.source import Source, Span


def original_path(source: Source, name: str) -> Path | None:
    """The file that a `#line` directive names, if it exists and is not `source` itself.

    A code generator writes the name as it was given, which may be relative to any folder above the
    generated file.
    """
    for folder in source.path.parents if source.path and "\0" not in name else ():
        if os.path.isfile(path := os.path.normpath(folder / name)):
            return None if Path(path) == source.path else Path(path)
    return None


def original_paths(source: Source) -> list[Path]:
    """The files from which a parsed source says that it was generated."""
    names = dict.fromkeys(name for name, _ in source.renumberings.values() if name)
    return [path for name in names if (path := original_path(source, name))]


@lru_cache(maxsize=32)
def _read(path: Path, name: str, _stamp: object) -> Source | None:
    try:
        return files.from_bytes(files.read_bytes(path, regular=True), name, path)
    except files.UnreadableSource:
        return None


class Origins:
    """Maps spans of generated source to the original files. Each file is read once, so that all
    answers are consistent.
    """

    def __init__(self) -> None:
        self._files: dict[tuple[Source, str], Source | None] = {}

    def files_of(self, source: Source) -> list[Source]:
        names = dict.fromkeys(name for name, _ in source.renumberings.values() if name)
        return [found for name in names if (found := self._file(source, name))]

    def of(self, span: Span) -> Span:
        """The span in the original file, or `span` itself if there is no readable original."""
        source = span.source
        start = self._offset(source, span.start) if source.renumberings else None
        if start is None:
            return span
        original, first = start
        end = self._offset(source, span.end)
        if end is None or end[0] is not original or end[1] < first:
            return original.span(first, original.text.index("\n", first))
        return original.span(first, end[1])

    def _file(self, source: Source, name: str) -> Source | None:
        if (source, name) not in self._files:
            path = original_path(source, name)
            self._files[source, name] = _read(path, name, file_stamp(path)) if path else None
        return self._files[source, name]

    def _offset(self, source: Source, offset: int) -> tuple[Source, int] | None:
        name, number = source.reported(offset)
        original = self._file(source, name)
        if original is None or not 0 < number < len(original.line_starts):
            return None
        start, end = original.line_starts[number - 1], original.line_starts[number] - 1
        _, column = source.position(offset)
        generated = source.text[offset - column + 1 : source.text.find("\n", offset)]
        # A generator may indent a line, or rewrite it. In that case the column is unknown.
        shift = original.text.find(generated.strip(), start, end)
        if shift < 0:
            text = original.text[start:end]
            at_end = column > len(generated.rstrip())
            return original, end if at_end else end - len(text.lstrip())
        indent = len(generated) - len(generated.lstrip())
        return original, min(max(shift + column - 1 - indent, start), end)
