"""Definitions, references, call hierarchy and renaming, in a folder of several programs."""

import pytest

from support.commands import run
from support.lsp import Refused, edited, path_of

FILES = {
    "shapes": """\
record box(width, height)
global scale

procedure area(b)
   return b.width * b.height * (\\scale | 1)
end
""",
    "sizes": "$define SIDE 3\n",
    "one": """\
link shapes
$include "sizes.icn"
invocable "report"

procedure main()
   scale := 2
   report(box(SIDE, SIDE))
end

procedure report(b)
   total := area(b)
   total +:= b.width
   write("é😀", total)
end
""",
    "two": """\
link shapes

procedure main()
   report(area(box(1, 2)))
end

procedure report(n)
   local scale
   scale := n
   write(scale)
end
""",
    "three": """\
record room(width)

procedure main()
   write(area(room(4)))
end

procedure area(r)
   return r.width ^ 2
end
""",
}


@pytest.fixture
def one(server, save):
    save(**FILES)
    return server.open("one.icn")


def places(locations):
    return sorted(
        f"{path_of(each['uri']).stem}:{each['range']['start']['line'] + 1}" for each in locations
    )


def references(buffer, place, declarations=True):
    return places(buffer.ask("references", place, context={"includeDeclaration": declarations}))


@pytest.mark.parametrize(
    ("place", "expected"),
    [
        ("▸area(b)", ["shapes:4"]),
        ("area▸(b)", ["shapes:4"]),
        ("area(▸b)", ["one:10"]),
        ("▸report(box", ["one:10"]),
        ('"rep▸ort"', ["one:10"]),
        ("▸box(", ["shapes:1"]),
        ("b.wi▸dth", ["shapes:1"]),
        ("▸scale", ["shapes:2"]),
        ('😀", ▸total', ["one:11"]),
        ("▸SIDE", ["sizes:1"]),
        ("link sha▸pes", ["shapes:1"]),
        ("siz▸es.icn", ["sizes:1"]),
        ("▸write", []),
        (":= ▸2", []),
    ],
)
def test_definition(one, place, expected):
    assert places(one.ask("definition", place)) == expected


def test_references_cross_the_programs_that_share_a_module_and_no_others(server, one):
    assert references(one, "▸area") == ["one:11", "shapes:4", "two:4"]
    assert references(one, "▸area", declarations=False) == ["one:11", "two:4"]
    assert references(one, "▸report(b)") == ["one:10", "one:3", "one:7"]
    assert references(one, "▸main") == ["one:5"]
    assert references(one, "▸scale") == ["one:6", "shapes:2", "shapes:5"]
    assert references(one, "▸width") == ["one:12", "shapes:1", "shapes:5"]
    assert references(one, "▸SIDE") == ["one:7", "one:7", "sizes:1"]
    assert references(server.open("shapes.icn"), "▸area") == ["one:11", "shapes:4", "two:4"]
    assert references(server.open("three.icn"), "▸area") == ["three:4", "three:7"]


def test_references_see_unsaved_text_and_changes_on_disk(server, one, save, tmp_path):
    server.open("two.icn").replace("   report(", "   area(1)\n   report(")
    save(four="link shapes\nprocedure main()\n   area()\nend\n")
    assert references(one, "▸area") == ["four:3", "one:11", "shapes:4", "two:4", "two:5"]
    (tmp_path / "four.icn").unlink()
    assert references(one, "▸area") == ["one:11", "shapes:4", "two:4", "two:5"]


def test_a_module_finds_the_global_that_its_program_declares(server, save):
    save(
        part="procedure show()\n   write(level)\nend\n",
        whole="link part\nglobal level\nprocedure main()\n   show()\nend\n",
    )
    assert places(server.open("part.icn").ask("definition", "▸level")) == ["whole:2"]


def test_highlights_tell_writes_from_reads(one):
    found = one.ask("documentHighlight", "▸total")
    assert [(one.slice(each["range"]), each["kind"]) for each in found] == [
        ("total", 3),
        ("total", 3),
        ("total", 2),
    ]


def test_links(one):
    found = [(one.slice(e["range"]), path_of(e["target"]).name) for e in one.ask("documentLink")]
    assert found == [("shapes", "shapes.icn"), ('"sizes.icn"', "sizes.icn")]


def test_workspace_symbols_reach_the_library(server, one, ipl):
    def search(query):
        found = server.request("workspace/symbol", {"query": query})
        return [f"{each['containerName']}.{each['name']}" for each in found]

    assert sorted(search("area")[:2]) == ["shapes.area", "three.area"]
    assert search("DELETEC")[0] == "strings.deletec"
    assert "one.report" in search("rprt")
    assert search("[(*") == []


