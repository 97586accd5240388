"""What each quick fix writes, and where none is offered."""

import pytest

from rules.checking import applied, check


def procedure(body):
    return f"record box(width)\nprocedure p(x, L)\n{body}\nend\n"


def fixes(text, code):
    return next(each for each in check(text) if each.code == code).fixes


@pytest.mark.parametrize(
    ("code", "before", "after"),
    [
        ("every-needs-generator", "every x := read() do x", "while x := read() do x"),
        ("while-restarts-generator", "while write(!L)", "every write(!L)"),
        (
            "suspend-undoes-match",
            "while tab(upto(x)) do suspend tab(many(x))",
            "while tab(upto(x)) do suspend tab(many(x)) \\ 1",
        ),
        (
            "suspend-undoes-match",
            "until pos(0) do suspend x || move(1)",
            "until pos(0) do suspend (x || move(1)) \\ 1",
        ),
        (
            "missing-return",
            "write(q())\nend\nprocedure q(n)\n   2 * n",
            "write(q())\nend\nprocedure q(n)\n   return 2 * n",
        ),
        ("unreachable", "   return x\n   write(1)\n   write(2)", "   return x"),
        ("unreachable", "   return\n      x + 1", "   return x + 1"),
        (
            "shared-default",
            "   L := list(x, [])\n   put(L[1], 1)",
            "   L := list(x)\n   every !L := []\n   put(L[1], 1)",
        ),
        ("stray-operator", "x := x  # why\n   || L", "x := x ||  # why\n   L"),
        ("stray-operator", "x := L\n   .width", "x := L.\n   width"),
        ("unused-comparison", "x = 5", "x := 5"),
        ("unused-comparison", 'x ||= "s"', 'x ||:= "s"'),
        ("never-assigned", "wirte(1); wirte(2)", "write(1); write(2)"),
        ("never-assigned", "tab(many(digits))", "tab(many(&digits))"),
        ("assigns-builtin", "\tname := x", "\tlocal name\n\tname := x"),
        ("unknown-field", "write(x.Width)", "write(x.width)"),
        ("too-many-arguments", "p(1, 2, 3, x)", "p(1, 2)"),
        ("undeclared", "local a  # first\nb := a", "local a, b  # first\nb := a"),
        (
            "undeclared",
            "$ifndef X\n  local a\n$endif\n  b := 1",
            "  local b\n$ifndef X\n  local a\n$endif\n  b := 1",
        ),
        ("unused", "local a, b\nb := [x, L, b]", "local b\nb := [x, L, b]"),
        ("unused", "local b,\n  a\nb := [x, L, b]", "local b\nb := [x, L, b]"),
        ("unused", "  static a\nwrite(x, L)", "write(x, L)"),
    ],
)
def test_the_fixed_text(code, before, after):
    assert applied(fixes(procedure(before), code)[0]) == procedure(after)


def test_a_local_is_declared_in_a_procedure_on_one_line():
    fixed = applied(fixes("procedure p(); a := 1; end\n", "undeclared")[0])
    assert fixed == "procedure p(); local a; a := 1; end\n"


@pytest.mark.parametrize(
    ("code", "body"),
    [
        ("every-needs-generator", "every write(x)"),
        ("suspend-undoes-match", "until pos(0) do suspend move(1 | 2)"),
        ("missing-return", "x := q()\nend\nprocedure q()\nwrite(1)"),
        ("assigns-builtin", "type := type(x)"),
        ("too-many-arguments", "p(1, 2, move(1))"),
        ("unused-comparison", "x < 5"),
        ("unused-comparison", "$define IS =\nx IS 5"),
        ("never-assigned", "write(quite_unlike_any)"),
        ("unreachable", "return\nwrite(1)\n$define KEPT 1\nwrite(2)"),
    ],
)
def test_none_is_offered_where_it_could_do_harm(code, body):
    assert fixes(procedure(body), code) == ()
