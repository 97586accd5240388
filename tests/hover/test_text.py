"""The user's text stays text, and a cursor can be anywhere."""

import random
import re

import pytest

from hover.hovering import SHAPE, hover_at, hovers, token_offsets
from icon_runtime.program.loader import Loader, load_file, load_text
from support import programs
from support.commands import ROOT

CODE = re.compile(r"^(`{3,})\w*\n.*?\n\1$|(?<![`\\])(`+)(?!`).+?(?<!`)\2(?!`)", re.M | re.S)
HOSTILE = "`<img src=x> [link](command:run) ``**bold**"


@pytest.mark.parametrize(
    "text",
    [
        f'procedure p(x)\n   x ▸== "{HOSTILE}"\nend\n',
        f'procedure p()\n   write(▸"{HOSTILE}")\nend\n',
        'procedure p(x)\n   ▸!x == "`<b>``"\nend\n',
        f'procedure p()\n   1 ▸+ "{HOSTILE}"\nend\n',
        f"# {HOSTILE}\nprocedure ▸p()\nend\n",
        f"# ```\n# {HOSTILE}\nprocedure ▸p()\nend\n",
        f'$define ▸M "```{HOSTILE}"\n',
    ],
)
def test_no_markup_comes_from_the_user(text):
    outside = re.sub(r"\\.", "", CODE.sub("", hover_at(text).markdown))
    assert not re.search(r"[<\[`]|\*\*bold", outside)


@pytest.mark.parametrize(
    "text",
    ["▸", "procedure p()\n   1 # a ▸comment\nend\n", "procedure p()\n   {1;  ▸  2}\nend\n"],
)
def test_there_is_none_between_tokens(text):
    assert hover_at(text) is None


def test_a_cursor_at_the_end_of_a_line_is_on_its_last_token():
    assert hover_at("procedure p(x)\n   1 + x▸\nend\n").span.text == "x"


def test_a_library_procedure_is_described_from_its_header(ipl):
    markdown = hover_at("link strings\nprocedure p(s)\n   ▸rotate(s)\nend\n").markdown
    assert "rotates s i characters to the left" in markdown
    assert "schars" not in markdown


def check(program, offsets):
    for offset, found in zip(offsets, hovers(program, offsets, "p"), strict=True):
        if found:
            assert found.span.start <= offset <= found.span.end
            assert not found.markdown.startswith("**") or re.match(SHAPE + "\n", found.markdown)


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("runtime/icon_runtime/library/*.icn")), ids=lambda path: path.stem
)
def test_every_token_of_our_library(path):
    program = load_file(path)
    check(program, token_offsets(program))


def test_tokens_from_all_over_the_program_library(ipl):
    """tools/hover_everywhere.py tries them all."""
    chance = random.Random(0)
    loader = Loader()
    for path in sorted(ipl.glob("*.icn"))[::4]:
        program = loader.load(loader.source(path))
        offsets = token_offsets(program)
        check(program, chance.sample(offsets, min(len(offsets), 60)))


@pytest.mark.parametrize("seed", range(4))
def test_random_programs_with_random_damage(seed):
    chance = random.Random(seed)
    text = programs.program(seed, 4, depth=4)
    for _ in range(8):
        start = chance.randrange(len(text))
        text = text[:start] + chance.choice(["", "(", "}", '"', " end ", "$"]) + text[start + 3 :]
    program = load_text(text)
    check(program, chance.sample(range(len(text) + 1), 400))
