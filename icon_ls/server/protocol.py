"""pygls's protocol, with messages queued for one thread, and LSP's rules on their order."""

from __future__ import annotations

import json
import logging
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, BinaryIO, Protocol

from cattrs import Converter
from lsprotocol import types
from pygls import exceptions
from pygls.io_ import StdoutWriter, run
from pygls.lsp.server import LanguageServer
from pygls.protocol import LanguageServerProtocol

Message = dict[str, Any]
_CLOSED, _UNREADABLE = object(), object()


class Interrupted(Exception):
    """Background work gives way to a message."""


class Idler(Protocol):
    def wait(self) -> float | None:
        """Seconds until there is work to do."""

    def work(self) -> None:
        """Do a little of it."""


class QueuedProtocol(LanguageServerProtocol):
    def __init__(self, server: LanguageServer, converter: Converter) -> None:
        super().__init__(server, converter)
        self.offered: Message = {}
        """The client's capabilities as it sent them, with any that pygls does not know."""
        self._inbox: SimpleQueue[Any] = SimpleQueue()
        self._wanted: set[int | str] = set()
        """The requests that have been neither answered nor cancelled."""
        self._answering: int | str | None = None
        self._idle = False
        self._started = False
        self._stopping = False

    def converse(self, reader: BinaryIO, writer: BinaryIO, idler: Idler) -> int:
        """Answer messages until `exit` or the end of the input, and return the exit status."""
        # pygls logs each refused request with a traceback. Faults go to the client's log instead.
        logging.getLogger("pygls").addHandler(logging.NullHandler())
        # The reading thread must get its turn promptly, or an interruption comes late.
        sys.setswitchinterval(0.001)
        self.set_writer(StdoutWriter(writer))
        threading.Thread(target=self._read, args=(reader,), daemon=True).start()
        while True:
            try:
                message = self._inbox.get(timeout=None if self._stopping else idler.wait())
            except Empty:
                self._idle = True
                with suppress(Interrupted):
                    self._guarded(idler.work)
                self._idle = False
                continue
            if message is _CLOSED or _field(message, "method") == types.EXIT:
                return 0 if self._stopping else 1
            self._guarded(self._dispatch, message)

    def checkpoint(self) -> None:
        """Raise if the present work is no longer wanted, or must wait."""
        if self._idle and not self._inbox.empty():
            raise Interrupted
        if self._answering is not None and self._answering not in self._wanted:
            raise exceptions.JsonRpcRequestCancelled

    def log_fault(self) -> None:
        text = f"A fault in icon-ls, which goes on running:\n{traceback.format_exc(limit=-20)}"
        self.notify(types.WINDOW_LOG_MESSAGE, types.LogMessageParams(types.MessageType.Error, text))

    def _guarded(self, work: Callable[..., None], *arguments: object) -> None:
        try:
            work(*arguments)
        except (Interrupted, BrokenPipeError):
            raise
        except Exception:
            self.log_fault()

    def _read(self, reader: BinaryIO) -> None:
        def unreadable(*_: object) -> None:
            self._inbox.put(_UNREADABLE)

        try:
            with suppress(OSError, ValueError, OverflowError, MemoryError):
                run(threading.Event(), reader, self, error_handler=unreadable)
        finally:
            self._inbox.put(_CLOSED)

    def structure_message(self, data: Message) -> Message:
        """The reading thread leaves JSON as it is, so that a bad request can be answered."""
        return data

    def handle_message(self, message: Any) -> None:
        """Runs on the reading thread."""
        method = _field(message, "method")
        if method == types.CANCEL_REQUEST:
            if _is_id(cancelled := _field(message.get("params"), "id")):
                self._wanted.discard(cancelled)
            return
        if method and _is_id(message.get("id")):
            self._wanted.add(message["id"])
        self._inbox.put(message)

    def _dispatch(self, message: Any) -> None:
        method, number = _field(message, "method"), _field(message, "id")
        try:
            if message is _UNREADABLE:
                raise exceptions.JsonRpcParseError
            if _field(message, "jsonrpc") != "2.0" or not (number is None or _is_id(number)):
                raise exceptions.JsonRpcInvalidRequest
            if method is None and ("result" in message or "error" in message):
                # A client may decline what the server asks of it.
                with suppress(exceptions.JsonRpcException):
                    super().handle_message(super().structure_message(message))
            elif not isinstance(method, str):
                raise exceptions.JsonRpcInvalidRequest
            elif number is not None:
                self._request(method, message)
            elif self._started and not self._stopping and self._knows(method):
                self._notification(method, message)
        except exceptions.JsonRpcException as error:
            self._refuse(number if _is_id(number) else None, error)

    def _knows(self, method: str) -> bool:
        return method in self.fm.features or method in self.fm.builtin_features

    def _request(self, method: str, message: Message) -> None:
        self._answering = message["id"]
        try:
            self.checkpoint()
            if self._stopping or (self._started and method == types.INITIALIZE):
                state = "shut down" if self._stopping else "initialized"
                raise exceptions.JsonRpcInvalidRequest(f"the server is already {state}")
            if not self._started and method != types.INITIALIZE:
                raise exceptions.JsonRpcServerNotInitialized
            if not self._knows(method) or self.get_result_type(method) is None:
                raise exceptions.JsonRpcMethodNotFound.of(method)
            if method == types.INITIALIZE:
                self._set_capabilities_aside(message.get("params"))
            elif method == types.SHUTDOWN:
                message.pop("params", None)
            super().handle_message(super().structure_message(message))
            self._started, self._stopping = True, method == types.SHUTDOWN
        finally:
            self._wanted.discard(message["id"])
            self._answering = None

    def _notification(self, method: str, message: Message) -> None:
        if method == types.INITIALIZED:
            message["params"] = {}
        try:
            structured = super().structure_message(message)
        except exceptions.JsonRpcException:
            complaint = f"Ignored {method}: its parameters are not valid"
            warning = types.LogMessageParams(types.MessageType.Warning, complaint)
            self.notify(types.WINDOW_LOG_MESSAGE, warning)
        else:
            super().handle_message(structured)

    def _set_capabilities_aside(self, params: Any) -> None:
        """LSP has a server ignore unknown values, which pygls rejects. It needs only these two."""
        if isinstance(params, dict):
            self.offered = params.get("capabilities") or {}
            encodings = offer(self.offered, "general.positionEncodings") or ["utf-16"]
            prepares = bool(offer(self.offered, "textDocument.rename.prepareSupport"))
            params["capabilities"] = {
                "general": {"positionEncodings": encodings},
                "textDocument": {"rename": {"prepareSupport": prepares}},
            }

    def _refuse(self, number: int | str | None, error: exceptions.JsonRpcException) -> None:
        # pygls's own reply would leave out an `id` that is null.
        fault = {"code": error.code, "message": error.message}
        body = json.dumps({"jsonrpc": "2.0", "id": number, "error": fault}).encode()
        assert self.writer
        self.writer.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))


def offer(capabilities: Message, path: str) -> Any:
    """The value at a dotted path, or None."""
    value: Any = capabilities
    for name in path.split("."):
        value = _field(value, name)
    return value


def _field(message: Any, name: str) -> Any:
    return message.get(name) if isinstance(message, dict) else None


def _is_id(value: object) -> bool:
    return type(value) in (int, str)
