"""The reports' systems in the language server."""

import re

import pytest

from reports.harness import EXAMPLES, LIBRARY, output
from support.commands import ROOT, run
from support.lsp import Client

SOURCES = sorted([*LIBRARY.glob("*.icn"), *EXAMPLES.rglob("*.icn")])
TOKEN = re.compile(r"""#.*|^\$.*|"(?:\\.|[^"])*"|'(?:\\.|[^'])*'|(\w+|[^\w\s,;(){}\[\]]+)""", re.M)
SHAPE = re.compile(
    r"\*\*(always fails|exactly \d+ results?|0 or 1 result|\d+ (to \d+|or more) results"
    r"|endless|never returns)\*\*"
)
CAPTURING = "procedure main()\n   local e\n\n   e := $(1 to 3)\n   every write(!e)\nend\n"


@pytest.fixture(scope="module")
def editor(tmp_path_factory):
    client = Client(tmp_path_factory.mktemp("workspace"), validate=False).initialize()
    yield client
    client.stop()


def test_the_library_and_the_examples_have_no_diagnostics():
    assert output(run("icon-ls", "check", "--json", LIBRARY, EXAMPLES)) == []


def test_the_library_shadows_nothing_in_the_icon_program_library(ipl):
    ours = {path.name for path in LIBRARY.glob("*.icn")}
    assert ours == {"control.icn", "scanenv.icn", "snobol.icn"}
    assert ours.isdisjoint(path.name for path in ipl.iterdir())


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: str(path.relative_to(ROOT)))
def test_hover_answers_all_through(editor, path):
    buffer = editor.open(path)
    for token in TOKEN.finditer(buffer.text):
        if token[1]:
            answer = buffer.ask("hover", position=buffer.position(token.start()))
            if token[1] in ("suspend", "every", "if", ":=", "|", "$", "!", "&"):
                assert SHAPE.match(answer["contents"]["value"]), token
    buffer.close()


def test_hover_knows_captures_and_the_library(editor):
    body = 'e := $(1 to 3); !e; alt("a"); Galt{4 | 5}; Bscan("s")'
    text = f"link snobol, control, scanenv\nprocedure main()\n   local e\n   {body}\nend\n"
    buffer = editor.open("uses.icn", text)
    assert buffer.hover("$").startswith("**exactly 1 result**")
    assert "expression" in buffer.hover("$")
    assert buffer.hover("1 ▸to").startswith("**exactly 3 results**")
    assert buffer.hover("4 ▸|").startswith("**exactly 2 results**")
    assert "matches any one of the choices" in buffer.hover("alt(")
    assert "the results of each argument in turn" in buffer.hover("Galt")
    assert "Begins scanning" in buffer.hover("Bscan")
    buffer.close()


def test_the_strict_flag_refuses_captures(tmp_path):
    (tmp_path / "a.icn").write_text(CAPTURING)
    assert output(run("icon-run", "a.icn", cwd=tmp_path)) == ["1", "2", "3"]
    refused = run("icon-run", "--strict", "a.icn", cwd=tmp_path)
    assert (refused.status, refused.stdout) == (1, "")
    assert "Line 4 # a captured expression is not portable" in refused.stderr


def test_the_strict_setting_reports_captures(tmp_path):
    (tmp_path / "a.icn").write_text(CAPTURING)
    assert output(run("icon-ls", "check", "a.icn", cwd=tmp_path)) == []
    (tmp_path / "icon-tools.toml").write_text("strict = true\n")
    checked = run("icon-ls", "check", "a.icn", cwd=tmp_path)
    assert checked.status == 1
    assert re.match(r"a.icn:4:9: \w+ not-portable: ", checked.stdout)
