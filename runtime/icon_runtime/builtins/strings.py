"""Functions that make strings."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from icon_runtime.builtins.declaration import (
    CSET,
    INTEGER,
    LARGE_INTEGER,
    ONE,
    STRING,
    Effect,
    Inline,
    Parameter,
    function,
)
from icon_runtime.machine.reporting.image import NAMED_CSETS
from icon_runtime.machine.values.conversions import to_integer
from icon_runtime.machine.values.core import Cset, Value, new_cset
from icon_runtime.machine.values.errors import IconError, reserve_string

_S = Parameter("s", STRING)
_FIELD = Parameter("s1", STRING), Parameter("i", INTEGER, 1), Parameter("s2", STRING, " ")
_UPPER, _LOWER = NAMED_CSETS["ucase"], NAMED_CSETS["lcase"]
_LONGEST_REPLICATION = (1 << 60) - 1


@function(
    "char",
    Parameter("i", INTEGER),
    types="string",
    results=ONE,
    effects=Effect.NONE,
    inline=(Inline(("integer",), "chr(x)", "0 <= x and x < 256"),),
    help="The character whose code is `i`.",
)
def char(code: int) -> str:
    if not 0 <= code <= 255:
        raise IconError(205, code)
    return chr(code)


@function(
    "ord",
    _S,
    types="integer",
    results=ONE,
    effects=Effect.NONE,
    inline=(Inline(("string",), "ord(x)", "len(x) == 1"),),
    help="The code of the one character in `s`.",
)
def ord_(text: str) -> int:
    if len(text) != 1:
        raise IconError(205, text)
    return ord(text)


@function(
    "repl",
    _S,
    Parameter("i", INTEGER),
    types="string",
    results=ONE,
    effects=Effect.NONE,
    inline=(Inline(("string", "integer"), "x * y", "0 <= y and y < 10000 and len(x) < 10000"),),
    help="`i` copies of `s`, joined.",
)
def repl(text: str, times: int) -> str:
    size = len(text) * times
    if times < 0 or size > _LONGEST_REPLICATION:
        raise IconError(205, times)
    reserve_string(size)
    return text * times


@function(
    "reverse",
    _S,
    types="string",
    results=ONE,
    effects=Effect.NONE,
    inline=(Inline(("string",), "x[::-1]"),),
    help="`s` backwards.",
)
def reverse(text: str) -> str:
    return text[::-1]


@function(
    "trim",
    _S,
    Parameter("c", CSET, new_cset(" ")),
    types="string",
    results=ONE,
    effects=Effect.NONE,
    inline=(Inline(("string",), "x.rstrip(' ')"), Inline(("string", "cset"), "x.rstrip(y.text)")),
    help="`s` without the characters of `c` that end it.",
)
def trim(text: str, unwanted: Cset) -> str:
    return text.rstrip(unwanted.text)


class _Memo(dict[str, Any]):
    """Remembers a function's latest results. Indexing it is quicker than any call."""

    def __init__(self, work_out: Callable[[str], Any]) -> None:
        self._work_out = work_out

    def __missing__(self, key: str) -> Any:
        if len(self) >= 64:
            self.clear()
        result = self[key] = self._work_out(key)
        return result


def _mapping(old: str, new: str) -> bytes:
    if len(old) != len(new):
        raise IconError(208)
    return bytes.maketrans(old.encode("latin-1"), new.encode("latin-1"))


MAPPINGS = _Memo(lambda old: _Memo(partial(_mapping, old)))
"""`MAPPINGS[old][new]` is the translation table for `map`."""


@function(
    "map",
    Parameter("s1", STRING),
    Parameter("s2", STRING, _UPPER, "&ucase"),
    Parameter("s3", STRING, _LOWER, "&lcase"),
    types="string",
    results=ONE,
    effects=Effect.NONE,
    inline=(Inline(("string",), "x.lower()", "x.isascii()"),),
    intrinsic="map",
    help="`s1` with each character that is in `s2` replaced by the one at the same place in `s3`.",
)
def map_(text: str, old: str, new: str) -> str:
    if old == _UPPER and new == _LOWER and text.isascii():
        return text.lower()
    return text.encode("latin-1").translate(MAPPINGS[old][new]).decode("latin-1")


def _room(text: str, width: int) -> int:
    """How much of a field `text` leaves empty; negative if it does not fit."""
    if width < 0:
        raise IconError(205, width)
    reserve_string(width)
    return width - len(text)


def _padded(method: str) -> tuple[Inline, ...]:
    fits = "len(x) <= y and y < 10000"
    return (
        Inline(("string", "integer"), f"x.{method}(y)", fits),
        Inline(("string", "integer", "string"), f"x.{method}(y, z)", fits + " and len(z) == 1"),
    )


