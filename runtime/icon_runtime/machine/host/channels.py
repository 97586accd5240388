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
"""How far C's library reads ahead, which a child process that shares the input can tell."""
BROKEN_PIPE = 141
"""The status that a shell reports for a program that wrote to a closed pipe."""


class Channel:
    """A binary stream read and written as Icon strings.

    Like iconx, it passes each write on at once, so output from two files, from child processes
    and from the program keeps its order.
    """

    __slots__ = (
        "ahead",
        "at",
        "descriptor",
        "ended",
        "has_returns",
        "held",
        "stream",
        "translated",
    )

    def __init__(self, stream: IO[bytes], translated: bool = True) -> None:
        self.stream = stream
        is_plain = isinstance(stream, (BufferedWriter, FileIO)) and not stream.closed
        self.descriptor = stream.fileno() if is_plain else None
        """Writing to this directly is quicker, since each write is passed on at once."""
        self.translated = translated
        """Whether a carriage return, with or without a line feed, also ends a line."""
        self.ahead = ""
        """What has been read from the stream. The program has had the first `at` characters."""
        self.at = 0
        self.has_returns = False
        self.ended = False
        """As in C, once the end has been met reading fails until the next seek."""
        self.held = ""

    def fetch(self, size: int) -> str:
        """Up to `size` characters from the stream itself, waiting only for the first."""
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

    def read_line(self) -> str | None:
        ahead, at = self.ahead, self.at
        end = ahead.find("\n", at)
        if end < 0 or self.has_returns:
            return self._read_line_in_parts()
        self.at = end + 1
        return ahead[at:end]

    def _read_line_in_parts(self) -> str | None:
        parts = []
        while True:
            ahead, at = self.ahead, self.at
            end = ahead.find("\n", at)
            if self.has_returns and (back := ahead.find("\r", at, None if end < 0 else end)) >= 0:
                end = back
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
        return "".join(parts)

    def read(self, count: int) -> str | None:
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
            offset -= len(self.ahead) - self.at
        try:
            self.stream.seek(offset, whence)
        except (OSError, ValueError, OverflowError):
            return False
        self.ahead, self.at, self.ended = "", 0, False
        return True

    def tell(self) -> int | None:
        try:
            return self.stream.tell() - len(self.ahead) + self.at + len(self.held)
        except (OSError, ValueError):
            return None

    def close(self) -> int | None:
        """Gives a pipe's exit code."""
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
    """Each line is the name of an entry."""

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
