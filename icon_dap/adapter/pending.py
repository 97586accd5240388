"""Tracks the requests that the debuggee has not answered, and detects when they are overdue."""

from __future__ import annotations

from math import inf
from time import monotonic

from icon_dap.protocol.messages import Message

_RUNNING_TIMEOUT = 2.0
_STOPPED_TIMEOUT = 20.0
"""Seconds. An evaluation may take five for its dry run, and five more to be committed."""
_RESUMING = (
    *("continue", "next", "stepIn", "stepOut", "stepBack", "reverseContinue", "restartFrame"),
    *("icon/goToStep", "icon/return", "icon/stepBackInto", "icon/runToCursor"),
)


class PendingRequests:
    """Forwarded requests, by `seq`. An internal request has a negative `seq`."""

    def __init__(self) -> None:
        self.is_stopped = False
        self._requests: dict[int, Message] = {}
        self._silent_since = inf
        """The time of the last response, or of the first request after it.

        It is infinite until the first response, because a launch may take any time.
        """

    def add(self, request: Message) -> None:
        if not self.unanswered() and self._silent_since != inf:
            self._silent_since = monotonic()
        self._requests[request["seq"]] = request

    def answered(self, response: Message) -> Message | None:
        """Remove and return the request that a response belongs to."""
        self._silent_since = monotonic()
        if response["success"] and response["command"] in _RESUMING:
            self.is_stopped = False
        return self._requests.pop(response["request_seq"], None)

    def keep_waiting(self) -> None:
        """Give more time to a request that searches the past of a stopped program."""
        if self.is_stopped:
            self._silent_since = monotonic()

    def unanswered(self) -> list[Message]:
        """The requests whose responses the editor is waiting for."""
        return [each for each in self._requests.values() if each["seq"] >= 0]

    def overdue(self) -> list[Message]:
        """The requests that the caller must now answer, because the debuggee is silent.

        They become internal, so that the debuggee's late responses do not reach the editor.
        """
        if monotonic() - self._silent_since < (
            _STOPPED_TIMEOUT if self.is_stopped else _RUNNING_TIMEOUT
        ):
            return []
        late = [each for each in self.unanswered() if each["command"] != "terminate"]
        self._requests.update((each["seq"], {**each, "seq": -1}) for each in late)
        return late
