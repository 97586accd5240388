import pytest

from support.commands import run

PROGRAM = """\
$define LIMIT 10
global total
record point(x, y)
record pixel(x, colour)

# Halve a number.
procedure half(n)
   return n / 2
end

procedure main(args)
   local line
   static calls
   count := 0
   HERE
end
"""


def offered(server, text, **params):
    """The items at the `▸` of a text, by label, and the buffer."""
    buffer = server.open("main.icn", text.replace("▸", ""))
    position = buffer.position(text.index("▸"))
    items = buffer.ask("completion", position=position, **params)["items"]
    return {item["label"]: item for item in reversed(items)}, buffer


def in_main(server, text, **params):
    return offered(server, PROGRAM.replace("HERE", text), **params)


def accept(buffer, item):
    buffer.apply([item["textEdit"], *item.get("additionalTextEdits", [])])


def indexed(server):
    server.request("workspace/symbol", {"query": "any"})


def test_names_in_scope_come_nearest_first(server):
    items, _ = in_main(server, "write(co▸")
    wanted = ["args", "line", "calls", "count", "LIMIT", "total", "point", "half", "upto", "every"]
    assert sorted(wanted, key=lambda name: items[name]["sortText"]) == wanted
    assert [items[name]["detail"] for name in ("args", "calls", "half")] == [
        "parameter",
        "static",
        "half(n)",
    ]
    assert all(item["filterText"] == label for label, item in items.items())
    assert "n" not in items
    assert "co" not in items


def test_help_is_fetched_for_the_chosen_item(server):
    items, _ = in_main(server, "▸")
    resolved = server.request("completionItem/resolve", items["half"])
    assert "Halve a number" in resolved["documentation"]["value"]
    resolved = server.request("completionItem/resolve", items["upto"])
    assert "upto(c" in resolved["documentation"]["value"]


def test_keywords_replace_the_ampersand_too(server):
    items, buffer = in_main(server, "write(&sub▸)")
    assert all(label.startswith("&") for label in items)
    assert server.request("completionItem/resolve", items["&pos"])["documentation"]["value"]
    accept(buffer, items["&subject"])
    assert "write(&subject)" in buffer.text


@pytest.mark.parametrize("text", ["p.▸", "write(f(1).co▸)", "L[1].▸ := 2"])
def test_fields(server, text):
    items, _ = in_main(server, text)
    assert {label: item["detail"] for label, item in items.items()} == {
        "x": "point, pixel",
        "y": "point",
        "colour": "pixel",
    }


@pytest.mark.parametrize(
    "text", ["# wri▸", 'write("wri▸', 'write("a ▸b")', "x := 1.▸", "x := 16r▸"]
)
def test_nothing_in_comments_and_literals(server, text):
    assert in_main(server, text)[0] == {}


@pytest.mark.parametrize("text", ["a &▸", "x := .▸", 'write("▸', 'write("a"▸', "x := $▸"])
def test_an_operator_does_not_bring_up_a_list(server, text):
    context = {"triggerKind": 2, "triggerCharacter": text[-2]}
    assert in_main(server, text, context=context)[0] == {}


@pytest.mark.parametrize(
    "text", ["procedure ▸", "procedure f(a, ▸)\nend", "record r(▸", "global ▸"]
)
def test_nothing_where_a_name_is_being_declared(server, text):
    assert offered(server, text)[0] == {}


def test_local_offers_what_is_undeclared(server):
    items, _ = offered(server, "procedure f(a)\n   local b, ▸\n   a := b + c\nend\n")
    assert list(items) == ["c"]


def test_between_declarations(server):
    items, _ = offered(server, "procedure f()\nend\n\npro▸\n")
    assert set(items) == {"global", "invocable", "link", "procedure", "record", "main"}
    assert items["main"]["textEdit"]["newText"] == "procedure main(args)\n   $0\nend"
    assert items["main"]["insertTextFormat"] == 2


def test_a_procedure_with_no_end_yet(server):
    assert "first" in offered(server, "procedure f(first)\n   write(▸")[0]


def test_directives_and_their_arguments(server, save):
    save(constants="$define A 1\n")
    assert {"define", "include", "ifdef"} <= set(offered(server, "$▸")[0])
    assert {"MINE", "_V9"} <= set(offered(server, "$define MINE\n$ifdef ▸\n$endif\n")[0])
    items, buffer = offered(server, '$include "con▸"\n')
    accept(buffer, items["constants.icn"])
    assert buffer.text == '$include "constants.icn"\n'


