"""The solutions to the exercises of TR 85-25, under our runtime and under Arizona's."""

import itertools
import string

import pytest

from reports.harness import braces, check, example, lines, output

PROCEDURES = example("generators/procedures.icn").replace("procedure main()", "procedure unused()")


def solutions(run, program):
    return [line.split()[1:] for line in output(run(program))]


def test_composing(either):
    signs, growing, shrinking, tosses, letters, digits, times = solutions(
        either, example("generators/composing.icn")
    )
    assert signs == ["1", "-1"] * 13
    assert "".join(growing) == "1" + "12" + "123" + "1234" + "12345" + "123456" + "12345"
    assert "".join(shrinking) == "1234" + "123" + "12" + "1"
    assert (len(tosses), set(tosses)) == (26, {"H", "T"})
    assert "".join(letters) == string.ascii_lowercase
    assert len(digits) == 26 and set(digits) <= set(string.digits) and len(set(digits)) > 5
    assert times == [f"{hour:02}:{minute:02}" for hour in range(24) for minute in range(60)]


@pytest.mark.parametrize("results", [None, [], [-4], ["ab", 7, "c", -20, "wxyz"]], ids=str)
def test_modifying(either, results):
    program = example("generators/modifying.icn")
    if results is None:
        results = [30, 1, 400, 15, 9]
    else:
        program = f"$define EXPR (![{braces(results)[1:-1]}])\n{program}"
    integers, third = [each for each in results if isinstance(each, int)], results[2:3]
    expected = [
        results[:1],
        [str(each) for each in results if len(str(each)) % 2 == 0],
        itertools.accumulate(integers),
        [len(results)],
        third,
        third * 15,
        third * 3,
        [each for each in results for _ in range(3)],
        [max(integers), min(integers)] if integers else [],
    ]
    images = [braces(each) for each in expected]
    if not results:
        images[0] = "{&null}"
    assert ["{" + ", ".join(each) + "}" for each in solutions(either, program)] == images


def test_procedures(either):
    check(
        either,
        {
            'permutations("abcd")': braces(map("".join, itertools.permutations("abcd"))),
            'permutations("")': '{""}',
            'combinations("abcde", 3)': braces(map("".join, itertools.combinations("abcde", 3))),
            'combinations("ab", 0 | 3)': '{""}',
            "triangular() \\ 50": braces(n * (n + 1) // 2 for n in range(1, 51)),
            "random_until(1, 1)": "{}",
        },
        PROCEDURES,
    )


def test_random_procedures(either):
    trials = [
        'every 1 to 100 do {every writes(random_until(4, 2)); writes(". ")}',
        'every writes(random_strings("ab", 2) \\ 200, " ")',
    ]
    runs, strings = lines(either, trials, PROCEDURES)
    assert set(runs) == set("134. ") and len(set(runs.split())) > 20
    assert set(strings.split()) == {"a", "b", "aa", "ab", "ba", "bb"}
