"""The order in which `sort` and `sortf` put values: by type, and then within the type."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from icon_runtime.machine.values.conversions import position
from icon_runtime.machine.values.core import List, RecordValue, Value, type_name

_TYPES = "null integer real string cset file co-expression procedure list set table record"
_RANKS = {name: rank for rank, name in enumerate([*_TYPES.split(), "expression"])}

SortKey = Callable[[Value], tuple[Any, ...]]


def sort_key(value: Value) -> tuple[Any, ...]:
    if isinstance(value, RecordValue):
        return _RANKS["record"], value.type_name, value.serial
    kind = type_name(value)
    match kind:
        case "integer" | "real" | "string":
            return _RANKS[kind], value
        case "null":
            return (_RANKS[kind],)
        case "cset":
            return _RANKS[kind], value.text
        case "file" | "procedure":
            return _RANKS[kind], value.name
    return _RANKS[kind], value.serial


def sort_key_for(values: list[Value]) -> SortKey | None:
    """The key function for sorting `values`, or None if Python's faster default order is right."""
    kinds = set(map(type, values))
    return None if len(kinds) == 1 and kinds <= {int, float, str} else sort_key


def field_key(index: int) -> SortKey:
    """The key for `sortf`. A list or record without element `index` sorts first within its type."""

    def key(value: Value) -> tuple[Any, ...]:
        own = sort_key(value)
        field: tuple[Any, ...] = ()
        if isinstance(value, List):
            if 0 < (at := position(index, value.size)) <= value.size:
                field = sort_key(value.items[value.before + at])
        elif isinstance(value, RecordValue):
            size = len(value.slots)
            if 0 < (at := position(index, size)) <= size:
                field = sort_key(getattr(value, value.slots[at - 1]))
        return own[0], field, own

    return key
