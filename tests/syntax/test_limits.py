"""Up to each stated limit a source works, and beyond it there is one clear message."""

import pytest

from icon_runtime.syntax import limits
from support.commands import run

NESTINGS = {
    "brackets": lambda depth: "(" * depth + "1" + ")" * depth,
    "chain": lambda depth: "1" + " * 1" * depth,
    "prefixes": lambda depth: "+" * depth + "1",
    "else if": lambda depth: "if &fail then 0 else " * depth + "1",
}


def main(expression):
    return f"procedure main()\n   write({expression})\nend\n"


def both(icon, tmp_path, text):
    """What icon-run and `icon-ls check` make of a program."""
    ran = icon(text)
    return ran, run("icon-ls", "check", "test.icn", cwd=tmp_path)


def assert_refused(outcomes, message):
    for outcome in outcomes:
        said = outcome.stdout + outcome.stderr
        assert outcome.status in (1, 2)
        assert said.count(message) == 1
        assert "Traceback" not in said


@pytest.mark.parametrize("kind", NESTINGS)
def test_nesting(icon, tmp_path, kind):
    ran, checked = both(icon, tmp_path, main(NESTINGS[kind](limits.NESTING - 2)))
    assert ran == (0, "1\n", "")
    assert (" error " in checked.stdout, checked.stderr) == (False, "")
    too_deep = main(NESTINGS[kind](4 * limits.NESTING))
    assert_refused(both(icon, tmp_path, too_deep), f"more than {limits.NESTING} levels deep")


def test_size(icon, tmp_path):
    padding = ("#" * 1023 + "\n") * (limits.SOURCE_SIZE // 1024 - 1)
    assert icon(padding + main("1")).stdout == "1\n"
    assert_refused(both(icon, tmp_path, padding * 2), "over 8 MB")


def test_include_depth(icon, tmp_path):
    for number in range(limits.INCLUDE_DEPTH + 1):
        (tmp_path / f"{number}.icn").write_text(f'$include "{number - 1}.icn"' if number else "")
    including = '$include "{}.icn"\n' + main("1")
    assert icon(including.format(limits.INCLUDE_DEPTH - 1)).stdout == "1\n"
    outcomes = both(icon, tmp_path, including.format(limits.INCLUDE_DEPTH))
    assert_refused(outcomes, f"nested more than {limits.INCLUDE_DEPTH} deep")


def test_definitions_that_multiply(icon, tmp_path):
    doubling = "".join(f"$define A{n + 1} A{n} + A{n}\n" for n in range(60))
    assert_refused(both(icon, tmp_path, doubling + main("A60")), "add over 8 MB")
    chained = "".join(f"$define A{n + 1} A{n}\n" for n in range(limits.DEFINE_DEPTH + 1))
    assert icon(chained + main(f"A{limits.DEFINE_DEPTH} := 1")).stdout == "1\n"
    outcomes = both(icon, tmp_path, chained + main(f"A{limits.DEFINE_DEPTH + 1}"))
    assert_refused(outcomes, f"nested more than {limits.DEFINE_DEPTH} deep")


def test_includes_that_multiply(icon, tmp_path):
    for number in range(40):
        (tmp_path / f"{number}.icn").write_text(f'$include "{number - 1}.icn"\n' * 2 * bool(number))
    assert_refused(both(icon, tmp_path, '$include "39.icn"\n' + main("1")), "add over 8 MB")


def test_a_cycle_of_includes(icon, tmp_path):
    (tmp_path / "other.icn").write_text('$include "test.icn"\n')
    outcomes = both(icon, tmp_path, '$include "other.icn"\n' + main("1"))
    assert_refused(outcomes, "`test.icn` includes itself")


def test_a_cycle_of_definitions_stops_where_it_began(icon, oracle):
    text = "$define a (b + 1)\n$define b (a * 2)\n" + main("f(3, 5)")
    text = "procedure f(a, b)\n" + text.replace(
        "procedure main", "return a || b\nend\nprocedure main"
    )
    assert icon(text).stdout == oracle(text).stdout == "712\n"