def _fill_from_left(padding: str, size: int) -> str:
    padding = padding or " "
    return (padding * (size // len(padding) + 1))[:size]


def _fill_from_right(padding: str, size: int) -> str:
    padding = padding or " "
    whole, part = divmod(size, len(padding))
    return padding[len(padding) - part :] + padding * whole


@function(
    "left",
    *_FIELD,
    types="string",
    results=ONE,
    effects=Effect.NONE,
    inline=_padded("ljust"),
    help="`s1` at the left of a field of `i` characters, padded with `s2` or cut at the right.",
)
def left(text: str, width: int, padding: str) -> str:
    if (room := _room(text, width)) <= 0:
        return text[:width]
    return (
        text.ljust(width, padding) if len(padding) == 1 else text + _fill_from_right(padding, room)
    )


@function(
    "right",
    *_FIELD,
    types="string",
    results=ONE,
    effects=Effect.NONE,
    inline=_padded("rjust"),
    help="`s1` at the right of a field of `i` characters, padded with `s2` or cut at the left.",
)
def right(text: str, width: int, padding: str) -> str:
    if (room := _room(text, width)) <= 0:
        return text[-room:]
    return (
        text.rjust(width, padding) if len(padding) == 1 else _fill_from_left(padding, room) + text
    )


@function(
    "center",
    *_FIELD,
    types="string",
    results=ONE,
    effects=Effect.NONE,
    help="`s1` in the middle of a field of `i` characters, padded with `s2` or cut at both ends.",
)
def center(text: str, width: int, padding: str) -> str:
    if (room := _room(text, width)) <= 0:
        start = (1 - room) // 2
        return text[start : start + width]
    return _fill_from_left(padding, room // 2) + text + _fill_from_right(padding, room - room // 2)


@lru_cache(maxsize=16)
def _tab_stops(arguments: tuple[Value, ...]) -> Callable[[int], int]:
    """The function from a column to the next stop. The last interval repeats for ever."""
    stops: list[int] = []
    for argument in arguments:
        stops.append(to_integer(argument))
        if len(stops) > 1 and stops[-1] <= stops[-2]:
            raise IconError(210, stops[-1])
    if stops and stops[0] <= 1:
        raise IconError(210, stops[0])
    stops = stops or [9]
    last = stops[-1]
    interval = last - (stops[-2] if len(stops) > 1 else 1)

    def next_stop(column: int) -> int:
        if column < last:
            return stops[bisect_right(stops, column)]
        return column + interval - (column - last) % interval

    return next_stop


def _retab(
    text: str, next_stop: Callable[[int], int], blanks: Callable[[str, int, int], str]
) -> str:
    """Replace each tab or run of spaces by `blanks(it, its column, the column after it)`."""
    parts = []
    column = 1
    for piece in re.findall(r"(?s)[!-~]+(?: [!-~]+)*| +|.", text):
        start = column
        if piece == "\t":
            column = next_stop(column)
        elif " " <= piece[0] <= "~":
            column += len(piece)
        elif piece == "\b":
            column -= 1
        elif piece in "\n\r":
            column = 1
        parts.append(blanks(piece, start, column) if piece[0] in " \t" else piece)
    return "".join(parts)


_STOPS = Parameter("i", LARGE_INTEGER, rest=True)


@function(
    "detab",
    _S,
    _STOPS,
    types="string",
    results=ONE,
    effects=Effect.NONE,
    help="`s` with spaces for its tabs. The stops are at columns `i`, by default 9, "
    "and go on at the last interval.",
)
def detab(text: str, *stops: Value) -> str:
    next_stop = _tab_stops(stops)
    if "\t" not in text:
        return text

    def spaces(_: str, start: int, end: int) -> str:
        reserve_string(end)
        return " " * (end - start)

    return _retab(text, next_stop, spaces)


@function(
    "entab",
    _S,
    _STOPS,
    types="string",
    results=ONE,
    effects=Effect.NONE,
    help="`s` with tabs for its runs of spaces. The stops are as for `detab`.",
)
def entab(text: str, *stops: Value) -> str:
    next_stop = _tab_stops(stops)
    if "  " not in text:
        return text

    def tabs(blank: str, column: int, end: int) -> str:
        first = next_stop(column)
        # A tab never stands for a single space, unless another tab follows it.
        if len(blank) == 1 or (first == column + 1 and next_stop(first) > end):
            return blank
        count = 0
        while (stop := next_stop(column)) <= end:
            column = stop
            count += 1
        return "\t" * count + " " * (end - column)

    return _retab(text, next_stop, tabs)
