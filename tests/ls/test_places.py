"""URIs, and positions in the text as the client has it."""

import os
import sys

import pytest

from icon_ls.server.protocol.uris import file_name
from support.lsp import Refused, edited

USES_TOOLS = "link tools\nprocedure main()\n   tool()\nend\n"
TOOLS = "procedure tool()\n   return 1\nend\n"


@pytest.mark.parametrize(
    ("uri", "unix", "windows"),
    [
        ("file:///c%3A/My%20Files/caf%C3%A9", "/c:/My Files/café", r"C:\My Files\café"),
        ("file:///C:/a+b;c%23", "/C:/a+b;c#", r"C:\a+b;c#"),
        ("file:///c:", "/c:", "C:\\"),
        ("file://c:/a", None, r"C:\a"),
        ("file:/d:/a/../b/", "/d:/b", r"D:\b"),
        ("FILE://LocalHost/c:/a", "/c:/a", r"C:\a"),
        ("file://server/share/a", None, r"\\server\share\a"),
        ("file:////server/share/a", "//server/share/a", r"\\server\share\a"),
        ("file:///home/a", "/home/a", None),
        ("file:a", None, None),
        ("file:///c:/%00", None, None),
        ("git:/c:/a?ref", None, None),
        ("untitled:Untitled-1", None, None),
    ],
)
def test_the_file_that_a_uri_names(uri, unix, windows):
    assert [file_name(uri, windows=each) for each in (False, True)] == [unix, windows]


@pytest.mark.skipif(os.name == "nt", reason="a host is part of a path there")
def test_a_file_of_another_host_is_not_one_of_ours(server, save):
    save(tools=TOOLS)
    uri = (server.root / "tools.icn").as_uri().replace("///", "//")
    with pytest.raises(Refused, match="is not open"):
        server.request("textDocument/documentSymbol", {"textDocument": {"uri": uri}})


def test_an_open_file_is_named_as_the_client_spells_it(server, save):
    save(tools=TOOLS)
    spelling = server.root.as_uri().replace("://", "://LOCALHOST") + "/%74ools.icn"
    server.open(spelling, "\n" + TOOLS)
    main = server.open("main.icn", USES_TOOLS)
    (found,) = main.ask("definition", "▸tool(")
    assert (found["uri"], found["range"]["start"]["line"]) == (spelling, 1)
    assert [each["target"] for each in main.ask("documentLink")] == [spelling]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems' file names are Unicode")
def test_a_file_name_that_is_not_utf_8(server):
    (server.root / os.fsdecode(b"caf\xe9.icn")).write_text(TOOLS)
    (symbol,) = server.request("workspace/symbol", {"query": ""})
    uri = symbol["location"]["uri"]
    assert (uri.rpartition("/")[2], symbol["containerName"]) == ("caf%E9.icn", "caf?")
    (found,) = server.request("textDocument/documentSymbol", {"textDocument": {"uri": uri}})
    assert found["name"] == "tool"


def test_a_last_line_with_no_end_has_no_line_after_it(server):
    buffer = server.open("main.icn", TOOLS + "procedure f()\n   wri")
    end, beyond = buffer.position(len(buffer.text)), {"line": 99, "character": 0}
    (selection,) = buffer.ask("selectionRange", positions=[beyond])
    while "parent" in selection:
        selection = selection["parent"]
    assert selection["range"] == buffer.range(buffer.text)
    assert buffer.ask("completion", position=beyond)["items"][0]["textEdit"]["range"]["end"] == end


def test_edits_of_a_saved_file_keep_its_line_ends(server, save):
    save(main=(text := "procedure main()\r\n   n := 1\r\n   write( n )\r\nend"))
    document = {"textDocument": {"uri": (server.root / "main.icn").as_uri()}}
    options = {"options": {"tabSize": 3, "insertSpaces": True}}
    edits = server.request("textDocument/formatting", document | options)
    assert edited(text, edits) == text.replace("( n )", "(n)") + "\r\n"
    cursor = {"line": 1, "character": 3}
    question = {"range": {"start": cursor, "end": cursor}, "context": {"diagnostics": []}}
    declaring, _ = server.request("textDocument/codeAction", document | question)
    (change,) = declaring["edit"]["documentChanges"]
    assert edited(text, change["edits"]) == text.replace("()", "()\r\n   local n")


def test_a_return_between_quotes_in_a_saved_file_ends_a_line(server, save):
    save(tools=(text := 'procedure other()\n   return "a\rb"\nend\n' + TOOLS))
    changes = server.open("main.icn", USES_TOOLS).ask("rename", "▸tool(", newName="mine")
    assert edited(text, changes["documentChanges"][1]["edits"]) == text.replace("tool", "mine")
