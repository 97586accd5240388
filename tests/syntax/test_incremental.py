"""Parsing after an edit gives what parsing afresh does, whatever the text has become."""

import random

from icon_runtime.syntax import files, tree
from icon_runtime.syntax.modules import ModuleParser, parse_module

TEXT = """\
$define N 3
global total
procedure first(a)
   every total +:= 1 to N   # adds
end

$ifdef N
procedure second()
   return "one_
      two" || N
end
$else
procedure second()
   fail
end
$endif

record point(x, y)
procedure third()
   case first(N) of { 1: $(a); default: second() }
end
procedure third()
   case first(N) of { 1: $(a); default: second() }
end
"""
PIECES = [
    *[
        "\n",
        "_\n",
        '"',
        "#",
        "{",
        "}",
        "(",
        ")",
        ",",
        "end\n",
        "procedure ",
        " x",
        "\\",
        "\n$line 9\n",
    ],
    *["\n$endif\n", "\n$else\n", "\n$ifdef M\n", "\n$undef N\n", "\n$define M 1\n"],
]


def described(module):
    nodes = [node for each in module.declarations for node in tree.walk(each)]
    directives = module.directives
    spans = [*(each.span for each in [*nodes, *directives.expansions]), *directives.skipped]
    assert all(span.source is module.source for span in spans)
    return (
        [type(node) for node in nodes],
        [(span.start, span.end, span.reported) for span in [*spans, *module.comments]],
        [str(problem) for problem in module.problems],
    )


def test_random_edits():
    generator = random.Random(1)
    parser, text = ModuleParser(), TEXT
    for turn in range(1500):
        text = text if turn % 4 else TEXT
        start = generator.randrange(len(text))
        end = start + generator.choice([0, 0, 1, 5, 40])
        text = text[:start] + generator.choice(["", generator.choice(PIECES)]) + text[end:]
        edited, fresh = (files.from_text(text, "test.icn") for _ in range(2))
        assert described(parser.parse(edited)) == described(parse_module(fresh)), text


def test_an_edit_keeps_the_other_procedures():
    parser = ModuleParser()
    before = parser.parse(files.from_text(TEXT, "test.icn")).declarations
    after = parser.parse(files.from_text(TEXT.replace("1 to", "\n10 to"), "test.icn")).declarations
    assert [each.span.line for each in after if each not in before] == [3]
