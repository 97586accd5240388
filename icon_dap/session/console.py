"""Sends the program's output and the debugger's messages to the editor, in the order written."""

from __future__ import annotations

import io
import threading
import time
from typing import Any

from icon_dap.ipc import spool
from icon_dap.protocol.connection import DapConnection

_DELAY = 0.03
"""Seconds for which output is buffered before it is sent."""


class DebugConsole:
    """The editor's debug console. Any thread may write to it."""

    def __init__(self, connection: DapConnection) -> None:
        self._connection = connection
        self._lock = threading.RLock()
        self._spool = spool.SpoolWriter("")
        self._due = threading.Event()
        threading.Thread(target=self._flush_soon, daemon=True).start()

    def share(self, path: str) -> None:
        """Switch to the adapter's spool file. This must come before any write."""
        self._spool = spool.SpoolWriter(path)

    def write(self, category: str, data: bytes) -> None:
        """Buffer some of the program's output. `category` is `stdout` or `stderr`."""
        with self._lock:
            pending = self._spool
            if category != pending.category or pending.length + len(data) > spool.CAPACITY:
                self.flush()
                pending.category = category
                whole = len(data) - len(data) % spool.CAPACITY
                for start in range(0, whole, spool.CAPACITY):
                    pending.add(data[start : start + spool.CAPACITY])
                    self.flush()
                data = data[whole:]
            if not pending.length:
                self._due.set()
            pending.add(data)

    def flush(self) -> None:
        with self._lock:
            if self._spool.length:
                self._connection.event(spool.EVENT, **self._spool.take())

    def log(self, line: str, /, category: str = "console", **details: Any) -> None:
        """Show a line from the debugger, after any buffered output of the program."""
        with self._lock:
            self.flush()
            self._connection.event("output", category=category, output=line + "\n", **details)

    def _flush_soon(self) -> None:
        while self._due.wait():
            time.sleep(_DELAY)
            self._due.clear()
            self.flush()


class ConsoleStream(io.RawIOBase):
    """A binary file that writes to the debug console."""

    def __init__(self, console: DebugConsole, category: str) -> None:
        self._console = console
        self._category = category

    def write(self, data: Any) -> int:
        self._console.write(self._category, data)
        return len(data)
