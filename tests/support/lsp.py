"""A small LSP client for the real `icon-ls` process, so that a test reads as a dialogue.

A place in a document is named by a piece of its text, in which `▸` marks the cursor.
"""

import json
import os
import queue
import re
import subprocess
import threading
import time
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

from lsprotocol import converters, types

from support.commands import command

HANG = 60
MARKUP = ["markdown", "plaintext"]
EVERY_KIND = {"valueSet": list(range(1, 27))}
RICH = {
    "window": {"workDoneProgress": True},
    "workspace": {
        "configuration": True,
        "workspaceFolders": True,
        "workspaceEdit": {"documentChanges": True},
        "didChangeWatchedFiles": {"dynamicRegistration": True},
        "symbol": {"symbolKind": EVERY_KIND},
        "inlayHint": {"refreshSupport": True},
    },
    "textDocument": {
        "hover": {"contentFormat": MARKUP},
        "publishDiagnostics": {
            "codeDescriptionSupport": True,
            "relatedInformation": True,
            "tagSupport": {"valueSet": [1, 2]},
        },
        "completion": {
            "completionItem": {
                "snippetSupport": True,
                "documentationFormat": MARKUP,
                "labelDetailsSupport": True,
            },
            "completionItemKind": EVERY_KIND,
        },
        "signatureHelp": {
            "signatureInformation": {
                "documentationFormat": MARKUP,
                "parameterInformation": {"labelOffsetSupport": True},
            }
        },
        "documentSymbol": {"hierarchicalDocumentSymbolSupport": True, "symbolKind": EVERY_KIND},
        "codeAction": {
            "codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}},
            "isPreferredSupport": True,
        },
        "rename": {"prepareSupport": True},
    },
}
_CONVERTER = converters.get_converter()
_LINE_END = re.compile(r"\r\n?|\n")


class Refused(Exception):
    """The server answered a request with an error."""

    def __init__(self, error):
        super().__init__(error["message"])
        self.code = error["code"]


def path_of(uri):
    return Path(url2pathname(urlparse(uri).path))


