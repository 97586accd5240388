"""The files of the disk caches: private to the user, checked when read, and limited in number."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from hashlib import blake2b

from icon_runtime import __version__
from icon_runtime.system.cache_folder import cache_folder

_SEARCH_VARIABLES = ("IPATH", "LPATH", "PATH")
_DIGEST_SIZE = 20


def digest(data: bytes) -> bytes:
    return blake2b(data, digest_size=_DIGEST_SIZE).digest()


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


@cache
def _own_version() -> str:
    own = sorted(_package_files(os.path.dirname(os.path.dirname(__file__))))
    return ascii((__version__, sys.version, own))


class CacheFile:
    """One file in a folder of the cache. It may not exist yet."""

    def __init__(self, folder: str, most_files: int, source: bytes, *details: object) -> None:
        """The file is chosen by `source`, `details`, the search path and our own version."""
        self._path = ""
        self._most_files = most_files
        with suppress(OSError):
            settings = os.getcwd(), *map(os.environ.get, _SEARCH_VARIABLES)
            key = (_own_version() + ascii((settings, details))).encode()
            self._path = os.path.join(cache_folder(), folder, digest(key + source).hex())

    def read(self) -> bytes | None:
        """What was written, or None if the file is missing, damaged or not safe."""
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
        return data if check == digest(data) else None

    def write(self, data: bytes) -> None:
        """Replace the file, if that is possible. If there are too many, delete the older half."""
        if not self._path:
            return
        folder, temporary = os.path.dirname(self._path), f"{self._path}.{os.getpid()}"
        with suppress(OSError):
            os.makedirs(folder, 0o700, exist_ok=True)
            with open(
                temporary, "xb", opener=lambda path, flags: os.open(path, flags, 0o600)
            ) as file:
                file.write(digest(data) + data)
            os.replace(temporary, self._path)
            entries = list(os.scandir(folder))
            if len(entries) > self._most_files:
                entries.sort(key=lambda entry: entry.stat().st_mtime)
                for entry in entries[: self._most_files // 2]:
                    os.unlink(entry.path)
