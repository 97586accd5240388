"""After an edit, what is kept of the analysis and the findings is what a fresh start would find."""

import random
from pathlib import Path

import pytest

from icon_ls.rules import diagnose
from icon_ls.rules.settings import ProjectSettings
from icon_runtime.analysis import analyze
from icon_runtime.program.loader import Loader
from icon_runtime.syntax import files
from icon_runtime.system.stack import deep

FIXTURES = sorted((Path(__file__).parent / "fixtures").glob("*.icn"))
INSERTIONS = [
    *["return 1", "suspend 1 to 2", "fail", "stop()", "&error := 1", "move(1)", "write := x", ")"],
    *["end\nprocedure extra(a)", "end\nrecord extra(colour, heigth)\nprocedure more()", ""],
    *["end\nglobal x, totl\nprocedure further()", "put(groups[1], 1)", "$ifdef X\nwirte\n$endif"],
]


def place(item):
    return item.span.start, item.span.end


class Editor:
    def __init__(self):
        self._loader, self._program = Loader(), None

    def answers(self, text):
        self._program = self._loader.load(files.from_text(text, "edited"), self._program)
        analysis = analyze(self._program)
        diagnostics = [
            (place(d), d.code, d.message, [(place(e), e.text) for f in d.fixes for e in f.edits])
            for d in diagnose(analysis, ProjectSettings())
        ]
        return diagnostics, {name: analysis.summary(name) for name in self._program.procedures}


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.stem)
def test_random_edits(path):
    chance = random.Random(path.name)
    editor, lines = Editor(), path.read_text().split("\n")
    for _ in range(20):
        index = chance.randrange(len(lines))
        lines[index : index + chance.randrange(2)] = [chance.choice(INSERTIONS)]
        text = "\n".join(lines)
        assert deep(editor.answers, text) == deep(Editor().answers, text), text


def test_only_what_an_edit_can_change_is_analysed_again():
    text = "".join(
        f"procedure {name}()\n   {body}\nend\n"
        for name, body in [("a", "return b()"), ("b", "return 1"), ("c", "return 2")]
    )
    loader, program, before = Loader(), None, {}
    again = []
    for version in [text, text.replace("return 1", "return 3"), text.replace("return 1", "fail")]:
        program = loader.load(files.from_text(version, "edited"), program)
        analysis = analyze(program)
        facts = {name: analysis.facts(scope) for name, scope in program.procedures.items()}
        again.append("".join(name for name in facts if facts[name] is not before.get(name)))
        before = facts
    assert again == ["abc", "b", "ab"]