class Client:
    """A fault in the server's log fails the test. So, with `validate`, does a malformed message."""

    def __init__(self, root=None, *, env=None, streams=None, validate=True):
        self.root = root
        self.settings = None
        self.encoding = "utf-16"
        self.heard = []
        """The server's notifications and requests."""
        self.buffers = []
        self.process = None
        self._validate = validate
        self._methods = {}
        self._answers = {}
        self._inbox = queue.SimpleQueue()
        if streams is None:
            self.process = subprocess.Popen(
                [command("icon-ls"), "--stdio"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                cwd=root,
                env={**os.environ, **(env or {})},
            )
            streams = self.process.stdout, self.process.stdin
        self._reader, self._writer = streams
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        with self._reader:
            while line := self._reader.readline():
                length = int(re.fullmatch(rb"Content-Length: (\d+)\r\n", line)[1])
                while self._reader.readline().strip():
                    pass
                self._inbox.put(json.loads(self._reader.read(length)))
        self._inbox.put(None)

    def initialize(self, capabilities=RICH, **params):
        folders = [{"uri": self.root.as_uri(), "name": "root"}] if self.root else None
        usual = {"processId": None, "rootUri": None, "workspaceFolders": folders}
        answer = self.request("initialize", {**usual, "capabilities": capabilities, **params})
        self.capabilities = answer["capabilities"]
        self.encoding = self.capabilities["positionEncoding"]
        self.notify("initialized", {})
        return self

    def move_to(self, root):
        """Close every buffer, forget the settings, and make another folder the workspace."""
        for buffer in list(self.buffers):
            buffer.close()
        folders = [[{"uri": each.as_uri(), "name": "root"}] for each in (root, self.root)]
        event = {"added": folders[0], "removed": folders[1]}
        self.notify("workspace/didChangeWorkspaceFolders", {"event": event})
        self.configure()
        self.request("workspace/symbol", {"query": ""})
        self.root, self.heard = root, []

    def configure(self, **settings):
        self.notify("workspace/didChangeConfiguration", {"settings": {"icon": settings}})

    def stop(self):
        """Shut the server down as an editor does, and return its exit status."""
        try:
            self.request("shutdown")
            self.notify("exit")
            return self.process and self.process.wait(HANG)
        finally:
            self.kill()

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()
        self._writer.close()

    def write(self, *bodies):
        """Send messages at once. Each is bytes, or JSON that lacks only its `jsonrpc`."""
        for body in bodies:
            if not isinstance(body, bytes):
                body = json.dumps({"jsonrpc": "2.0", **body}).encode()
            self._writer.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self._writer.flush()

    def write_raw(self, data):
        """Send bytes with no header added."""
        self._writer.write(data)
        self._writer.flush()

    def notify(self, method, params=None):
        self.write({"method": method, "params": params})

    def prepare(self, method, params=None):
        """A request, for `write` and `answer`."""
        self._methods[number := len(self._methods)] = method
        return {"id": number, "method": method, "params": params}

    def request(self, method, params=None):
        self.write(message := self.prepare(method, params))
        return self.answer(message["id"])

    def answer(self, number):
        while number not in self._answers:
            self._receive()
        message = self._answers.pop(number)
        if "error" in message:
            raise Refused(message["error"])
        return message["result"]

    def expect(self, method, condition=lambda params: True):
        """Wait for a notification or request of the server's, and take it out of `heard`."""
        seen = 0
        while True:
            for message in self.heard[seen:]:
                if message["method"] == method and condition(message.get("params")):
                    self.heard.remove(message)
                    return message.get("params")
            seen = len(self.heard)
            self._receive()

    def _receive(self):
        message = self._inbox.get(timeout=HANG)
        assert message is not None, "the server has stopped"
        if "method" not in message:
            if (
                self._validate
                and "result" in message
                and self._methods[message["id"]][:5] != "icon/"
            ):
                _CONVERTER.structure(
                    message, types.METHOD_TO_TYPES[self._methods[message["id"]]][1]
                )
            self._answers[message["id"]] = message
            return
        if self._validate and not message["method"].startswith("icon/"):
            _CONVERTER.structure(message, types.METHOD_TO_TYPES[message["method"]][0])
        self.heard.append(message)
        is_fault = message["method"] == "window/logMessage" and message["params"]["type"] == 1
        assert not is_fault, message["params"]["message"]
        if "id" in message:
            result = [self.settings] if message["method"] == "workspace/configuration" else None
            self.write({"id": message["id"], "result": result})

    def open(self, name, text=None):
        """Open a file of the root folder, a path, or a URI. Given text is not saved."""
        uri = name if ":" in str(name)[2:] else (self.root / name).as_uri()
        return Buffer(self, uri, path_of(uri).read_bytes().decode() if text is None else text)


class Buffer:
    def __init__(self, client, uri, text):
        self.client, self.uri, self.text, self.version = client, uri, text, 1
        self.identifier = {"textDocument": {"uri": uri}}
        item = {"uri": uri, "languageId": "icon", "version": 1, "text": text}
        client.buffers.append(self)
        client.notify("textDocument/didOpen", {"textDocument": item})

    def close(self):
        self.client.buffers.remove(self)
        self.client.notify("textDocument/didClose", self.identifier)

    def position(self, offset):
        *above, line = _LINE_END.split(self.text[:offset])
        return {"line": len(above), "character": _width(line, self.client.encoding)}

    def at(self, place):
        start = self.text.index(place.replace("▸", ""))
        return self.position(start + max(place.find("▸"), 0))

    def range(self, piece):
        start = self.text.index(piece)
        return {"start": self.position(start), "end": self.position(start + len(piece))}

    def slice(self, place):
        return self.text[slice(*_offsets(self.text, place, self.client.encoding))]

    def ask(self, method, place=None, **params):
        if place is not None:
            params["position"] = self.at(place)
        return self.client.request(f"textDocument/{method}", {**self.identifier, **params})

    def hover(self, place):
        answer = self.ask("hover", place)
        return answer and answer["contents"]["value"]

    def change(self, *changes):
        self.version += 1
        self.changed_at = time.perf_counter()
        document = {"uri": self.uri, "version": self.version}
        params = {"textDocument": document, "contentChanges": changes}
        self.client.notify("textDocument/didChange", params)

    def splice(self, start, end, text):
        place = {"start": self.position(start), "end": self.position(end)}
        self.text = self.text[:start] + text + self.text[end:]
        self.change({"range": place, "text": text})

    def replace(self, old, new):
        start = self.text.index(old)
        self.splice(start, start + len(old), new)

    def apply(self, edits):
        self.text = edited(self.text, edits, self.client.encoding)
        self.change({"text": self.text})

    def diagnostics(self):
        """The next that are published for the buffer as it is now."""

        def is_current(params):
            return params["uri"] == self.uri and params.get("version") == self.version

        return self.client.expect("textDocument/publishDiagnostics", is_current)["diagnostics"]

    def errors(self):
        """Each error's code and text."""
        errors = [each for each in self.diagnostics() if each["severity"] == 1]
        return [(each["code"], self.slice(each["range"])) for each in errors]


def _width(text, encoding):
    size = {"utf-8": 1, "utf-16": 2, "utf-32": 4}[encoding]
    return len(text.encode(encoding + "-le" * (size > 1))) // size


def _offsets(text, place, encoding):
    starts = [0, *(found.end() for found in _LINE_END.finditer(text))]
    for position in (place["start"], place["end"]):
        assert position["line"] < len(starts), f"{position} is past the last line"
        start = offset = starts[position["line"]]
        while _width(text[start:offset], encoding) < position["character"]:
            assert offset < len(text), f"{position} is past the end"
            offset += 1
        yield offset


def edited(text, edits, encoding="utf-16"):
    places = [(*_offsets(text, each["range"], encoding), each["newText"]) for each in edits]
    limit = len(text)
    for start, end, new in sorted(places, key=lambda place: place[:2])[::-1]:
        assert end <= limit, "edits overlap"
        text, limit = text[:start] + new + text[end:], start
    return text
