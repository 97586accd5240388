"""The requests that the debuggee has yet to answer, and when it has been silent for too long."""

from __future__ import annotations

from math import inf
from time import monotonic

from icon_dap.protocol.messages import Message

_RUNNING_TIMEOUT = 2.0
_STOPPED_TIMEOUT = 20.0
"""Seconds. An evaluation may take five, and then five more to be done for good."""
_RESUMING = ("continue", "next", "stepIn", "stepOut", "stepBack", "reverseContinue", "restartFrame")


class PendingRequests:
    """A request of the adapter's own, for which no editor waits, has a negative number."""

    def __init__(self) -> None:
        self.is_stopped = False
        self._requests: dict[int, Message] = {}
        self._silent_since = inf
        """When the debuggee last answered, or was first asked. A launch may take any time."""

    def add(self, request: Message) -> None:
        if not self.unanswered() and self._silent_since != inf:
            self._silent_since = monotonic()
        self._requests[request["seq"]] = request

    def answered(self, response: Message) -> Message | None:
        """Gives the request."""
        self._silent_since = monotonic()
        if response["success"] and response["command"] in _RESUMING:
            self.is_stopped = False
        return self._requests.pop(response["request_seq"], None)

    def unanswered(self) -> list[Message]:
        return [each for each in self._requests.values() if each["seq"] >= 0]

    def overdue(self) -> list[Message]:
        """The caller is to answer these. From now on they count as the adapter's own."""
        if monotonic() - self._silent_since < (
            _STOPPED_TIMEOUT if self.is_stopped else _RUNNING_TIMEOUT
        ):
            return []
        late = [each for each in self.unanswered() if each["command"] != "terminate"]
        self._requests.update((each["seq"], {**each, "seq": -1}) for each in late)
        return late
