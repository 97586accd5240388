"""The open files, pipes and directories behind `SystemHost`'s handles."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress
from io import BufferedWriter, FileIO
from os import SEEK_CUR
from typing import IO, Any

from icon_runtime.machine.values.errors import ProgramExit

BLOCK = 4096
"""The read-ahead size. It matches C's stdio, since a child process that shares stdin can see it."""
BROKEN_PIPE = 141
"""The status that a shell reports for a program that wrote to a closed pipe."""


class Channel:
    """A binary stream, read and written as Icon strings.

    As in iconx, writes are not buffered, so output through different files and from child processes
    stays in order.
    """

    __slots__ = (
        "ahead",
        "at",
        "descriptor",
        "ended",
        "has_returns",
        "held",
        "lines",
        "stream",
        "translated",
    )

    def __init__(self, stream: IO[bytes], translated: bool = True) -> None:
        self.stream = stream
        is_plain = isinstance(stream, (BufferedWriter, FileIO)) and not stream.closed
        self.descriptor = stream.fileno() if is_plain else None
        """The file descriptor, if there is one. Unbuffered writes to it are faster."""
        self.translated = translated
        """Whether a carriage return, with or without a line feed, also ends a line."""
        self.ahead = ""
        """The read buffer. The program has consumed its first `at` characters, but for `lines`."""
        self.at = 0
        self.lines: list[str] = []
        """The unread lines just before `at`, last first. Splitting a block at once is faster."""
        self.has_returns = False
        """Whether the read buffer has a carriage return that ends a line."""
        self.ended = False
        """As in C, once the end has been met reading fails until the next seek."""
        self.held = ""
        """Output from `Host.hold`, which waits for the next write or flush."""

    def fetch(self, size: int) -> str:
        """Read up to `size` characters, bypassing the buffer. Blocks only for the first one."""
        try:
            data: bytes | None = getattr(self.stream, "read1", self.stream.read)(size)
        except (OSError, ValueError):
            return ""
        return data.decode("latin-1") if data else ""

    def _refill(self) -> bool:
        self.ahead = "" if self.ended else self.fetch(BLOCK)
        self.at = 0
        self.has_returns = self.translated and "\r" in self.ahead
        self.ended = not self.ahead
        return not self.ended

    def unread(self) -> int:
        """How many characters of the read buffer the program has yet to consume."""
        if self.lines:
            self.at -= sum(map(len, self.lines)) + len(self.lines)
            self.lines = []
        return len(self.ahead) - self.at

    def _split_lines(self) -> None:
        if not self.has_returns:
            self.lines = lines = self.ahead[self.at :].split("\n")
            self.at = len(self.ahead) - len(lines.pop())
            lines.reverse()

    def read_line(self) -> str | None:
        if self.lines:
            return self.lines.pop()
        ahead, at = self.ahead, self.at
        end = ahead.find("\n", at)
        if end < 0 or self.has_returns:
            return self._read_line_in_parts()
        self.at = end + 1
        return ahead[at:end]

    def _read_line_in_parts(self) -> str | None:
        """The slow path, for a line that crosses the buffer's end or may end in a return."""
        parts = []
        while True:
            ahead, at = self.ahead, self.at
            end = ahead.find("\n", at)
            if (
                self.has_returns
                and (carriage_return := ahead.find("\r", at, None if end < 0 else end)) >= 0
            ):
                end = carriage_return
            if end >= 0:
                break
            parts.append(ahead[at:])
            if not self._refill():
                return "".join(parts) or None
        parts.append(ahead[at:end])
        self.at = end + 1
        more = ahead[end] == "\r" and (self.at < len(ahead) or self._refill())
        if more and self.ahead[self.at] == "\n":
            self.at += 1
        self._split_lines()
        return "".join(parts)

    def read(self, count: int) -> str | None:
        if self.lines:
            self.unread()
        parts = []
        while count and (self.at < len(self.ahead) or self._refill()):
            part = self.ahead[self.at : self.at + count]
            parts.append(part)
            self.at += len(part)
            count -= len(part)
        return "".join(parts) or None

    def write(self, text: str) -> bool:
        if self.held:
            text, self.held = self.held + text, ""
        if self.ahead:
            self.seek(0, SEEK_CUR)
        data = text.encode("latin-1")
        try:
            if self.descriptor is None:
                self.stream.write(data)
                self.stream.flush()
            else:
                while (done := os.write(self.descriptor, data)) < len(data):
                    data = data[done:]
        except BrokenPipeError:
            raise ProgramExit(BROKEN_PIPE) from None
        except (OSError, ValueError):
            return False
        return True

    def flush(self) -> None:
        if self.held:
            self.write("")

    def seek(self, offset: int, whence: int) -> bool:
        self.flush()
        if whence == SEEK_CUR:
            offset -= self.unread()
        try:
            self.stream.seek(offset, whence)
        except (OSError, ValueError, OverflowError):
            return False
        self.ahead, self.at, self.lines, self.ended = "", 0, [], False
        return True

    def tell(self) -> int | None:
        try:
            return self.stream.tell() - self.unread() + len(self.held)
        except (OSError, ValueError):
            return None

    def close(self) -> int | None:
        """Returns the exit code of a pipe's command, and None for a file."""
        with suppress(ProgramExit):
            self.flush()
        with suppress(OSError):
            self.stream.close()
        return None


class Pipe(Channel):
    __slots__ = ("child",)

    def __init__(self, stream: IO[bytes], translated: bool, child: Any) -> None:
        super().__init__(stream, translated)
        self.child = child

    def close(self) -> int:
        super().close()
        status: int = self.child.wait()
        return status >> 8 & 255


class Directory(Channel):
    """A directory opened for reading. Each line is the name of an entry."""

    __slots__ = ("names",)

    def __init__(self, names: Iterable[str]) -> None:
        self.names = iter(names)
        self.held = ""

    def read_line(self) -> str | None:
        return next(self.names, None)

    def read(self, count: int) -> str | None:
        name = self.read_line()
        return name and name[:count]

    def seek(self, offset: int, whence: int) -> bool:
        return False

    def tell(self) -> None:
        return None

    def close(self) -> None:
        return None
