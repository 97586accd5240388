"""Allocation sites, and the keys by which the parts of structures are known.

All the structures that one expression makes are treated as one, with a cell for each part. In
`L := [1]; T := table(L)`, the list's site has the `ELEMENTS` integer, and the table's site has the
list's site as its `DEFAULT`. A procedure value has a site too, so that calls of it can be followed.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import NamedTuple

from icon_runtime.analysis.domain.typesets import ANY, FIRST_SITE, OPAQUE, REFERENCE, WIDTH

ELEMENTS = "elements"
"""Of a list. With `Part.detail`, only the element at that positive index."""
MEMBERS = "members"
KEYS = "keys"
VALUES = "values"
DEFAULT = "default"
ENTRY = "entry"
"""`T[k]`. It is read from `VALUES` and `DEFAULT`. A write also adds `Part.detail` to `KEYS`."""
ANY_FIELD = "any field"
"""A field that is chosen at run time, as by `r[i]`. One field is named by a dot and its name."""
RESULTS = "results"
"""Of a co-expression."""
SHIFTED = "shifted"
"""Not a set of types: it is nonzero if the elements of a list may move or leave."""


class Part(NamedTuple):
    """The key of one part of every structure in the type set `owners`."""

    owners: int
    name: str
    detail: int = 0


class AllocationSite(NamedTuple):
    """Where some values come from: an expression that makes them, or a procedure's declaration."""

    kind: int
    origin: Hashable
    """What distinguishes it from others. For a procedure value, the kind of its `Symbol`."""
    name: str = ""
    """The name of a record's type, or of a procedure."""
    length: int = 0
    """For a list, how many elements it is known to start with."""


class SiteTable:
    """Gives each site its bit in a type set."""

    def __init__(self) -> None:
        self._sites: list[AllocationSite] = []
        self._types: dict[AllocationSite, int] = {}
        self._of_kind: dict[int, int] = {}
        self._masks: dict[int, int] = {}

    def __len__(self) -> int:
        return len(self._sites)

    def types(self, site: AllocationSite) -> int:
        """The type set of the values from one site."""
        if (types := self._types.get(site)) is None:
            bit = FIRST_SITE << len(self._sites)
            self._sites.append(site)
            types = self._types[site] = site.kind | bit
            self._of_kind[site.kind] = self._of_kind.get(site.kind, 0) | bit
            self._masks.clear()
        return types

    def only(self, types: int, kinds: int) -> int:
        """The part of a type set that has one of some kinds."""
        if not types & kinds & REFERENCE:
            return types & kinds & ANY
        if (mask := self._masks.get(kinds)) is None:
            of_kinds = sum(bits for kind, bits in self._of_kind.items() if kind & kinds)
            mask = self._masks[kinds] = kinds | OPAQUE | of_kinds
        return types & mask

    def named(self, kind: int, name: str) -> int:
        """The type set of all the sites with a kind and a name."""
        types = 0
        for site, each in self._types.items():
            if site.kind == kind and site.name == name:
                types |= each
        return types

    def each(self, types: int) -> Iterator[tuple[int, AllocationSite]]:
        """The sites in a type set, each with the number of its bit."""
        types >>= WIDTH
        while types:
            index = types.bit_length() - 1
            types ^= 1 << index
            yield index + WIDTH, self._sites[index]
