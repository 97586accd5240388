"""The effects analysis, and its use of the built-ins' declarations."""

import pytest

from analysis.observing import trusting_output
from icon_runtime.analysis import analyze
from icon_runtime.analysis.effects import may
from icon_runtime.analysis.effects.features import features
from icon_runtime.analysis.effects.summary import resolved_effects
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.program.loader import load_text


def analysed(body):
    program = load_text(f"procedure main()\nlocal s, x\n{body}\nend\n")
    return program.procedures["main"], analyze(program, whole_program=True)


@pytest.mark.parametrize(
    ("body", "flag", "expected"),
    [
        ("tab(0)", may.SCAN, True),
        ("s ? tab(0)", may.SCAN, False),
        ("tab(0) ? s", may.SCAN, True),
        ('find("a", s)', may.SCAN, False),
        ("x := 1", may.WRITE, True),
        ("create x := 1", may.WRITE, False),
        ("create put(x)", may.CHANGE_STRUCTURE, True),
        ("x := 1", may.NEED_SNAPSHOT, False),
        ("x[1] := 1", may.NEED_SNAPSHOT, True),
    ],
)
def test_what_code_may_do(body, flag, expected):
    assert bool(resolved_effects(*analysed(body)).total.flags & flag) == expected


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("write(name(x), &subject[1:2])", ""),
        ("x := name", "passes_variables"),
        ('":="(x, 1)', "passes_variables"),
        ('&subject[1] := "a"', "changes_subject"),
        ('"push"(x, 1)', "pushes"),
        ("&error := &trace", "errors_as_failure tracing"),
        ("&error := &level", "errors_as_failure"),
        ("display()", "reflective"),
    ],
)
def test_the_features_that_a_program_pays_for(body, expected):
    scope, analysis = analysed(body)
    used = features([scope], analysis)._asdict()
    assert [name for name in used if used[name]] == expected.split()


def test_a_function_that_does_not_say_what_it_stores_may_store_anything(monkeypatch):
    monkeypatch.setitem(FUNCTIONS, "put", FUNCTIONS["put"]._replace(stores=None, inline=()))
    text = 'procedure main()\nL := [1]; put(L, "3"); write(L[2] + L[2])\nend\n'
    assert trusting_output(load_text(text)) == b"6\n"
