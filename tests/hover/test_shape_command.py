"""`icon-ls shape`, with the result sequences of the reports as Icon 9.5 produced them."""

import csv
import json
from pathlib import Path

import pytest

from support.commands import run

with (Path(__file__).parent / "result-sequences.tsv").open(newline="") as table:
    ROWS = list(csv.reader(table, delimiter="\t", quoting=csv.QUOTE_NONE))[1:]


def shape(expression):
    outcome = run("icon-ls", "shape", "--json", expression)
    assert (outcome.status, outcome.stderr) == (0, "")
    return json.loads(outcome.stdout)


@pytest.fixture(scope="module")
def answers():
    outcome = run("icon-ls", "shape", "--json", "-", stdin="\n".join(row[0] for row in ROWS))
    assert (outcome.status, outcome.stderr) == (0, "")
    lines = outcome.stdout.splitlines()
    return {row[0]: json.loads(line) for row, line in zip(ROWS, lines, strict=True)}


@pytest.mark.parametrize(("expression", "then", "count", "first"), ROWS)
def test_the_sequences_of_the_reports(answers, expression, then, count, first):
    answer = answers[expression]
    if first == "random":
        assert answer["results"] is None
    else:
        assert ", ".join(answer["results"][:8]) == first
    assert answer["returns"] == (then != "hangs")
    if then == "endless":
        assert answer["max"] is None
    else:
        assert (answer["min"], answer["max"], answer["endless"]) == (int(count), int(count), False)


def test_as_text():
    assert run("icon-ls", "shape", "(1 | 3) + (2 to 5)").stdout.encode("latin-1").decode() == (
        "exactly 8 results\n"
        "{3, 4, 5, 6, 5, 6, 7, 8}\n"
        "Yields integer, as a value.\n"
        "Why: 2 × 4, for each combination of the results of 1 | 3 and 2 to 5.\n"
    )


def test_free_names_hold_unknown_values():
    assert shape("\\x || y") == {
        "min": 0,
        "max": 1,
        "endless": False,
        "returns": True,
        "can_fail": True,
        "types": ["string"],
        "type": "string",
        "results": None,
        "variable": False,
        "shape": "0 or 1 result",
    }
    assert shape("x + 1 & ![1, 2.5]")["types"] == ["integer", "real"]
    assert shape("f(1)")["max"] is None


def test_the_full_type_has_the_contents_that_the_text_gives():
    expected = {
        "[1, 2]": "list[integer]",
        "table(0)": "table[any type → integer]",
        '{t := table(); t["a"] := set([1.5]); t}': "table[string → set[real]]",
        "create 1 to n": "co-expression[integer]",
        "[1, 2][i] | &null": "integer or null",
        "{L := []; put(L, L)}": "list[list[…]]",
        "[x]": "list",
        "x.y": "any type",
        "{L := [1]; f(L); L}": "list",
        "&fail": "",
    }
    outcome = run("icon-ls", "shape", "--json", "-", stdin="\n".join(expected))
    assert [json.loads(line)["type"] for line in outcome.stdout.splitlines()] == [
        *expected.values()
    ]
    answer = shape("record point(x)\npoint(1)")
    assert (answer["types"], answer["type"]) == (["record"], "point")
    assert shape("global g\n[g, 1][1]")["type"] == "any type"


def test_the_first_twenty_results_are_given_and_all_are_counted():
    answer = shape("(1 to 500) % 2 = 0")
    assert (answer["min"], answer["max"], len(answer["results"])) == (250, 250, 20)
    assert shape("1 to 10 ^ 12")["min"] >= 1000


def test_it_may_link_and_declare():
    assert shape("link control\nGalt{1, 2, 3}")["results"] == ["1", "2", "3"]
    assert shape("procedure p(); suspend 1 | 2; end\n-p()")["results"] == ["-1", "-2"]


def test_nothing_is_done(tmp_path):
    lines = ['open("made", "w")', 'system("echo > made")', '"open"("made", "w")', 'write("out")']
    lines += ['proc("open")("made", "w")', 'p := open & p("made", "w")', "exit(3)", "read()"]
    outcome = run("icon-ls", "shape", "--json", "-", stdin="\n".join(lines), cwd=tmp_path)
    assert [json.loads(line)["results"] for line in outcome.stdout.splitlines()] == [None] * 8
    assert (outcome.status, list(tmp_path.iterdir())) == (0, [])


@pytest.mark.parametrize(
    ("expression", "words"),
    [("1 +", "column 3: expected an expression"), ("", "no expression"), ("&nul", "`&null`")],
)
def test_an_error_is_explained(expression, words):
    outcome = run("icon-ls", "shape", expression)
    assert (outcome.status, outcome.stdout) == (1, "")
    assert words in outcome.stderr


def test_a_bad_line_does_not_stop_the_rest():
    outcome = run("icon-ls", "shape", "--json", "-", stdin="\xef\xbb\xbf1\r\n(\r\n\r\n*'\xe9'")
    first, bad, last = map(json.loads, outcome.stdout.splitlines())
    assert (first["results"], last["results"], outcome.status) == (["1"], ["1"], 1)
    assert bad["error"].startswith("line 2")


@pytest.mark.parametrize("data", [b"1\r2\r", "1\r\n2\r\n".encode("utf-16")])
def test_lines_as_other_systems_save_them(data):
    outcome = run("icon-ls", "shape", "--json", "-", stdin=data.decode("latin-1"))
    assert [json.loads(line)["results"] for line in outcome.stdout.splitlines()] == [["1"], ["2"]]


def test_evaluation_narrows_the_types():
    values = "1 | -2.5 | 10 ^ 40 | \"a\" | 'c' | &null | [] | set() | table() | create 1"
    lines = [f"@create ({each})" for each in [*values.split(" | "), "write"]]
    outcome = run("icon-ls", "shape", "--json", "-", stdin="\n".join(lines))
    *types, unknown = [json.loads(line)["types"] for line in outcome.stdout.splitlines()]
    names = "integer real integer string cset null list set table co-expression"
    assert (types, "procedure" in unknown) == ([[name] for name in names.split()], True)
