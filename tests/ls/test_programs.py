"""The editor's features in programs of several files."""

import pytest

from support.commands import run
from support.folders import lay_out, procedure
from support.lsp import RICH, Refused, edited, path_of

JOINED = {
    "top.icn": "global limit\nrecord cell(size)\n"
    + procedure("main", "limit := 3", "write(over(cell(4)))")
    + procedure("weight(n)", "suspend n | 2 * n"),
    "cells.icn": procedure("over(c)", "return weight(c.size) - limit"),
    "Makefile": "app:\n\ticont -o app cells top\n",
}
TWO = {
    "one.icn": "link shared\n" + procedure("main", "show()") + procedure("hook", "return 1"),
    "two.icn": "link shared\n" + procedure("main", "show()") + procedure("hook", "suspend 1 | 2"),
    "shared.icn": procedure("show", "every write(hook())"),
}


def stems(locations):
    return sorted(path_of(each["uri"]).stem for each in locations)


def rename(buffer, place, name="fresh"):
    changes = buffer.ask("rename", place, newName=name)["documentChanges"]
    for change in changes:
        path = path_of(change["textDocument"]["uri"])
        path.write_text(edited(path.read_text(), change["edits"]))
    return stems(each["textDocument"] for each in changes)


def test_all_features_agree_on_a_name_of_another_module(server, tmp_path):
    lay_out(tmp_path, JOINED)
    cells = server.open("cells.icn")
    assert cells.diagnostics() == []
    assert "exactly 2 results" in cells.hover("▸weight")
    assert "global limit" in cells.hover("▸limit")
    assert {"limit", "weight", "cell"} <= {
        i["label"] for i in cells.ask("completion", "- ▸")["items"]
    }
    assert [each["label"] for each in cells.ask("completion", "c.▸")["items"]] == ["size"]
    assert cells.ask("signatureHelp", "weight(▸")["signatures"][0]["label"] == "weight(n)"
    everywhere = {"context": {"includeDeclaration": True}}
    for place, uses in [("▸weight", 1), ("▸size", 1), ("▸limit", 2)]:
        assert stems(cells.ask("definition", place)) == ["top"]
        assert stems(cells.ask("references", place, **everywhere)) == ["cells", *["top"] * uses]
    (item,) = cells.ask("prepareCallHierarchy", "▸over")
    (caller,) = server.request("callHierarchy/incomingCalls", {"item": item})
    (callee,) = server.request("callHierarchy/outgoingCalls", {"item": item})
    assert (caller["from"]["name"], callee["to"]["name"]) == ("main", "weight")


@pytest.mark.parametrize("place", ["▸over", "▸weight", "▸size", "▸limit"])
def test_rename_reaches_all_of_a_command_line(server, tmp_path, place):
    lay_out(tmp_path, JOINED)
    assert rename(server.open("cells.icn"), place) == ["cells", "top"]
    assert run("icon-run", "--project", tmp_path / "top.icn") == (0, "1\n", "")


def test_rename_reaches_every_program_that_supplies_a_name(server, tmp_path):
    lay_out(tmp_path, TWO)
    assert rename(server.open("one.icn"), "▸hook") == ["one", "shared", "two"]
    assert run("icon-run", tmp_path / "two.icn").stdout == "1\n2\n"


def with_main(*statements):
    return {"top.icn": JOINED["top.icn"].replace("limit := 3", "; ".join(statements))}


@pytest.mark.parametrize(
    ("changes", "place", "reason"),
    [
        ({"Makefile": "app:\n\ticont cells top gone\n"}, "▸over", "needs `gone.icn`"),
        ({"top.icn": "link gone\n" + JOINED["top.icn"]}, "▸over", "a link is unresolved"),
        (with_main('proc("over")'), "▸over", "the string at line 4 of top.icn"),
        (with_main('cell(1)["size"]'), "▸size", "the string at line 4"),
        (with_main('variable("limit") := 3'), "▸limit", "the string at line 4"),
        (with_main('proc("ov" || read())'), "▸over", "which line 4 of top.icn may build"),
        (with_main("image(over)[11:0]"), "▸over", "takes an image apart"),
        (
            {"Makefile": "app:\n\ticont -fs cells top\n", "actions.dat": "over\n"},
            "▸over",
            "actions.dat has that name",
        ),
        ({"parser.lib": "record cell(size)\n"}, "▸size", "parser.lib declares the record"),
        (
            {"top.icn": '#line 1 "top.nw"\n' + JOINED["top.icn"], "top.nw": "\n"},
            "▸over",
            "generated from top.nw",
        ),
        ({"extra.icn": procedure("extra", "over()")}, "▸over", "extra.icn also uses `over`"),
        ({"other.icn": procedure("over(c)")}, "▸over", "other.icn is another version of cells"),
    ],
)
def test_rename_refuses_what_it_cannot_see(server, tmp_path, changes, place, reason):
    lay_out(tmp_path, JOINED | changes)
    with pytest.raises(Refused, match=reason):
        server.open("cells.icn").ask("rename", place, newName="fresh")


