"""Carries the program's output from the debuggee to the adapter.

Writes are gathered into numbered batches, since an event for each would swamp an editor. The
current batch is in memory that the two processes share. So the adapter can still show it when the
debuggee is stuck in one long operation, or has been killed.
"""

from __future__ import annotations

import codecs
import mmap
import os
import struct
import tempfile
from collections.abc import Callable
from contextlib import suppress

EVENT = "icon/spooled"
"""The event for a batch: its `batch` number, its `category`, and its bytes as Latin-1 `data`."""
CAPACITY = 1 << 16
_CATEGORIES = ("stdout", "stderr")
_HEADER = struct.Struct("=QII")
"""The batch's number, its category and its length."""


def _as_latin_1(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("latin-1"), error.end


codecs.register_error("icon-latin-1", _as_latin_1)


def _mapped(path: str) -> mmap.mmap:
    """Map the spool file. If that fails, use private memory, so only finished batches are shown."""
    with suppress(OSError, ValueError), open(path, "r+b") as file:
        return mmap.mmap(file.fileno(), _HEADER.size + CAPACITY)
    return mmap.mmap(-1, _HEADER.size + CAPACITY)


class SpoolWriter:
    """The debuggee's side of the spool."""

    def __init__(self, path: str) -> None:
        self.category = _CATEGORIES[0]
        self.length = 0
        self._batch = 0
        self._memory = _mapped(path)

    def add(self, data: bytes) -> None:
        """Append to the current batch, which must not grow beyond `CAPACITY`."""
        start = _HEADER.size + self.length
        self._memory[start : start + len(data)] = data
        self.length += len(data)
        _HEADER.pack_into(self._memory, 0, self._batch, self.category == "stderr", self.length)

    def take(self) -> dict[str, object]:
        """Finish the current batch, and return the body of its event."""
        data = self._memory[_HEADER.size : _HEADER.size + self.length].decode("latin-1")
        body = {"batch": self._batch, "category": self.category, "data": data}
        self._batch, self.length = self._batch + 1, 0
        return body


class SpoolReader:
    """The adapter's side of the spool. It calls `show` with a category and some text."""

    def __init__(self, show: Callable[[str, str], None]) -> None:
        self.path = ""
        with suppress(OSError):
            handle, self.path = tempfile.mkstemp(prefix="icon-dap-")
            with open(handle, "wb") as file:
                file.write(bytes(_HEADER.size + CAPACITY))
        self._memory = _mapped(self.path)
        self._show = show
        self._decoders = {
            name: codecs.getincrementaldecoder("utf-8")("icon-latin-1") for name in _CATEGORIES
        }
        self._batch = self._shown = 0
        """The next batch to come, and how much of it has been shown already."""
        self._last_seen: tuple[int, ...] = ()

    def unlink(self) -> None:
        """Delete the file, which is needed only until the debuggee has mapped it."""
        with suppress(OSError):
            os.unlink(self.path)
            self.path = ""

    def receive(self, batch: int, category: str, data: str) -> None:
        """Show a finished batch, without the part that `poll` has already shown."""
        self._decode(category, data.encode("latin-1")[self._shown :])
        self._batch, self._shown = batch + 1, 0

    def poll(self) -> None:
        """Show the unfinished batch, if it has not changed since the last call."""
        seen, self._last_seen = self._last_seen, _HEADER.unpack_from(self._memory)
        if seen == self._last_seen:
            self._show_unsent()

    def finish(self) -> None:
        """Show all remaining output and release the spool, once the debuggee has ended."""
        self._show_unsent()
        self.flush()
        self._memory.close()
        self.unlink()

    def flush(self) -> None:
        """Show the bytes of any incomplete UTF-8 character, at the end of the output."""
        for category in _CATEGORIES:
            self._decode(category, b"", last=True)

    def _show_unsent(self) -> None:
        """Show new bytes from shared memory, unless the batch changed while they were read."""
        header = batch, category, length = _HEADER.unpack_from(self._memory)
        data = self._memory[_HEADER.size + self._shown : _HEADER.size + length]
        if data and batch == self._batch and header == _HEADER.unpack_from(self._memory):
            self._shown = length
            self._decode(_CATEGORIES[category], data)

    def _decode(self, category: str, data: bytes, *, last: bool = False) -> None:
        if text := self._decoders[category].decode(data, last):
            self._show(category, text)
