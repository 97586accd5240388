"""The program's output, and the debugger's remarks, as events in the order of their making."""

from __future__ import annotations

import io
import threading
import time
from typing import Any

from icon_dap.ipc import spool
from icon_dap.protocol.connection import DapConnection

_DELAY = 0.03


class DebugConsole:
    def __init__(self, connection: DapConnection) -> None:
        self._connection = connection
        self._lock = threading.RLock()
        self._spool = spool.SpoolWriter("")
        self._due = threading.Event()
        threading.Thread(target=self._flush_soon, daemon=True).start()

    def share(self, path: str) -> None:
        """Use the adapter's spool file. Call it before any write."""
        self._spool = spool.SpoolWriter(path)

    def write(self, category: str, data: bytes) -> None:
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
        with self._lock:
            self.flush()
            self._connection.event("output", category=category, output=line + "\n", **details)

    def _flush_soon(self) -> None:
        while self._due.wait():
            time.sleep(_DELAY)
            self._due.clear()
            self.flush()


class ConsoleStream(io.RawIOBase):
    def __init__(self, console: DebugConsole, category: str) -> None:
        self._console = console
        self._category = category

    def write(self, data: Any) -> int:
        self._console.write(self._category, data)
        return len(data)
