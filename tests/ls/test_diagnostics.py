"""Diagnostics follow buffers, files and settings."""

import pytest

from support.lsp import path_of

HELLO = "procedure main()\n   every write(1 to 3)\nend\n"
USES_TOOLS = "link tools\nprocedure main()\n   tool()\nend\n"
TOOLS = "procedure tool()\n   return 1\nend\n"
CAPTURES = "procedure main()\n   every write(!$(1 to 2))\nend\n"


def codes(buffer):
    return [each["code"] for each in buffer.diagnostics()]


def test_as_one_types(server):
    buffer = server.open("main.icn", HELLO)
    assert buffer.diagnostics() == []
    buffer.replace("3)", "3")
    assert buffer.errors() == [("syntax", "(")]
    buffer.replace("3", "5)")
    assert buffer.diagnostics() == []
    answer = buffer.ask("hover", "1 ▸to")
    assert "exactly 5 results" in answer["contents"]["value"]
    assert buffer.slice(answer["range"]) == "1 to 5"


def test_closing_clears_them(server):
    buffer = server.open("main.icn", "procedure")
    assert buffer.errors()
    buffer.close()
    cleared = server.expect("textDocument/publishDiagnostics", lambda p: p["uri"] == buffer.uri)
    assert cleared["diagnostics"] == []


@pytest.mark.parametrize("uri", ["untitled:Untitled-1", "file:///c%3A/My%20Files/caf%C3%A9.icn"])
def test_a_buffer_with_no_file_here(server, save, uri):
    save(tools=TOOLS)
    buffer = server.open(uri, USES_TOOLS)
    assert buffer.errors() == []
    assert buffer.ask("definition", "▸main")[0]["uri"] == uri
    assert path_of(buffer.ask("definition", "▸tool(")[0]["uri"]).name == "tools.icn"


def test_an_unsaved_module_is_seen_by_what_links_it(server, save):
    save(tools=TOOLS)
    main, tools = server.open("main.icn", USES_TOOLS), server.open("tools.icn")
    assert main.errors() == []
    tools.replace("return 1", "return 1 +")
    (error,) = [each for each in main.diagnostics() if each["severity"] == 1]
    assert main.slice(error["range"]) == "tools"
    assert error["message"].startswith("in tools.icn, line 2: expected an expression")
    assert error["relatedInformation"][0]["location"]["uri"] == tools.uri
    tools.replace("return 1 +", "suspend 1 to 4")
    assert main.errors() == []
    assert "exactly 4 results" in main.hover("▸tool(")
    tools.close()
    assert "exactly 1 result" in main.hover("▸tool(")


def test_an_error_two_files_away_is_shown_on_the_way_there(server, save):
    save(tools='$include "inner.icn"\n' + TOOLS, inner="$define\n")
    assert server.open("main.icn", USES_TOOLS).errors() == [("preprocessor", "tools")]


@pytest.mark.parametrize("is_told", [True, False])
def test_a_change_on_disk(server, save, is_told):
    buffer = server.open("main.icn", USES_TOOLS)
    assert buffer.errors() == [("unresolved-link", "tools")]
    save(tools=TOOLS)
    if is_told:
        changes = [{"uri": (server.root / "tools.icn").as_uri(), "type": 1}]
        server.notify("workspace/didChangeWatchedFiles", {"changes": changes})
    assert buffer.errors() == []


def test_settings_change_live(server, tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "tools.icn").write_text(TOOLS)
    linking, capturing = server.open("main.icn", USES_TOOLS), server.open("other.icn", CAPTURES)
    assert "unresolved-link" in codes(linking)
    assert codes(capturing) == []
    server.configure(ipath=["lib"], strict=True)
    assert codes(linking) == []
    assert codes(capturing) == ["not-portable"]


def test_relative_settings_follow_the_first_folder(server, tmp_path):
    (tmp_path / "other" / "lib").mkdir(parents=True)
    (tmp_path / "other" / "lib" / "tools.icn").write_text(TOOLS)
    server.configure(ipath=["lib"])
    buffer = server.open("main.icn", USES_TOOLS)
    assert "unresolved-link" in codes(buffer)
    old, new = ([{"uri": each.as_uri(), "name": ""}] for each in (tmp_path, tmp_path / "other"))
    server.notify("workspace/didChangeWorkspaceFolders", {"event": {"added": new, "removed": old}})
    server.root = tmp_path / "other"
    assert codes(buffer) == []


def test_settings_are_asked_for_and_checked(start):
    client = start()
    client.settings = {"strict": True, "ipath": "lib"}
    client.initialize()
    assert "icon.ipath must be a list" in client.expect("window/showMessage")["message"]
    buffer = client.open("main.icn", CAPTURES)
    assert codes(buffer) == ["not-portable"]
    client.settings = {}
    client.notify("workspace/didChangeConfiguration", {"settings": None})
    assert codes(buffer) == []


def test_settings_at_initialization(start):
    client = start().initialize({}, initializationOptions={"strict": True})
    assert codes(client.open("main.icn", CAPTURES)) == ["not-portable"]


def test_the_project_settings_file_is_followed(server, tmp_path):
    buffer = server.open("main.icn", CAPTURES)
    assert codes(buffer) == []
    (tmp_path / "icon-tools.toml").write_text("strict = true\nunknown = 1\n")
    server.notify("textDocument/didSave", buffer.identifier)
    assert codes(buffer) == ["not-portable"]
    assert "icon-tools.toml" in server.expect("window/showMessage")["message"]


UNUSED = "procedure main()\r\n   local kept, spare\r\n   kept := 1\r\n   write(kept)\r\nend"


def test_quick_fixes(server):
    buffer = server.open("main.icn", UNUSED)
    (found,) = buffer.diagnostics()
    assert found["tags"] == [1]
    context = {"diagnostics": [found]}
    fix, silence = buffer.ask("codeAction", range=found["range"], context=context)
    assert (fix["kind"], fix["isPreferred"], fix["diagnostics"]) == ("quickfix", True, [found])
    assert buffer.ask("codeAction", range=buffer.range("write"), context=context) == []
    only = {**context, "only": ["refactor"]}
    assert buffer.ask("codeAction", range=found["range"], context=only) == []
    for action, line in [(fix, "local kept\r\n"), (silence, f"ignore {found['code']}\r\n")]:
        buffer.text = UNUSED
        buffer.apply(action["edit"]["documentChanges"][0]["edits"])
        assert line in buffer.text
        assert buffer.diagnostics() == []


def test_a_diagnostic_can_be_disabled(server):
    buffer = server.open("main.icn", UNUSED)
    server.configure(disabledDiagnostics=codes(buffer))
    assert codes(buffer) == []
