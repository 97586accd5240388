"""No text and no position makes a request fail.

ICON_DAMAGE_COUNT sets the number of files tried.
"""

import os
import random
from contextlib import suppress

import pytest

from icon_runtime.syntax import limits
from support.damage import damage
from support.lsp import Refused, edited

AT_A_POSITION = {
    "hover": {},
    "definition": {},
    "references": {"context": {"includeDeclaration": True}},
    "documentHighlight": {},
    "prepareCallHierarchy": {},
    "signatureHelp": {},
}
OF_A_DOCUMENT = ["documentSymbol", "documentLink", "foldingRange", "codeLens"]


def assert_within(items, outer):
    """Each range lies in `outer`, a symbol's parts lie in it, and a selection in its parent."""
    for item in items:
        if place := item.get("range"):
            ends = outer["start"], place["start"], place["end"], outer["end"]
            pairs = [(each["line"], each["character"]) for each in ends]
            assert pairs == sorted(pairs), item
        if "selectionRange" in item:
            assert item["name"].strip()
            assert_within([{"range": item["selectionRange"]}, *item.get("children", ())], place)
        if "parent" in item:
            assert_within([item["parent"]], outer)
            assert_within([{"range": place}], item["parent"]["range"])


def ask_everything(buffer, offsets):
    whole = buffer.range(buffer.text)
    assert_within(buffer.diagnostics(), whole)
    for method in OF_A_DOCUMENT:
        assert_within(buffer.ask(method), whole)
    tokens = buffer.ask("semanticTokens/full")["data"]
    steps = zip(tokens[5::5], tokens[6::5], tokens[2::5], strict=False)
    assert all(lines or columns >= length > 0 for lines, columns, length in steps), "they overlap"
    buffer.ask("inlayHint", range=whole)
    for action in buffer.ask("codeAction", range=whole, context={"diagnostics": []})[:20]:
        (change,) = action["edit"]["documentChanges"]
        assert edited(buffer.text, change["edits"]) != buffer.text
    edits = buffer.ask("formatting", options={"tabSize": 3, "insertSpaces": True})
    assert "".join(edited(buffer.text, edits[:20]).split()) == "".join(buffer.text.split())
    positions = [buffer.position(offset) for offset in offsets]
    selections = buffer.ask("selectionRange", positions=positions)
    assert_within(selections, whole)
    for position, selection in zip(positions, selections, strict=True):
        assert_within([{"range": {"start": position, "end": position}}], selection["range"])
        for method, params in AT_A_POSITION.items():
            buffer.ask(method, position=position, **params)
        stop = {"frameId": 1, "stoppedLocation": {"start": position, "end": position}}
        buffer.ask("inlineValue", range=whole, context=stop)
        with suppress(Refused):
            buffer.ask("rename", position=position, newName="fresh")
    for item in buffer.ask("completion", position=positions[0])["items"][:1]:
        assert item["textEdit"]["range"]["end"] == positions[0]
        buffer.client.request("completionItem/resolve", item)


def test_damaged_library_files(server, ipl):
    generator = random.Random(1)
    texts = [path.read_text("latin-1") for path in sorted(ipl.glob("*.icn"))]
    texts = [text[text.rfind("####") + 4 :] for text in texts if len(text) < 9000]
    buffer = server.open("main.icn", "")
    ask_everything(buffer, [0])
    for _ in range(int(os.environ.get("ICON_DAMAGE_COUNT", "25"))):
        text = damage(generator.choice(texts) + " ", generator)
        buffer.text = text[: generator.choice([None, None, generator.randrange(len(text) + 1)])]
        buffer.change({"text": buffer.text})
        ask_everything(buffer, [generator.randint(0, len(buffer.text)) for _ in range(4)])


@pytest.mark.parametrize(
    "expression",
    [
        "f(" * (limits.NESTING - 1) + "x" + ")" * (limits.NESTING - 1),
        "x" + " |\nx" * (limits.NESTING - 1),
        "{" * 4 * limits.NESTING + "x",
    ],
    ids=["calls", "chain", "too deep"],
)
def test_deep_expressions(server, expression):
    buffer = server.open("main.icn", f"procedure f(x)\n{expression}\nend\n")
    ask_everything(buffer, [buffer.text.index("x", 15)])
