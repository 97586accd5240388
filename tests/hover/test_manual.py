"""What docs/hover.md shows is what hover and `icon-ls shape` say."""

import json
import re
import shlex

from hover.hovering import hover_at
from icon_ls.text.markdown import plain_text
from support.commands import ROOT, run

PAGE = (ROOT / "docs" / "hover.md").read_text("utf-8")


def test_the_first_example():
    found = hover_at("procedure main()\n   every write((1 | 3) ▸+ (2 to 5))\nend\n")
    shown = re.search(r"```text\n(.*?)```", PAGE, re.S)[1]
    assert plain_text(found.markdown).replace("\n\n", "\n").startswith(shown)


def test_the_example_of_a_whole_program():
    program, shown = re.search(r"```icon\n(.*?)```.*?```text\n(.*?)```", PAGE, re.S).groups()
    found = hover_at(program.replace("words()", "▸words()", 1), "count")
    said = plain_text(found.markdown).split()
    assert said[: len(shown.split())] == shown.split()


def test_the_table_of_shapes():
    rows = re.findall(
        r"^\| `([^`]*(?:fails|results?|endless|returns))` \|.*\| (`.*`) \|$", PAGE, re.M
    )
    assert len(rows) == 8
    for words, examples in rows:
        lines = "\n".join(re.findall("`(.*?)`", examples.replace("\\|", "|")))
        for line in run("icon-ls", "shape", "--json", "-", stdin=lines).stdout.splitlines():
            assert re.fullmatch(re.sub("[MN]", r"\\d+", words), json.loads(line)["shape"])


def test_the_commands():
    commands = re.findall(r"^\$ (.*)\n((?:[^$`].*\n)+)", PAGE, re.M)
    assert len(commands) == 2
    for command, output in commands:
        assert run(*shlex.split(command)) == (0, output, "")
