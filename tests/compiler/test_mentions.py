"""What the code of a program gains by mentioning `&error`, `&trace` or `&level`."""

import pytest

from icon_runtime.analysis import analyze
from icon_runtime.compiler.listings import python_listing
from icon_runtime.compiler.options import CompileOptions
from icon_runtime.compiler.pipeline import build
from icon_runtime.program.loader import load_text

PROGRAM = """\
record point(x, y)
record other(z)
procedure main()
   if read() then {mention}
   every write(f(3, point(1, 2), [4], table(0), point(5) | other()))
end
procedure f(n, p, L, T, either)
   return {result}
end
"""


def code_of_f(mention, result):
    program = load_text(PROGRAM.format(mention=mention, result=result))
    return python_listing(build(program, CompileOptions())).partition("def p_f(")[2]


@pytest.mark.parametrize("mention", ["&error := 1", "write(&level)"])
def test_code_that_cannot_raise_is_unchanged(mention):
    assert code_of_f(mention, "n + 1") == code_of_f("1", "n + 1") != ""


def test_one_handler_covers_the_inline_operations_of_a_statement():
    code = code_of_f("&error := 1", "either.x + p.x")
    assert code.count("try:") == 1
    assert "v_either.f_x" in code


def test_tracing_needs_no_variable_or_line_until_it_is_on():
    lines = code_of_f("&trace := 1", "if n > 1 then p.x else n").splitlines()
    (made,) = [at for at, line in enumerate(lines) if "RecordField" in line]
    assert lines[made - 1].strip() == "if M.trace:"
    assert not any("M.latest" in line for line in lines)


@pytest.mark.parametrize(
    ("result", "can_fail"),
    [
        *((each, False) for each in ("p.x", "*L", "T[n]", "L[1]", "n % 2", "L ||| L", "~n")),
        *((each, True) for each in ("either.x", "p.z", "*f", "n % 0", "L ||| T", "L ++ L")),
    ],
)
def test_only_what_may_raise_may_fail(result, can_fail):
    program = load_text(PROGRAM.format(mention="&error := 1", result=result))
    assert analyze(program, whole_program=True).summary("f").can_fail == can_fail


def test_a_resumption_has_the_line_that_turned_tracing_on(icon):
    outcome = icon(
        "procedure main()\nevery f() do\n&trace := 1\nend\nprocedure f()\nsuspend\nend\n"
    )
    assert outcome.stderr == "test.icn     :    3  | f resumed\n"
