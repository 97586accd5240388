"""The adapter's main loop, which routes messages between the editor and the debuggee."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from functools import partial
from itertools import count
from queue import Empty, Queue
from time import monotonic

from icon_dap.adapter.debuggee import DebuggeeProcess
from icon_dap.adapter.pending import PendingRequests
from icon_dap.engine.errors import DebuggerError
from icon_dap.ipc import spool
from icon_dap.ipc.handshake import SEARCHING_EVENT
from icon_dap.ipc.spool import SpoolReader
from icon_dap.protocol.capabilities import CAPABILITIES
from icon_dap.protocol.configuration import (
    BREAKPOINTS,
    CONFIGURATION,
    SavedConfiguration,
    unverified,
)
from icon_dap.protocol.connection import DapConnection, FramingError
from icon_dap.protocol.launch import LaunchOptions, read_launch
from icon_dap.protocol.messages import Arguments, Message
from icon_dap.protocol.paths import for_editor
from icon_runtime.syntax.files import absolute

_LAUNCH_GRACE = 0.3
"""Seconds that breakpoints wait for a launch, which an editor may send just after them."""
_BUSY = "the program is busy in one long operation"
_TERMINATE_GRACE = 1.0
"""Seconds that the debuggee has to send its last output after `terminate`."""
_BACKLOG = 64
"""The most queued tasks. A full queue makes the reading threads wait."""
_EMPTY_RESPONSES: dict[str, Message] = {
    "threads": {"threads": []},
    "loadedSources": {"sources": []},
    "breakpointLocations": {"breakpoints": []},
    "cancel": {},
}
"""The bodies of the responses that can be given when there is no debuggee."""


class Adapter:
    """Serves one editor, with at most one debuggee at a time."""

    def __init__(self, editor: DapConnection) -> None:
        self._editor = editor
        self._tasks: Queue[Callable[[], object]] = Queue(_BACKLOG)
        self._client: Message | None = None
        """The arguments of the editor's `initialize` request, once it has been answered."""
        self._launch: Message | None = None
        """The options of the latest launch, which `restart` reuses."""
        self._debuggee: DebuggeeProcess | None = None
        self._configuration = SavedConfiguration()
        self._deferred: list[Message] = []
        """Configuration requests that are unanswered because there is no debuggee yet."""
        self._pending = PendingRequests()
        self._spool: SpoolReader | None = None
        self._stepping: Message = {}
        """The `stepping` option, if the user has changed it since the launch.

        A restart keeps it.
        """
        self._progress: set[str] = set()
        """The ids of the progress reports that the debuggee has started and not ended."""
        self._terminal_request: int | None = None
        """The `seq` of the `runInTerminal` request sent to the editor."""
        self._internal_seqs = count(-1, -1)
        self._sent_terminated = False
        self._status: int | None = None
        self._start_failed = False

    @property
    def is_done(self) -> bool:
        """Whether the session is over, so that a signal is a normal way to exit."""
        return self._sent_terminated or (self._start_failed and not self._debuggee)

    def serve(self) -> int:
        """Run queued tasks until the editor disconnects. Returns the exit status."""
        threading.Thread(target=self._read, daemon=True).start()
        polled_at = monotonic()
        try:
            while self._status is None:
                try:
                    # The timeout also lets Ctrl-C through on Windows.
                    self._tasks.get(timeout=_LAUNCH_GRACE)()
                except Empty:
                    self._answer_deferred()
                if self._tasks.empty() and monotonic() - polled_at >= _LAUNCH_GRACE:
                    polled_at = monotonic()
                    self._serve_while_debuggee_busy()
        finally:
            self._end_debuggee()
        return self._status

    def _serve_while_debuggee_busy(self) -> None:
        """Show the debuggee's buffered output, and answer its overdue requests.

        The debuggee can do neither while one long Python operation holds the GIL.
        """
        if self._spool:
            self._spool.poll()
        for request in self._pending.overdue():
            command = request["command"]
            if command in CONFIGURATION:
                self._editor.respond(request, unverified(request, "pending", _BUSY))
            elif command == "pause" and not (self._launch or {}).get("noDebug"):
                self._editor.respond(request)
                self._send_output(
                    "important", f"Pausing: {_BUSY}, and will stop when that is done.\n"
                )
            else:
                cancel = {"command": "cancel", "arguments": {"requestId": request["seq"]}}
                self._forward(cancel, internal=True)
                if command == "threads":
                    self._editor.respond(request, {"threads": [{"id": 1, "name": "&main"}]})
                elif command == "cancel":
                    self._editor.respond(request)
                else:
                    self._editor.respond_error(request, DebuggerError(_BUSY))

    def _send_output(self, category: str, text: str) -> None:
        self._editor.event("output", category=category, output=text)

    def _read(self) -> None:
        status = 0
        try:
            for message in self._editor.messages():
                self._tasks.put(partial(self._from_editor, message))
        except FramingError as error:
            print(f"icon-dap: {error}", file=sys.stderr)
            status = 1
        self._tasks.put(lambda: setattr(self, "_status", status))

    # From the editor

    def _from_editor(self, message: object) -> None:
        if not isinstance(message, dict):
            self._editor.respond_error({}, DebuggerError("a message must be a JSON object"))
        elif message.get("type") == "response":
            awaited = self._terminal_request
            if awaited and message.get("request_seq") == awaited and not message.get("success"):
                self._abort(f"the terminal could not be started: {message.get('message')}")
        else:
            try:
                self._request(message)
            except DebuggerError as error:
                starting = message.get("command") in ("launch", "restart", "attach")
                self._start_failed |= starting
                self._editor.respond_error(message, error, show_user=starting)

    def _request(self, request: Message) -> None:
        """Answer a lifecycle request, or forward any other request to the debuggee."""
        fields = Arguments(request)
        command, arguments = fields.need("command", str), Arguments(request.get("arguments"))
        if fields.need("type", str) != "request" or fields.need("seq", int) < 0:
            raise DebuggerError("this is not a request")
        if command == "initialize":
            self._initialize(request, arguments)
        elif command == "disconnect":
            self._disconnect(request)
        elif self._client is None:
            raise DebuggerError("`initialize` must be the first request")
        elif command == "launch":
            if self._debuggee:
                raise DebuggerError("a program has been launched already")
            self._start(request, arguments.fields, self._client)
        elif command == "attach":
            raise DebuggerError("icon-dap can only launch a program, not attach to one")
        elif command == "restart":
            if self._launch is None:
                raise DebuggerError("no program has been launched")
            options = arguments.get("arguments", dict) or self._launch
            self._start(request, options | self._stepping, self._client)
        elif command == "terminate":
            self._terminate(request)
        elif command in CONFIGURATION:
            self._configure(request)
        elif self._debuggee:
            self._forward(request)
        elif command in _EMPTY_RESPONSES:
            self._editor.respond(request, _EMPTY_RESPONSES[command])
        else:
            raise DebuggerError(f"`{command}` is not available while no program is running")

    def _initialize(self, request: Message, arguments: Arguments) -> None:
        if self._client is not None:
            raise DebuggerError("`initialize` may be sent only once")
        self._client = arguments.fields
        self._editor.respond(request, CAPABILITIES)
        self._editor.event("initialized")

    def _disconnect(self, request: Message) -> None:
        """The response is sent last, since an editor may stop listening once it arrives."""
        self._end_debuggee()
        if self._client is not None:
            self._send_terminated()
        self._editor.respond(request)
        self._status = 0

    def _terminate(self, request: Message) -> None:
        """Let the debuggee send its last output. `_end_debuggee` sends the response."""
        if debuggee := self._debuggee:
            self._forward(request)
            overdue = {"type": "event", "event": "terminated"}
            threading.Timer(_TERMINATE_GRACE, self._deliver, (debuggee, overdue)).start()
        else:
            self._editor.respond(request)
            self._send_terminated()

    def _configure(self, request: Message) -> None:
        self._configuration.save(request)
        if self._debuggee:
            self._forward(request)
        else:
            self._deferred.append(request)
            if self._launch is not None:
                self._answer_deferred()

    def _answer_deferred(self) -> None:
        for request in self._deferred:
            self._editor.respond(request, unverified(request, "pending", "no program is running"))
        self._deferred = []

    def _forward(self, request: Message, *, internal: bool = False) -> None:
        """Send a request to the debuggee. The editor gets no response to an `internal` one."""
        assert self._debuggee
        request = {**request, "seq": next(self._internal_seqs)} if internal else request
        self._pending.add(request)
        self._debuggee.send(request)

    def _start(self, request: Message, options: Message, client: Message) -> None:
        """Start a debuggee in place of any current one, and send it the saved configuration."""
        try:
            adapter_cwd = str(absolute("."))
            launch = read_launch(Arguments(options), adapter_cwd)
            if launch.in_terminal and client.get("supportsRunInTerminalRequest") is not True:
                raise DebuggerError(
                    "this editor cannot run a program in a terminal: use `internalConsole`"
                )
            debuggee = DebuggeeProcess(self._deliver)
            if not launch.in_terminal:
                debuggee.spawn()
        except OSError as error:
            raise DebuggerError(f"cannot start the program: {error.strerror}") from None
        if self._debuggee:
            self._end_debuggee()
            self._editor.event("continued", threadId=1, allThreadsContinued=True)
        self._debuggee, self._launch, self._sent_terminated = debuggee, options, False
        if launch.in_terminal:
            self._ask_for_terminal(debuggee, launch, client)
        debuggee.start_listening()
        self._spool = SpoolReader(self._send_output)
        details = {
            "launch": options,
            "client": client,
            "here": adapter_cwd,
            "spool": self._spool.path,
        }
        self._forward({**request, "arguments": details})
        deferred, self._deferred, saved = self._deferred, [], self._configuration.requests()
        # A deferred request needs a response even if a later one has replaced it.
        for each in [*(each for each in deferred if each not in saved), *saved]:
            self._forward(each, internal=each not in deferred)

    def _ask_for_terminal(
        self, debuggee: DebuggeeProcess, launch: LaunchOptions, client: Message
    ) -> None:
        arguments = {
            "kind": "integrated",
            "title": f"Icon: {launch.program.name}",
            "cwd": for_editor(launch.cwd, client),
            "args": debuggee.command,
            "env": debuggee.env,
        }
        asked = {"type": "request", "command": "runInTerminal", "arguments": arguments}
        self._terminal_request = self._editor.send(asked)

    # From the debuggee

    def _deliver(self, sender: DebuggeeProcess, message: Message | None) -> None:
        self._tasks.put(partial(self._from_debuggee, sender, message))

    def _from_debuggee(self, sender: DebuggeeProcess, message: Message | None) -> None:
        """Pass on an event or a response. None means that the connection has closed.

        The response to an internal request for breakpoints becomes `breakpoint` events.
        """
        if sender is not self._debuggee:
            return
        if message is None:
            self._abort("the program's process ended unexpectedly")
        elif message["type"] == "event":
            self._event(message)
        elif (request := self._pending.answered(message)) and request["seq"] >= 0:
            self._editor.send(message)
        elif request and request["command"] in BREAKPOINTS and message["success"]:
            for each in message["body"]["breakpoints"]:
                self._editor.event("breakpoint", reason="changed", breakpoint=each)

    def _event(self, event: Message) -> None:
        assert self._spool
        if event["event"] == spool.EVENT:
            self._spool.receive(**event["body"])
            return
        if event["event"] == SEARCHING_EVENT:
            self._pending.keep_waiting()
            return
        if event["event"] == "terminated":
            self._end_debuggee()
            self._send_terminated()
            return
        if event["event"] == "process":
            self._spool.unlink()
        elif event["event"] == "exited":
            self._spool.flush()
            self._send_output(
                "console", f"The program ended with exit code {event['body']['exitCode']}.\n"
            )
        elif event["event"] == "stopped":
            self._pending.is_stopped = True
        elif event["event"] == "icon/stepping":
            self._stepping = {"stepping": event["body"]["mode"]}
        elif event["event"] == "progressStart":
            self._progress.add(event["body"]["progressId"])
        elif event["event"] == "progressEnd":
            self._progress.discard(event["body"]["progressId"])
        self._editor.send(event)

    def _abort(self, why: str) -> None:
        """End the session after a failure, and tell the user why."""
        status = self._end_debuggee(why)
        self._send_output("stderr", f"icon-dap: {why}\n")
        if status:
            self._editor.event("exited", exitCode=128 - status if status < 0 else status)
        self._send_terminated()

    def _end_debuggee(self, why: str = "the program has ended") -> int | None:
        """End the debuggee, and finish its progress reports, output and unanswered requests.

        Returns its exit status, if that is known.
        """
        debuggee, self._debuggee, self._terminal_request = self._debuggee, None, None
        status = debuggee.end() if debuggee else None
        while self._progress:
            self._editor.event("progressEnd", progressId=self._progress.pop())
        output, self._spool = self._spool, None
        if output:
            output.finish()
        unanswered, self._pending = self._pending.unanswered(), PendingRequests()
        for request in unanswered:
            if request["command"] in CONFIGURATION:
                self._deferred.append(request)
            elif request["command"] == "terminate":
                self._editor.respond(request)
            elif request["command"] in _EMPTY_RESPONSES:
                self._editor.respond(request, _EMPTY_RESPONSES[request["command"]])
            else:
                self._editor.respond_error(request, DebuggerError(why))
        self._answer_deferred()
        return status

    def _send_terminated(self) -> None:
        if not self._sent_terminated:
            self._sent_terminated = True
            self._editor.event("terminated")
