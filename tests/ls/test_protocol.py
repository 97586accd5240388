"""The life of a session, as LSP 3.17 describes it."""

import json
import os
import random
import socket
import subprocess
import sys
import time

import pytest

from support.commands import command
from support.lsp import HANG, RICH, Client, Refused

HELLO = "procedure main()\n   every write(1 to 3)\nend\n"


def code_of(client, method, params=None):
    with pytest.raises(Refused) as refusal:
        client.request(method, params)
    return refusal.value.code


def test_requests_before_initialize_and_after_shutdown(start):
    client = start()
    client.open("early.icn", HELLO)
    assert code_of(client, "workspace/symbol", {"query": ""}) == -32002
    client.initialize()
    assert client.request("workspace/symbol", {"query": ""}) == []
    assert code_of(client, "initialize", {"capabilities": {}}) == -32600
    assert client.request("shutdown") is None
    assert code_of(client, "workspace/symbol", {"query": ""}) == -32600
    client.notify("exit")
    assert client.process.wait() == 0


@pytest.mark.parametrize("ending", [lambda c: c.notify("exit"), lambda c: c.process.stdin.close()])
def test_ending_without_shutdown(start, ending):
    client = start().initialize()
    ending(client)
    assert client.process.wait() == 1


def test_a_client_that_stops_reading():
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([command("icon-ls")], **pipes) as process:
        process.stdout.close()
        process.stdin.write(b"Content-Length: 2\r\n\r\n{}")
        process.stdin.flush()
        assert (process.wait(HANG), process.stderr.read()) == (1, b"")


@pytest.mark.skipif(os.name == "nt", reason="only the end of the input is noticed there")
def test_the_server_ends_with_the_editors_process(start):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as editor:
        client = start().initialize(processId=editor.pid)
        editor.communicate(b"\n")
    assert client.process.wait(HANG) == 1
    # From inside a container, the editor's process is never to be seen.
    assert start().initialize(processId=editor.pid).stop() == 0


def test_initialize_and_shutdown_are_not_cancelled(start):
    client = start()
    for method, params in [("initialize", {"capabilities": {}}), ("shutdown", None)]:
        request = client.prepare(method, params)
        client.write(request, {"method": "$/cancelRequest", "params": {"id": request["id"]}})
        client.answer(request["id"])
    client.notify("exit")
    assert client.process.wait(HANG) == 0


def test_capabilities_are_registered_once(start):
    client = start().initialize()
    client.notify("initialized", {})
    client.request("workspace/symbol", {"query": ""})
    assert [each["method"] for each in client.heard].count("client/registerCapability") == 1


def test_the_root_in_each_of_its_forms(start, save, tmp_path):
    save(main=HELLO)
    for root, count in [
        ({"rootPath": str(tmp_path)}, 1),
        ({"rootPath": ""}, 0),
        ({"rootPath": str(tmp_path), "rootUri": "remote://[/a"}, 0),
    ]:
        client = start().initialize(workspaceFolders=None, **root)
        assert len(client.request("workspace/symbol", {"query": ""})) == count


def framed(client, header):
    request = client.prepare("workspace/symbol", {"query": ""})
    body = json.dumps({"jsonrpc": "2.0", **request}).encode()
    client.write_raw(header % len(body) + body)
    return request["id"]


def test_the_spellings_of_a_header(server):
    for header in [
        b"content-length: %d\r\n\r\n",
        b"Content-Length:%d \r\n\r\n",
        b"\r\nContent-Type: application/vscode-jsonrpc; charset=utf8\r\nCONTENT-LENGTH: %d\r\n\r\n",
        b'Content-Length: %d\r\nContent-Type: application/json; charset="UTF-8"\r\n\r\n',
    ]:
        assert server.answer(framed(server, header)) == []
    framed(server, b"Content-Length: %d\r\nContent-Type: text/json; charset=latin-1\r\n\r\n")
    with pytest.raises(Refused, match="must be utf-8"):
        server.answer(None)


@pytest.mark.parametrize("header", [b"Length: %d\r\n\r\n", b"Content-Length: -%d\r\n\r\n", b"%d\n"])
def test_a_faulty_header_gets_an_error_and_ends_the_session(start, header):
    client = start()
    framed(client, header)
    with pytest.raises(Refused, match="header") as refusal:
        client.answer(None)
    assert (refusal.value.code, client.process.wait(HANG)) == (-32700, 1)


