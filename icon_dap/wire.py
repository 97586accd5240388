"""DAP messages on a stream, and the checking of a request's arguments.

This is the only file that imports debugpy, whose framing is not public API. Its dispatcher is not
used: that ends the connection at the first message that it cannot parse.
"""

from __future__ import annotations

import json
import socket
import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any, TypeVar, overload

from debugpy.common import log
from debugpy.common.messaging import JsonIOError, JsonIOStream

from icon_dap.debugger import NotStopped, Refusal

Message = dict[str, Any]
_T = TypeVar("_T")
_KINDS = {str: "a string", int: "an integer", bool: "true or false", list: "a list"}

log.stderr.levels = set()


class Unreadable(Exception):
    """Where one message ends can no longer be told."""


class Arguments:
    """A JSON object whose fields are checked as they are read."""

    def __init__(self, fields: object, what: str = "the arguments") -> None:
        if not isinstance(fields, dict | None):
            raise Refusal(f"{what} must be an object")
        self.fields: Message = {} if fields is None else fields

    @overload
    def get(self, name: str, kind: type[_T]) -> _T | None: ...
    @overload
    def get(self, name: str, kind: type[_T], default: _T) -> _T: ...
    def get(self, name: str, kind: type[_T], default: _T | None = None) -> _T | None:
        value = self.fields.get(name)
        if value is None:
            return default
        if type(value) is not kind:
            raise Refusal(f"`{name}` must be {_KINDS.get(kind, 'an object')}")
        return value

    def need(self, name: str, kind: type[_T]) -> _T:
        if (value := self.get(name, kind)) is None:
            raise Refusal(f"`{name}` is required")
        return value

    def strings(self, name: str) -> list[str]:
        items: list[Any] = self.get(name, list, [])
        if not all(isinstance(item, str) for item in items):
            raise Refusal(f"`{name}` must be a list of strings")
        return items

    def objects(self, name: str) -> list[Arguments]:
        items: list[Any] = self.get(name, list, [])
        if not all(isinstance(item, dict) for item in items):
            raise Refusal(f"`{name}` must be a list of objects")
        return [*map(Arguments, items)]

    def choice(self, name: str, choices: tuple[str, ...]) -> str | None:
        if (value := self.get(name, str)) and value not in choices:
            raise Refusal(f"`{name}` must be one of {', '.join(choices)}")
        return value


class Connection:
    """Any thread may send."""

    def __init__(self, reader: IO[bytes], writer: IO[bytes]) -> None:
        self._stream = JsonIOStream(reader, writer, "DAP")  # type: ignore[arg-type]
        self._stream.MAX_BODY_SIZE = 1 << 30
        self._sending = threading.Lock()
        self._seq = 0

    @classmethod
    def over(cls, connected: socket.socket) -> Connection:
        connected.settimeout(None)
        connected.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return cls(connected.makefile("rb"), connected.makefile("wb"))

    def messages(self) -> Iterator[object]:
        """Until the stream ends. A body that is not JSON comes as None."""
        decoder = json.JSONDecoder()
        while True:
            try:
                yield self._stream.read_json(decoder)  # type: ignore[no-untyped-call]
            except EOFError:
                return
            except (ValueError, RecursionError):
                yield None
            except OSError:
                raise Unreadable("a message has no valid Content-Length") from None

    def send(self, message: Message, *, keep_seq: bool = False) -> int:
        """Gives the message's number. That the other end has gone is for the reader to notice."""
        with self._sending, suppress(JsonIOError):
            self._seq += 1
            numbered = message if keep_seq else {**message, "seq": self._seq}
            self._stream.write_json(numbered, json.JSONEncoder())  # type: ignore[no-untyped-call]
            return self._seq
        return 0

    def event(self, name: str, /, **body: Any) -> None:
        self.send({"type": "event", "event": name, "body": body})

    def answer(self, request: Message, body: Message | None = None) -> None:
        self.send({**_response(request), "success": True, "body": body or {}})

    def refuse(self, request: Message, refusal: Refusal, *, loudly: bool = False) -> None:
        why = str(refusal)
        error: Message = {"id": 1, "format": why, "showUser": loudly}
        if "{" in why:
            # As a variable, so that its braces stay braces.
            error |= {"format": "{why}", "variables": {"why": why}}
        short = "notStopped" if isinstance(refusal, NotStopped) else why
        self.send(
            {**_response(request), "success": False, "message": short, "body": {"error": error}}
        )


def _response(request: Message) -> Message:
    seq, command = request.get("seq"), request.get("command")
    return {
        "type": "response",
        "request_seq": seq if type(seq) is int else 0,
        "command": command if isinstance(command, str) else "",
    }