def test_module_names_leave_out_programs(server, save, ipl):
    save(**{"my-tools": "procedure tool()\nend\n", "other": "procedure main()\nend\n"})
    indexed(server)
    items, _ = offered(server, "link options, ▸\n")
    assert items["my-tools"]["textEdit"]["newText"] == '"my-tools"'
    assert "Procedures" in items["strings"]["detail"]
    assert "other" not in items


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", "link strings\n\n"),
        ("#!/usr/bin/env icon\n", "#!/usr/bin/env icon\nlink strings\n\n"),
        ("# Header\n\n# About main\n", "# Header\n\nlink strings\n\n# About main\n"),
        ("link options # files\n\n", "link options # files\nlink strings\n\n"),
        (
            "$ifdef _V9\nlink options\n$endif\n",
            "link strings\n\n$ifdef _V9\nlink options\n$endif\n",
        ),
    ],
)
def test_a_library_procedure_adds_its_link(server, ipl, before, after):
    indexed(server)
    body = 'procedure main()\n   write(%s("banana", "a"))\nend\n'
    items, buffer = offered(server, before + body % "delet▸")
    assert items["deletec"]["labelDetails"]["description"] == "link strings"
    help_ = server.request("completionItem/resolve", items["deletec"])["documentation"]["value"]
    assert "deletec(s, c)" in help_
    accept(buffer, items["deletec"])
    assert buffer.text == after + body % "deletec"
    assert run("icon-run", "-", stdin=buffer.text).stdout == "bnn\n"


def test_no_link_is_added_twice_or_where_it_would_clash(server, save):
    save(one="procedure zap1()\nend\n", two="procedure zap2()\nend\nprocedure mine()\nend\n")
    indexed(server)
    items, _ = offered(server, "link one\nprocedure mine()\n   zap▸\nend\n")
    assert "additionalTextEdits" not in items["zap1"]
    assert "zap2" not in items


@pytest.mark.parametrize(
    ("text", "signature", "active"),
    [
        ("half(▸", "half(n)", "n"),
        ("point(1, ▸)", "point(x, y)", "y"),
        ("point(half(1), ▸", "point(x, y)", "y"),
        ("point([1, 2▸], 3)", "point(x, y)", "x"),
        ('point("a, b▸', "point(x, y)", "x"),
        ("point(1,\n      (2 + ▸", "point(x, y)", "y"),
        ("point(1, half(▸", "half(n)", "n"),
        ("half{1, ▸}", "half(n)", "n"),
    ],
)
def test_signature_help(server, text, signature, active):
    text = PROGRAM.replace("HERE", text)
    buffer = server.open("main.icn", text.replace("▸", ""))
    answer = buffer.ask("signatureHelp", position=buffer.position(text.index("▸")))
    (shown,) = answer["signatures"]
    assert shown["label"] == signature
    assert signature[slice(*shown["parameters"][answer["activeParameter"]]["label"])] == active


def test_signature_help_for_built_ins(server):
    buffer = server.open("main.icn", PROGRAM.replace("HERE", "write(1, 2, 3, find(s, t))"))
    answer = buffer.ask("signatureHelp", "find(s, ▸")
    assert "&subject" in answer["signatures"][0]["label"]
    assert "find(" not in answer["signatures"][0]["documentation"]["value"].split("\n")[0]
    answer = buffer.ask("signatureHelp", "2, ▸3")
    assert answer["activeParameter"] == len(answer["signatures"][0]["parameters"]) - 1


def test_only_the_parameter_at_the_cursor_can_be_highlighted(server):
    buffer = server.open("main.icn", PROGRAM.replace("HERE", "write(half(1, 2))"))
    (signature,) = buffer.ask("signatureHelp", "write(▸half")["signatures"]
    assert "activeParameter" not in signature
    # Clients count the width of the ellipsis differently.
    assert signature["parameters"] == [{"label": "x…: string | file"}]
    (signature,) = buffer.ask("signatureHelp", "half(1, ▸2")["signatures"]
    assert (signature["label"], signature.get("parameters")) == ("half(n)", None)


def test_a_snippet_is_indented_where_the_client_has_to_be_asked(start):
    item = {"snippetSupport": True, "insertTextModeSupport": {"valueSet": [1, 2]}}
    completion = {"completionItem": item, "insertTextMode": 1}
    client = start().initialize({"textDocument": {"completion": completion}})
    items = client.open("main.icn", "procedure main()\n   \nend\n").ask("completion", "   ▸")[
        "items"
    ]
    assert {each.get("insertTextMode") for each in items if each["kind"] == 15} == {2}


@pytest.mark.parametrize("place", ["half(▸n)", "line(▸", "half(1)▸", "p.half(▸", "x := ▸2"])
def test_no_signature_help_outside_a_known_call(server, place):
    text = PROGRAM.replace("HERE", "line(half(1)); p.half(3)\n   point(1\n   x := 2")
    buffer = server.open("main.icn", text)
    assert buffer.ask("signatureHelp", place.replace("half(1)▸", "half(1))▸")) is None
