"""The types in the structures of a whole program, by allocation site."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

from icon_runtime.analysis.domain.sites import (
    ANY_FIELD,
    DEFAULT,
    ELEMENTS,
    ENTRY,
    KEYS,
    MEMBERS,
    SHIFTED,
    VALUES,
    AllocationSite,
    Part,
    SiteTable,
)
from icon_runtime.analysis.domain.typesets import ANY, LIST, OPAQUE, RECORD, TOP, union
from icon_runtime.analysis.solver.contexts import Instance
from icon_runtime.syntax import tree

POSITIONS = 12
"""The longest list literal whose elements' types are kept apart."""
_ANYWHERE = "anywhere"
"""What is stored in a list at an index that is not known."""
_ANY_SITE = -1
"""The site of what is stored through an opaque value. Every read includes it."""

OnGrowth = Callable[[str, int], None]
"""Takes a `topic`, and the bits of the sites in which it has grown."""


def topic(name: str) -> str:
    """The group of parts that a part belongs to. Readers are told of changes to a whole group."""
    return _TOPICS.get(name, name)


_TOPICS = {SHIFTED: ELEMENTS, ENTRY: VALUES, DEFAULT: VALUES}


class HeapReaders:
    """Which instances have read which sites, by topic."""

    def __init__(self, worklist: dict[Instance, None]) -> None:
        self._worklist = worklist
        self._by_topic: dict[str, dict[Instance, int]] = defaultdict(dict)
        self._ever_read: dict[str, int] = defaultdict(int)

    def add(self, reader: Instance, group: str, sites: int) -> None:
        readers = self._by_topic[group]
        readers[reader] = readers.get(reader, 0) | sites
        self._ever_read[group] |= sites

    def requeue(self, group: str, sites: int) -> None:
        """Put those that have read one of some sites back on the worklist."""
        if not self._ever_read[group] & sites:
            return
        readers = self._by_topic[group]
        for reader in [each for each, read in readers.items() if read & sites]:
            del readers[reader]
            self._worklist[reader] = None

    def clear(self) -> None:
        self._by_topic.clear()


class Heap:
    """A cell for each part of each site. Cells only grow."""

    def __init__(
        self, sites: SiteTable, records: Mapping[str, tree.Record], on_growth: OnGrowth
    ) -> None:
        self._sites = sites
        self._fields = {
            name: ["." + each.name for each in record.fields] for name, record in records.items()
        }
        self._on_growth = on_growth
        self._cells: dict[tuple[int, str | int], int] = defaultdict(int)
        self._reads: dict[str, dict[Part, int]] = defaultdict(dict)
        """Answers of `read`, by topic, until that topic grows."""
        self._writes: dict[Part, int] = defaultdict(int)
        """What `write` has done already."""

    def drop_caches(self) -> None:
        self._reads.clear()
        self._writes.clear()

    def read(self, part: Part) -> int:
        if part.owners & OPAQUE:
            return TOP
        known = self._reads[topic(part.name)]
        if (types := known.get(part)) is None:
            types = 0
            for index, site in self._sites.each(part.owners):
                for name in self._sources(index, site, part):
                    types |= self._cells.get((index, name), 0) | self._cells.get(
                        (_ANY_SITE, name), 0
                    )
            types = known[part] = union(types, 0)
        return types

    def _sources(self, index: int, site: AllocationSite, part: Part) -> Iterator[str | int]:
        """The cells of one site that a read of `part` sees."""
        if part.name == ENTRY:
            yield from (VALUES, DEFAULT)
        elif site.kind == RECORD:
            yield from self._fields_in(site, part.name)
        elif (
            part.name == ELEMENTS
            and site.length <= POSITIONS
            and self._keeps(index, site, part.detail)
        ):
            yield from (part.detail, _ANYWHERE)
        else:
            yield part.name

    def _fields_in(self, site: AllocationSite, name: str) -> list[str]:
        fields = self._fields[site.name]
        return fields if name == ANY_FIELD else [name] if name in fields else []

    def _keeps(self, index: int, site: AllocationSite, position: int) -> bool:
        """Whether the element that a list starts with at a position always stays there."""
        shifted = self._cells.get((index, SHIFTED)) or self._cells.get((_ANY_SITE, SHIFTED))
        return 0 < position <= site.length and not shifted

    def has_element(self, types: int, position: int) -> bool:
        """Whether every list in a type set always has an element at a positive index."""
        lists = self._sites.only(types, LIST)
        return not lists & OPAQUE and all(
            self._keeps(index, site, position) for index, site in self._sites.each(lists)
        )

    def write(self, part: Part, types: int) -> None:
        old = self._writes[part]
        if (types := union(old, types)) == old:
            return
        self._writes[part] = types
        owners, name, detail = part
        if name == ENTRY:
            self.write(Part(owners, KEYS), detail)
            name = VALUES
        if owners & OPAQUE:
            every_field = {field for fields in self._fields.values() for field in fields}
            for each in sorted(every_field) if name == ANY_FIELD else [name]:
                self._grow(_ANY_SITE, each, types)
            if name == ELEMENTS:
                self._grow(_ANY_SITE, _ANYWHERE, types)
            return
        for index, site in self._sites.each(owners):
            for each in self._fields_in(site, name) if site.kind == RECORD else [name]:
                self._grow(index, each, types)
            if name == ELEMENTS and site.length:
                self._grow(index, detail or _ANYWHERE, types)

    def write_everywhere(self, types: int) -> None:
        for name in (ELEMENTS, SHIFTED, MEMBERS, KEYS, VALUES, ANY_FIELD):
            self.write(Part(ANY | OPAQUE, name), types)

    def _grow(self, index: int, name: str | int, types: int) -> None:
        old = self._cells[index, name]
        if (new := union(old, types)) == old:
            return
        self._cells[index, name] = new
        if index != _ANY_SITE and self._cells.get((_ANY_SITE, name)) == TOP:
            return  # Every read sees that, so none changes.
        group = ELEMENTS if isinstance(name, int) or name == _ANYWHERE else topic(name)
        for each in (group, ANY_FIELD) if group[0] == "." else (group,):
            self._reads.pop(each, None)
            self._on_growth(each, -1 if index == _ANY_SITE else 1 << index)
