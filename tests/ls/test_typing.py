"""Indentation while a program is being typed."""

import random
import re

import pytest

from support.commands import run

SPACES = {"tabSize": 3, "insertSpaces": True}


def press(buffer, keys, options=SPACES):
    """Type at the end, as an editor does that indents nothing itself."""
    buffer.splice(len(buffer.text), len(buffer.text), keys)
    where = buffer.position(len(buffer.text))
    buffer.apply(buffer.ask("onTypeFormatting", position=where, ch=keys[-1], options=options))


def typed(server, text, options=SPACES):
    buffer = server.open("new.icn", "")
    for line in text.splitlines():
        if line.strip():
            press(buffer, line.strip(), options)
        press(buffer, "\n", options)
    buffer.close()
    return buffer.text


def test_library_procedures_come_out_as_the_formatter_has_them(server, ipl, tmp_path):
    procedures = []
    for path in sorted(ipl.glob("*.icn")):
        found = re.findall(r"^procedure .*?^end$", path.read_text("latin-1"), re.M | re.S)
        # Nothing indents a continued literal, and the formatter indents a comment by what follows.
        procedures += [each for each in found if not re.search(r"_\n|\$|\f|^\s*#", each, re.M)]
    chosen = random.Random(1).sample([each for each in procedures if 8 < each.count("\n") < 60], 40)
    text = re.sub(r"(?m)^[ \t]+", "", "\n\n".join(chosen)) + "\n"
    (tmp_path / "all.icn").write_text(text, "latin-1")
    assert run("icon-ls", "format", "all.icn", cwd=tmp_path).status == 0
    tidy = (tmp_path / "all.icn").read_text("latin-1")
    assert typed(server, tidy) == tidy


@pytest.mark.parametrize(
    ("above", "indent"),
    [
        ("procedure f()", 3),
        ("record r(a,", 3),
        ("global a", 0),
        ("procedure f()\n   if a", 6),
        ("procedure f()\n   case a of {", 6),
        ("procedure f()\n   g(a,", 6),
        ("procedure f()\n   while a do\n      s ? {\n         b\n         }", 3),
        ("procedure f()\n   if a then\n      if b then\n         c", 3),
        # Other people's layouts are followed.
        ("procedure f()\n  if a then {\n    b\n  } else {", 5),
        ("procedure f()\n        a", 3),
    ],
)
def test_the_indent_of_a_new_line(server, above, indent):
    buffer = server.open("new.icn", above)
    press(buffer, "\n")
    assert buffer.text == f"{above}\n{' ' * indent}"


def test_a_word_moves_its_line_as_it_is_typed(server):
    buffer = server.open("new.icn", "procedure f()\n   a\n   ")
    for keys, line in [("en", "   en"), ("d", "end"), ("s", "ends"), (" ", "   ends ")]:
        press(buffer, keys)
        assert buffer.text.endswith("\n" + line)


def test_tabs(server):
    text = "procedure f()\n\trepeat {\n\t\tg()\n\t\t}\nend\n"
    assert typed(server, text, {"tabSize": 4, "insertSpaces": False}) == text
