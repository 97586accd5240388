"""What an editor shows in and around the text."""

import pytest

PROGRAM = """\
# A comment
# of two lines.
link first
link second
$define TOP (limit + 1)
global limit
record point(x, y)

procedure evens(n)  # (a generator)
   suspend 2 to n by 2
end

procedure positive(
      n)
   if n > 0 then return n
end

procedure twice(n)
   return 2 * n
end

procedure main(args)
   static calls
   every i := evens(TOP) | !args do {
      write(twice(positive(i)), find("é", read()), &features)
      p := point(i, calls).x
      }
   apply := evens
end
"""


@pytest.fixture
def buffer(server, save):
    save(first="", second="")
    return server.open("main.icn", PROGRAM)


def whole(buffer):
    return buffer.range(buffer.text)


def tokens(buffer, answer):
    legend = buffer.client.capabilities["semanticTokensProvider"]["legend"]
    data, line, column, found = answer["data"], 0, 0, []
    for index in range(0, len(data), 5):
        down, across, length, kind, bits = data[index : index + 5]
        assert down or across or not index, "tokens overlap"
        line, column = line + down, across if down else column + across
        start, end = ({"line": line, "character": each} for each in (column, column + length))
        modifiers = [name for bit, name in enumerate(legend["tokenModifiers"]) if bits >> bit & 1]
        text = buffer.slice({"start": start, "end": end})
        found.append(" ".join([text, legend["tokenTypes"][kind], *modifiers]))
    return found


def test_semantic_tokens_mark_generators_and_calls_that_may_fail(buffer):
    body = buffer.text[buffer.text.index("static") :]
    assert tokens(buffer, buffer.ask("semanticTokens/range", range=buffer.range(body))) == [
        "calls variable declaration static",
        "i variable",
        "evens function generator mayFail",
        "TOP macro",
        "| operator generator",
        "! operator generator",
        "args parameter",
        "write function defaultLibrary",
        "twice function",
        "positive function mayFail",
        "i variable",
        "find function defaultLibrary generator mayFail",
        "read function defaultLibrary mayFail",
        "&features variable defaultLibrary generator",
        "p variable",
        "point struct",
        "i variable",
        "calls variable static",
        "x property",
        "apply variable",
        "evens function",
    ]


def test_semantic_tokens_of_declarations(buffer):
    assert tokens(buffer, buffer.ask("semanticTokens/full"))[:10] == [
        "first namespace",
        "second namespace",
        "TOP macro declaration",
        "limit variable declaration global",
        "point struct declaration",
        "x property declaration",
        "y property declaration",
        "evens function declaration generator mayFail",
        "n parameter declaration",
        "to keyword generator",
    ]


def test_a_call_is_coloured_anew_when_its_procedure_changes(buffer):
    assert "twice function" in tokens(buffer, buffer.ask("semanticTokens/full"))
    buffer.replace("return 2 * n", "\n\n   return 0 < 2 * n")
    assert "twice function mayFail" in tokens(buffer, buffer.ask("semanticTokens/full"))


def test_inlay_hints_follow_each_heading(buffer):
    hints = buffer.ask("inlayHint", range=whole(buffer))
    assert [(each["position"], each["label"]) for each in hints] == [
        (buffer.at("evens(n)▸"), "0 or more results"),
        (buffer.at("      n)▸"), "0 or 1 result"),
        (buffer.at("twice(n)▸"), "exactly 1 result"),
    ]
    assert len(buffer.ask("inlayHint", range=buffer.range("procedure twice(n)\n"))) == 1


def test_lenses_run_and_debug_main(buffer):
    lenses = buffer.ask("codeLens")
    assert {buffer.slice(each["range"]) for each in lenses} == {"main"}
    assert [each["command"] for each in lenses] == [
        {"title": "Run", "command": "icon.run", "arguments": [buffer.uri]},
        {"title": "Debug", "command": "icon.debug", "arguments": [buffer.uri]},
    ]


def test_hints_and_lenses_can_be_turned_off(server, buffer):
    buffer.diagnostics()
    server.configure(inlayHints=False, codeLens=False)
    server.expect("workspace/inlayHint/refresh")
    assert buffer.ask("codeLens") == buffer.ask("inlayHint", range=whole(buffer)) == []


def test_folding(server, buffer):
    def folds(buffer):
        found = buffer.ask("foldingRange")
        return [(each["startLine"] + 1, each["endLine"] + 1, each.get("kind")) for each in found]

    assert folds(buffer) == [
        (1, 2, "comment"),
        (3, 4, "imports"),
        *[(*lines, None) for lines in [(9, 10), (13, 15), (18, 19), (22, 28), (24, 26)]],
    ]
    conditional = server.open("other.icn", "$ifdef A\nglobal a\n$else\nglobal b\n$endif\n")
    assert folds(conditional) == [(1, 2, "region"), (3, 4, "region")]


def test_a_selection_grows_by_expressions(buffer):
    (selection,) = buffer.ask("selectionRange", positions=[buffer.at("positive(▸i)")])
    texts = []
    while selection:
        texts.append(buffer.slice(selection["range"]))
        selection = selection.get("parent")
    assert texts[:3] == ["i", "positive(i)", "twice(positive(i))"]
    assert [text.split()[0] for text in texts[4:]] == ["{", "every", "procedure", "#"]


def test_document_symbols(buffer):
    symbols = buffer.ask("documentSymbol")
    assert [(each["name"], each["kind"], each.get("detail")) for each in symbols[:4]] == [
        ("TOP", 14, "(limit + 1)"),
        ("limit", 13, None),
        ("point", 23, "(x, y)"),
        ("evens", 12, "(n)"),
    ]
    assert [each["name"] for each in symbols[2]["children"]] == ["x", "y"]
    assert buffer.slice(symbols[-1]["selectionRange"]) == "main"
    assert buffer.slice(symbols[-1]["range"]).endswith("evens\nend")


SCANNING = """\
global total
procedure words(line)
   local word
   count := *line + *line
   line ? while tab(upto(&letters)) do {
      word := skip()
      total +:= count
      }
   return word
end

procedure skip()
   return tab(many(&letters))
end
"""


@pytest.mark.parametrize(
    ("stop", "shown"),
    [
        ("count :=", ["2 line", "3 word", "4 count", "4 line"]),
        ("word := skip", ["2 line", "3 word", "4 count", "4 line", "5 line", "6 word", "scan"]),
        ("return tab", ["scan"]),
        ("global", []),
    ],
)
def test_inline_values(server, stop, shown):
    buffer = server.open("main.icn", SCANNING)
    place = buffer.range(stop)
    context = {"frameId": 1, "stoppedLocation": place}
    values = buffer.ask("inlineValue", range=whole(buffer), context=context)
    line = place["start"]["line"] + 1
    if shown[-1:] == ["scan"]:
        shown = [*shown[:-1], f"{line} &subject", f"{line} &pos"]
    assert [f"{v['range']['start']['line'] + 1} {v['expression']}" for v in values] == shown
