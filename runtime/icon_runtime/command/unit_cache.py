"""A disk cache of compiled programs, so that a second run needs neither parser nor compiler.

An entry is keyed by the main source's content and the search path. It is used only if every file
that `link` and `$include` could have chosen is unchanged. Any error in the cache counts as a miss.
"""

from __future__ import annotations

import marshal
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from icon_runtime.command.cache_files import CacheFile, digest
from icon_runtime.machine.code import CallableGlobal, CompiledUnit, Routine, Site

MOST_ENTRIES = 300


def content(path: str) -> bytes | None:
    if os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as file:
            return file.read()
    return None


def _plain(unit: CompiledUnit) -> tuple[Any, ...]:
    """A unit as data that `marshal` accepts."""
    routines: dict[Routine | None, int] = {}
    sites = [
        (site.file, site.line, routines.setdefault(site.routine, len(routines)), *site[3:])
        for site in unit.sites
    ]
    entries = [tuple(each) for each in unit.entries]
    return (
        [each and tuple(each) for each in routines],
        unit.code,
        sites,
        unit.links,
        entries,
        *unit[4:],
    )


def _unit(plain: tuple[Any, ...]) -> CompiledUnit:
    routines, code, sites, links, entries, *rest = plain
    routines = [each and Routine(*each) for each in routines]
    sites = [Site(file, line, routines[index], *more) for file, line, index, *more in sites]
    return CompiledUnit(code, sites, links, [CallableGlobal(*each) for each in entries], *rest)


class CacheEntry:
    """The cache file for one program and its options. The file may not exist yet."""

    def __init__(self, source: bytes, *details: object) -> None:
        """`details` are all other inputs that affect the compiled code."""
        self._file = CacheFile("units", MOST_ENTRIES, source, *details)

    def read(self) -> list[CompiledUnit] | None:
        if (data := self._file.read()) is None:
            return None
        files, units = marshal.loads(data)
        for path, known in files:
            now = content(path)
            if (now and digest(now)) != known:
                return None
        return [*map(_unit, units)]

    def write(
        self, units: Sequence[CompiledUnit], files: Iterable[tuple[str, bytes | None]]
    ) -> None:
        """`files` are those that the units depend on, each with its content if it exists."""
        known = [(path, data and digest(data)) for path, data in files]
        # `marshal` raises ValueError for very deeply nested code.
        with suppress(ValueError):
            self._file.write(marshal.dumps((known, [*map(_plain, units)])))
