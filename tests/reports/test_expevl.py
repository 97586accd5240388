"""examples/reports/expevl.icn (TR 80-21), under our runtime and under Arizona's."""

import random
import re

import pytest

from reports import expressions
from reports.harness import differences, example, lines, listing, output
from support.commands import ROOT

EXPEVL = example("expevl.icn")


def evaluate(run, texts, *options):
    return output(run(EXPEVL, *options, stdin="".join(f"{text}\n" for text in texts)))


def check(run, expected, *options):
    assert dict(zip(expected, evaluate(run, expected, *options), strict=True)) == expected


@pytest.mark.parametrize("options", [(), ("--modern",)])
def test_what_both_versions_agree_on(either, options):
    expected = {
        "(x := 5) & (y := 4) & (x | y) > 3": "{3, 3}",
        "x := 1; y := 4; (x | y) > 3": "{3}",
        "x := 2; y := 2; (x | y) > 3": "{}",
        "y := 5; x := (y < (2 | 12))": "{12}",
        "y := 20; x := (y < (2 | 12))": "{}",
        "x": "{12}",
        "x := x + 1": "{13}",
        "(1 | 2) + (10 to 11)": "{11, 12, 12, 13}",
        "-(1 to 3)": "{-1, -2, -3}",
        "(x <- 1) & 0 > 1; x": "{13}",
        "(x <- 1); x": "{1}",
        "(1 & x) := 7; x": "{7}",
        "x := 0; (x := x + (1 to 3)); 0 > 1; x": "{1}",
        "if 1 | 2 then 0 > 1 else 3": "{}",
        "(0 > 1) fails": "{&null}",
        "(1 to 3) fails": "{}",
        "(1 | 2) or 3": "{1}",
        "0 > 1 or (3 | 4)": "{3}",
        "(1 or 2) > 1": "{}",
        "1 to 99 # cut short": "{" + "".join(f"{n}, " for n in range(1, 21)) + "...}",
    }
    check(either, expected, *options)


def test_version_3_differs_as_the_manual_says(either):
    page = (ROOT / "docs/reports/expevl.md").read_text(encoding="utf-8").replace("\\|", "|")
    rows = re.findall(r"`([^`]+)` \| `(\{.*)` \| `(\{.*)` \|$", page, re.MULTILINE)
    assert len(rows) == 8
    check(either, {text: old for text, old, _ in rows})
    check(either, {text: new for text, _, new in rows}, "--modern")


def test_bad_input_spoils_only_its_own_line(either):
    expected = {
        "1 +": "erroneous input at the end of the line",
        "(1 2)": 'erroneous input at "2"',
        "1 * 2": 'erroneous input at "*"',
        "if 1 else 2": 'erroneous input at "else"',
        "1)": 'erroneous input at ")"',
        "while 1 do 1": "{} stopped after 100000 steps",
        "1": "{1}",
    }
    check(either, expected)
    assert evaluate(either, ["", "  # nothing", "\t2\r"]) == ["{2}"]
    assert either(EXPEVL, "--old") == (1, "", "usage: expevl [--modern]\n")


EXTRAS = [("({0} or {1})", "(({0} | {1}) \\ 1)"), ("(({0} fails) & {1})", "(not {0} & {1})")]
# Without parentheses, the two readers have to agree on precedence as well.
BARE = [
    *(f"{{0}} {symbol} {{1}}" for symbol in ("+", "-", ">", "=", "&", "|", "to")),
    *("x := {0}", "y <- {0}", "- {0}", "if {0} then {1} else {2}", "if {0} then {1}"),
]
ERRORS = ["(not {0})", "({0} := {1})"]
VERSION_3 = [
    ("(if {0} then {1} else {2})", "((if {0} then {1} else {2}) \\ 1)"),
    ("{{{0}; {1}}}", "({{{0}; {1}}} \\ 1)"),
    ("{{{0}}}", "({0} \\ 1)"),
    ("((every {0} do {1}) & {2})", "(((every {0} do {1}) | &null) & {2})"),
]


def compare(expevl, icon, seed, forms, *options):
    """Compare results, the variables afterwards, and whether there was an error."""
    rng = random.Random(seed)
    pairs = [expressions.grow(rng, 3, expressions.INTEGER_LEAVES, forms) for _ in range(200)]
    asked = [line for text, _ in pairs for line in (expressions.RESET, text, "x | y | z")]
    said = evaluate(expevl, asked, *options)
    bodies, found = [], []
    for (_, text), results, variables in zip(pairs, said[1::3], said[2::3], strict=True):
        if "run-time error" in results:
            report = 'writes(if &error = -1 then "no error" else "error"); &error := 0'
            body = f"&error := -1; every {{{text}}} \\ 20; {report}"
            found.append("error")
        else:
            body = f"{listing(text, 20)}\n{listing('x | y | z')}"
            found.append(re.sub(r", \.\.\.", "", results) + variables)
        bodies.append(f"{expressions.RESET}; {body}")
    assert len(set(found)) > 50
    assert differences(pairs, found, lines(icon, bodies)) == []


def test_the_modern_rules_are_our_runtimes(either, icon):
    forms = expressions.INTEGER_FORMS + expressions.CONTROL_FORMS + EXTRAS
    compare(either, icon, 8021, forms, "--modern")


def test_the_reader_groups_and_errs_as_our_runtime_does(icon):
    compare(icon, icon, 1980, BARE * 2 + ERRORS, "--modern")


def test_version_3_is_modern_icon_with_limits(icon):
    compare(icon, icon, 3, expressions.INTEGER_FORMS + VERSION_3 * 2 + EXTRAS)
