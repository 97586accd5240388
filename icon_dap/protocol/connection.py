"""Reads and writes DAP messages on a stream.

This is the only file that imports debugpy, whose framing is not public API. debugpy's dispatcher is
not used, because it ends the connection at the first message that it cannot parse.
"""

from __future__ import annotations

import json
import socket
import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

from debugpy.common import log
from debugpy.common.messaging import JsonIOError, JsonIOStream

from icon_dap.engine.errors import DebuggerError, NotStopped
from icon_dap.protocol.messages import Message

log.stderr.levels = set()


class FramingError(Exception):
    """A header is invalid, so the stream cannot be split into messages any more."""


class DapConnection:
    """One end of a DAP stream. Any thread may send, and one thread reads."""

    def __init__(self, reader: IO[bytes], writer: IO[bytes]) -> None:
        self._stream = JsonIOStream(reader, writer, "DAP")  # type: ignore[arg-type]
        self._stream.MAX_BODY_SIZE = 1 << 30
        self._sending = threading.Lock()
        self._seq = 0

    @classmethod
    def over(cls, connected: socket.socket) -> DapConnection:
        connected.settimeout(None)
        connected.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return cls(connected.makefile("rb"), connected.makefile("wb"))

    def messages(self) -> Iterator[object]:
        """Yield messages until the stream ends, with None for a body that is not JSON."""
        decoder = json.JSONDecoder()
        while True:
            try:
                yield self._stream.read_json(decoder)  # type: ignore[no-untyped-call]
            except EOFError:
                return
            except (ValueError, RecursionError):
                yield None
            except OSError:
                raise FramingError("a message has no valid Content-Length") from None

    def send(self, message: Message, *, keep_seq: bool = False) -> int:
        """Send a message, and return its number. A closed stream is ignored, and gives 0.

        The reading thread notices that the stream has closed. With `keep_seq`, a forwarded request
        keeps the `seq` that it already has.
        """
        with self._sending, suppress(JsonIOError):
            self._seq += 1
            numbered = message if keep_seq else {**message, "seq": self._seq}
            self._stream.write_json(numbered, json.JSONEncoder())  # type: ignore[no-untyped-call]
            return self._seq
        return 0

    def event(self, name: str, /, **body: Any) -> None:
        self.send({"type": "event", "event": name, "body": body})

    def respond(self, request: Message, body: Message | None = None) -> None:
        self.send({**_response(request), "success": True, "body": body or {}})

    def respond_error(
        self, request: Message, error: DebuggerError, *, show_user: bool = False
    ) -> None:
        why = str(error)
        details: Message = {"id": 1, "format": why, "showUser": show_user}
        if "{" in why:
            # Braces in `format` are placeholders, so pass the text as a variable.
            details |= {"format": "{why}", "variables": {"why": why}}
        short = "notStopped" if isinstance(error, NotStopped) else why
        self.send(
            {**_response(request), "success": False, "message": short, "body": {"error": details}}
        )


def _response(request: Message) -> Message:
    seq, command = request.get("seq"), request.get("command")
    return {
        "type": "response",
        "request_seq": seq if type(seq) is int else 0,
        "command": command if isinstance(command, str) else "",
    }
