"""The message loop: a queue in front of pygls, with cancellation and LSP's lifecycle rules."""

from __future__ import annotations

import json
import logging
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import Enum, auto
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any, BinaryIO, Protocol

from cattrs import Converter
from lsprotocol import types
from pygls import exceptions
from pygls.lsp.server import LanguageServer
from pygls.protocol import JsonRPCResponseMessage, LanguageServerProtocol

from icon_ls.server.protocol.capabilities import Capabilities
from icon_ls.server.protocol.extensions import REQUESTS
from icon_ls.server.protocol.framing import LspWriter, read_messages
from icon_runtime.system.stack import start_deep

Message = dict[str, Any]
_CLOSED = object()


class LifecyclePhase(Enum):
    NEW = auto()
    INITIALIZING = auto()
    """`initialize` has been answered, and `initialized` has not arrived yet."""
    RUNNING = auto()
    SHUT_DOWN = auto()


class Interrupted(Exception):
    """Raised by `checkpoint` to abandon background work, or work under a `time_limit`."""


class IdleWorker(Protocol):
    """Work for the message loop to do while its queue is empty."""

    def wait(self) -> float:
        """Seconds until there is work to do."""

    def work(self) -> None:
        """Do one short step of the work."""


class QueuedProtocol(LanguageServerProtocol):
    """Reads messages on one thread, and handles them in order on another."""

    def __init__(self, server: LanguageServer, converter: Converter) -> None:
        super().__init__(server, converter)
        # pygls's own handlers would keep a second copy of every document and folder.
        self.fm.builtin_features.clear()
        self.phase = LifecyclePhase.NEW
        self.client = Capabilities()
        self._inbox: SimpleQueue[Any] = SimpleQueue()
        self._pending_ids: set[int | str] = set()
        """The ids of the requests that have been neither answered nor cancelled."""
        self._current_id: int | str | None = None
        self._idle = False
        self._deadline: float | None = None
        self._edits_received = self._edits_handled = 0
        """Counts of `didChange` messages. Only the reader writes one, and the worker the other."""

    def get_message_type(self, method: str) -> type[Any] | None:
        return REQUESTS.get(method) or super().get_message_type(method)

    def get_result_type(self, method: str) -> type[Any] | None:
        return JsonRPCResponseMessage if method in REQUESTS else super().get_result_type(method)

    def message_loop(self, reader: BinaryIO, writer: BinaryIO, worker: IdleWorker) -> int:
        """Answer messages until `exit` or the loss of the client, and return the exit status."""
        # pygls logs each refused request with a traceback. Faults go to the client's log instead.
        logging.getLogger("pygls").addHandler(logging.NullHandler())
        # Switch threads often, so that the reader thread sees a cancellation promptly.
        sys.setswitchinterval(0.001)
        self.set_writer(LspWriter(writer, self.disconnect), include_headers=False)
        # The reader needs a large stack too: the raised recursion limit applies to every thread,
        # and JSON can nest up to that limit.
        start_deep(lambda: self._read(reader))
        while True:
            try:
                wait = worker.wait() if self.phase is LifecyclePhase.RUNNING else None
                message = self._inbox.get(timeout=wait)
            except Empty:
                self._idle = True
                self._guarded(worker.work)
                self._idle = False
                continue
            if message is _CLOSED or _field(message, "method") == types.EXIT:
                return 0 if self.phase is LifecyclePhase.SHUT_DOWN else 1
            self._edits_handled += _is_edit(message)
            self._guarded(self._dispatch, message)

    def disconnect(self) -> None:
        """End the message loop after the queued messages. Any thread may call this."""
        self._inbox.put(_CLOSED)

    def checkpoint(self) -> None:
        """Raise if the current request is cancelled, or if optional work must yield."""
        if self._idle and not self._inbox.empty():
            raise Interrupted
        is_cancelled = self._current_id is not None and self._current_id not in self._pending_ids
        if self._deadline is not None and (
            is_cancelled
            or self._edits_received > self._edits_handled
            or monotonic() > self._deadline
        ):
            raise Interrupted
        if is_cancelled:
            raise exceptions.JsonRpcRequestCancelled

    @contextmanager
    def time_limit(self, seconds: float) -> Iterator[None]:
        """Make `checkpoint` raise `Interrupted` after a time, a newer edit or a cancellation."""
        self._deadline = monotonic() + seconds
        try:
            yield
        finally:
            self._deadline = None

    def log(self, kind: types.MessageType, text: str) -> None:
        self.notify(types.WINDOW_LOG_MESSAGE, types.LogMessageParams(kind, text))

    def log_fault(self) -> None:
        """Send the traceback of the exception being handled to the client's log."""
        text = f"A fault in icon-ls, which goes on running:\n{traceback.format_exc(limit=-20)}"
        self.log(types.MessageType.Error, text)

    def _guarded(self, work: Callable[..., None], *arguments: object) -> None:
        try:
            with suppress(Interrupted):
                work(*arguments)
        except Exception:
            self.log_fault()

    def _read(self, reader: BinaryIO) -> None:
        try:
            with suppress(OSError, MemoryError):
                for message in read_messages(reader):
                    self._receive(message)
        finally:
            self.disconnect()

    def _receive(self, message: Any) -> None:
        """Queue a message, or apply a cancellation at once. Runs on the reader thread."""
        method, number = _field(message, "method"), _field(message, "id")
        if method == types.CANCEL_REQUEST and number is None:
            if _is_id(cancelled := _field(message.get("params"), "id")):
                self._pending_ids.discard(cancelled)
            return
        if method and _is_id(number):
            self._pending_ids.add(number)
        self._edits_received += _is_edit(message)
        self._inbox.put(message)

    def _dispatch(self, message: Any) -> None:
        method, number = _field(message, "method"), _field(message, "id")
        try:
            if isinstance(message, exceptions.JsonRpcParseError):
                raise message
            if _field(message, "jsonrpc") != "2.0":
                raise exceptions.JsonRpcInvalidRequest('expected an object with "jsonrpc": "2.0"')
            if method is None and ("result" in message or "error" in message):
                # This is a response. An error only means that the client declined our request.
                with suppress(exceptions.JsonRpcException):
                    self.handle_message(self.structure_message(message))
            elif not isinstance(method, str):
                raise exceptions.JsonRpcInvalidRequest("the method must be a string")
            elif "id" not in message or (number is None and not self.get_result_type(method)):
                self._notification(method, message)
            elif _is_id(number):
                self._request(method, message)
            else:
                raise exceptions.JsonRpcInvalidRequest("the id must be an integer or a string")
        except exceptions.JsonRpcException as error:
            self._send_error(number if _is_id(number) else None, error)

    def _request(self, method: str, message: Message) -> None:
        try:
            self._check_allowed(method)
            if method == types.INITIALIZE:
                self._extract_capabilities(message.get("params"))
            elif method == types.SHUTDOWN:
                message.pop("params", None)
            else:
                self._current_id = message["id"]
                self.checkpoint()
            self.handle_message(self.structure_message(message))
        finally:
            self._pending_ids.discard(message["id"])
            self._current_id = None

    def _check_allowed(self, method: str) -> None:
        """Raise if a request is unknown, or is not allowed in the current phase."""
        if self.phase is LifecyclePhase.SHUT_DOWN:
            raise exceptions.JsonRpcInvalidRequest("the server is already shut down")
        if self.phase is LifecyclePhase.NEW and method != types.INITIALIZE:
            raise exceptions.JsonRpcServerNotInitialized
        if self.phase is not LifecyclePhase.NEW and method == types.INITIALIZE:
            raise exceptions.JsonRpcInvalidRequest("the server is already initialized")
        if method not in self.fm.features or self.get_result_type(method) is None:
            raise exceptions.JsonRpcMethodNotFound.of(method)

    def _notification(self, method: str, message: Message) -> None:
        if (
            self.phase in (LifecyclePhase.NEW, LifecyclePhase.SHUT_DOWN)
            or method not in self.fm.features
        ):
            return
        if method == types.INITIALIZED:
            message["params"] = {}
        try:
            structured = self.structure_message(message)
        except exceptions.JsonRpcException:
            self.log(types.MessageType.Warning, f"Ignored {method}: its parameters are not valid")
        else:
            self.handle_message(structured)

    def _extract_capabilities(self, params: Any) -> None:
        """Move the client's capabilities to `self.client`, so pygls does not validate them."""
        if isinstance(params, dict):
            self.client = Capabilities(params.get("capabilities"))
            params["capabilities"] = {}

    def _send_error(self, number: int | str | None, error: exceptions.JsonRpcException) -> None:
        # pygls's own reply would leave out an `id` that is null.
        fault = {"code": error.code, "message": error.message}
        assert self.writer
        self.writer.write(json.dumps({"jsonrpc": "2.0", "id": number, "error": fault}).encode())


def _field(message: Any, name: str) -> Any:
    return message.get(name) if isinstance(message, dict) else None


def _is_edit(message: Any) -> bool:
    return bool(_field(message, "method") == types.TEXT_DOCUMENT_DID_CHANGE)


def _is_id(value: object) -> bool:
    return type(value) in (int, str)
