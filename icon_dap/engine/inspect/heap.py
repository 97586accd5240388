"""Walks the structures that a program can reach, and takes snapshots of their contents."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from operator import is_
from types import CellType, GeneratorType
from typing import Any

from icon_runtime.machine.values import hashing
from icon_runtime.machine.values.coexpressions import CoExpression
from icon_runtime.machine.values.core import (
    Cset,
    Expression,
    List,
    RecordValue,
    Set,
    Table,
    Value,
    same,
)
from icon_runtime.machine.values.files import File
from icon_runtime.machine.values.variables import Variable, peek

STRUCTURES = (List, Set, Table, RecordValue)
ATOMS = frozenset({type(None), bool, int, float, str, Cset})
"""The types of values that are immutable, and refer to no other value."""


def _children(thing: Any, running: bool) -> Iterable[Any]:
    """The objects that a value, variable or Python container refers to directly."""
    match thing:
        case List():
            return thing.items
        case Set():
            return thing.entries
        case Table():
            return [*thing.entries, *thing.entries.values(), thing.default]
        case RecordValue():
            return thing.values()
        case Expression():
            return thing.code.__closure__ or ()
        case CellType():
            return (thing.cell_contents,)
        case CoExpression():
            return (*thing.copies, thing.results) if running else thing.copies
        case Variable():
            return (peek(thing),)
        case GeneratorType(gi_frame=frame) if running and frame:
            return [*frame.f_locals.values(), thing.gi_yieldfrom]
        case list() | tuple():
            return thing
    return ()


def reachable(roots: Iterable[Any], *, running: bool = False) -> Iterator[Any]:
    """Yield each object reachable from the roots, except atoms.

    With `running`, the locals of suspended generators and co-expressions are followed too.
    """
    seen: dict[int, Any] = {}
    pending = [each for each in roots if each.__class__ not in ATOMS]
    while pending:
        if id(thing := pending.pop()) not in seen:
            seen[id(thing)] = thing
            yield thing
            children = _children(thing, running)
            if not ATOMS.issuperset(map(type, children)):
                pending += [each for each in children if each.__class__ not in ATOMS]


def _all_same(left: Iterable[Value], right: Iterable[Value]) -> bool:
    left, right = list(left), list(right)
    return len(left) == len(right) and (all(map(is_, left, right)) or all(map(same, left, right)))


def _mutable_fields(thing: Any) -> tuple[str, ...]:
    """The names of the attributes that a snapshot must save for an object."""
    match thing:
        case List():
            return "items", "before", "origin", "size"
        case Set() | Table():
            return "entries", "layout"
        case RecordValue():
            return thing.slots
        case CellType():
            return ("cell_contents",)
        case File():
            return "readable", "writable"
    return ()


class HeapSnapshot:
    """Saves the contents of some structures, so that changes to them can be undone.

    Each structure is given a copy of its contents to work on. A suspended generator still iterates
    over the original, so it is not disturbed.
    """

    def __init__(self, things: Iterable[Any]) -> None:
        self._originals = [
            (thing, [getattr(thing, name) for name in names])
            for thing in things
            if (names := _mutable_fields(thing))
        ]
        for thing, _ in self._originals:
            if isinstance(thing, List):
                thing.items = thing.items.copy()
            elif isinstance(thing, Set | Table):
                hashing.detach(thing)

    def restore(self) -> bool:
        """Put the original contents back. Returns whether any had changed."""
        changed = False
        for thing, values in self._originals:
            changed = changed or not _is_unchanged(thing, values)
            for name, value in zip(_mutable_fields(thing), values, strict=True):
                setattr(thing, name, value)
        return changed


def _is_unchanged(thing: Any, old: list[Any]) -> bool:
    if isinstance(thing, List):
        return _all_same(thing.values(), old[0][old[1] + 1 :])
    if isinstance(thing, Set | Table):
        return _all_same(thing.entries, old[0]) and _all_same(
            thing.entries.values(), old[0].values()
        )
    return _all_same((getattr(thing, name) for name in _mutable_fields(thing)), old)
