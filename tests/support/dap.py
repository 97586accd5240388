"""An editor for the tests: it talks to the real `icon-dap`, and checks every message."""

import json
import re
import subprocess
import threading
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from queue import Empty, Queue
from typing import NamedTuple

from jsonschema import Draft4Validator

from support.commands import HANG, command

SCOPES = ["Locals", "Scanning", "Generators", "Co-expressions", "Globals", "Keywords"]
CLIENT = {
    "adapterID": "icon",
    "supportsVariableType": True,
    "supportsRunInTerminalRequest": True,
    "supportsProgressReporting": True,
    "supportsInvalidatedEvent": True,
}


@cache
def _definitions():
    (file,) = (each for each in distribution("debugpy").files if each.name == "debugProtocol.json")
    return json.loads(file.locate().read_text(encoding="utf-8"))["definitions"]


@cache
def _validator(name):
    return Draft4Validator({"definitions": _definitions(), "$ref": f"#/definitions/{name}"})


def validate(message):
    kind = message["type"].capitalize()
    name = message.get("command", message.get("event"))
    if kind == "Response" and not message["success"]:
        definition = "ErrorResponse"
    else:
        definition = kind if name.startswith("icon/") else name[0].upper() + name[1:] + kind
    _validator(definition).validate(message)


class Refused(Exception):
    """An error response. It reads as the text that an editor would show."""

    def __init__(self, response):
        self.response = response
        error = response["body"]["error"]
        super().__init__(error["format"].format_map(error.get("variables", {})))


class Stop(NamedTuple):
    reason: str
    procedure: str
    line: int
    text: str
    """The highlighted source; or the rest of the line, if the frame has no range."""
    description: str