def test_rename_minds_a_program_that_shares_a_file_and_not_the_name(server, tmp_path):
    shared = procedure("show", 'write(trim("a "), \\level)')
    one = "link shared\nglobal level\n" + procedure("main", "show()") + procedure("trim(s)")
    two = "link shared\nglobal depth\n" + procedure("main", "show()")
    lay_out(tmp_path, {"shared.icn": shared, "one.icn": one, "two.icn": two})
    buffer = server.open("one.icn")
    with pytest.raises(Refused, match="is the built-in function in `two`"):
        buffer.ask("rename", "▸trim", newName="fresh")
    with pytest.raises(Refused, match=r"already declared in two\.icn"):
        buffer.ask("rename", "▸level", newName="depth")


def test_a_file_is_read_in_the_program_that_is_picked(start, tmp_path):
    lay_out(tmp_path, TWO)
    client = start().initialize(RICH | {"experimental": {"iconPrograms": True}})
    shared = client.open("shared.icn")
    assert client.expect("icon/programsChanged") == {"uri": shared.uri}
    one, two = client.request("icon/programs", shared.identifier)
    assert (one["name"], one["learntFrom"], one["selected"]) == ("one", "its links", False)
    assert "exactly 1 result" in shared.hover("▸hook")
    assert client.request("icon/selectProgram", {"main": two["main"], "name": "two"}) is None
    client.expect("icon/programsChanged")
    assert client.request("icon/programs", shared.identifier)[0] == two | {"selected": True}
    assert "exactly 2 results" in shared.hover("▸hook")
    with pytest.raises(Refused):
        client.request("icon/programs", {})


def test_programs_follow_unsaved_text_and_build_files(server, tmp_path):
    lay_out(tmp_path, {"top.icn": procedure("main"), "cells.icn": procedure("over", "return")})
    top, cells = server.open("top.icn"), server.open("cells.icn")

    def bases():
        return [each["basis"] for each in server.request("icon/programs", cells.identifier)]

    assert bases() == []
    top.replace("end", "over()\nend")
    assert bases() == ["inferred"]
    top.replace("procedure", "link cells\nprocedure")
    assert bases() == ["links"]
    lay_out(tmp_path, {"Makefile": "top:\n\ticont top\n"})
    assert bases() == ["build"]


@pytest.mark.parametrize("existing", [None, "strict = true"])
def test_the_fix_for_an_ambiguous_program_writes_the_table(start, tmp_path, existing):
    files = {f"{name}.icn": procedure("os", f'return "{name}"') for name in ("dos", "unix")}
    lay_out(tmp_path, files | {"top.icn": procedure("main", "write(os())")})
    table = tmp_path / "icon-tools.toml"
    if existing:
        table.write_text(existing)
    editing = {"workspaceEdit": {"documentChanges": True, "resourceOperations": ["create"]}}
    top = start().initialize(RICH | {"workspace": editing}).open("top.icn")
    (found,) = top.diagnostics()
    actions = top.ask("codeAction", range=found["range"], context={"diagnostics": [found]})
    assert not any(each.get("isPreferred") for each in actions)
    assert actions[1]["title"] == "List `top` in icon-tools.toml, with unix.icn"
    *creation, change = actions[1]["edit"]["documentChanges"]
    assert [each["kind"] for each in creation] == ([] if existing else ["create"])
    table.write_text(edited(existing or "", change["edits"]))
    assert run("icon-run", "--project", tmp_path / "top.icn") == (0, "unix\n", "")


@pytest.mark.parametrize("order", [1, -1])
def test_nested_workspace_folders(start, tmp_path, order):
    main = "link near, far\n" + procedure("main")
    lay_out(tmp_path, {"sub/deep/main.icn": main, "sub/near.icn": "", "far.icn": ""})
    folders = [{"uri": each.as_uri(), "name": "f"} for each in (tmp_path, tmp_path / "sub")]
    client = start().initialize(workspaceFolders=folders[::order])
    assert client.open("sub/deep/main.icn").diagnostics() == []


def test_rename_goes_through_a_symbolic_link(server, tmp_path, tmp_path_factory):
    outside = lay_out(tmp_path_factory.mktemp("outside"), {"two.icn": TWO["two.icn"]})
    (tmp_path / "more").symlink_to(outside)
    lay_out(tmp_path, {name: TWO[name] for name in ("one.icn", "shared.icn")})
    assert rename(server.open("shared.icn"), "▸show") == ["one", "shared", "two"]


@pytest.mark.parametrize(
    ("heading", "body", "preferred"),
    [
        ("main", "count := 1; write(count)", ["Declare `count` as a local"]),
        ("part", "count := 1; write(count)", []),
        ("main", "wirte(1)", ["Change to `write`"]),
        ("main(total)", "write(\\totl, total)", []),
        ("main", "every write(read())", []),
        ("main(x)", "x = 5", []),
    ],
)
def test_a_fix_is_preferred_only_if_its_warning_is_certain(server, heading, body, preferred):
    buffer = server.open("main.icn", procedure(heading, body))
    context = {"diagnostics": buffer.diagnostics()}
    actions = buffer.ask("codeAction", range=buffer.range(body), context=context)
    assert len(actions) > 1
    assert [each["title"] for each in actions if each.get("isPreferred")] == preferred
