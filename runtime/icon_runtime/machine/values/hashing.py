"""The iteration order of sets and tables.

The language leaves the order unspecified, but programs print it, so this module reproduces
Arizona's hash tables. There, the low bits of an entry's hash number select its chain, and a chain
is sorted by hash number and then by age. The number of chains (the "width") doubles when they
average more than five entries.

Here the entries are a dict, which compiled code adds to directly. The chains are built only when a
program needs the order, and are then updated incrementally: removals go through this module, and
the keys not yet in any chain are the last ones in the dict.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterator
from itertools import accumulate, compress, count, islice
from typing import Any

from icon_runtime.machine.values.conversions import WORD
from icon_runtime.machine.values.core import (
    Cset,
    Key,
    List,
    ProcedureValue,
    RecordValue,
    Set,
    Table,
    Value,
    from_key,
)
from icon_runtime.machine.values.files import File

_MIN_CHAINS = 16
_MAX_CHAINS = _MIN_CHAINS << 19
_LOAD_FACTOR = 5
_UNSIGNED = (1 << 64) - 1
_DIGIT = (1 << 32) - 1

_ChainEntry = tuple[int, int, Key]
"""An entry's hash number, its age, and its key."""


def hash_number(key: Key) -> int:
    """Arizona's hash function."""
    kind = key.__class__
    if kind is str:
        number = 0
        for code in key[:10].encode("latin-1"):
            number = (number + code) * 37
        return number + len(key)
    if kind is List:
        return 13255 * key.serial >> 10  # type: ignore[no-any-return]
    if kind is int:
        if -WORD <= key < WORD:
            return (13255 * key & _UNSIGNED) >> 10  # type: ignore[no-any-return]
        size = abs(key)
        rest = (size.bit_length() - 1) // 32
        return rest << 16 ^ (size >> 32 * rest << 8) & _DIGIT ^ size & _DIGIT  # type: ignore[no-any-return]
    if isinstance(key, (RecordValue, Set, Table)):
        return 13255 * key.serial >> 10
    if kind is tuple:
        scaled = key[0] * 1129.27586206896558
        if -WORD <= scaled < 2 * WORD:
            return int(scaled) & _UNSIGNED
        return 0 if scaled > 0 else WORD
    if kind is Cset:
        bits = sum(1 << ord(member) for member in key.text)
        number = 0
        for shift in range(224, -1, -32):
            number = (number + (bits >> shift & _DIGIT)) * 37 & _UNSIGNED
        return number % 1048583
    if kind is ProcedureValue:
        return hash_number(key.name)
    # The rest hash to Arizona's code for their type.
    return 0 if key is None else 5 if kind is File else 18


def _width_for(size: int, width: int = _MIN_CHAINS) -> int:
    """The number of chains that a table of `size` entries has, after growing from `width`."""
    while size > _LOAD_FACTOR * width and width < _MAX_CHAINS:
        width *= 2
    return width


def _in_storage_order(chains: list[list[_ChainEntry]]) -> list[list[_ChainEntry]]:
    """The order that `?` and `sort` use: each segment of chains added by one doubling, reversed."""
    ordered = chains[_MIN_CHAINS - 1 :: -1]
    while (done := len(ordered)) < len(chains):
        ordered += chains[2 * done - 1 : done - 1 : -1]
    return ordered


class _HashChains:
    """The hash chains that Arizona would have for the entries of one set or table."""

    __slots__ = ("age", "chains", "entries", "removals", "size", "stored", "totals", "width")

    def __init__(self, entries: dict[Key, Any], width: int) -> None:
        self.entries = entries
        self.width = width
        """The number of chains, unless the dict has since outgrown it. Removal never lowers it."""
        self.chains: list[list[_ChainEntry]] = []
        self.stored: list[list[_ChainEntry]] = []
        """The same chains, in storage order."""
        self.totals: list[int] = []
        """The running total of the lengths of `stored`; empty when out of date."""
        self.size = 0
        """How many entries the chains hold."""
        self.age = self.removals = 0

    def update(self) -> list[list[_ChainEntry]]:
        """Insert the keys added to the dict since the last call, and return the chains."""
        entries, chains = self.entries, self.chains
        added = len(entries) - self.size
        if chains and not added:
            return chains
        fresh = list(islice(reversed(entries), added))[::-1] if self.size else entries
        links = list(zip(map(hash_number, fresh), count(self.age), fresh))
        self.age += added
        self.size += added
        self.totals = []
        self.width = _width_for(self.size, self.width)
        mask = self.width - 1
        if len(chains) == self.width:
            for link in links:
                insort(chains[link[0] & mask], link)
            return chains
        for chain in chains:
            links += chain
        links.sort()
        self.chains = chains = [[] for _ in range(self.width)]
        self.stored = _in_storage_order(chains)
        for link in links:
            chains[link[0] & mask].append(link)
        return chains

    def unlink(self, key: Key) -> None:
        """Remove a key from its chain. Call this before deleting the key from the dict."""
        if not self.chains:
            self.width = _width_for(len(self.entries), self.width)
            return
        number = hash_number(key)
        chains = self.chains if self.size == len(self.entries) else self.update()
        chain = chains[number & self.width - 1]
        at = bisect_left(chain, (number,))
        while chain[at][2] is not key and chain[at][2] != key:
            at += 1
        del chain[at]
        self.size -= 1
        self.removals += 1
        self.totals = []


