"""A ucode module as Icon text, laid out so that code keeps its original line numbers."""

from __future__ import annotations

import os
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from operator import itemgetter
from pathlib import Path

from icon_runtime.syntax.source import Source
from icon_runtime.ucode import phrases
from icon_runtime.ucode.decompiler import Undecodable, decompile_body
from icon_runtime.ucode.phrases import LocationMark, Phrase, PhrasePart, Spacing
from icon_runtime.ucode.reader import (
    DamagedUcode,
    GlobalEntry,
    Header,
    ProcedureCode,
    SourceLine,
    literal,
    read_code,
    read_header,
)

_MAX_BLANK_LINES = 2000
_MAX_INDENT = 20


@dataclass(eq=False)
class DecompiledSource(Source):
    """Text decompiled from ucode. `path` is the `.u2` file; the text exists only in memory."""

    has_code: bool = True
    """False if there is no `.u1` file. The procedures are then declared as plain globals."""
    locations: list[tuple[int, SourceLine]] = field(default_factory=list, repr=False)
    """Text offsets in ascending order, each with the original file and line."""
    declarations: list[tuple[int, Path, int]] = field(default_factory=list, repr=False)
    """Each declaration's offset, with the ucode file and line that it came from."""

    def reported(self, offset: int) -> tuple[str, int]:
        index = bisect_right(self.locations, offset, key=itemgetter(0))
        return self.locations[index - 1][1] if index else (self.name, 0)

    def stored_at(self, offset: int) -> tuple[Path, int]:
        """The ucode file and line of the declaration around an offset."""
        assert self.path
        index = bisect_right(self.declarations, offset, key=itemgetter(0))
        return self.declarations[index - 1][1:] if index else (self.path, 1)


def decompile(path: Path) -> DecompiledSource:
    """`path` names the `.u2` file. Raises `UnreadableSource`."""
    header, code_path = read_header(path), path.with_suffix(".u1")
    has_code = os.path.lexists(code_path)
    procedures = read_code(code_path) if has_code else {}
    declared = {each.name for each in header.globals if each.kind == "procedure"}
    if has_code and (mismatched := declared ^ procedures.keys()):
        raise DamagedUcode(
            code_path, f"it and {path.name} disagree on the procedure `{min(mismatched)}`"
        )
    source = DecompiledSource(code_path.name, "", path, has_code=has_code)
    builder = _TextBuilder(source, next((each.heading[0] for each in procedures.values()), ""))
    builder.add([" ".join(_directives(header))])
    for each in header.globals:
        if procedure := procedures.get(each.name):
            builder.add(_procedure(code_path, each, procedure), code_path, procedure.stored_at)
        elif each.kind == "record":
            builder.add(
                [f"record {each.name}({', '.join(header.fields[each.name])})"], path, each.stored_at
            )
        else:
            builder.add([f"global {each.name}"], path, each.stored_at)
    source.text = builder.text()
    return source


def _directives(header: Header) -> Iterator[str]:
    if header.links:
        yield "link " + ", ".join(map(literal, header.links))
    if invocables := [*map(literal, header.invocables), *["all"] * header.all_invocable]:
        yield "invocable " + ", ".join(invocables)


def _procedure(path: Path, declared: GlobalEntry, procedure: ProcedureCode) -> list[PhrasePart]:
    name, parameters = procedure.name, procedure.declared("parameter")
    if len(parameters) != abs(declared.arity):
        raise DamagedUcode(path, f"it and its `.u2` file disagree on the parameters of `{name}`")
    try:
        body = decompile_body(procedure)
    except Undecodable as fault:
        cause = f"the code of `{name}` makes no sense at line {fault.stored_at}"
        raise DamagedUcode(path, cause) from None
    items: list[PhrasePart] = [
        f"{storage} {', '.join(names)}"
        for storage in ("local", "static")
        if (names := procedure.declared(storage))
    ]
    if body.initial:
        items.append(phrases.control("initial ", body.initial))
    heading = f"procedure {name}({', '.join(parameters)}{'[]' * (declared.arity < 0)});"
    parts = [
        LocationMark(procedure.heading),
        heading,
        *phrases.statements([*items, *body.statements]),
    ]
    before_end = Spacing.NEXT_STATEMENT if len(parts) > 2 else Spacing.GAP
    return [*parts, before_end, LocationMark(body.end), "end"]


def _flattened(parts: list[PhrasePart]) -> Iterator[str | Spacing | LocationMark]:
    pending = parts[::-1]
    while pending:
        if isinstance(part := pending.pop(), Phrase):
            pending += reversed(part.parts)
        else:
            yield part


def _break_targets(parts: list[str | Spacing | LocationMark]) -> Iterator[SourceLine | None]:
    """For each part, last to first, the location of the operation that a line break there serves.

    The best place to break before an operation is the start of its statement, and the next best is
    the last gap before the operation.
    """
    for_gap = for_statement = None
    for part in reversed(parts):
        if isinstance(part, LocationMark) and part.location:
            for_gap = for_statement = part.location
        yield for_gap if part is Spacing.GAP else for_statement
        if isinstance(part, Spacing):
            for_gap = None
        if part in (Spacing.FIRST_STATEMENT, Spacing.NEXT_STATEMENT):
            for_statement = None


class _TextBuilder:
    """Accumulates text, breaking lines so that each operation is on its original line of `file`."""

    def __init__(self, source: DecompiledSource, file: str) -> None:
        self._source = source
        self._file = file
        self._pieces: list[str] = []
        self._length = self._depth = 0
        self._line = 1

    def text(self) -> str:
        return "".join(self._pieces) + "\n"

    def add(
        self, declaration: list[PhrasePart], path: Path | None = None, stored_at: int = 0
    ) -> None:
        parts = list(_flattened(declaration))
        targets = list(_break_targets(parts))
        if self._length:
            self._separate(targets[-1], " ")
        if path:
            self._source.declarations.append((self._length, path, stored_at))
        for part, location in zip(parts, reversed(targets), strict=True):
            if isinstance(part, str):
                self._write(part)
            elif isinstance(part, LocationMark):
                self._locate(part.location)
            elif part is Spacing.LAST_STATEMENT_ENDS:
                self._depth -= 1
            elif part is Spacing.GAP:
                self._separate(location, " ", continued=True)
            else:
                self._depth += part is Spacing.FIRST_STATEMENT
                self._separate(location, "; " if part is Spacing.NEXT_STATEMENT else " ")
                self._locate(location)

    def _write(self, text: str) -> None:
        self._pieces.append(text)
        self._length += len(text)

    def _locate(self, location: SourceLine | None) -> None:
        if location:
            self._source.locations.append((self._length, location))

    def _separate(self, location: SourceLine | None, inline: str, continued: bool = False) -> None:
        breaks = location[1] - self._line if location else 0
        if location and (location[0] != self._file or not 0 <= breaks <= _MAX_BLANK_LINES):
            # This code came through `$include` or `#line`, so its line number cannot be matched.
            breaks = int(not continued)
        self._line += breaks
        indent = "   " * min(self._depth + continued, _MAX_INDENT)
        self._write("\n" * breaks + indent if breaks else inline)
