"""Handles input and files after an edit in the past has discarded the rest of the recording.

Input that the discarded calls read is read again. Their other effects cannot be undone.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from io import SEEK_END, StringIO
from typing import Any

from icon_dap.engine.running.host_calls import HostCall, forwarding
from icon_runtime.inspection.display import readable
from icon_runtime.machine.host.requests import Host

_OPENERS = ("open_file", "open_directory", "open_pipe")
_ON_HANDLES = ("close", "read_line", "read", "write", "hold", "flush", "seek", "tell")
_EFFECT_VERBS = {
    "system": "ran the command",
    "open_pipe": "ran the command",
    "remove": "removed",
    "rename": "renamed",
    "chdir": "changed the folder to",
}
_MOST_EFFECTS = 10


def lasting_effects(kept: Sequence[HostCall], dropped: Sequence[HostCall]) -> list[str]:
    """Describe, for the user, the effects of the dropped calls that cannot be undone."""
    names = {1: "the output", 2: "the error output"}
    for call in (*kept, *dropped):
        if call.name in _OPENERS:
            names[call.answer] = readable(call.arguments[0], 80)
    effects: Counter[str] = Counter()
    for name, arguments, answer in dropped:
        if name == "write":
            effects[f"wrote to {names.get(arguments[0], 'a file')}"] += 1
        elif name == "open_file" and answer and arguments[1][0] in "wa":
            effects[f"opened {names[answer]} for writing"] += 1
        elif name in _EFFECT_VERBS and (answer or name == "system"):
            effects[f"{_EFFECT_VERBS[name]} {readable(arguments[0], 80)}"] += 1
    texts = [text + f" ({count} times)" * (count > 1) for text, count in effects.items()]
    return texts[:_MOST_EFFECTS] + [f"{len(texts) - _MOST_EFFECTS} more"] * (
        len(texts) > _MOST_EFFECTS
    )


@forwarding
class RewoundHost(Host):
    """Wraps the real host, so that input and files continue from the end of the `kept` calls.

    Files are reopened. Text that the `dropped` calls read from standard input, a pipe or a
    directory is buffered, and read again first.
    """

    def __init__(
        self, real_host: Host, kept: Sequence[HostCall], dropped: Sequence[HostCall]
    ) -> None:
        self._real_host = real_host
        self._handles: dict[int, int | None] = {}
        """The real handle for each reopened file, or None for a handle that cannot be reopened."""
        self._unread: dict[int, StringIO] = defaultdict(StringIO)
        opened = {call.answer: call for call in kept if call.name in _OPENERS}
        later: dict[int, list[HostCall]] = {}
        for call in dropped:
            if call.name in _ON_HANDLES or call.name == "read_key":
                later.setdefault(0 if call.name == "read_key" else call.arguments[0], []).append(
                    call
                )
        for handle, calls in later.items():
            closed = handle > 2 and any(call.name == "close" for call in calls)
            if handle in opened and opened[handle].name == "open_file":
                self._reopen(opened[handle], closed, kept)
            elif handle in opened or handle == 0:
                self._unread[handle] = StringIO("".join(map(_text_read, calls)))
                if closed:
                    self._handles[handle] = None
            elif handle > 2 and not closed:
                real_host.close(handle)

    def _reopen(self, opening: HostCall, closed: bool, kept: Sequence[HostCall]) -> None:
        """Open a file again if need be, and repeat the kept calls on it to restore its position."""
        (name, mode, translated), handle, real_host = (
            opening.arguments,
            opening.answer,
            self._real_host,
        )
        if mode in ("w", "a"):
            if closed:
                self._handles[handle] = real_host.open_file(name, "a", translated)
            return
        if not closed:
            real_host.close(handle)
        new = self._handles[handle] = real_host.open_file(name, mode.replace("w", "r"), translated)
        for call in kept if new is not None else ():
            if call.name in _ON_HANDLES and call.arguments[0] == handle:
                # The text of writes is not recorded, so assume that each reached the end of the
                # file.
                writing = call.name in ("write", "hold")
                redone = ("seek", 0, True) if writing else (call.name, *call.arguments[1:])
                getattr(real_host, redone[0])(new, *redone[1:])

    def handle_call(self, name: str, arguments: tuple[Any, ...]) -> Any:
        if name in _ON_HANDLES:
            handle = self._handles.get(arguments[0], arguments[0])
            if handle is None:
                return None
            arguments = (handle, *arguments[1:])
        return getattr(self._real_host, name)(*arguments)

    def read_line(self, handle: int) -> str | None:
        start = self._unread[handle].readline()
        if start.endswith("\n"):
            return start[:-1]
        rest: str | None = self.handle_call("read_line", (handle,))
        return (start or None) if rest is None else start + rest

    def read(self, handle: int, count: int) -> str | None:
        text = self._unread[handle].read(count)
        if len(text) < count:
            text += self.handle_call("read", (handle, count - len(text))) or ""
        return text or None

    def _left(self, handle: int) -> int:
        """How many buffered characters of a handle have yet to be read again."""
        unread = self._unread[handle]
        at, end = unread.tell(), unread.seek(0, SEEK_END)
        return end - unread.seek(at)

    def read_key(self, echo: bool) -> str | None:
        return self._unread[0].read(1) or self._real_host.read_key(echo)

    def key_waiting(self) -> bool:
        return self._left(0) > 0 or self._real_host.key_waiting()

    def seek(self, handle: int, offset: int, from_end: bool) -> bool:
        if moved := bool(self.handle_call("seek", (handle, offset, from_end))):
            self._unread.pop(handle, None)
        return moved

    def tell(self, handle: int) -> int | None:
        at: int | None = self.handle_call("tell", (handle,))
        return at and at - self._left(handle)


def _text_read(call: HostCall) -> str:
    if not isinstance(call.answer, str):
        return ""
    return call.answer + "\n" * (call.name == "read_line")
