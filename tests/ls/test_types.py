"""What whole-program types add: hints, field completion, fields by record and calls of values."""

import pytest

from support.commands import run
from support.lsp import Refused, edited, path_of

PROGRAM = """\
record point(x, y)
record pixel(x, colour)
record line(first, last)
record tool(action)
global origin, spare

procedure main()
   local p, q, points, unused
   origin := point(0, 0)
   p := point(1, 2)
   q := pixel(3, "red")
   points := [p, origin]
   write(p.x, q.x, q.colour, across(line(origin, p)), nearest(points).x)
   HERE
end

procedure across(l)
   static calls
   initial calls := 0
   calls +:= 1
   return l.last.x - l.first.x
end

procedure nearest(points)
   return points[1]
end
"""


def program(statement="", more=""):
    return PROGRAM.replace("HERE", statement) + more


def hinted(buffer):
    """The buffer's text with its inlay hints written in."""
    hints = buffer.ask("inlayHint", range=buffer.range(buffer.text))
    labels = {}
    for each in hints:
        place = each["position"]["line"], each["position"]["character"]
        labels[place] = labels.get(place, "") + " " * each.get("paddingLeft", 0) + each["label"]
    positions = {place: {"line": place[0], "character": place[1]} for place in labels}
    edits = [
        {"range": {"start": at, "end": at}, "newText": labels[place]}
        for place, at in positions.items()
    ]
    return edited(buffer.text, edits)


def with_types(buffer):
    """Wait for the types of the buffer's text. Outgoing calls wait with no time limit."""
    (main,) = buffer.ask("prepareCallHierarchy", "procedure ▸main")
    buffer.client.request("callHierarchy/outgoingCalls", {"item": main})
    return buffer


def test_type_hints_are_off_by_default(server):
    buffer = with_types(server.open("main.icn", program()))
    assert "procedure across(l) exactly 1 result\n" in hinted(buffer)


def test_type_hints(server):
    server.configure(typeHints=True, inlayHints=False)
    more = "procedure count(all[])\n   return *all\nend\nprocedure idle(n)\n   return 1\nend\n"
    buffer = with_types(server.open("main.icn", program("count(1.5)", more)))
    assert [line for line in hinted(buffer).splitlines() if ": " in line] == [
        "record point(x: integer, y: integer)",
        "record pixel(x: integer, colour: string)",
        "record line(first: point, last: point)",
        "global origin: point, spare",
        "   local p: point, q: pixel, points: list[point], unused",
        "procedure across(l: line): integer",
        "   static calls: integer",
        "procedure nearest(points: list[point]): point",
        "procedure count(all[]: list[real]): integer",
    ]
    server.configure(typeHints=True)
    assert "procedure across(l: line): integer exactly 1 result\n" in hinted(buffer)
    assert len(buffer.ask("inlayHint", range=buffer.range("   static calls\n"))) == 1


def test_hints_are_refreshed_when_types_arrive(start, save):
    save(main="link part\nprocedure main()\n   show(1)\nend\n")
    save(part="procedure show(value)\nend\n")
    client = start().initialize(initializationOptions={"typeHints": True})
    part = client.open("part.icn")
    client.expect("workspace/inlayHint/refresh")
    assert "textDocument/publishDiagnostics" in [each["method"] for each in client.heard]
    assert "show(value: integer)" in hinted(part)


def offered(server, statement, more=""):
    text = program(statement, more)
    buffer = server.open("main.icn", text.replace("▸", ""))
    position = buffer.position(text.index("▸"))
    while (answer := buffer.ask("completion", position=position))["isIncomplete"]:
        pass
    return " ".join(each["label"] for each in answer["items"])


@pytest.mark.parametrize(
    ("statement", "fields"),
    [
        ("p.▸", "x y"),
        ("q.▸", "x colour"),
        ("q.co▸", "x colour"),
        ("q.▸colour", "x colour"),
        ("(p | q).▸", "x y colour"),
        ("line(p, q).last.▸", "x colour"),
        ("points[1].▸", "x y"),
        ("nearest(points).▸", "x y"),
        ("q.▸\n   q := p", "x colour"),
        ("write(1, q.▸)", "x colour"),
        ("write(1, [q.▸", "x colour"),
        ("write(q.co▸  # comment", "x colour"),
        ("write(q.▸,\n      1)", "x colour"),
        ("write(1,\n      q.▸", "x colour"),
        ("if q.▸", "x colour"),
        ("if integer(q.▸)", "x colour"),
        ("if \\p then { q.▸", "x colour"),
        ("if q.▸ = 1 then {\n      p := q\n      }", "x colour"),
        ("case q.▸", "x colour"),
        ("case 1 of {\n      q.▸\n      }", "x colour"),
        ("every r := !points do {\n      write(r.▸\n      }", "x y"),
        ("write(1 +)\n   q.▸", "x colour"),
        ("q.▸ +", "x colour"),
        ("unused.▸", "x y colour first last action"),
    ],
)
def test_completion_follows_the_record(server, statement, fields):
    assert offered(server, statement) == fields


@pytest.mark.parametrize("body", ["r.▸\nend\n", "write(r.▸ + 1)\nend\n", "r.▸\n"])
def test_completion_knows_every_caller(server, body):
    assert offered(server, "show(p); show(q)", f"procedure show(r)\n   {body}") == "x y colour"


def test_completion_in_an_uncalled_procedure_offers_every_field(server):
    more = "procedure idle(r)\n   r.▸\nend\n"
    assert offered(server, "", more) == "x y colour first last action"


