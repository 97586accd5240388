"""A disk cache of compiled programs, so that a second run needs neither parser nor compiler.

An entry is keyed by the main source's content and the search path. It is used only if every file
that `link` and `$include` could have chosen is unchanged. Any error in the cache counts as a miss.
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
_SEARCH_VARIABLES = ("IPATH", "LPATH", "PATH")
_DIGEST_SIZE = 20


def digest(data: bytes) -> bytes:
    return blake2b(data, digest_size=_DIGEST_SIZE).digest()


def content(path: str) -> bytes | None:
    if os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as file:
            return file.read()
    return None


def _package_files(folder: str) -> Iterator[tuple[str, int, int]]:
    """The name, time and size of this package's files, which in a checkout change while the version
    number does not.
    """
    for entry in os.scandir(folder):
        if entry.is_dir():
            if entry.name != "__pycache__":
                yield from _package_files(entry.path)
        else:
            status = entry.stat()
            yield entry.name, status.st_mtime_ns, status.st_size


class CacheEntry:
    """The cache file for one program and its options. The file may not exist yet."""

    def __init__(self, source: bytes, *details: object) -> None:
        """`details` are all other inputs that affect the compiled code."""
        self._path = ""
        with suppress(OSError):
            own = sorted(_package_files(os.path.dirname(os.path.dirname(__file__))))
            settings = os.getcwd(), *map(os.environ.get, _SEARCH_VARIABLES)
            key = ascii((__version__, sys.version, own, settings, details)).encode()
            self._path = os.path.join(cache_folder(), "units", digest(key + source).hex())

    def read(self) -> CompiledUnit | None:
        try:
            with open(self._path, "rb") as file:
                # Never run code that another user could have written.
                status = os.fstat(file.fileno())
                if hasattr(os, "getuid") and (
                    status.st_uid != os.getuid() or status.st_mode & 0o22
                ):
                    return None
                check, data = file.read(_DIGEST_SIZE), file.read()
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
        folder, temporary = os.path.dirname(self._path), f"{self._path}.{os.getpid()}"
        # `marshal` raises ValueError for very deeply nested code.
        with suppress(OSError, ValueError):
            data = marshal.dumps((known, plain, [each and tuple(each) for each in routines]))
            os.makedirs(folder, 0o700, exist_ok=True)
            with open(
                temporary, "xb", opener=lambda path, flags: os.open(path, flags, 0o600)
            ) as file:
                file.write(digest(data) + data)
            os.replace(temporary, self._path)
            entries = list(os.scandir(folder))
            if len(entries) > MOST_ENTRIES:
                entries.sort(key=lambda entry: entry.stat().st_mtime)
                for entry in entries[: MOST_ENTRIES // 2]:
                    os.unlink(entry.path)
