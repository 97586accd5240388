"""Gives a copy of the debuggee the recording and the real host, which stay in the original."""

from __future__ import annotations

from typing import Any

from icon_dap.engine.checkpoints.channel import Channel, Proxy
from icon_dap.engine.running.host_calls import HostCall
from icon_dap.engine.running.recording import Recording, ReplayDiverged


class RemoteRecording(Recording):
    """Fetches recorded calls a batch at a time, and has new calls made at the other end."""

    def __init__(self, inherited: Recording, channel: Channel, *, may_extend: bool) -> None:
        """Without `may_extend`, a call past the end of the recording raises `ReplayDiverged`."""
        real_host: Any = Proxy(channel, "host")
        super().__init__(real_host, inherited.limit, inherited.input_may_block)
        self._inherited = inherited
        """Kept so that the files and commands of its host are never finalised in this process."""
        self._owner = Proxy(channel, "recording")
        self._may_extend = may_extend
        self._first = 0
        """The position of the first of `calls`, which hold only the latest batch."""
        self._end = -1
        """The length of the recording, if it is known."""

    def recorded(self, position: int) -> HostCall | None:
        if not 0 <= position - self._first < len(self.calls):
            if position == self._end:
                return None
            self._first, self.calls = position, self.batch_from(position)
            if not self.calls:
                self._end = position
                return None
        return self.calls[position - self._first]

    def batch_from(self, position: int) -> list[HostCall]:
        batch: list[HostCall] = self._owner.batch_from(position)
        return batch

    def perform(self, name: str, arguments: tuple[Any, ...], *, slow: bool = False) -> Any:
        if not self._may_extend:
            raise ReplayDiverged
        answer, self.is_complete = self._owner.perform_for_copy(name, arguments, slow)
        self._end += 1
        return answer

    def has_answer(self, name: str, arguments: tuple[Any, ...]) -> bool:
        if not self._may_extend:
            raise ReplayDiverged
        return bool(self._owner.has_answer(name, arguments))

    def rewind(self, length: int) -> list[str]:
        self.calls, self._end = [], length
        effects: list[str] = self._owner.rewind(length)
        return effects