def lines(found):
    return sorted(each["range"]["start"]["line"] + 1 for each in found)


IDLE = "procedure idle(r)\n   return r.x\nend\n"


@pytest.mark.parametrize(
    ("place", "expected"),
    [("p.▸x", [1]), ("q.▸x", [2]), ("q).▸x", [1, 2]), ("r.▸x", [1, 2]), ("pixel(▸x", [2])],
)
def test_definition_of_a_field(server, place, expected):
    buffer = server.open("main.icn", program("write((p | q).x)", IDLE))
    assert lines(buffer.ask("definition", place)) == expected


@pytest.mark.parametrize(
    ("place", "expected"),
    [
        ("q.▸x", [2, 13, 14, 28]),
        ("point(▸x", [1, 13, 13, 14, 21, 21, 28]),
        ("r.▸x", [1, 2, 13, 13, 13, 14, 21, 21, 28]),
    ],
)
def test_references_leave_out_what_is_certainly_another_field(server, place, expected):
    buffer = server.open("main.icn", program("write((p | q).x)", IDLE))
    found = buffer.ask("references", place, context={"includeDeclaration": True})
    assert lines(found) == lines(buffer.ask("documentHighlight", place)) == expected


def renamed(buffer, place, name="fresh"):
    """Rename and save, and return the lines that changed."""
    changed = []
    for change in buffer.ask("rename", place, newName=name)["documentChanges"]:
        path = path_of(change["textDocument"]["uri"])
        path.write_text(edited(path.read_text(), change["edits"]))
        changed += [f"{path.stem}:{line}" for line in lines(change["edits"])]
    return sorted(changed)


@pytest.mark.parametrize(
    ("statement", "more", "count"),
    [
        ("", "", 2),
        ("write(?0 + (p | q).x > 9)", "", 8),
        ("", IDLE, 8),
        ('write(variable("q" || "").x)', "", 8),
        ("\n$ifdef _MS_DOS\n   across(line(q, q))\n$endif", "", 7),
    ],
    ids=["apart", "shared", "uncalled", "opaque", "skipped"],
)
def test_rename_of_a_field_keeps_what_the_program_does(
    server, save, tmp_path, statement, more, count
):
    save(main=program(statement, more))
    before = run("icon-run", tmp_path / "main.icn").stdout
    assert before.startswith("13red11\n")
    assert len(renamed(server.open("main.icn"), "pixel(▸x")) == count
    assert run("icon-run", tmp_path / "main.icn").stdout == before


def test_rename_joins_records_through_a_chain_of_shared_uses(server, save):
    records = "".join(f"record {name}(f)\n" for name in "abcd")
    body = "   every (a() | b()).f\n   every (b() | c()).f\n   d().f\n"
    save(main=f"{records}procedure main()\n{body}end\n")
    assert renamed(server.open("main.icn"), "a(▸f") == [f"main:{n}" for n in (1, 2, 3, 6, 7)]


def test_rename_with_a_syntax_error_covers_every_record(server, save):
    save(main=program("write(1 +)"))
    assert len(renamed(server.open("main.icn"), "pixel(▸x")) == 7


def test_a_new_name_clashes_only_within_the_renamed_records(server, save):
    save(main=program())
    buffer = server.open("main.icn")
    with pytest.raises(Refused, match="already a field of `point`"):
        buffer.ask("rename", "p.▸x", newName="y")
    assert renamed(buffer, "q.▸x", "y") == ["main:13", "main:2"]


SHARED = "record a(f)\nrecord b(f)\nprocedure get(r)\n   return r.f\nend\n"


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        ("get(a(1))\n   b(2).f", ["part:1", "part:4"]),
        ("get(b(1))\n   b(2).f", ["part:1", "part:2", "part:4", "two:4"]),
        ("a(1)\n   b(2).f", ["part:1", "part:2", "part:4", "two:4"]),
    ],
    ids=["agrees", "disagrees", "uncalled"],
)
def test_rename_asks_every_program_that_shares_the_file(server, save, other, expected):
    main = "link part\nprocedure main()\n   {}\nend\n".format
    save(part=SHARED, one=main("get(a(1))"), two=main(other))
    assert renamed(server.open("part.icn"), "a(▸f") == expected


def test_calls_of_values_join_the_hierarchy(server, save):
    save(
        part="procedure apply(f)\n   f(1)\nend\nprocedure one()\nend\nprocedure two()\nend\n",
        other="link part\nprocedure main()\n   g := two\n   g()\nend\n",
        main="""\
link part
record tool(action)
procedure main()
   apply(one)
   t := tool(two)
   t.action()
   all := [one, two, write]
   all[?2] ! []
   one()
end
""",
    )
    buffer = server.open("main.icn")

    def calls(direction, end, place):
        (item,) = buffer.ask("prepareCallHierarchy", place)
        return {
            f"{path_of(each[end]['uri']).stem}.{each[end]['name']}": [
                place["start"]["line"] + 1 for place in each["fromRanges"]
            ]
            for each in server.request(f"callHierarchy/{direction}Calls", {"item": item})
        }

    expected = {"part.apply": [4], "part.one": [8, 9], "part.two": [6, 8]}
    assert calls("outgoing", "to", "▸main") == expected
    assert calls("outgoing", "to", "▸apply") == {"part.one": [2]}
    assert calls("incoming", "from", "▸one") == {"main.main": [8, 9], "part.apply": [2]}
    assert calls("incoming", "from", "▸two") == {"main.main": [6, 8], "other.main": [4]}
