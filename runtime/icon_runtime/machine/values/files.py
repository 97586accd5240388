"""Files as Icon values. The host holds each file's contents and position."""

from __future__ import annotations

from collections.abc import Iterator
from typing import ClassVar

from icon_runtime.machine.registers import M
from icon_runtime.machine.values.errors import IconError


class File:
    """A file, pipe or directory. Once closed it is neither readable nor writable."""

    __slots__ = ("handle", "name", "readable", "writable")
    type_name: ClassVar[str] = "file"

    def __init__(self, name: str, handle: int, *, readable: bool, writable: bool) -> None:
        self.name = name
        self.handle = handle
        self.readable = readable
        self.writable = writable

    @property
    def is_open(self) -> bool:
        return self.readable or self.writable

    @property
    def is_standard(self) -> bool:
        return self.handle <= 2

    def write(self, text: str) -> None:
        if not self.writable:
            raise IconError(213, self)
        if not M.host.write(self.handle, text):
            raise IconError(214)


def open_standard_files() -> None:
    M.input = File("&input", 0, readable=True, writable=False)
    M.output = File("&output", 1, readable=False, writable=True)
    M.errout = File("&errout", 2, readable=False, writable=True)


def lines(file: File) -> Iterator[str]:
    """What `!file` generates."""
    if not file.readable:
        raise IconError(212, file)
    handle = file.handle
    while file.readable and (line := M.host.read_line(handle)) is not None:
        yield line
