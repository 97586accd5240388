"""Watchers of one part of a structure, and of all its parts. Creating either is a change."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from copy import copy
from itertools import islice
from types import FrameType
from typing import Any

from icon_dap.engine.inspect.addresses import (
    PartAt,
    StructureAt,
    counter,
    find_structure,
    key_in,
    key_name,
    key_named,
    part_of,
)
from icon_dap.engine.inspect.stacks import CallStacks
from icon_dap.engine.running.run import Run
from icon_dap.engine.watch.targets import INDIRECT, written_by
from icon_dap.engine.watch.watcher import ABSENT, Change, Probe, Watcher, change
from icon_runtime.machine.code import WRITES_ANYTHING, creation_key, write_key, write_key_of_field
from icon_runtime.machine.values.core import (
    FAIL,
    List,
    RecordValue,
    Set,
    Table,
    Value,
    field_slot,
    from_key,
    to_key,
)


class _StructureWatcher(Watcher):
    """Waits until the run has created the structure, and then lets a subclass watch it."""

    def __init__(self, run: Run, address: PartAt | StructureAt) -> None:
        super().__init__(run)
        self._address = address
        self._latest_serial = latest = counter(CallStacks(run), address.kind)
        self._structure: Value = None
        self._is_sought = False
        type_name, serial = address.kind.partition(" ")[0], address.serial
        self.probe = lambda target, detail: latest() >= serial
        flags = {write_key(type_name), WRITES_ANYTHING, *map(write_key_of_field, self._fields())}
        if latest() < serial:
            flags.add(creation_key(type_name))
        # The parts of a captured expression are locals, which any call may assign to.
        self.flags = run.build.flags if type_name == "expression" else flags

    def _fields(self) -> tuple[str, ...]:
        for record in self.run.loaded.record_types():
            if self._address.kind == f"record {record.type_name}":
                return record.field_names
        return ()

    def reset(self) -> None:
        if not self._is_sought and self._latest_serial() >= self._address.serial:
            self._is_sought = True
            self._structure = find_structure(CallStacks(self.run), self._address)
            self.set_probe(lambda target, detail: False)
        if self._structure is not None:
            self.set_probe(self._begin(self._structure))

    def check(self, number: int, frame: FrameType) -> Change | None:
        if self._structure is not None:
            return self._compare(self._structure)
        self.reset()
        return None if self._structure is None else self._creation(self._structure)

    def _begin(self, structure: Value) -> Probe:
        """Note the structure's present state, and return the probe for it."""
        raise NotImplementedError

    def _creation(self, structure: Value) -> Change | None:
        """The change that creating the structure has made. It is called after `_begin`."""
        raise NotImplementedError

    def _compare(self, structure: Value) -> Change | None:
        raise NotImplementedError


class PartWatcher(_StructureWatcher):
    """Watches an element, an entry, a member or a field, which may be absent for a time.

    An element stays the same one when others are added or removed before it.
    """

    def __init__(self, run: Run, address: PartAt) -> None:
        self._selector = address.selector
        super().__init__(run, address)
        self._value: Value = ABSENT
        self._key: Value = None
        self._read: Callable[[], Value] = lambda: ABSENT

    def _fields(self) -> tuple[str, ...]:
        return tuple(name for name in super()._fields() if name == self._selector)

    def _begin(self, structure: Value) -> Probe:
        # Each probe does its own reading, since calling `_read` would double its cost.
        if isinstance(structure, List):
            probe = self._begin_element(structure, int(self._selector))
        elif isinstance(structure, Set | Table):
            probe = self._begin_entry(structure, str(self._selector))
        else:
            probe = self._begin_field(structure, str(self._selector))
        self._value = self._read()
        return probe

    def _begin_element(self, owner: List, slot: int) -> Probe:
        def read() -> Value:
            index = slot - owner.origin
            self._key = index - owner.before
            return owner.items[index] if 0 < self._key <= owner.size else ABSENT

        def probe(target: Any, detail: Any) -> bool:
            if target.__class__ is list and detail != slot - owner.origin:
                return False
            index = slot - owner.origin
            if 0 < index - owner.before <= owner.size:
                return owner.items[index] is not self._value
            return self._value is not ABSENT

        self._read = read
        return probe

    def _begin_entry(self, owner: Set | Table, name: str) -> Probe:
        if (key := key_named(name)) is FAIL and (key := key_in(owner, name)) is FAIL:
            return self._await_key(owner, name)
        self._key, key = key, to_key(key)
        self._read = lambda: owner.entries.get(key, ABSENT)
        return lambda target, detail: owner.entries.get(key, ABSENT) is not self._value

    def _await_key(self, owner: Set | Table, name: str) -> Probe:
        """Wait for a key, such as a structure, that cannot be made from its name."""
        suffix = name.rpartition("_")[2]
        serial = int(suffix) if suffix.isdecimal() and len(suffix) < 19 else None

        def read() -> Value:
            # An operation adds at most two keys, and a dict keeps the newest last.
            if name in map(key_name, map(from_key, islice(reversed(owner.entries), 2))):
                self.set_probe(self._begin_entry(owner, name))
                return self._read()
            return ABSENT

        def probe(target: Any, detail: Any) -> bool:
            if target.__class__ in INDIRECT:
                return any(written is owner for written, _ in written_by(target))
            is_owner = target is owner or target is owner.entries
            return is_owner and getattr(detail, "serial", None) == serial

        self._read = read
        return probe

    def _begin_field(self, owner: Value, name: str) -> Probe:
        variable, slot, self._key = part_of(owner, name), field_slot(name), name
        self._read = variable.get if variable else lambda: ABSENT
        return lambda target, detail: getattr(owner, slot, ABSENT) is not self._value

    def _creation(self, structure: Value) -> Change | None:
        return change(ABSENT, self._value, structure, self._key)

    def _compare(self, structure: Value) -> Change | None:
        old, self._value = self._value, self._read()
        return change(old, self._value, structure, self._key)


