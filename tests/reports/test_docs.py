"""Every example in the tutorial and in docs/reports is what the real commands give."""

import os
import re
import shlex
import shutil
import sysconfig

import pytest

from reports.harness import EXAMPLES, check
from reports.pages import PAGES, TUTORIAL, blocks
from reports.transcripts import Reader
from support import dap
from support.commands import execute
from support.lsp import Client
from support.needs import missing


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A copy of the examples, with the files that the tutorial tells its reader to make."""
    root = tmp_path_factory.mktemp("checkout")
    shutil.copytree(EXAMPLES, root / "examples" / "reports")
    for block in blocks("file"):
        (folder_of(block, root) / block.words[1]).write_text(block.text)
    return root


def folder_of(block, root):
    return root / "examples" / "reports" / "tutorial" if block.page == TUTORIAL else root


def test_the_tutorials_programs_are_those_in_examples():
    shown = {block.words[1]: block.text for block in blocks("file")}
    kept = {path.name: path.read_text() for path in (EXAMPLES / "tutorial").iterdir()}
    assert kept
    assert {name: shown.get(name) for name in kept} == kept


@pytest.mark.parametrize("block", blocks("excerpt"), ids=str)
def test_excerpts(block):
    assert any(block.text in path.read_text() for path in EXAMPLES.rglob("*.icn"))


@pytest.mark.parametrize(
    "page", sorted({block.page for block in blocks("sequences")}), ids=lambda page: page.name
)
def test_result_sequences(icon, page):
    rows = [row for b in blocks("sequences") if b.page == page for row in b.text.splitlines()]
    links = {row for row in rows if row.startswith("link ")}
    check(icon, dict(row.rsplit(" # ", 1) for row in rows if row not in links), "\n".join(links))


@pytest.mark.parametrize("block", blocks("console"), ids=str)
def test_commands(block, checkout):
    if "| dot " in block.text and not shutil.which("dot"):
        missing("Graphviz is not installed (Debian: graphviz)")
    typed = [line for line in block.text.splitlines() if line.startswith("$ ")]
    script = "".join(f"printf '%s\\n' {shlex.quote(line)}\n{line[2:]}\n" for line in typed)
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    done = execute(
        ["sh", "-c", "exec 2>&1\n" + script], cwd=folder_of(block, checkout), env={"PATH": path}
    )
    assert done.stdout.encode("latin-1").decode() == block.text


@pytest.fixture(scope="module")
def editor(checkout):
    client = Client(checkout).initialize()
    yield client
    client.stop()


@pytest.mark.parametrize("block", blocks("hover"), ids=str)
def test_hovers(block, checkout, editor):
    """A block has a line of source, a caret under it, the hover's first line, and some others."""
    source, caret, *quoted = block.text.splitlines()
    buffer = editor.open(folder_of(block, checkout) / block.words[2])
    at = caret.index("^")
    said = re.sub(r"\*\*|`", "", buffer.hover(f"{source[:at]}▸{source[at:]}")).splitlines()
    buffer.close()
    assert [said[0], *(line for line in said[1:] if line in quoted)] == quoted, said


@pytest.mark.parametrize(
    ("wrong", "right"), [("every write", "while write"), ("while i", "every i")]
)
def test_the_editor_offers_to_fix_the_wrong_loops(checkout, editor, wrong, right):
    buffer = editor.open(checkout / "examples/reports/tutorial/loops.icn")
    context = {"diagnostics": buffer.diagnostics()}
    fix, *_ = buffer.ask("codeAction", range=buffer.range(wrong), context=context)
    (change,) = fix["edit"]["documentChanges"]
    buffer.apply(change["edits"])
    buffer.close()
    assert right in buffer.text


@pytest.mark.parametrize("name", sorted({block.words[2] for block in blocks("debugger")}))
def test_debugger_transcripts(name):
    text = "".join(block.text for block in blocks("debugger") if block.words[2] == name)
    with dap.Client() as client:
        assert Reader(client, EXAMPLES / "tutorial" / name).transcript(text) == text


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https:)([^)#]+)", prose)
    assert [each for each in targets if not (page.parent / each).exists()] == []
