"""The process that the editor talks to. See the package for how the work is divided."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from functools import partial
from itertools import count
from queue import Empty, Queue
from time import monotonic

from icon_dap import spool
from icon_dap.capabilities import CAPABILITIES
from icon_dap.configuration import BREAKPOINTS, CONFIGURATION, Configuration, unverified
from icon_dap.debugger import Refusal
from icon_dap.launch import Launch, read_launch
from icon_dap.paths import for_editor
from icon_dap.pending import Pending
from icon_dap.process import Debuggee
from icon_dap.spool import SpoolReader
from icon_dap.wire import Arguments, Connection, Message, Unreadable
from icon_runtime.syntax.files import absolute

_LAUNCH_GRACE = 0.3
"""How long breakpoints wait for a launch, which an editor may send just after them."""
_BUSY = "the program is busy in one long operation"
_TERMINATE_GRACE = 1.0
_BACKLOG = 64
_WITHOUT_A_PROGRAM: dict[str, Message] = {
    "threads": {"threads": []},
    "loadedSources": {"sources": []},
    "breakpointLocations": {"breakpoints": []},
    "cancel": {},
}


class Adapter:
    def __init__(self, editor: Connection) -> None:
        self._editor = editor
        self._work: Queue[Callable[[], object]] = Queue(_BACKLOG)
        self._client: Message | None = None
        """The arguments of `initialize`, once that has been answered."""
        self._launch: Message | None = None
        self._debuggee: Debuggee | None = None
        self._configuration = Configuration()
        self._held: list[Message] = []
        """Requests of the configuration that wait for a debuggee."""
        self._pending = Pending()
        self._spool: SpoolReader | None = None
        self._stepping: Message = {}
        """The launch option that the user has changed since, which a restart keeps."""
        self._progress: set[str] = set()
        """The progress reports that the debuggee has yet to end."""
        self._terminal_request: int | None = None
        self._own_numbers = count(-1, -1)
        self._over = False
        self._status: int | None = None
        self._has_tried = False

    @property
    def is_done(self) -> bool:
        """Whether the session is over, so that being told to go is no interruption."""
        return self._over or (self._has_tried and not self._debuggee)

    def serve(self) -> int:
        threading.Thread(target=self._read, daemon=True).start()
        looked_at = monotonic()
        try:
            while self._status is None:
                try:
                    # On Windows, a wait with no limit would also be deaf to Ctrl-C.
                    self._work.get(timeout=_LAUNCH_GRACE)()
                except Empty:
                    self._answer_held()
                if self._work.empty() and monotonic() - looked_at >= _LAUNCH_GRACE:
                    looked_at = monotonic()
                    self._stand_in()
        finally:
            self._end_debuggee()
        return self._status

    def _stand_in(self) -> None:
        """Do what a debuggee cannot while one operation holds all its threads."""
        if self._spool:
            self._spool.poll()
        for request in self._pending.overdue():
            command = request["command"]
            if command in CONFIGURATION:
                self._editor.answer(request, unverified(request, "pending", _BUSY))
            elif command == "pause" and not (self._launch or {}).get("noDebug"):
                self._editor.answer(request)
                self._show("important", f"Pausing: {_BUSY}, and will stop when that is done.\n")
            else:
                cancel = {"command": "cancel", "arguments": {"requestId": request["seq"]}}
                self._pass(cancel, own=True)
                if command == "threads":
                    self._editor.answer(request, {"threads": [{"id": 1, "name": "&main"}]})
                elif command == "cancel":
                    self._editor.answer(request)
                else:
                    self._editor.refuse(request, Refusal(_BUSY))

    def _show(self, category: str, text: str) -> None:
        self._editor.event("output", category=category, output=text)

    def _read(self) -> None:
        status = 0
        try:
            for message in self._editor.messages():
                self._work.put(partial(self._from_editor, message))
        except Unreadable as error:
            print(f"icon-dap: {error}", file=sys.stderr)
            status = 1
        self._work.put(lambda: setattr(self, "_status", status))

    # From the editor

    def _from_editor(self, message: object) -> None:
        if not isinstance(message, dict):
            self._editor.refuse({}, Refusal("a message must be a JSON object"))
        elif message.get("type") == "response":
            awaited = self._terminal_request
            if awaited and message.get("request_seq") == awaited and not message.get("success"):
                self._lose(f"the terminal could not be started: {message.get('message')}")
        else:
            try:
                self._request(message)
            except Refusal as refusal:
                starting = message.get("command") in ("launch", "restart", "attach")
                self._has_tried |= starting
                self._editor.refuse(message, refusal, loudly=starting)

    def _request(self, request: Message) -> None:
        fields = Arguments(request)
        command, arguments = fields.need("command", str), Arguments(request.get("arguments"))
        if fields.need("type", str) != "request" or fields.need("seq", int) < 0:
            raise Refusal("this is not a request")
        if command == "initialize":
            self._initialize(request, arguments)
        elif command == "disconnect":
            self._disconnect(request)
        elif self._client is None:
            raise Refusal("`initialize` must be the first request")
        elif command == "launch":
            if self._debuggee:
                raise Refusal("a program has been launched already")
            self._start(request, arguments.fields, self._client)
        elif command == "attach":
            raise Refusal("icon-dap can only launch a program, not attach to one")
        elif command == "restart":
            if self._launch is None:
                raise Refusal("no program has been launched")
            options = arguments.get("arguments", dict) or self._launch
            self._start(request, options | self._stepping, self._client)
        elif command == "terminate":
            self._terminate(request)
        elif command in CONFIGURATION:
            self._configure(request)
        elif self._debuggee:
            self._pass(request)
        elif command in _WITHOUT_A_PROGRAM:
            self._editor.answer(request, _WITHOUT_A_PROGRAM[command])
        else:
            raise Refusal(f"`{command}` is not available while no program is running")

    def _initialize(self, request: Message, arguments: Arguments) -> None:
        if self._client is not None:
            raise Refusal("`initialize` may be sent only once")
        self._client = arguments.fields
        self._editor.answer(request, CAPABILITIES)
        self._editor.event("initialized")

    def _disconnect(self, request: Message) -> None:
        """The answer comes last, since an editor may stop listening when it has it."""
        self._end_debuggee()
        if self._client is not None:
            self._terminated()
        self._editor.answer(request)
        self._status = 0

    def _terminate(self, request: Message) -> None:
        """The debuggee has a moment to send its last output. It is answered when that has gone."""
        if debuggee := self._debuggee:
            self._pass(request)
            overdue = {"type": "event", "event": "terminated"}
            threading.Timer(_TERMINATE_GRACE, self._deliver, (debuggee, overdue)).start()
        else:
            self._editor.answer(request)
            self._terminated()

    def _configure(self, request: Message) -> None:
        self._configuration.keep(request)
        if self._debuggee:
            self._pass(request)
        else:
            self._held.append(request)
            if self._launch is not None:
                self._answer_held()

    def _answer_held(self) -> None:
        for request in self._held:
            self._editor.answer(request, unverified(request, "pending", "no program is running"))
        self._held = []

    def _pass(self, request: Message, *, own: bool = False) -> None:
        assert self._debuggee
        request = {**request, "seq": next(self._own_numbers)} if own else request
        self._pending.add(request)
        self._debuggee.send(request)

    def _start(self, request: Message, options: Message, client: Message) -> None:
        try:
            here = str(absolute("."))
            launch = read_launch(Arguments(options), here)
            if launch.in_terminal and client.get("supportsRunInTerminalRequest") is not True:
                raise Refusal(
                    "this editor cannot run a program in a terminal: use `internalConsole`"
                )
            debuggee = Debuggee(self._deliver)
            if not launch.in_terminal:
                debuggee.spawn()
        except OSError as error:
            raise Refusal(f"cannot start the program: {error.strerror}") from None
        if self._debuggee:
            self._end_debuggee()
            self._editor.event("continued", threadId=1, allThreadsContinued=True)
        self._debuggee, self._launch, self._over = debuggee, options, False
        if launch.in_terminal:
            self._ask_for_terminal(debuggee, launch, client)
        debuggee.expect()
        self._spool = SpoolReader(self._show)
        details = {"launch": options, "client": client, "here": here, "spool": self._spool.path}
        self._pass({**request, "arguments": details})
        held, self._held, kept = self._held, [], self._configuration.requests()
        # One that a later request has replaced is still owed its answer.
        for each in [*(each for each in held if each not in kept), *kept]:
            self._pass(each, own=each not in held)

    def _ask_for_terminal(self, debuggee: Debuggee, launch: Launch, client: Message) -> None:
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

    def _deliver(self, sender: Debuggee, message: Message | None) -> None:
        self._work.put(partial(self._from_debuggee, sender, message))

    def _from_debuggee(self, sender: Debuggee, message: Message | None) -> None:
        if sender is not self._debuggee:
            return
        if message is None:
            self._lose("the program's process ended unexpectedly")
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
        if event["event"] == "terminated":
            self._end_debuggee()
            self._terminated()
            return
        if event["event"] == "process":
            self._spool.unlink()
        elif event["event"] == "exited":
            self._spool.flush()
            self._show(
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

    def _lose(self, why: str) -> None:
        status = self._end_debuggee(why)
        self._show("stderr", f"icon-dap: {why}\n")
        if status:
            self._editor.event("exited", exitCode=128 - status if status < 0 else status)
        self._terminated()

    def _end_debuggee(self, why: str = "the program has ended") -> int | None:
        """It also settles all that the debuggee owed the editor."""
        debuggee, self._debuggee, self._terminal_request = self._debuggee, None, None
        status = debuggee.end() if debuggee else None
        while self._progress:
            self._editor.event("progressEnd", progressId=self._progress.pop())
        output, self._spool = self._spool, None
        if output:
            output.finish()
        owed, self._pending = self._pending.owed(), Pending()
        for request in owed:
            if request["command"] in CONFIGURATION:
                self._held.append(request)
            elif request["command"] == "terminate":
                self._editor.answer(request)
            elif request["command"] in _WITHOUT_A_PROGRAM:
                self._editor.answer(request, _WITHOUT_A_PROGRAM[request["command"]])
            else:
                self._editor.refuse(request, Refusal(why))
        self._answer_held()
        return status

    def _terminated(self) -> None:
        if not self._over:
            self._over = True
            self._editor.event("terminated")
