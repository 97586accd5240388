"""`Host`: the interface through which a program does all input, output and system calls.

A host's methods take and return only plain immutable data, and the host holds all external state,
so a proxy can record and replay every call. Strings are Icon strings: each character is a byte.
Handles 0, 1 and 2 are standard input, output and error.
"""

from __future__ import annotations

import os
import sys


def from_os(text: str) -> str:
    """The bytes of a path, an argument or an environment variable, as an Icon string."""
    return os.fsencode(text).decode("latin-1")


def to_os(text: str) -> str:
    """The reverse of `from_os`. As in C, a NUL character ends the string."""
    data = text.partition("\0")[0].encode("latin-1")
    return data.decode(sys.getfilesystemencoding(), "surrogateescape")


class Refused(BaseException):
    """The program asked for something that its host does not allow."""


class Host:
    """Every request that a program can make. None or False means that the request failed."""

    def open_file(self, name: str, mode: str, translated: bool) -> int | None:
        """`mode` is as for C's `fopen`. In a `translated` file, a carriage return ends a line."""
        raise Refused

    def open_directory(self, name: str) -> int | None:
        raise Refused

    def open_pipe(self, command: str, writing: bool, translated: bool) -> int | None:
        raise Refused

    def close(self, handle: int) -> int | None:
        """Returns the exit code of a pipe's command, and None for a file."""
        raise Refused

    def read_line(self, handle: int) -> str | None:
        raise Refused

    def read(self, handle: int, count: int) -> str | None:
        raise Refused

    def write(self, handle: int, text: str) -> bool:
        """Raises `ProgramExit` if nothing reads the other end any more."""
        raise Refused

    def hold(self, handle: int, text: str) -> None:
        """Buffer `text` until the next write or flush, as C's stdio does with a partial write."""
        raise Refused

    def flush(self, handle: int) -> None:
        raise Refused

    def seek(self, handle: int, offset: int, from_end: bool) -> bool:
        raise Refused

    def tell(self, handle: int) -> int | None:
        raise Refused

    def remove(self, name: str) -> bool:
        raise Refused

    def rename(self, old: str, new: str) -> bool:
        raise Refused

    def chdir(self, name: str) -> bool:
        raise Refused

    def system(self, command: str) -> int:
        """Run a shell command, and return its wait status as C's `system` does."""
        raise Refused

    def getenv(self, name: str) -> str | None:
        raise Refused

    def read_key(self, echo: bool) -> str | None:
        raise Refused

    def key_waiting(self) -> bool:
        raise Refused

    def sleep(self, milliseconds: int) -> None:
        raise Refused

    def power(self, base: int, exponent: int) -> int:
        """Compute a very large power. The host does this so that a debugger can interrupt it."""
        raise Refused

    def may_wait(self, name: str) -> bool:
        """Whether a file is a named pipe or a device, so that opening or reading it may block."""
        raise Refused

    def local_time(self) -> tuple[int, ...]:
        """Year, month, day, hour, minute, second, and the day of the week with Monday as 0."""
        raise Refused

    def processor_time(self) -> int:
        """In milliseconds."""
        raise Refused

    def name(self) -> str:
        """The machine's name, for `&host`."""
        raise Refused

    def finish(self) -> None:
        """Flush and close all that the program has left open."""
        raise Refused


class RefusingHost(Host):
    """Refuses every request, for evaluation that must have no side effects."""
