"""Type sets in words: `integer or null`, `point`, `table[string → list[point]]`."""

from __future__ import annotations

from icon_runtime.analysis.domain.sites import DEFAULT, ELEMENTS, KEYS, MEMBERS, RESULTS, VALUES
from icon_runtime.analysis.domain.typesets import (
    ANY,
    COEXPRESSION,
    LIST,
    NAMES,
    NULL,
    OPAQUE,
    RECORD,
    SET,
    TABLE,
)
from icon_runtime.analysis.inference import ProgramTypes

_DEPTH = 3
"""The most levels of contents that are shown."""
_WIDEST = 100
"""Fewer levels are shown if the text would be longer than this."""
_MOST_RECORDS = 8
"""More record types than this are shown as "record"."""
_MOST_MISSING = 2
"""A set that lacks no more kinds than this is named by what it lacks."""
_PARTS = {LIST: ELEMENTS, SET: MEMBERS, COEXPRESSION: RESULTS}
_ANY_TYPE = "any type"


def type_text(types: int, program: ProgramTypes | None = None) -> str:
    """A type set in words. Without `program`, only its kinds are named."""
    for depth in range(_DEPTH, -1, -1):
        text = _series(alternatives(types, program, depth))
        if len(text) <= _WIDEST:
            break
    return text


def is_vague(types: int) -> bool:
    """Whether a type set has nearly every kind, so that it is called "any type"."""
    return (ANY & ~types).bit_count() <= _MOST_MISSING


def alternatives(
    types: int, program: ProgramTypes | None, depth: int = _DEPTH, around: tuple[int, ...] = ()
) -> list[str]:
    """Each type of a type set in words. `around` has the structures that contain it."""
    if is_vague(types):
        missing = [name for bit, name in enumerate(NAMES) if not types >> bit & 1]
        return [f"{_ANY_TYPE} but {_series(missing)}" if missing else _ANY_TYPE]
    found = []
    for bit, name in enumerate(NAMES):
        kind = 1 << bit
        if not types & kind:
            continue
        own = program.only(types, kind) if program else OPAQUE
        if not program or own & OPAQUE:
            found.append(name)
        elif kind == RECORD:
            records = program.records(own) or []
            found += records if 0 < len(records) <= _MOST_RECORDS else [name]
        elif kind == TABLE or kind in _PARTS:
            inside = _contents(program, own, kind, depth, around)
            found.append(f"{name}[{inside}]" if inside else name)
        else:
            found.append(name)
    return found


def _contents(
    program: ProgramTypes, types: int, kind: int, depth: int, around: tuple[int, ...]
) -> str:
    """What goes in the brackets. It is empty if the structures hold nothing, or anything."""
    if kind == TABLE:
        # A null default only marks a key as absent. Any other is what every key gives at first.
        values = program.contents(types, VALUES) | program.contents(types, DEFAULT) & ~NULL
        parts = [program.contents(types, KEYS) or ANY, values]
    else:
        parts = [program.contents(types, _PARTS[kind])]
    if not all(parts) or all(each & ANY == ANY for each in parts):
        return ""
    if len(around) >= depth or types in around:
        return "…"
    inner = (*around, types)
    return " → ".join(_series(alternatives(each, program, depth, inner)) for each in parts)


def _series(words: list[str]) -> str:
    return f"{', '.join(words[:-1])} or {words[-1]}" if len(words) > 1 else "".join(words)
