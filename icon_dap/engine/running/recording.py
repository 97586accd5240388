"""Records a program's calls of the host, so that a replay can be given the same answers."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, NamedTuple

from icon_runtime.machine.host.requests import Host
from icon_runtime.machine.values.errors import ProgramExit

_HOST_METHODS = tuple(name for name in vars(Host) if not name.startswith("_"))
_ENTRY_BYTES = 200
_SHARED_BYTES = 8
"""The estimated size of a write, which is one reference to a shared `HostCall`."""
_ALWAYS_SLOW = ("system", "sleep", "read_key", "power")
_SLOW_ON_STREAMS = ("read_line", "read", "close")


class HostCall(NamedTuple):
    """One call of a `Host` method, and what it returned."""

    name: str
    arguments: tuple[Any, ...]
    """For a write, only the handle is kept."""
    answer: Any


class ReplayDiverged(BaseException):
    """A replay did not do what the first run did."""


def forwarding(cls: type[Any]) -> type[Any]:
    """A class decorator: each `Host` method that the class does not define calls `handle_call`."""

    def method(name: str) -> Callable[..., Any]:
        return lambda self, *arguments: self.handle_call(name, arguments)

    for name in _HOST_METHODS:
        if name not in vars(cls):
            setattr(cls, name, method(name))
    return cls


class Recording:
    """The host calls of a session, in order, which all of its runs share."""

    def __init__(self, real_host: Host, limit: int, input_may_block: bool) -> None:
        """`limit` is in bytes, and 0 turns recording off."""
        self.real_host = real_host
        self.limit = limit
        self.input_may_block = input_may_block
        self.calls: list[HostCall] = []
        self.is_complete = limit > 0
        """Whether every call so far is recorded. It becomes false when the limit is passed."""
        self.on_full: Callable[[], None] = lambda: None
        self.in_flight: dict[tuple[str, tuple[Any, ...]], Future[Any]] = {}
        """Slow calls whose answers no run has taken yet. They outlast the run that started them."""
        self._size = 0
        self._writes: dict[tuple[str, int, Any], HostCall] = {}

    def add(self, name: str, arguments: tuple[Any, ...], answer: Any) -> None:
        if name == "write" or name == "hold":
            key = name, arguments[0], answer
            if key not in self._writes:
                self._writes[key] = HostCall(name, arguments[:1], answer)
            self.calls.append(self._writes[key])
            self._size += _SHARED_BYTES
        else:
            self.calls.append(HostCall(name, arguments, answer))
            self._size += _ENTRY_BYTES + (len(answer) if answer.__class__ is str else 0)
            self._size += answer.bit_length() // 8 if name == "power" else 0
        if self._size > self.limit:
            self.is_complete, self.calls = False, []
            self.on_full()

    def truncate(self, length: int) -> list[HostCall]:
        """Keep the first `length` calls, and return the rest."""
        dropped = self.calls[length:]
        self._size = self._size * length // max(len(self.calls), 1)
        del self.calls[length:]
        return dropped

    def start_slow_call(self, name: str, arguments: tuple[Any, ...]) -> Future[Any]:
        """Start a call that may block on a thread of its own, unless it is already in flight."""

        def work() -> None:
            try:
                future.set_result(getattr(self.real_host, name)(*arguments))
            except BaseException as error:
                future.set_exception(error)

        if (name, arguments) not in self.in_flight:
            future = self.in_flight[name, arguments] = Future[Any]()
            threading.Thread(target=work, daemon=True).start()
        return self.in_flight[name, arguments]


@forwarding
class ReplayHost(Host):
    """One run's host. It answers from the recording, and past its end, from the real host."""

    def __init__(
        self,
        recording: Recording,
        before_slow_call: Callable[[], None],
        wait: Callable[[Future[Any]], None],
    ) -> None:
        """`before_slow_call` is called before each call that may block, even a recorded one.

        `wait` must return only when the given future is done.
        """
        self.calls_made = 0
        """How many host calls this run has made, which is its position in the recording."""
        self._recording = recording
        self._before_slow_call = before_slow_call
        self._wait = wait
        self._streams = {0} if recording.input_may_block else set()
        """The handles on which a read may block."""

    def handle_call(self, name: str, arguments: tuple[Any, ...]) -> Any:
        recording = self._recording
        slow = name in _ALWAYS_SLOW or (name in _SLOW_ON_STREAMS and arguments[0] in self._streams)
        if name == "open_file":
            slow = self.handle_call("may_wait", arguments[:1])
        if slow:
            self._before_slow_call()
        if self.calls_made < len(recording.calls):
            asked, _, answer = recording.calls[self.calls_made]
            if asked != name:
                raise ReplayDiverged
        else:
            try:
                if slow:
                    self._wait(recording.start_slow_call(name, arguments))
                    answer = recording.in_flight.pop((name, arguments)).result()
                else:
                    answer = getattr(recording.real_host, name)(*arguments)
            except ProgramExit as end:
                answer = ProgramExit(end.status)
            if recording.is_complete:
                recording.add(name, arguments, answer)
        self.calls_made += 1
        if answer.__class__ is ProgramExit:
            raise ProgramExit(answer.status)
        if name == "open_pipe" or (name == "open_file" and slow):
            self._streams.add(answer)
        return answer