class Client:
    def __init__(self, *, words=None, env=None, cwd=None, check=True, greet=True, **capabilities):
        self.process = subprocess.Popen(
            words or [command("icon-dap")],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=env,
            cwd=cwd,
        )
        self.events = []
        self.order = []
        """The command or event of each message from the adapter."""
        self.thread = 1
        self.stopped = None
        """The body of the latest stopped event."""
        self.on_request = None
        """Gives the body of the answer to a request from the adapter."""
        self._check = check
        self._unread = []
        self._responses = {}
        self._incoming = Queue()
        self._seq = self._their_seq = 0
        threading.Thread(target=self._read, daemon=True).start()
        if greet:
            self.capabilities = self.request("initialize", **CLIENT | capabilities)
            self.event("initialized")

    def __enter__(self):
        return self

    def __exit__(self, *problem):
        self.close()

    def close(self):
        self.process.stdin.close()
        self.process.wait(HANG)

    def _read(self):
        with self.process.stdout as stream:
            while header := stream.readline():
                stream.readline()
                self._incoming.put(json.loads(stream.read(int(header.split(b":")[1]))))
        self._incoming.put(None)

    def _receive(self):
        try:
            message = self._incoming.get(timeout=HANG)
        except Empty:
            raise AssertionError("the adapter has gone quiet") from None
        assert message, "the adapter has ended"
        if self._check:
            validate(message)
        assert message["seq"] == self._their_seq + 1
        self._their_seq += 1
        self.order.append(message.get("command", message.get("event")))
        assert "internal error" not in str(message.get("message") or message.get("body")), message
        if message["type"] == "response":
            self._responses[message["request_seq"]] = message
        elif message["type"] == "event":
            self.events.append(message)
            self._unread.append(message)
        else:
            body = self.on_request(message)
            answer = {"request_seq": message["seq"], "command": message["command"], "body": body}
            self.write({"type": "response", "success": body is not None, **answer})

    def write_bytes(self, data):
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(data), data))
        self.process.stdin.flush()

    def write(self, message):
        self._seq += 1
        self.write_bytes(json.dumps({"seq": self._seq, **message}).encode())
        return self._seq

    def send(self, name, /, **arguments):
        return self.write({"type": "request", "command": name, "arguments": arguments})

    def response(self, seq):
        while seq not in self._responses:
            self._receive()
        response = self._responses.pop(seq)
        if not response["success"]:
            raise Refused(response)
        return response["body"]

    def request(self, name, /, **arguments):
        return self.response(self.send(name, **arguments))

    def event(self, *names):
        """The earliest event of these kinds that has not been asked for."""
        while not (found := [each for each in self._unread if each["event"] in names]):
            self._unread = [each for each in self._unread if each["event"] != "output"]
            self._receive()
        self._unread.remove(found[0])
        return found[0]

    def output(self, category="stdout"):
        bodies = [each["body"] for each in self.events if each["event"] == "output"]
        return "".join(body["output"] for body in bodies if body["category"] == category)

    # Starting and moving

    def launch(self, program, *, breakpoints=(), filters=None, functions=(), **options):
        """Start the program. A breakpoint is a line or a dict; `wait` gives the first stop."""
        self.program = Path(program)
        self.request("launch", program=str(program), **options)
        self.verified = self.set_breakpoints(*breakpoints) if breakpoints else []
        if filters is not None:
            self.request("setExceptionBreakpoints", filters=filters)
        if functions:
            self.request("setFunctionBreakpoints", breakpoints=[{"name": n} for n in functions])
        self.request("configurationDone")
        return self

    def set_breakpoints(self, *breakpoints, path=None):
        given = [{"line": each} if isinstance(each, int) else each for each in breakpoints]
        source = {"path": str(path or self.program)}
        return self.request("setBreakpoints", source=source, breakpoints=given)["breakpoints"]

    def wait(self):
        """The next stop; or the exit code, if the program ends first."""
        event = self.event("stopped", "exited")
        if event["event"] == "exited":
            self.event("terminated")
            return event["body"]["exitCode"]
        self.stopped, self.thread = event["body"], event["body"]["threadId"]
        (frame,) = self.frames(levels=1)
        reason, description = self.stopped["reason"], self.stopped["description"]
        return Stop(
            reason,
            re.sub(r"^(\w+)\(.*", r"\1", frame["name"]),
            frame["line"],
            highlighted(frame),
            description,
        )

    def go(self, request="continue", **arguments):
        self.request(request, threadId=self.thread, **arguments)
        return self.wait()

    def stops(self, request="continue", **arguments):
        """Each stop from here to the end."""
        while isinstance(stop := self.go(request, **arguments), Stop):
            yield stop

    # Looking

    def frames(self, thread=None, **arguments):
        return self.request("stackTrace", threadId=thread or self.thread, **arguments)[
            "stackFrames"
        ]

    def frame_id(self, frame=0, thread=None):
        return self.frames(thread, startFrame=frame, levels=1)[0]["id"]

    def scope(self, name, frame=0, thread=None):
        """A scope, which has a `variablesReference` as a variable does."""
        scopes = self.request("scopes", frameId=self.frame_id(frame, thread))["scopes"]
        assert [each["name"] for each in scopes] == SCOPES
        return scopes[SCOPES.index(name)]

    def rows(self, parent, **arguments):
        """The variables under a variable, a scope, or the top frame's scope of some name."""
        reference = (self.scope(parent) if isinstance(parent, str) else parent)[
            "variablesReference"
        ]
        found = self.request("variables", variablesReference=reference, **arguments)["variables"]
        assert len({each["name"] for each in found}) == len(found)
        return {each["name"]: each for each in found}

    def values(self, parent, **arguments):
        return {name: row["value"] for name, row in self.rows(parent, **arguments).items()}

    def evaluate(self, text, context="watch", frame=0, thread=None):
        frame_id = self.frame_id(frame, thread)
        return self.request("evaluate", expression=text, context=context, frameId=frame_id)[
            "result"
        ]

    def threads(self):
        return {each["id"]: each["name"] for each in self.request("threads")["threads"]}

    def tree(self, parent, depth):
        """All that is under a variable or scope, to some depth, as plain data."""
        return {
            name: (row["value"], depth and row["variablesReference"] and self.tree(row, depth - 1))
            for name, row in self.rows(parent).items()
        }


def highlighted(frame):
    lines = Path(frame["source"]["path"]).read_text("utf-8", "replace").split("\n")
    lines = lines[frame["line"] - 1 : frame.get("endLine", frame["line"])]
    units = [line.encode("utf-16-le") for line in lines]
    if "endColumn" in frame:
        units[-1] = units[-1][: 2 * frame["endColumn"] - 2]
    units[0] = units[0][2 * frame["column"] - 2 :]
    return "\n".join(line.decode("utf-16-le") for line in units)
