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
"""How many levels of contents are shown."""
_MOST_RECORDS = 5
"""More record types than this are shown as "record"."""
_PARTS = {LIST: ELEMENTS, SET: MEMBERS, COEXPRESSION: RESULTS}


def type_text(types: int, program: ProgramTypes | None = None) -> str:
    """A type set in words. Without `program`, only its kinds are named."""
    return _series(alternatives(types, program))


def alternatives(
    types: int, program: ProgramTypes | None, around: tuple[int, ...] = ()
) -> list[str]:
    """Each type of a type set in words. `around` has the structures that contain it."""
    if types & ANY == ANY:
        return ["any type"]
    if types & ANY == ANY & ~NULL:
        return ["any type but null"]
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
            inside = _contents(program, own, kind, around)
            found.append(f"{name}[{inside}]" if inside else name)
        else:
            found.append(name)
    return found


def _contents(program: ProgramTypes, types: int, kind: int, around: tuple[int, ...]) -> str:
    """What goes in the brackets. It is empty for structures that never hold anything."""
    if len(around) >= _DEPTH or types in around:
        return "…"

    def text(held: int) -> str:
        return _series(alternatives(held, program, (*around, types)))

    if kind != TABLE:
        return text(program.contents(types, _PARTS[kind]))
    keys = program.contents(types, KEYS)
    # A null default only marks a key as absent. Any other is a value that a lookup gives.
    values = program.contents(types, VALUES) | program.contents(types, DEFAULT) & ~NULL
    return f"{text(keys)} → {text(values)}" if keys else ""


def _series(words: list[str]) -> str:
    return f"{', '.join(words[:-1])} or {words[-1]}" if len(words) > 1 else "".join(words)
