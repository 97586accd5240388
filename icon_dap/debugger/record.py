"""All that a program learns from outside, kept so that it can be run again to any point."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, NamedTuple

from icon_runtime.machine.host.requests import Host
from icon_runtime.machine.values.errors import ProgramExit

REQUESTS = tuple(name for name in vars(Host) if not name.startswith("_"))
_ENTRY_BYTES = 200
_SHARED_BYTES = 8
_ALWAYS_SLOW = ("system", "sleep", "read_key", "power")
_SLOW_ON_STREAMS = ("read_line", "read", "close")


class Call(NamedTuple):
    name: str
    arguments: tuple[Any, ...]
    """Of a write, only the handle."""
    answer: Any


class Diverged(BaseException):
    """A replay did not do what the first run did."""


def forwarding(cls: type[Any]) -> type[Any]:
    """Give a host, for each request that it does not define, a method that calls `ask`."""

    def method(name: str) -> Callable[..., Any]:
        return lambda self, *arguments: self.ask(name, arguments)

    for name in REQUESTS:
        if name not in vars(cls):
            setattr(cls, name, method(name))
    return cls


class Record:
    def __init__(self, world: Host, limit: int, input_may_wait: bool) -> None:
        """`limit` is in bytes; with 0 nothing is kept."""
        self.world = world
        self.limit = limit
        self.input_may_wait = input_may_wait
        self.calls: list[Call] = []
        self.whole = limit > 0
        """False once the record has been given up."""
        self.on_full: Callable[[], None] = lambda: None
        self.underway: dict[tuple[str, tuple[Any, ...]], Future[Any]] = {}
        """Slow requests that have not been answered. They outlast the run that made them."""
        self._size = 0
        self._writes: dict[tuple[str, int, Any], Call] = {}

    def add(self, name: str, arguments: tuple[Any, ...], answer: Any) -> None:
        if name == "write" or name == "hold":
            key = name, arguments[0], answer
            if key not in self._writes:
                self._writes[key] = Call(name, arguments[:1], answer)
            self.calls.append(self._writes[key])
            self._size += _SHARED_BYTES
        else:
            self.calls.append(Call(name, arguments, answer))
            self._size += _ENTRY_BYTES + (len(answer) if answer.__class__ is str else 0)
            self._size += answer.bit_length() // 8 if name == "power" else 0
        if self._size > self.limit:
            self.whole, self.calls = False, []
            self.on_full()

    def cut(self, length: int) -> list[Call]:
        """Forget all but the first calls, and give those forgotten."""
        dropped = self.calls[length:]
        self._size = self._size * length // max(len(self.calls), 1)
        del self.calls[length:]
        return dropped

    def begin(self, name: str, arguments: tuple[Any, ...]) -> Future[Any]:
        """Make a slow request on a thread of its own, unless it has been made."""

        def work() -> None:
            try:
                future.set_result(getattr(self.world, name)(*arguments))
            except BaseException as error:
                future.set_exception(error)

        if (name, arguments) not in self.underway:
            future = self.underway[name, arguments] = Future[Any]()
            threading.Thread(target=work, daemon=True).start()
        return self.underway[name, arguments]


@forwarding
class Replay(Host):
    """One run's host. It answers from the record as far as that goes, and then from the world."""

    def __init__(
        self, record: Record, announce: Callable[[], None], wait: Callable[[Future[Any]], None]
    ) -> None:
        """`announce` is called before each request that may be slow, answered or not."""
        self.made = 0
        """How many requests this run has made."""
        self._record = record
        self._announce = announce
        self._wait = wait
        self._streams = {0} if record.input_may_wait else set()

    def ask(self, name: str, arguments: tuple[Any, ...]) -> Any:
        record = self._record
        slow = name in _ALWAYS_SLOW or (name in _SLOW_ON_STREAMS and arguments[0] in self._streams)
        if name == "open_file":
            slow = self.ask("may_wait", arguments[:1])
        if slow:
            self._announce()
        if self.made < len(record.calls):
            asked, _, answer = record.calls[self.made]
            if asked != name:
                raise Diverged
        else:
            try:
                if slow:
                    self._wait(record.begin(name, arguments))
                    answer = record.underway.pop((name, arguments)).result()
                else:
                    answer = getattr(record.world, name)(*arguments)
            except ProgramExit as end:
                answer = ProgramExit(end.status)
            if record.whole:
                record.add(name, arguments, answer)
        self.made += 1
        if answer.__class__ is ProgramExit:
            raise ProgramExit(answer.status)
        if name == "open_pipe" or (name == "open_file" and slow):
            self._streams.add(answer)
        return answer