def test_a_bad_message_gets_an_error_and_the_server_goes_on(server):
    buffer = server.open("main.icn", HELLO)
    assert code_of(server, "textDocument/hover", {"position": 3}) == -32602
    assert code_of(server, "textDocument/hover") == -32602
    assert code_of(server, "icon/unknown", {}) == code_of(server, "$/unknown") == -32601
    assert code_of(server, "textDocument/didOpen", {}) == -32601
    for uri in ("untitled:closed", (server.root / "absent.icn").as_uri(), "file:///%00", "//["):
        assert code_of(server, "textDocument/codeLens", {"textDocument": {"uri": uri}}) == -32803
    assert code_of(server, "$/cancelRequest", {"id": 0}) == -32601
    assert code_of(server, "workspace/executeCommand", {"command": "icon.run"}) == -32601
    assert "executeCommandProvider" not in server.capabilities
    unreadable = [b"{not json", b"\xff", b"", b"[" * 1_000_000]
    invalid = [b"[]", {}, {"id": None, "method": "shutdown"}, {"id": 0.5, "method": "shutdown"}]
    for body, code in [*((b, -32700) for b in unreadable), *((b, -32600) for b in invalid)]:
        server.write(body)
        with pytest.raises(Refused) as refusal:
            server.answer(None)
        assert refusal.value.code == code
    server.notify("textDocument/didChange", {"textDocument": 1})
    assert "didChange" in server.expect("window/logMessage")["message"]
    server.write({"method": "$/unknown"}, {"method": "$/cancelRequest"}, {"id": 7, "result": 1})
    assert buffer.ask("hover", position={"line": 99, "character": 99}) is None
    assert "exactly 3 results" in buffer.hover("1 ▸to")


FAULTY_SERVER = """
from icon_ls import cli
from icon_ls.features import ranges
from icon_ls.workspace import snapshots

ranges.folds = snapshots.diagnose = lambda *_: print("noise") or 1 / 0
cli.main(["--stdio"])
"""