def _chains_of(container: Set | Table) -> _HashChains:
    layout: _HashChains | None = container.layout
    if layout is None:
        layout = container.layout = _HashChains(container.entries, _MIN_CHAINS)
    return layout


def _width(container: Set | Table) -> int:
    layout = container.layout
    return _width_for(len(container.entries), layout.width if layout else _MIN_CHAINS)


def _set_width(container: Set | Table, width: int) -> None:
    if width > _MIN_CHAINS:
        container.layout = _HashChains(container.entries, width)


def _narrowed(width: int, size: int) -> int:
    """The width of a copy, which has no more chains than entries."""
    while width > max(size, _MIN_CHAINS):
        width //= 2
    return width


def keys(container: Set | Table) -> Iterator[Value]:
    """A set's members or a table's keys, in Arizona's order.

    An entry that is added during iteration is generated if it sorts after the current position.
    """
    layout, entries = _chains_of(container), container.entries
    chains = layout.update()
    doublings: list[tuple[int, tuple[int, _ChainEntry]]] = []
    """For each doubling during iteration: the old mask, and the position reached by then."""
    slots = compress(count(), chains)
    while (slot := next(slots, None)) is not None:
        chain, at = chains[slot], 0
        while at < len(chain):
            link = chain[at]
            at += 1
            if doublings and any((link[0] & mask, link) <= mark for mask, mark in doublings):
                continue
            size, removals = len(entries), layout.removals
            key = link[2]
            yield key[0] if key.__class__ is tuple else key
            if size != len(entries) or removals != layout.removals:
                if layout.update() is not chains:
                    doublings.append((len(chains) - 1, (slot, link)))
                    chains = layout.chains
                    slots = compress(count(slot + 1), islice(chains, slot + 1, None))
                chain = chains[slot]
                at = bisect_right(chain, link)


def stored_keys(container: Set | Table) -> list[Key]:
    """The keys in the order that decides between values that sort as equal."""
    layout = _chains_of(container)
    layout.update()
    return [link[2] for chain in layout.stored for link in chain]


def nth_key(container: Set | Table, index: int) -> Value:
    """The member or key that `?` chooses, counting from 0."""
    layout = container.layout
    if layout is None or layout.size != len(container.entries):
        layout = _chains_of(container)
        layout.update()
    if layout.width == _MIN_CHAINS:
        # To walk a few chains is faster than to total them after each change.
        for chain in layout.stored:
            if index < len(chain):
                return from_key(chain[index][2])
            index -= len(chain)
    if not layout.totals:
        layout.totals = list(accumulate(map(len, layout.stored)))
    slot = bisect_right(layout.totals, index)
    return from_key(layout.stored[slot][index - layout.totals[slot]][2])


def remove(container: Set | Table, value: Value) -> None:
    key = (value,) if value.__class__ is float else value
    entries = container.entries
    if key in entries:
        if container.layout or len(entries) > _LOAD_FACTOR * _MIN_CHAINS:
            _chains_of(container).unlink(key)
        del entries[key]


def set_of(values: list[Value]) -> Set:
    """A set of some values. As in Arizona, duplicates count towards the number of chains."""
    result = Set({(value,) if value.__class__ is float else value: None for value in values})
    _set_width(result, _width_for(len(values)))
    return result


def copy(container: Set | Table) -> Set | Table:
    entries = container.entries.copy()
    result = Set(entries) if isinstance(container, Set) else Table(entries, container.default)
    _set_width(result, _narrowed(_width(container), len(entries)))
    return result


def detach(container: Set | Table) -> None:
    """Replace a container's `entries` and `layout` with copies, so the originals stay unchanged."""
    old = container.layout
    container.entries = container.entries.copy()
    # The chains can be rebuilt on demand, because the dict keeps its keys in order of age.
    container.layout = _HashChains(container.entries, old.width) if old else None


def union(left: Set, right: Set) -> Set:
    if len(right.entries) > len(left.entries):
        left, right = right, left
    result = Set(left.entries | right.entries)
    _set_width(result, _narrowed(_width(left), len(left.entries)))
    return result


def _subset(source: Set, entries: dict[Key, None]) -> Set:
    result = Set(entries)
    _set_width(result, _narrowed(_width_for(len(source.entries)), len(entries)))
    return result


def intersection(left: Set, right: Set) -> Set:
    if len(right.entries) < len(left.entries):
        left, right = right, left
    other = right.entries
    return _subset(left, {key: None for key in left.entries if key in other})


def difference(left: Set, right: Set) -> Set:
    other = right.entries
    return _subset(left, {key: None for key in left.entries if key not in other})