class ContentsWatcher(_StructureWatcher):
    """Watches every part of a list, set, table or record, but not the structures in those parts.

    It keeps a copy, and compares only the parts that the writes name, and the ends of a list.
    """

    def __init__(self, run: Run, address: StructureAt) -> None:
        super().__init__(run, address)
        self._copy: Any = None
        self._written: list[Value] = []
        """The keys, or the indexes into a list's `items`, of the writes since the last port."""

    def _begin(self, structure: Value) -> Probe:
        storage: object = structure
        if isinstance(structure, List):
            self._copy, storage = copy(structure), structure.items
            self._copy.items = structure.items.copy()
        elif isinstance(structure, RecordValue):
            self._copy = structure.values()
        else:
            self._copy, storage = structure.entries.copy(), structure.entries
        written = self._written

        def probe(target: Any, detail: Any) -> bool:
            if target is storage or target is structure:
                written.append(detail)
            elif target.__class__ in INDIRECT:
                written.extend([key for owner, key in written_by(target) if owner is structure])
            return bool(written)

        return probe

    def _creation(self, structure: Value) -> Change | None:
        return Change(ABSENT, structure)

    def _compare(self, structure: Value) -> Change | None:
        if not self._written:
            return None
        if isinstance(structure, List):
            differences = self._elements(structure)
        elif isinstance(structure, RecordValue):
            differences = self._record_fields(structure)
        else:
            differences = self._entries(structure)
        found = [*filter(None, differences)]
        self._written.clear()
        return found[0]._replace(others=len(found) - 1) if found else None

    # Each of these brings the copy up to date.

    def _elements(self, owner: List) -> Iterator[Change | None]:
        kept: List = self._copy
        first = owner.origin + owner.before
        while kept.origin + kept.before < first:
            yield Change(kept.get(), ABSENT, owner, 1)
        while (place := kept.origin + kept.before - first) > 0:
            kept.push(new := owner.items[owner.before + place])
            yield Change(ABSENT, new, owner, place)
        while (place := kept.size) > owner.size:
            yield Change(kept.pull(), ABSENT, owner, place)
        while (place := kept.size + 1) <= owner.size:
            kept.put(new := owner.items[owner.before + place])
            yield Change(ABSENT, new, owner, place)
        for index in self._written:
            if index.__class__ is int and 0 < (place := index - owner.before) <= owner.size:
                yield change(kept.items[kept.before + place], owner.items[index], owner, place)
                kept.items[kept.before + place] = owner.items[index]

    def _entries(self, owner: Set | Table) -> Iterator[Change | None]:
        for key in map(to_key, self._written):
            old, new = self._copy.pop(key, ABSENT), owner.entries.get(key, ABSENT)
            if new is not ABSENT:
                self._copy[key] = new
            yield change(old, new, owner, from_key(key))

    def _record_fields(self, owner: RecordValue) -> Iterator[Change | None]:
        olds, self._copy = self._copy, owner.values()
        for name, old, new in zip(owner.field_names, olds, self._copy, strict=True):
            yield change(old, new, owner, name)
