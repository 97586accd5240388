"""The four programs of TR 86-20."""

import itertools
import random

from reports.harness import EXAMPLES, output
from support.commands import run

FOLDER = EXAMPLES / "captured"


def answers(name, questions, *arguments):
    given = "".join(f"{question}\n" for question in questions)
    return output(run("icon-run", name, *arguments, stdin=given, cwd=FOLDER))


def sheets(*formulas):
    """What the spreadsheet says: its messages, and each display as a list of nine numbers."""
    said, numbers = [], []
    for line in filter(None, answers("spreadsheet.icn", formulas)):
        if not line.startswith(" "):
            said.append(line)
        elif len(numbers := numbers + [int(word) for word in line.split()]) == 9:
            said.append(numbers)
            numbers = []
    return said


def test_recognizer():
    valid = ["[1,1]:=3*[1,3]", "[3,1]:=[1,3]-[2,3]", "[10,2]:=-(1+2)/-4"]
    valid += ["[1,1]:=if([1,2]<=3)then(if(1=2)then(3)else(4))else((5))"]
    invalid = ["", "[1,1]", "[1]:=2", "[1,1]:=--1", "[1,1]:=(1", "[1,1]:=1<2", "[1,1]:=2+"]
    invalid += ["[1,1]:=if(1)then(2)else(3)", "[1,1]:=" + "(" * 40]
    expected = ["valid formula"] * len(valid) + ["error"] * len(invalid)
    assert answers("recognizer.icn", valid + invalid) == expected


def test_keywords():
    asked = ["saguaro", "cholla garden", "prickly pear", "prickly", "a cholla", ""]
    assert answers("keywords.icn", asked, "keywords.txt") == ["match"] * 3 + ["no match"] * 3


def test_a_long_file_of_keywords(tmp_path):
    (tmp_path / "many").write_text("".join(f"w{n}.\n\n" for n in range(1000)))
    said = answers("keywords.icn", ["w0.", "w999.", "w1000."], tmp_path / "many")
    assert said == ["match", "match", "no match"]


def test_keywords_as_windows_saves_them(tmp_path):
    path = tmp_path / "saved"
    path.write_bytes("saguaro \r\ncholla\r\n".encode("utf-8-sig"))
    assert answers("keywords.icn", ["saguaro", "cholla"], path) == ["match", "match"]
    path.write_bytes("saguaro\r\n".encode("utf-16"))
    assert "not UTF-16" in run("icon-run", "keywords.icn", path, cwd=FOLDER).stderr


def test_a_missing_file_of_keywords():
    assert run("icon-run", "keywords.icn", "absent", cwd=FOLDER) == (1, "", "cannot open absent\n")


def test_anbncn_accepts_its_language_and_nothing_else():
    strings = ["".join(s) for size in range(7) for s in itertools.product("ABC", repeat=size)]
    assert answers("anbncn.icn", strings) == ['""', '"ABC"', '"AABBCC"']


def test_a_change_reaches_the_cells_that_depend_on_it():
    said = sheets("[1,1]:=3*[1,3]", "[3,1]:=[1,3]-[2,3]", "[2,2]:=[1,1]+[3,1]", "[1,3]:=5")
    assert said[-1] == [15, 0, 5, 0, 20, 0, 5, 0, 0]


def test_a_replaced_formula_depends_on_nothing_that_it_did():
    said = sheets("[1,1]:=[1,2]+1", "[1,1]:=[1,3]+10", "[1,2]:=5", "[1,3]:=1")
    assert [sheet[0] for sheet in said] == [1, 10, 10, 11]


def test_a_circle_of_formulas_may_settle():
    said = sheets("[1,1]:=if([1,2]<10)then([1,2]+1)else(10)", "[1,2]:=[1,1]")
    assert said[-1][:2] == [10, 10]


def test_a_circle_that_does_not_settle_is_stopped():
    assert sheets("[1,1]:=[1,1]+1")[0] == "the values do not settle"
    assert sheets("[1,1]:=[1,1]*[1,1]+2")[0] == "value too large"


def test_a_bad_formula_leaves_the_old_one_in_force():
    said = sheets("[1,1]:=[1,2]", "[1,1]:=2+", "[1,1]:=1 2", "[1,1]:=[4,1]", " ", "[1,2] := 7")
    assert said[1:-1] == [*["invalid formula"] * 2, "subscript out of range", "invalid formula"]
    assert said[-1][:2] == [7, 7]


def test_division():
    said = sheets("[1,1]:=-7/[1,2]", "[1,2]:=2", "[1,3]:=100/10/5")
    assert (said[0], said[-1][:3]) == ("division by zero", [-3, 2, 2])


def random_formula(rng, cells, depth):
    """A formula that reads only those cells, and the same in Python."""
    if depth == 0:
        if cells and rng.random() < 0.7:
            cell = rng.choice(cells)
            return f"[{cell // 3 + 1},{cell % 3 + 1}]", f"sheet[{cell}]"
        return (str(rng.randrange(9)),) * 2
    test = rng.choice(["=", "<", "<="])
    ours, pythons = rng.choice(
        [
            ("{0} - {1} + {2}",) * 2,
            ("-({0}) - 2 * {1}",) * 2,
            (
                f"(if({{0}} {test} {{1}})then({{2}})else(1))",
                f"({{2}} if {{0}} {'==' if test == '=' else test} {{1}} else 1)",
            ),
        ]
    )
    parts = [random_formula(rng, cells, rng.randrange(depth)) for _ in range(3)]
    return ours.format(*(a for a, _ in parts)), pythons.format(*(b for _, b in parts))


def test_propagation_agrees_with_computing_every_cell_again():
    rng = random.Random(9)
    formulas, entered, expected = ["0"] * 9, [], []
    for _ in range(120):
        cell = rng.randrange(9)
        text, formulas[cell] = random_formula(rng, range(cell), 2)
        entered.append(f"[{cell // 3 + 1},{cell % 3 + 1}] := {text}")
        sheet = []
        for formula in formulas:
            sheet.append(eval(formula, {"sheet": sheet}))
        expected.append(sheet)
    assert sheets(*entered) == expected
