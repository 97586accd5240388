"""Programs whose output depends on the front end, checked against Arizona's as well."""

import pytest

from support.commands import run


def main(body):
    return f"procedure main()\n{body}\nend\n"


STANDARD = {
    "precedence": (
        main("""
            write(-2 ^ 2, " ", 2 ^ 3 ^ 2, " ", 7 - 2 - 1, " ", 1 + 2 * 3 || 4, " ", 1 < 2 < 3)
            every writes(1 | 2 to 3 by 1 | 2)
            write(" ", (x := 1 & 2), x, " ", *('ab' ** 'bc'), " ", if 1 then 2 else 3 + 4)
            write(not (1 > 2) | "no", " ", --3, " ", "ab" ? move(1) || move(1))
        """),
        "4 512 4 74 3\n12313232 21 1 2\n 3 ab\n",
    ),
    "semicolons": (
        main("x := 1\n- 2\ny := 1 -\n2\nif x = 2 then y := 0\nelse write(x, y)\nwrite\n(3)"),
        "1-1\n",
    ),
    "literals": (
        main(r"""
            write(16rFF, " ", 2R101, " ", 36rz, " ", 1.e2, " ", .5, " ", 25E-1, " ", 10 ^ 20 + 007)
            write("con_
                   tinued", image("\x41\101\^a\l\d\q\""), image('ba\'a'))
        """),
        "255 5 35 100.0 0.5 2.5 100000000000000000007\ncontinued\"AA\\x01\\n\\dq\\\"\"'\\'ab'\n",
    ),
    "digraphs": (
        main("L := $<1, 2$>\nif L$<2$> = 2 then $( write(*L); write(3) }\n$( write((4)) $)"),
        "2\n3\n4\n",
    ),
    "braces": (
        main("write(last{1, 2 to 3}, last$(4$))") + "procedure last(L)\nreturn @L[-1]\nend\n",
        "24\n",
    ),
    "definitions": (
        "$define A B + 1  # why\n$define B 2\n$define x x\n"
        + main('x := A * 3\n$undef B\nB := 10\nwrite(x, " A ", A)'),
        "5 A 11\n",
    ),
    "conditions": (
        main("""
            $ifdef _V9
              $ifndef _ASCII
                not Icon at all "
              $else
                write(1)
              $endif
            $else
              $error no
            $endif
        """),
        "1\n",
    ),
    "line numbers": (main('$line 40 "there"\nwrite(&file, &line)'), "there41\n"),
    "invocable": (
        'invocable "f", "+":2\n' + main('write(type("f"()), "+"(1, 2))') + "record f()",
        "f3\n",
    ),
}


@pytest.mark.parametrize("name", STANDARD)
def test_as_icont_reads_it(icon, oracle, name):
    text, expected = STANDARD[name]
    assert icon(text).stdout == oracle(text).stdout == expected
    assert run("icon-run", "--strict", "-", stdin=text).status == 0


@pytest.mark.parametrize(
    ("body", "output"),
    [
        ("e := $(1 to 3)\nevery writes(!e)", "123"),
        ("x := 1\ne := $x\nx := 2\nwrites(type(e), !e)", "expression2"),
        ("e := $(1, 2)\nwrites(!e)", "2"),
        ('e := $"ab"[2]\nwrites(!e)', "b"),
        ("e := $$1\nwrites(!!e)", "1"),
        ("writes(type(\n$(1)))", "expression"),
        ("x := $( writes(type($(1))); 2 $)\nwrites(x)", "expression2"),
        ("e := $($( 1; 2 $))\nwrites(!e)", "2"),
        ("$define LATER $(3)\nwrites(!LATER)", "3"),
    ],
)
def test_a_capture_is_told_from_a_digraph_by_its_closing_bracket(icon, body, output):
    assert icon(main(body))[:2] == (0, output)


def test_a_line_that_starts_with_a_dollar_and_a_letter_is_a_directive(icon):
    outcome = icon(main("x := 1\ne :=\n   $x"))
    assert outcome.status == 1
    assert "`$x` is not a preprocessor directive" in outcome.stderr
    assert "write `$(…)`".encode().decode("latin-1") in outcome.stderr


def test_strict_reports_captures(tmp_path):
    path = tmp_path / "test.icn"
    path.write_text(main("write(!$(1))"))
    assert run("icon-ls", "check", path)[:2] == (0, "")
    checked = run("icon-ls", "check", "--strict", path)
    assert checked.status == 1
    assert ":2:8: " in checked.stdout
    assert "not-portable" in checked.stdout
    ran = run("icon-run", "--strict", path)
    assert (ran.status, ran.stdout, "not portable" in ran.stderr) == (1, "", True)
