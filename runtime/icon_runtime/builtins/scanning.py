"""Functions that analyse strings, and those that move through the subject of a scan."""

from __future__ import annotations

from collections.abc import Iterator

from icon_runtime.builtins.declaration import (
    CSET,
    INTEGER,
    MANY,
    MAYBE,
    STRING,
    Effect,
    Parameter,
    function,
)
from icon_runtime.machine.operations.operators import move_back
from icon_runtime.machine.reporting.image import NAMED_CSETS
from icon_runtime.machine.state import M
from icon_runtime.machine.values.conversions import as_string, position
from icon_runtime.machine.values.core import FAIL, Cset, Value, new_cset

_C = Parameter("c", CSET)
_I = Parameter("i", INTEGER)
_BOUNDS = Parameter("i", INTEGER, None, "&pos"), Parameter("j", INTEGER, None, "0")
_IN_S = (Parameter("s", STRING, None, "&subject"), *_BOUNDS)
_S1_IN_S2 = (Parameter("s1", STRING), Parameter("s2", STRING, None, "&subject"), *_BOUNDS)
_MOVES = Effect.READS_SCAN | Effect.MOVES_POS
_FROM_1 = " If the string is given, `i` defaults to 1."


def _fails_if_empty(characters: Value) -> bool | None:
    return False if as_string(characters) == "" else None


def _region(text: str | None, first: int | None, last: int | None) -> tuple[str, int, int]:
    """The string and the Python bounds to look in. A position out of range makes `end` -1."""
    if text is None:
        text = M.subject
        if first is None:
            first = M.pos
    size = len(text)
    if last is None and first is not None and 0 < first <= size:
        return text, first - 1, size
    start = 1 if first is None else position(first, size)
    end = size + 1 if last is None else position(last, size)
    if not (start and end):
        return "", 0, -1
    return (text, start - 1, end - 1) if start <= end else (text, end - 1, start - 1)


@function(
    "any",
    _C,
    *_IN_S,
    results=MAYBE,
    failure="the next character is not in the cset, or there is none",
    types="integer",
    effects=Effect.READS_SCAN,
    succeeds_for=_fails_if_empty,
    intrinsic="any",
    help="The position after the first character of `s[i:j]`, if that is in `c`." + _FROM_1,
)
def any_(wanted: Cset, subject: str | None, first: int | None, last: int | None) -> Value:
    text, start, end = _region(subject, first, last)
    return start + 2 if start < end and text[start] in wanted.text else FAIL


@function(
    "many",
    _C,
    *_IN_S,
    results=MAYBE,
    failure="the next character is not in the cset, or there is none",
    types="integer",
    effects=Effect.READS_SCAN,
    succeeds_for=_fails_if_empty,
    intrinsic="many",
    help="The position after the longest run of characters in `c` that begins `s[i:j]`. "
    "Fails if there is none." + _FROM_1,
)
def many(wanted: Cset, subject: str | None, first: int | None, last: int | None) -> Value:
    text, start, end = _region(subject, first, last)
    end = min(end, wanted.find_before(text, "0", start, end))
    return end + 1 if end > start else FAIL


@function(
    "match",
    *_S1_IN_S2,
    results=MAYBE,
    failure="the text does not begin with the string at that position",
    types="integer",
    effects=Effect.READS_SCAN,
    intrinsic="match",
    help="The position after `s1`, if `s2[i:j]` begins with it." + _FROM_1,
)
def match(wanted: str, subject: str | None, first: int | None, last: int | None) -> Value:
    text, start, end = _region(subject, first, last)
    return start + len(wanted) + 1 if end >= 0 and text.startswith(wanted, start, end) else FAIL


@function(
    "find",
    *_S1_IN_S2,
    results=MANY,
    failure="the string does not occur",
    types="integer",
    effects=Effect.READS_SCAN,
    intrinsic="find",
    help="Generates each position at which `s1` occurs in `s2[i:j]`." + _FROM_1,
)
def find(wanted: str, subject: str | None, first: int | None, last: int | None) -> Iterator[int]:
    text, start, end = _region(subject, first, last)
    while start <= end and (start := text.find(wanted, start, end) + 1):
        yield start


@function(
    "upto",
    _C,
    *_IN_S,
    results=MANY,
    failure="no character of the cset occurs",
    types="integer",
    effects=Effect.READS_SCAN,
    succeeds_for=_fails_if_empty,
    intrinsic="upto",
    help="Generates each position in `s[i:j]` that comes before a character in `c`." + _FROM_1,
)
def upto(wanted: Cset, subject: str | None, first: int | None, last: int | None) -> Iterator[int]:
    text, start, end = _region(subject, first, last)
    while 0 < (start := wanted.find_before(text, "1", start, end) + 1) <= end:
        yield start


@function(
    "bal",
    Parameter("c1", CSET, new_cset(NAMED_CSETS["cset"])),
    Parameter("c2", CSET, new_cset("(")),
    Parameter("c3", CSET, new_cset(")")),
    *_IN_S,
    results=MANY,
    failure="no character of the cset occurs where the brackets balance",
    types="integer",
    effects=Effect.READS_SCAN,
    help="Like `upto(c1)`, but only where the openers `c2` and closers `c3` passed so far "
    "balance." + _FROM_1,
)
def bal(
    wanted: Cset,
    openers: Cset,
    closers: Cset,
    subject: str | None,
    first: int | None,
    last: int | None,
) -> Iterator[int]:
    text, start, end = _region(subject, first, last)
    depth = 0
    for index in range(start, end):
        character = text[index]
        if not depth and character in wanted.text:
            yield index + 1
        if character in openers.text:
            depth += 1
        elif character in closers.text:
            if not depth:
                return
            depth -= 1


@function(
    "pos",
    _I,
    results=MAYBE,
    failure="`&pos` is at another position",
    types="integer",
    effects=Effect.READS_SCAN,
    intrinsic="pos",
    help="`&pos`, if it is at position `i`, which may count from the right.",
)
def pos(index: int) -> Value:
    return M.pos if position(index, len(M.subject)) == M.pos else FAIL


def _go(target: int) -> Iterator[str]:
    old, subject = M.pos, M.subject
    if 0 < target <= len(subject) + 1:
        M.pos = target
        yield subject[old - 1 : target - 1] if old <= target else subject[target - 1 : old - 1]
        M.pos = move_back(old)


@function(
    "tab",
    _I,
    results=MAYBE,
    failure="the position is outside the subject",
    types="string",
    effects=_MOVES,
    reversible=True,
    succeeds_for=lambda index: index in (0, 1) or None,
    intrinsic="tab",
    help="Moves `&pos` to `i` and gives the characters passed over. Moves back if resumed.",
)
def tab(index: int) -> Iterator[str]:
    return _go(position(index, len(M.subject)))


@function(
    "move",
    _I,
    results=MAYBE,
    failure="that would go past an end of the subject",
    types="string",
    effects=_MOVES,
    reversible=True,
    succeeds_for=lambda distance: distance == 0 or None,
    intrinsic="move",
    help="Adds `i` to `&pos` and gives the characters passed over. Moves back if resumed.",
)
def move(distance: int) -> Iterator[str]:
    return _go(M.pos + distance)