def test_call_hierarchy(server, one):
    def calls(direction, end, item):
        found = server.request(f"callHierarchy/{direction}Calls", {"item": item})
        return {
            f"{path_of(each[end]['uri']).stem}.{each[end]['name']}": each[end] for each in found
        }, [place["start"]["line"] + 1 for each in found for place in each["fromRanges"]]

    (area,) = one.ask("prepareCallHierarchy", "▸area")
    callers, lines = calls("incoming", "from", area)
    assert (list(callers), lines) == (["one.report", "two.main"], [11, 4])
    callees, lines = calls("outgoing", "to", callers["two.main"])
    assert (list(callees), lines) == (["two.report", "shapes.area"], [4, 4])
    assert one.ask("prepareCallHierarchy", "▸total") is None


def rename(buffer, place, name):
    """Rename and save, and return the names of the files that changed."""
    changes = buffer.ask("rename", place, newName=name)["documentChanges"]
    for change in changes:
        document = change["textDocument"]
        assert document["version"] == (buffer.version if document["uri"] == buffer.uri else None)
        path = path_of(document["uri"])
        path.write_bytes(edited(path.read_bytes().decode(), change["edits"]).encode())
    return sorted(path_of(change["textDocument"]["uri"]).stem for change in changes)


@pytest.mark.parametrize(
    ("place", "changed", "count"),
    [
        ("▸area", ["one", "shapes", "two"], 3),
        ("▸report(b)", ["one"], 3),
        ("▸total", ["one"], 3),
        ("▸scale", ["one", "shapes"], 3),
        ("▸width", ["one", "shapes"], 3),
        ("▸box", ["one", "shapes", "two"], 3),
        ("▸SIDE", ["one", "sizes"], 3),
    ],
)
def test_renaming_keeps_what_the_programs_do(one, tmp_path, place, changed, count):
    assert one.slice(one.ask("prepareRename", place)) == place[1:].removesuffix("(b)")
    assert rename(one, place, "fresh") == changed
    assert sum(path.read_text("utf-8").count("fresh") for path in tmp_path.glob("*.icn")) == count
    assert run("icon-run", tmp_path / "one.icn").stdout.endswith("21\n")
    if "two" in changed:
        assert run("icon-run", tmp_path / "two.icn").stdout == "2\n"


@pytest.mark.parametrize(
    ("place", "name", "reason"),
    [
        ("▸area", "report", "already declared in"),
        ("▸area", "total", "a local variable of `report`"),
        ("▸area", "b", "a local variable of `report`"),
        ("▸area", "write", "a built-in function"),
        ("▸total", "b", "already used in `report`"),
        ("▸total", "scale", "is global"),
        ("▸total", "SIDE", "defined by the preprocessor"),
        ("▸width", "height", "already a field of `box`"),
        ("▸SIDE", "total", "already used in one.icn"),
        ("▸total", "every", "a reserved word"),
        ("▸total", "2nd", "not an identifier"),
        ("▸write", "say", "a built-in function"),
        ("▸main", "start", "where the program starts"),
        (":= ▸2", "two", "no name here"),
    ],
)
def test_rename_refuses_a_clash(one, place, name, reason):
    with pytest.raises(Refused, match=reason) as refusal:
        one.ask("rename", place, newName=name)
    assert refusal.value.code == -32803


def test_rename_never_edits_the_installed_library(server, ipl):
    buffer = server.open("main.icn", "link strings\nprocedure main()\n   deletec()\nend\n")
    assert places(buffer.ask("definition", "▸deletec"))[0].startswith("strings:")
    library = server.open(ipl / "options.icn", (ipl / "options.icn").read_text("latin-1"))
    for document, place in [(buffer, "▸deletec"), (library, "procedure options(▸arg")]:
        with pytest.raises(Refused, match="installed library"):
            document.ask("rename", place, newName="mine")


def test_a_library_on_ipath_is_edited_only_inside_the_workspace(server, tmp_path, tmp_path_factory):
    buffer = server.open("main.icn", "link tools\nprocedure main()\n   tool()\nend\n")
    inside, outside = tmp_path / "lib", tmp_path_factory.mktemp("library")
    inside.mkdir()
    for folder in (inside, outside):
        (folder / "tools.icn").write_text("procedure tool()\nend\n")
    server.configure(ipath=[str(outside)])
    with pytest.raises(Refused, match="installed library"):
        buffer.ask("rename", "▸tool(", newName="mine")
    server.configure(ipath=["lib"])
    assert len(buffer.ask("rename", "▸tool(", newName="mine")["documentChanges"]) == 2


def test_rename_reaches_a_statement_with_an_error(server):
    buffer = server.open("main.icn", "procedure f(n)\n   write(n +)\n   return n\nend\n")
    (change,) = buffer.ask("rename", "f(▸n", newName="k")["documentChanges"]
    buffer.apply(change["edits"])
    assert buffer.text == "procedure f(k)\n   write(k +)\n   return k\nend\n"


def test_rename_refuses_a_name_in_text_that_is_not_compiled(server):
    text = "procedure f(n)\n$ifdef _MS_DOS\n   write(n)\n$endif\n   return n\nend\n"
    with pytest.raises(Refused, match=r"line 3 of main\.icn, which `\$ifdef` leaves out"):
        server.open("main.icn", text).ask("rename", "f(▸n", newName="k")
