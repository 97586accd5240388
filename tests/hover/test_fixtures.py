"""A fixture draws each hover's range under its line: `~~^~~ shape: …`, with `^` at the cursor.

A range that goes on to another line ends in `>`. Each `says:` after it is a part of the hover as
plain text, and each `omits:` is not. The fixtures in `whole` are hovered with whole-program types.
"""

import re
from pathlib import Path

import pytest

from hover.hovering import hovers
from icon_ls.text.markdown import plain_text
from icon_runtime.program.loader import load_file

FIXTURES = sorted((Path(__file__).parent / "fixtures").rglob("*.icn"))
RANGE = re.compile(r"#\s*(~*\^~*>?)(?: shape: (.*))?$")
WORDS = re.compile(r"#\s+(says|omits): (.*)")


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.stem)
def test_hovers_are_as_drawn(path):
    program = load_file(path)
    source = program.modules[0].source
    checked = code_start = 0
    for number, line in enumerate(source.text.split("\n"), 1):
        where = f"{path.name}:{number}"
        if drawn := RANGE.match(line):
            start, cursor = code_start + drawn.start(1), code_start + line.index("^")
            (found,) = hovers(program, [cursor], path.stem if path.parent.name == "whole" else "")
            text = plain_text(found.markdown)
            first_line = found.span.text.split("\n")
            size = len(first_line[0]) + bool(first_line[1:])
            assert (found.span.start, size) == (start, len(drawn[1])), (where, found.span.text)
            assert drawn[2] in (None, text.split("\n")[0]), (where, text)
            checked += 1
        elif words := WORDS.match(line):
            assert (words[2] in text) == (words[1] == "says"), (where, text)
        else:
            code_start = source.line_starts[number - 1]
    assert checked
