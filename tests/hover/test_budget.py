"""No expression can make a hover take much memory."""

import random
import sys
import tracemalloc

import pytest

from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.inspection.preview import LARGEST, LARGEST_INTEGER, SPACE, preview
from icon_runtime.machine.operations.operators import OPERATORS
from icon_runtime.program.loader import load_text
from icon_runtime.system.stack import deep

NEAR = LARGEST - 9
LARGE = {
    "string": [f'repl("\\x01", {NEAR})', f'repl("9", {NEAR})', f'repl("\\t", {NEAR})'],
    "integer": [f"ishift(1, {LARGEST_INTEGER - 9})", "1000000000", "-7", "3"],
    "list": [f"list({NEAR})", f'list({NEAR // 20}, repl("a", {NEAR}))'],
    "other": ["set([1])", "table()", "&cset", "&null"],
}
ANY = [each for kind in LARGE.values() for each in kind]
# It gives a value that is over the limit. A sum may be a bit longer, and `put` adds an element.
TOO_LARGE = f"""
procedure over(x)
   return case type(x) of {{
      "integer": 0 < ishift(abs(x), -{LARGEST_INTEGER + 1})
      "string" | "list" | "set" | "table": {LARGEST + 1} < *x
      }}
end
"""


def previewed(expression, procedures=""):
    def work():
        program = load_text(f"procedure main()\n{expression}\nend\n{procedures}")
        assert not program.problems
        scope = program.procedures["main"]
        return preview(program, scope, scope.procedure.body[0])

    return deep(work)


def operands(generator, conversions):
    return ", ".join(generator.choice(LARGE.get(each, ANY)) for each in conversions)


def uses(generator):
    for name, function in FUNCTIONS.items():
        if function.runs:
            kinds = [each.conversion.name for each in function.parameters]
            yield from (f"{name}({operands(generator, kinds)})" for _ in range(3))
            if function.variadic:
                yield from (f"{name} ! ([{LARGE['list'][0]}] ||| {L})" for L in LARGE["list"][1:])
                yield f"{name} ! {LARGE['list'][1]}"
    for name, arity in OPERATORS:
        operator = '"' + name.replace("\\", "\\\\") + '"'
        for kind in LARGE:
            yield from (f"{operator}({operands(generator, [kind] * arity)})" for _ in range(2))
    for text in LARGE["string"]:
        for change in ("s[1] := s", "s[1] <- s", "s[1:2] ||:= s", "!s := s", "?s :=: s[2:0]"):
            yield f"(s := {text}, {change}, s)"
        yield f"(T := table(), name(T[{text}]))"


def test_no_operation_makes_a_value_over_the_limit():
    tracemalloc.start()
    try:
        for use in uses(random.Random(1)):
            tracemalloc.reset_peak()
            found = previewed(f"over({use} \\ 2)", TOO_LARGE)
            assert found.results == [], use
            assert tracemalloc.get_traced_memory()[1] < SPACE // 2, use
    finally:
        tracemalloc.stop()


def test_the_measure_of_that_test_can_fail():
    assert previewed(f'over("{"a" * (LARGEST + 2)}")', TOO_LARGE).results == [str(LARGEST + 2)]


@pytest.mark.parametrize(
    "body",
    [
        "every 1 to 40 do { s[1] := s; s[1] := s; s[1] := s }",
        "repeat s := image(s)",
        "s := 3 & repeat s *:= s",
    ],
)
def test_growing_loops_are_given_up(body):
    assert previewed("f()", f'procedure f()\ns := "ab"\n{body}\nend').ended == "budget"


@pytest.mark.skipif(sys.platform != "linux", reason="memory is measured exactly only on Linux")
def test_many_values_that_are_each_within_the_limit(monkeypatch):
    monkeypatch.setattr("icon_runtime.inspection.preview.SECONDS", 100)
    lists = ", ".join([f"list({NEAR})"] * 500)
    assert previewed(f"*[{lists}]").ended == "budget"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the hard limit")
def test_the_backstop_catches_an_operation_that_does_not_check(monkeypatch):
    monkeypatch.setattr("icon_runtime.builtins.strings.reserve_string", lambda size: None)
    assert previewed('*repl("a", 300000000)').ended == "budget"
