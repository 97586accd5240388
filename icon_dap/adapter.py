"""The process that the editor talks to. See the package for how the work is divided."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable
from functools import partial
from itertools import count
from queue import Empty, Queue

from icon_dap.capabilities import CAPABILITIES
from icon_dap.debugger import Refusal
from icon_dap.launch import read_launch
from icon_dap.process import Debuggee
from icon_dap.wire import Arguments, Connection, Message, Unreadable

_SETTINGS = ("setBreakpoints", "setFunctionBreakpoints", "setDataBreakpoints")
_CONFIGURATION = (*_SETTINGS, "setExceptionBreakpoints", "configurationDone")
_LAUNCH_GRACE = 0.3
"""How long breakpoints wait for a launch, which an editor may send just after them."""
_BACKLOG = 64


class Adapter:
    def __init__(self, editor: Connection) -> None:
        self._editor = editor
        self._work: Queue[Callable[[], object]] = Queue(_BACKLOG)
        self._client = Arguments({})
        self._launch: Message | None = None
        self._debuggee: Debuggee | None = None
        self._configuration: dict[object, Message] = {}
        """The latest request of each kind, to give to each debuggee."""
        self._held: list[Message] = []
        self._passed: dict[int, Message] = {}
        """Requests that the debuggee has yet to answer. The adapter's own are negative."""
        self._terminal_request = 0
        self._own_numbers = count(-1, -1)
        self._ids = count(1)
        self._over = False
        self._status: int | None = None

    def serve(self) -> int:
        threading.Thread(target=self._read, daemon=True).start()
        try:
            while self._status is None:
                try:
                    self._work.get(timeout=_LAUNCH_GRACE if self._held else None)()
                except Empty:
                    self._answer_held()
        finally:
            self._end_debuggee()
        return self._status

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
            self._editor.refuse({}, "a message must be a JSON object")
        elif message.get("type") == "response":
            if message.get("request_seq") == self._terminal_request and not message.get("success"):
                self._lose(f"the terminal could not be started: {message.get('message')}")
        else:
            try:
                self._request(message)
            except Refusal as refusal:
                self._editor.refuse(
                    message, str(refusal), loudly=message.get("command") == "launch"
                )

    def _request(self, request: Message) -> None:
        fields = Arguments(request)
        command, arguments = fields.need("command", str), Arguments(request.get("arguments"))
        if fields.need("type", str) != "request" or fields.need("seq", int) < 0:
            raise Refusal("this is not a request")
        if command == "initialize":
            self._client = arguments
            self._editor.answer(request, CAPABILITIES)
            self._editor.event("initialized")
        elif command == "launch":
            if self._debuggee:
                raise Refusal("a program has been launched already")
            self._start(request, arguments.fields)
        elif command == "restart":
            if self._launch is None:
                raise Refusal("no program has been launched")
            self._start(request, arguments.get("arguments", dict) or self._launch)
        elif command in ("disconnect", "terminate"):
            self._end_debuggee()
            self._editor.answer(request)
            self._terminated()
            self._status = 0 if command == "disconnect" else None
        elif command in _CONFIGURATION:
            self._configure(request, arguments)
        elif self._debuggee:
            self._pass(request)
        elif command in ("threads", "cancel"):
            self._editor.answer(request, {"threads": []} if command == "threads" else None)
        elif command == "attach":
            raise Refusal("icon-dap can only launch a program, not attach to one")
        else:
            raise Refusal(f"`{command}` is not available while no program is running")

    def _configure(self, request: Message, arguments: Arguments) -> None:
        key: object = request["command"]
        if key == "setBreakpoints":
            key = key, Arguments(arguments.need("source", dict)).need("path", str)
            if "breakpoints" not in arguments.fields:
                arguments.fields["breakpoints"] = [
                    {"line": n} for n in arguments.get("lines", list, [])
                ]
        if request["command"] in _SETTINGS:
            # They keep their numbers from one debuggee to the next.
            for each in arguments.objects("breakpoints"):
                each.fields["id"] = next(self._ids)
        self._configuration[key] = request
        if self._debuggee:
            self._pass(request)
        else:
            self._held.append(request)
            if self._launch is not None:
                self._answer_held()

    def _answer_held(self) -> None:
        waiting = {"verified": False, "reason": "pending", "message": "no program is running"}
        for request in self._held:
            given = Arguments(request.get("arguments")).objects("breakpoints")
            body = {"breakpoints": [{"id": each.fields.get("id"), **waiting} for each in given]}
            self._editor.answer(request, body if request["command"] in _SETTINGS else None)
        self._held = []

    def _pass(self, request: Message, *, own: bool = False) -> None:
        assert self._debuggee
        request = {**request, "seq": next(self._own_numbers)} if own else request
        self._passed[request["seq"]] = request
        self._debuggee.send(request)

    def _start(self, request: Message, options: Message) -> None:
        launch = read_launch(Arguments(options), os.getcwd())
        if (
            launch.in_terminal
            and self._client.fields.get("supportsRunInTerminalRequest") is not True
        ):
            raise Refusal("this editor cannot run a program in a terminal: use `internalConsole`")
        self._end_debuggee()
        if self._launch is not None:
            self._editor.event("continued", threadId=1, allThreadsContinued=True)
        self._launch, self._over = options, False
        self._debuggee = debuggee = Debuggee(self._deliver)
        if launch.in_terminal:
            title = f"Icon: {launch.program.name}"
            asked = {"kind": "integrated", "title": title, "cwd": str(launch.cwd)}
            self._terminal_request = self._editor.send(
                {
                    "type": "request",
                    "command": "runInTerminal",
                    "arguments": {**asked, "args": debuggee.command, "env": debuggee.env},
                }
            )
        else:
            debuggee.spawn()
        debuggee.expect()
        details = {"launch": options, "client": self._client.fields, "here": os.getcwd()}
        self._pass({**request, "arguments": details})
        held, self._held = self._held, []
        for each in self._configuration.values():
            if each not in held and each["command"] != "configurationDone":
                self._pass(each, own=True)
        for each in held:
            self._pass(each)
        if (done := self._configuration.get("configurationDone")) and done not in held:
            self._pass(done, own=True)

    # From the debuggee

    def _deliver(self, sender: Debuggee, message: Message | None) -> None:
        self._work.put(partial(self._from_debuggee, sender, message))

    def _from_debuggee(self, sender: Debuggee, message: Message | None) -> None:
        if sender is not self._debuggee:
            return
        if message is None:
            self._lose("the program's process ended unexpectedly")
        elif message["type"] == "event":
            if message["event"] == "terminated":
                self._end_debuggee()
                self._terminated()
            else:
                self._editor.send(message)
        elif (request := self._passed.pop(message["request_seq"], None)) and request["seq"] >= 0:
            self._editor.send(message)
        elif request and request["command"] in _SETTINGS and message["success"]:
            for each in message["body"]["breakpoints"]:
                self._editor.event("breakpoint", reason="changed", breakpoint=each)

    def _lose(self, why: str) -> None:
        status = self._end_debuggee(why)
        self._editor.event("output", category="stderr", output=f"icon-dap: {why}\n")
        if status:
            self._editor.event("exited", exitCode=128 - status if status < 0 else status)
        self._terminated()

    def _end_debuggee(self, why: str = "the program has ended") -> int | None:
        debuggee, self._debuggee = self._debuggee, None
        status = debuggee.end() if debuggee else None
        passed, self._passed = self._passed, {}
        for request in passed.values():
            if request["seq"] >= 0 and request["command"] in _CONFIGURATION:
                self._held.append(request)
            elif request["seq"] >= 0:
                self._editor.refuse(request, why)
        if debuggee:
            self._answer_held()
        return status

    def _terminated(self) -> None:
        if not self._over:
            self._over = True
            self._editor.event("terminated")