def test_a_fault_is_logged_and_the_server_goes_on(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", FAULTY_SERVER], **pipes) as process:
        client = Client(tmp_path, streams=(process.stdout, process.stdin)).initialize()
        buffer = client.open("main.icn", HELLO + "1")
        with pytest.raises(AssertionError, match="ZeroDivisionError"):
            buffer.diagnostics()
        assert buffer.errors() == [("syntax", "1")]
        client.write(request := client.prepare("textDocument/foldingRange", buffer.identifier))
        with pytest.raises(AssertionError, match="ZeroDivisionError"):
            client.answer(request["id"])
        with pytest.raises(Refused, match="a fault in icon-ls"):
            client.answer(request["id"])
        assert "exactly 3 results" in buffer.hover("1 ▸to")
        client.stop()


def test_cancelling_a_running_request_and_a_waiting_one(start, ipl):
    client = start().initialize()
    buffer = client.open("main.icn", HELLO)
    search = client.prepare("workspace/symbol", {"query": "x"})
    lenses = client.prepare("textDocument/codeLens", buffer.identifier)
    cancels = [{"method": "$/cancelRequest", "params": {"id": m["id"]}} for m in (lenses, search)]
    client.write(search, lenses)
    # The search has the whole library to read, and by now has begun.
    time.sleep(0.1)
    client.write(*cancels)
    for message in (search, lenses):
        with pytest.raises(Refused) as refusal:
            client.answer(message["id"])
        assert refusal.value.code == -32800
    assert len(buffer.ask("codeLens")) == 2


def test_progress_while_indexing(start, ipl):
    client = start().initialize()
    token = client.expect("window/workDoneProgress/create")["token"]
    client.expect("$/progress", lambda params: params["value"]["kind"] == "end")
    reports = [each["params"] for each in client.heard if each["method"] == "$/progress"]
    assert {each["token"] for each in reports} == {token}
    assert [each["value"]["kind"] for each in reports[:2]] == ["begin", "report"]
    percentages = [each["value"]["percentage"] for each in reports]
    assert percentages == sorted(percentages)
    assert 90 <= percentages[-1] <= 100


def test_a_client_with_no_capabilities(start, tmp_path):
    client = start().initialize({}, workspaceFolders=None, rootUri=tmp_path.as_uri())
    assert client.capabilities["renameProvider"] is True
    buffer = client.open(
        "main.icn", "record r(f)\nprocedure main()\n   local unused\n   r()\nend\n"
    )
    assert not any("tags" in each for each in buffer.diagnostics())
    assert "exactly 1 result" in buffer.ask("hover", "▸r()")["contents"]
    symbols = buffer.ask("documentSymbol")
    assert [(s["name"], s["kind"], s.get("containerName")) for s in symbols if s["location"]] == [
        ("r", 5, None),
        ("f", 8, "r"),
        ("main", 12, None),
    ]
    items = buffer.ask("completion", "   ▸r()")["items"]
    assert not any("$" in each["textEdit"]["newText"] or each["kind"] > 18 for each in items)
    (signature,) = buffer.ask("signatureHelp", "   r(▸)")["signatures"]
    assert signature["parameters"] == [{"label": "f"}]
    assert list(buffer.ask("rename", "▸r()", newName="s")["changes"]) == [buffer.uri]
    context = {"diagnostics": []}
    assert buffer.ask("codeAction", range=buffer.range("unused"), context=context) == []
    assert client.heard == []


def test_unknown_capabilities_are_ignored_and_plain_text_is_plain(start):
    capabilities = {
        "general": {"positionEncodings": ["ebcdic"]},
        "textDocument": {"hover": {"contentFormat": ["plaintext"]}, "rename": []},
        "workspace": {"symbol": {"symbolKind": {"valueSet": [1, 99]}}},
    }
    client = start().initialize(capabilities)
    assert client.encoding == "utf-16"
    assert client.open("main.icn", HELLO).hover("1 ▸to").startswith("exactly 3 results")


def test_the_first_known_format_is_used_and_a_bad_limit_is_not(start):
    formats = {"contentFormat": ["html", "markdown", "plaintext"]}
    document = {"hover": formats, "foldingRange": {"rangeLimit": "many"}}
    client = start().initialize({"textDocument": document, "general": {"positionEncodings": 8}})
    buffer = client.open("main.icn", HELLO)
    assert buffer.ask("hover", "1 ▸to")["contents"]["kind"] == "markdown"
    assert len(buffer.ask("foldingRange")) == 1


def test_unknown_values_of_enumerations_are_ignored_and_kept(start):
    client = start(validate=False).initialize(trace="compact")
    buffer = client.open("main.icn", HELLO)
    assert buffer.ask("completion", "▸write", context={"triggerKind": 9})["items"]
    foreign = {"range": buffer.range("write"), "message": "?", "severity": 9, "tags": [9]}
    assert (
        buffer.ask("codeAction", range=foreign["range"], context={"diagnostics": [foreign]}) == []
    )
    item = {"label": "x", "kind": 99, "tags": [1, 9], "insertTextMode": 9}
    assert client.request("completionItem/resolve", item) == item


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
def test_random_edits_keep_the_server_in_step(start, encoding):
    client = start().initialize({**RICH, "general": {"positionEncodings": [encoding, "utf-16"]}})
    assert client.encoding == encoding
    generator = random.Random(encoding)
    pieces = ["é", "😀", " ", "\f", "\u2028", "\x85", "\n#", "\r\n#", "\r#", "#", "x"]
    tail = '\nprocedure main()\n   write("é😀", total)\nend'
    buffer = client.open("main.icn", "#" + tail)
    for _ in range(150):
        head = buffer.text[: -len(tail)]
        # The edits stay within comments, and never part a return from its newline.
        cuts = [n for n in range(1, len(head) + 1) if head[n - 1] not in "\r\n"]
        first = generator.choice(cuts)
        last = generator.choice([n for n in cuts if first <= n < first + 4])
        buffer.splice(first, last, "".join(generator.choices(pieces, k=generator.randrange(4))))
        (found,) = buffer.ask("documentHighlight", "▸total")
        assert found["range"] == buffer.range("total")
    assert buffer.errors() == []


def test_serving_on_a_socket(tmp_path):
    words = [command("icon-ls"), "--tcp", "0"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        try:
            address, _, port = process.stderr.readline().strip().rpartition(":")
            assert address == "icon-ls: listening on 127.0.0.1"
            second = subprocess.run([*words[:2], port], capture_output=True, text=True)
            assert (second.returncode, "cannot listen" in second.stderr) == (2, True)
            with socket.create_connection(("127.0.0.1", int(port))) as connection:
                streams = connection.makefile("rb"), connection.makefile("wb")
                client = Client(tmp_path, streams=streams).initialize()
                assert "exactly 3 results" in client.open("main.icn", HELLO).hover("1 ▸to")
                client.stop()
            assert process.wait() == 0
        finally:
            process.kill()
