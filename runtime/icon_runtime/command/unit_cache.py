"""Compiled programs, kept in the user's cache folder so that a second run starts at once.

An entry is found by the main source's content and the search path, and is used only if every
file that `link` and `$include` could have chosen is as it was. Reading one needs neither parser
nor compiler. Any trouble with the cache is a miss.
"""

from __future__ import annotations

import marshal
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from hashlib import blake2b

from icon_runtime import __version__
from icon_runtime.machine.code import CallableGlobal, CompiledUnit, Routine, Site
from icon_runtime.system.cache_folder import cache_folder

MOST_ENTRIES = 300
_SETTINGS = ("IPATH", "LPATH", "PATH")
_DIGEST = 20


def digest(data: bytes) -> bytes:
    return blake2b(data, digest_size=_DIGEST).digest()


def content(path: str) -> bytes | None:
    if os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as file:
            return file.read()
    return None


def _own_files(folder: str) -> Iterator[tuple[str, int, int]]:
    """In a checkout, the compiler changes while the version does not."""
    for entry in os.scandir(folder):
        if entry.is_dir():
            if entry.name != "__pycache__":
                yield from _own_files(entry.path)
        else:
            status = entry.stat()
            yield entry.name, status.st_mtime_ns, status.st_size


class CacheEntry:
    def __init__(self, source: bytes, *details: object) -> None:
        """`details` are whatever else decides the compiled code."""
        self._path = ""
        with suppress(OSError):
            own = sorted(_own_files(os.path.dirname(os.path.dirname(__file__))))
            settings = os.getcwd(), *map(os.environ.get, _SETTINGS)
            key = ascii((__version__, sys.version, own, settings, details)).encode()
            self._path = os.path.join(cache_folder(), "units", digest(key + source).hex())

    def read(self) -> CompiledUnit | None:
        try:
            with open(self._path, "rb") as file:
                # Code that another user could have written is not to be run.
                status = os.fstat(file.fileno())
                if hasattr(os, "getuid") and (
                    status.st_uid != os.getuid() or status.st_mode & 0o22
                ):
                    return None
                check, data = file.read(_DIGEST), file.read()
        except OSError:
            return None
        if check != digest(data):
            return None
        files, (code, sites, links, entries, *rest), routines = marshal.loads(data)
        for path, known in files:
            now = content(path)
            if (now and digest(now)) != known:
                return None
        routines = [each and Routine(*each) for each in routines]
        sites = [Site(file, line, routines[index], *more) for file, line, index, *more in sites]
        return CompiledUnit(code, sites, links, [CallableGlobal(*each) for each in entries], *rest)

    def write(self, unit: CompiledUnit, files: Iterable[tuple[str, bytes | None]]) -> None:
        """`files` are those that the unit depends on, each with its content if it exists."""
        if not self._path:
            return
        routines: dict[Routine | None, int] = {}
        sites = [
            (site.file, site.line, routines.setdefault(site.routine, len(routines)), *site[3:])
            for site in unit.sites
        ]
        plain = (unit.code, sites, unit.links, [tuple(each) for each in unit.entries], *unit[4:])
        known = [(path, data and digest(data)) for path, data in files]
        folder, scratch = os.path.dirname(self._path), f"{self._path}.{os.getpid()}"
        # Very deep code is more than marshal takes.
        with suppress(OSError, ValueError):
            data = marshal.dumps((known, plain, [each and tuple(each) for each in routines]))
            os.makedirs(folder, 0o700, exist_ok=True)
            with open(
                scratch, "xb", opener=lambda path, flags: os.open(path, flags, 0o600)
            ) as file:
                file.write(digest(data) + data)
            os.replace(scratch, self._path)
            entries = list(os.scandir(folder))
            if len(entries) > MOST_ENTRIES:
                entries.sort(key=lambda entry: entry.stat().st_mtime)
                for entry in entries[: MOST_ENTRIES // 2]:
                    os.unlink(entry.path)
