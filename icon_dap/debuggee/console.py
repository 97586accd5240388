"""The program's output, and the debugger's remarks, as events in the order of their making."""

from __future__ import annotations

import codecs
import io
import threading
import time
from typing import Any

from icon_dap.wire import Connection

_DELAY = 0.03
_BATCH = 1 << 16


def _as_latin_1(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("latin-1"), error.end


codecs.register_error("icon-latin-1", _as_latin_1)


class Console:
    """Writes are gathered for a moment: an event for each would swamp an editor."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._lock = threading.RLock()
        self._category = "stdout"
        self._pending = bytearray()
        self._decoders = {
            name: codecs.getincrementaldecoder("utf-8")("icon-latin-1")
            for name in ("stdout", "stderr")
        }
        self._due = threading.Event()
        threading.Thread(target=self._flush_soon, daemon=True).start()

    def write(self, category: str, data: bytes) -> None:
        with self._lock:
            if category != self._category or len(self._pending) > _BATCH:
                self.flush()
                self._category = category
            if not self._pending:
                self._due.set()
            self._pending += data

    def flush(self, *, last: bool = False) -> None:
        with self._lock:
            text = self._decoders[self._category].decode(self._pending, last)
            self._pending = bytearray()
            for start in range(0, len(text), 4 * _BATCH):
                output = text[start : start + 4 * _BATCH]
                self._connection.event("output", category=self._category, output=output)

    def say(self, line: str, category: str = "console", /, **details: Any) -> None:
        with self._lock:
            self.flush()
            self._connection.event("output", category=category, output=line + "\n", **details)

    def _flush_soon(self) -> None:
        while self._due.wait():
            time.sleep(_DELAY)
            self._due.clear()
            self.flush()


class ConsoleStream(io.RawIOBase):
    def __init__(self, console: Console, category: str) -> None:
        self._console = console
        self._category = category

    def write(self, data: Any) -> int:
        self._console.write(self._category, data)
        return len(data)
