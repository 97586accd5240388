"""The queue of requests from the debuggee's reader thread to its worker thread."""

from __future__ import annotations

import threading
from collections import deque

from icon_dap.protocol.messages import Message


class Inbox:
    """Queued requests, and the ids of those that are cancelled. It is true when not empty."""

    def __init__(self) -> None:
        self._requests: deque[Message] = deque()
        self._changed = threading.Condition()
        self._cancelled: set[object] = set()

    def __bool__(self) -> bool:
        return bool(self._requests)

    def put(self, request: Message) -> None:
        with self._changed:
            self._requests.append(request)
            self._changed.notify()

    def take(self) -> Message:
        """Remove and return the oldest request, waiting for one if necessary."""
        with self._changed:
            self._changed.wait_for(lambda: self._requests)
            return self._requests.popleft()

    def has_pause(self) -> bool:
        with self._changed:
            return any(each["command"] == "pause" for each in self._requests)

    def cancel(self, name: int | str) -> None:
        """`name` is the `seq` of a request, or the id of a progress report."""
        self._cancelled.add(name)

    def is_cancelled(self, name: int | str) -> bool:
        return name in self._cancelled
