"""Whatever an expression is seen to do lies within what the analysis claims of it."""

import json
import os
from itertools import product
from pathlib import Path

import pytest

from analysis import exits, tangles, unknowns
from analysis.observing import allows, observe, trusting_output
from icon_runtime.analysis import Shape
from icon_runtime.program.loader import load_file, load_text
from support import programs
from support.commands import ROOT, run

EXAMPLES = sorted([*ROOT.glob("examples/**/*.icn"), *ROOT.glob("benchmarks/programs/*.icn")])
INPUTS = {
    "expevl": "(1 to 3) + (5 | 6)\nx := 1; while x < 4 do x := x + 1\nnot (x <- 9) > 1\n1 +\n",
    "spreadsheet": "[1,1] := 3 * [1,3]\n[2,1] := if([1,1] <= 9)then(0)else([1,1])\n[1,3] := 7\n",
}
WORDS = "aabbcc\nabc\nab\nif then\n(a+b)*c\nxay\n"


def claimed(answer):
    never_ends = answer["endless"] or not (answer["min"] or answer["can_fail"])
    ends = answer["returns"] and not never_ends
    return Shape(
        *(answer[key] for key in ("min", "max", "endless", "returns")),
        frozenset(answer["types"]),
        answer["variable"],
        ends,
    )


def measure_unknowns(seeds, trials=60):
    """The violations, and for each expression whether it is put in the right class."""
    texts = [unknowns.expression(seed) for seed in seeds]
    lines = run("icon-ls", "shape", "--json", "-", stdin="\n".join(texts)).stdout.splitlines()
    violations, right = [], {}
    for start in range(0, len(texts), 10):
        batch = texts[start : start + 10]
        program = load_text(unknowns.program(batch))
        observer, wrong = observe(program, *product(range(len(batch)), range(trials)), ticks=80)
        violations += wrong
        for number, text in enumerate(batch):
            seen = observer.seen[program.procedures[f"subject{number}"].procedure.body[0].value]
            shape = claimed(json.loads(lines[start + number]))
            violations += [f"{text}: {seen} but {shape}"] * (not allows(shape, seen))
            claim = shape.can_fail, min(2, 2 if shape.most is None else shape.most)
            right[text] = claim == (seen.least == 0, min(2, seen.most))
    return violations, right


def test_random_expressions_over_unknown_variables():
    violations, right = measure_unknowns(
        range(*map(int, os.environ.get("SEEDS", "0:200").split(":")))
    )
    share = sum(right.values()) / len(right)
    print(f"in the right class: {share:.1%}")
    assert violations == []
    assert share >= 0.85


@pytest.mark.parametrize("extra", tangles.EXTRAS)
def test_random_programs_that_tangle_types(extra):
    finished = 0
    for seed in range(24):
        program = load_text(tangles.tangle(seed, extra))
        observer, violations = observe(program, ticks=1000)
        assert violations == [], seed
        if observer.output:
            finished += 1
            assert trusting_output(program) == observer.output, seed
    assert finished >= 8


def test_random_procedures_that_leave_loops():
    for seed in range(25):
        runs = product(range(6), range(12))
        observer, violations = observe(load_text(exits.program(seed)), *runs, ticks=60)
        assert observer.evaluations > 72
        assert violations == [], seed


@pytest.mark.parametrize("errors_as_failure", [False, True])
def test_random_programs_that_compute(errors_as_failure):
    for seed in range(6):
        text = programs.program(
            seed, 5, depth=4, errors_as_failure=errors_as_failure, errors=0.03 * errors_as_failure
        )
        observer, violations = observe(load_text(text))
        assert observer.evaluations > 100
        assert violations == [], seed


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_example_programs(path):
    beside = path.with_suffix(".txt")
    stdin = beside.read_text() if beside.exists() else INPUTS.get(path.stem, WORDS)
    observer, violations = observe(load_file(path), stdin=stdin, ticks=8000, cwd=path.parent)
    assert observer.evaluations > 5
    assert violations == []


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parent.glob("traps/*.icn")), ids=lambda path: path.stem
)
def test_programs_that_set_traps(path):
    """Each runs to its last statement, so that none of its traps is skipped."""
    program = load_file(path)
    observer, violations = observe(program)
    assert program.procedures["main"].procedure.body[-1] in observer.seen
    assert violations == []


def test_the_observer_catches_a_wrong_claim():
    program = load_text('procedure main()\n   every write(1 | "a" | &fail)\nend\n')
    observer, _ = observe(program)
    seen = observer.seen[program.procedures["main"].procedure.body[0].generator]
    true = Shape(2, 2, False, True, frozenset({"integer", "string"}), False)
    assert allows(true, seen)
    for wrong in [{"most": 1}, {"least": 3}, {"ends": False}, {"types": frozenset({"string"})}]:
        assert not allows(true._replace(**wrong), seen)


OPERATIONS = [
    *(f"{op}a" for op in "+-*~!?@^="),
    *(f"a {op} b" for op in ("+", "/", "<", "||", "==", "|||", "++", "--", "**", "@", "?", "to")),
    *["a +:= b", "a ||:= b", "a ?:= b"],
    *["a[b]", "a[1:b]", "a.x", "a(b)", "image ! a", "integer(a)", "string(a)", "find(a, b)"],
    *["put(a, b)", "insert(a, b)", "sort(a, b)", "sortf(a, b)", "left(a, b)", "map(a, b, b)"],
]
OPERANDS = "&null, 1, 2.5, \"x\", '1', [1], set(), table(), r(1), image, &input, create 1"


@pytest.mark.parametrize("operation", OPERATIONS)
def test_an_operation_narrows_its_operands_to_the_types_that_it_accepts(operation):
    text = f"""record r(x)
    procedure main(args)
       local a, b, all
       all := [{OPERANDS}]; a := all[args[1]]; b := all[args[2]]
       {operation}
       a; b
    end"""
    program = load_text(text)
    observer, violations = observe(program, *product(range(1, 13), repeat=2))
    assert program.procedures["main"].procedure.body[-1] in observer.seen
    assert violations == []
