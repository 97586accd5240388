"""Records a program's calls of the host, so that a replay can be given the same answers."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

from icon_dap.engine.running.discarded_future import RewoundHost, lasting_effects
from icon_dap.engine.running.host_calls import HostCall, forwarding
from icon_runtime.machine.host.requests import Host
from icon_runtime.machine.values.errors import ProgramExit

_ENTRY_BYTES = 200
_SHARED_BYTES = 8
"""The estimated size of a write, which is one reference to a shared `HostCall`."""
_BATCH_CALLS = 4096
_BATCH_BYTES = 1 << 20
_ALWAYS_SLOW = ("system", "sleep", "read_key", "power")
_SLOW_ON_STREAMS = ("read_line", "read", "close")


class ReplayDiverged(BaseException):
    """A replay did not do what the first run did."""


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
        self.wakeup = threading.Event()
        """Wakes a run that waits for a slow call, when the call ends or on an interrupt."""
        self.on_answer: Callable[[], None] = self.wakeup.set
        """Is called on a slow call's thread when the call ends."""
        self._in_flight: dict[tuple[str, tuple[Any, ...]], Future[Any]] = {}
        """Slow calls whose answers no run has taken yet. They outlast the run that started them."""
        self._size = 0
        self._writes: dict[tuple[str, int, Any], HostCall] = {}

    def services(self) -> dict[str, object]:
        """The objects that a `RemoteRecording` calls, by name."""
        return {"recording": self, "host": _CurrentHost(self)}

    def recorded(self, position: int) -> HostCall | None:
        return self.calls[position] if position < len(self.calls) else None

    def batch_from(self, position: int) -> list[HostCall]:
        """Some of the calls from a position on, or none if it is the end of the recording."""
        batch, size = self.calls[position : position + _BATCH_CALLS], 0
        for count, call in enumerate(batch, 1):
            if call.answer.__class__ is str and (size := size + len(call.answer)) > _BATCH_BYTES:
                return batch[:count]
        return batch

    def perform(self, name: str, arguments: tuple[Any, ...], *, slow: bool = False) -> Any:
        """Call the real host, and record the answer. A slow call must have `has_answer` first."""
        try:
            if slow:
                answer = self._in_flight.pop((name, arguments)).result()
            else:
                answer = getattr(self.real_host, name)(*arguments)
        except ProgramExit as end:
            answer = ProgramExit(end.status)
        if self.is_complete:
            self._add(name, arguments, answer)
        return answer

    def perform_for_copy(
        self, name: str, arguments: tuple[Any, ...], slow: bool
    ) -> tuple[Any, bool]:
        """The answer of `perform`, and whether the recording is still complete."""
        return self.perform(name, arguments, slow=slow), self.is_complete

    def _add(self, name: str, arguments: tuple[Any, ...], answer: Any) -> None:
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

    def rewind(self, length: int) -> list[str]:
        """Keep only the first `length` calls. Returns the effects of the rest, in words."""
        dropped = self.calls[length:]
        self._size = self._size * length // max(len(self.calls), 1)
        del self.calls[length:]
        self.real_host = RewoundHost(self.real_host, self.calls, dropped)
        return lasting_effects(self.calls, dropped)

    def has_answer(self, name: str, arguments: tuple[Any, ...]) -> bool:
        """Whether a call that may block has ended. It starts on a thread of its own, if need be."""

        def work() -> None:
            try:
                future.set_result(getattr(self.real_host, name)(*arguments))
            except BaseException as error:
                future.set_exception(error)
            self.on_answer()

        if (name, arguments) not in self._in_flight:
            future = self._in_flight[name, arguments] = Future[Any]()
            threading.Thread(target=work, daemon=True).start()
        return self._in_flight[name, arguments].done()


@forwarding
class _CurrentHost(Host):
    """A recording's real host, which `rewind` replaces."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording

    def handle_call(self, name: str, arguments: tuple[Any, ...]) -> Any:
        return getattr(self._recording.real_host, name)(*arguments)


@forwarding
class ReplayHost(Host):
    """One run's host. It answers from the recording, and past its end, from the real host."""

    def __init__(
        self,
        recording: Recording,
        before_slow_call: Callable[[], None],
        wait: Callable[[Callable[[], bool]], None],
    ) -> None:
        """`before_slow_call` is called before each call that may block, even a recorded one.

        `wait` must return only when the given test is true.
        """
        self.calls_made = 0
        """How many host calls this run has made, which is its position in the recording."""
        self.recording = recording
        self._before_slow_call = before_slow_call
        self._wait = wait
        self._streams = {0} if recording.input_may_block else set()
        """The handles on which a read may block."""

    def handle_call(self, name: str, arguments: tuple[Any, ...]) -> Any:
        slow = name in _ALWAYS_SLOW or (name in _SLOW_ON_STREAMS and arguments[0] in self._streams)
        if name == "open_file":
            slow = self.handle_call("may_wait", arguments[:1])
        if slow:
            self._before_slow_call()
        # Read only now, since a checkpoint taken in `before_slow_call` gets another recording.
        recording = self.recording
        if call := recording.recorded(self.calls_made):
            asked, _, answer = call
            if asked != name:
                raise ReplayDiverged
        elif slow:
            self._wait(partial(recording.has_answer, name, arguments))
            answer = recording.perform(name, arguments, slow=True)
        else:
            answer = recording.perform(name, arguments)
        self.calls_made += 1
        if answer.__class__ is ProgramExit:
            raise ProgramExit(answer.status)
        if name == "open_pipe" or (name == "open_file" and slow):
            self._streams.add(answer)
        return answer
