"""Preserves the vertical alignment that an author has made.

Two kinds are preserved. A column is a set of similar tokens at the same position on nearby lines,
at least one of which was padded with spaces. A hanging line is a continuation line that starts
under an operand of the line that it continues.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from icon_runtime.syntax.tokens import BEGINNERS, CLOSERS, OPERAND_ENDS, OPERATORS, Token

_MAX_LINE_GAP = 3
"""How many lines apart two tokens of one column may be."""
_RIGHT_ALIGNED = ("INTEGER", "REAL", "ASSIGN")
_OPERATOR_KINDS = frozenset(OPERATORS.values()) - CLOSERS - {"SEMICOLON", "LBRACE", "COLON"}


def width(text: str) -> int:
    return len(text.expandtabs())


@dataclass(eq=False)
class TokenLine:
    """The tokens of one line, each with the white space that is to come before it."""

    tokens: list[Token]
    gaps: list[str]
    old: list[int] = field(default_factory=list)
    """The original column of each token."""
    hangs_from: _Cell | None = None
    """The token of an earlier line under which this line starts."""

    def __post_init__(self) -> None:
        text, end = self.tokens[0].span.source.text, self.tokens[0].span.start
        end, column = text.rfind("\n", 0, end) + 1, 0
        for token in self.tokens:
            column += width(" " * (column % 8) + text[end : token.span.start]) - column % 8
            self.old.append(column)
            end = token.span.start

    def text(self, stop: int | None = None) -> str:
        pairs = zip(self.gaps[:stop], self.tokens, strict=False)
        return "".join(gap + token.text for gap, token in pairs)

    def column(self, index: int) -> int:
        """The column of a token with the current gaps."""
        return width(self.text(index) + self.gaps[index])

    def padding(self, index: int) -> int:
        """The original width of the space before a token."""
        return self.old[index] - self.old[index - 1] - len(self.tokens[index - 1].text)

    def starts_operand(self, index: int) -> bool:
        before, token = self.tokens[index - 1 : index + 1]
        return token.kind in BEGINNERS and before.kind not in OPERAND_ENDS


class _Cell(NamedTuple):
    """A token that takes part in an alignment."""

    line: TokenLine
    at: int
    """The token's index in the line."""
    offset: int = 0
    """The aligned point within the token: 0, or its length in a right-aligned column."""


class Continuations:
    """Finds hanging lines. Call `add` with each line, in order."""

    def __init__(self) -> None:
        self._open: list[TokenLine | None] = []
        """For each open bracket the line that it is on, or None for a brace."""
        self._first: TokenLine | None = None
        self._last: Token | None = None

    def add(self, line: TokenLine) -> None:
        """Process the next line. If the line hangs, replace its standard indent, `gaps[0]`."""
        goes_on = self._last is not None and self._last.kind in _OPERATOR_KINDS
        above = (self._open[-1] if self._open else None) or self._first
        if goes_on and above and line.old[0] in above.old[1:]:
            index = above.old.index(line.old[0])
            is_standard = line.old[0] - above.old[0] == len(line.gaps[0]) - len(above.gaps[0])
            if above.starts_operand(index) and not is_standard:
                line.hangs_from, line.gaps[0] = _Cell(above, index), " " * above.column(index)
        if not goes_on:
            self._first = line
        for token in line.tokens:
            if token.kind in ("LPAREN", "LBRACK", "LBRACE"):
                self._open.append(None if token.kind == "LBRACE" else line)
            elif token.kind in CLOSERS and self._open:
                self._open.pop()
        self._last = line.tokens[-1]


def _cells(line: TokenLine) -> Iterator[tuple[tuple[int, str, bool], _Cell, bool]]:
    """Yield `(key, cell, was padded)` for each token that could be aligned.

    Cells of one column have the same key: original column, token kind, and right alignment.
    """
    for index, token in enumerate(line.tokens[1:], 1):
        padding, usual = line.padding(index), len(line.gaps[index])
        if usual and padding:
            is_operand = line.starts_operand(index)
            kind = f"after {line.tokens[index - 1].kind}" if is_operand else token.kind
            yield (line.old[index], kind, False), _Cell(line, index), padding > 1
        if token.kind in _RIGHT_ALIGNED:
            cell = _Cell(line, index, len(token.text))
            yield (line.old[index] + cell.offset, token.kind, True), cell, padding > usual


def _columns(lines: list[TokenLine]) -> list[list[_Cell]]:
    """Group cells into columns, keeping those with several cells of which one was padded."""
    latest: dict[tuple[int, str, bool], tuple[int, list[_Cell]]] = {}
    padded: dict[int, list[_Cell]] = {}
    for number, line in enumerate(lines):
        for key, cell, is_padded in _cells(line):
            seen, column = latest.get(key, (number, []))
            column = column if number - seen <= _MAX_LINE_GAP else []
            column.append(cell)
            latest[key] = number, column
            if is_padded:
                padded[id(column)] = column
    return [column for column in padded.values() if len(column) > 1]


def align(lines: list[TokenLine]) -> None:
    """Widen the gaps of some consecutive lines, so that their columns are lined up again."""
    shifts = {line: len(line.gaps[0]) - line.old[0] for line in lines}

    def old(cell: _Cell) -> int:
        return cell.line.old[cell.at] + cell.offset

    def move(cell: _Cell, column: int) -> None:
        cell.line.gaps[cell.at] += " " * (column - cell.line.column(cell.at) - cell.offset)

    hanging = [[line.hangs_from, _Cell(line, 0)] for line in lines if line.hangs_from]
    for cells in sorted(_columns(lines) + hanging, key=lambda cells: old(cells[0])):
        wanted = max(cell.line.column(cell.at) + cell.offset for cell in cells)
        if cells[-1].at:
            wanted = max(wanted, min(old(cell) + shifts[cell.line] for cell in cells))
        for cell in cells:
            move(cell, wanted)
