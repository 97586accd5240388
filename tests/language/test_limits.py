"""Deep recursion, runaway programs and very large expressions."""

import subprocess
import sys

import pytest

from icon_runtime.compiler.options import CompileOptions
from icon_runtime.compiler.pipeline import translate
from icon_runtime.program.loader import load_file
from icon_runtime.system.stack import deep
from support.commands import command

RECURSIONS = {
    "calls": "return if n = 0 then 0 else 1 + down(n - 1)",
    "generators": "if n = 0 then return 0; suspend 1 + down(n - 1)",
    "calls of a value": "p := [down][1]; return if n = 0 then 0 else 1 + p(n - 1)",
    "calls by name": 'if n = 0 then return 0; suspend 1 + "down"(n - 1)',
    "scans": 'if n = 0 then return 0; "ab" ? suspend move(1) & 1 + down(n - 1)',
    "co-expressions": "return if n = 0 then 0 else 1 + @create down(n - 1)",
    "forgiven errors": "&error := -1; if n = 0 then return 0; suspend 1 + [down][1](n - 1)",
}


def recursive(body, main):
    return f"invocable all\nprocedure down(n)\n{body}\nend\nprocedure main()\n{main}\nend\n"


@pytest.mark.parametrize("body", RECURSIONS.values(), ids=RECURSIONS)
def test_recursion_to_10000_whether_abandoned_exhausted_or_in_a_coexpression(body, icon):
    main = "write(down(10000)); every write(down(10000)); write(@create down(10000))"
    assert icon(recursive(body, main)) == (0, "10000\n" * 3, "")


@pytest.mark.parametrize("start", ["down(-1)", "@create down(-1)"])
@pytest.mark.parametrize("body", RECURSIONS.values(), ids=RECURSIONS)
def test_runaway_recursion_is_error_301(body, start, icon):
    outcome = icon(recursive(body, f'write("before"); {start}'))
    assert (outcome.status, outcome.stdout) == (1, "before\n")
    assert outcome.stderr.startswith(
        "\nRun-time error 301\nFile test.icn; Line 3\nevaluation stack"
    )
    assert len(outcome.stderr.splitlines()) < 40


def test_long_chains_of_values_are_freed(icon):
    outcome = icon("""
        record cell(rest)
        procedure main()
           every 1 to 300000 do x := cell(x)
           every 1 to 300000 do x := [x]
           every 1 to 100000 do x := table(x)
           every 1 to 100000 do x := create x
           x := &null
           write("freed")
        end
    """)
    assert outcome == (0, "freed\n", "")


@pytest.mark.parametrize(
    ("expression", "number"),
    [("2 ^ 9 ^ 99", 307), ("(2 ^ 100) ^ (10 ^ 12)", 307), ('repl("a", 2 ^ 40)', 306)],
)
def test_an_impossible_result_is_out_of_memory(expression, number, icon):
    outcome = icon(f"procedure main(); x := {expression}; end")
    assert outcome.stderr.startswith(f"\nRun-time error {number}\n")


@pytest.mark.skipif(sys.platform != "linux", reason="limits memory as Linux does")
@pytest.mark.parametrize(
    ("growth", "number"),
    [('s := "ab"; repeat s ||:= s', 306), ("L := []; repeat put(L, list(100000))", 307)],
)
def test_memory_that_runs_out_is_an_icon_error(growth, number):
    script = 'ulimit -d 1500000; exec "$0" -P "$1"'
    words = ["sh", "-c", script, command("icon-run"), f"procedure main(); {growth}; end"]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr.startswith(f"\nRun-time error {number}\n")


@pytest.mark.skipif(sys.platform != "linux", reason="reads the process's status from /proc")
@pytest.mark.parametrize(
    ("use", "count"),
    [
        ("c := create i to 9", 1_000_000),
        ("@create (i | 2)", 300_000),
        ("L := []; put(L, create L); @L[1]", 300_000),
        ("@create { @&source; 2 }", 100_000),
        ("c := create { i @ &source; 2 }; @c", 100_000),
    ],
)
def test_dropped_coexpressions_hold_memory_flat(use, count, icon):
    outcome = icon(f"""
        procedure main()
           every 1 to 5 do {{
              every once(1 to {count // 5})
              f := open("/proc/self/status")
              !f ? (="VmRSS:" & tab(upto(&digits)) & write(tab(many(&digits))))
              close(f)
              }}
        end
        procedure once(i)
           {use}
        end
    """)
    assert outcome.stderr == ""
    kilobytes = [*map(int, outcome.stdout.split())]
    assert kilobytes[-1] - kilobytes[1] < 10_000, kilobytes


LARGE = {
    "case": (
        500,
        lambda n: "case x of {" + ";".join(f"{i}: x + {i}" for i in range(n)) + "}",
        lambda n: 2 * n - 2,
    ),
    "alternation": (
        500,
        lambda n: "0 = (" + " | ".join(f"x - {i}" for i in range(n)) + ")",
        lambda n: 0,
    ),
    "else if": (
        300,
        lambda n: " else ".join(f"if x = {i} then x + {i}" for i in range(n)),
        lambda n: 2 * n - 2,
    ),
    "generators": (40, lambda n: " & ".join(["(1 to x)"] * n) + " & x", lambda n: n - 1),
    "alternations": (40, lambda n: " & ".join(["(x | -x)"] * n), lambda n: n - 1),
    "scans": (40, lambda n: '"ab" ? (move(1 to 2) & ' * n + "x" + ")" * n, lambda n: n - 1),
    "loops": (40, lambda n: "every 1 to x do " * n + "break " * n + "x", lambda n: n - 1),
    "sums": (1000, lambda n: " + ".join(["x"] * n), lambda n: n * (n - 1)),
}


def large(expression, size):
    return f"procedure main()\nx := {size - 1}\nwrite({expression(size)})\nend\n"


@pytest.mark.parametrize(("size", "expression", "result"), LARGE.values(), ids=LARGE)
def test_large_expressions_run(size, expression, result, icon):
    assert icon(large(expression, size)) == (0, f"{result(size)}\n", "")


def calls_to_compile(path, options):
    """A measure of time that does not vary from run to run."""
    calls = 0

    def count(frame, event, value):
        nonlocal calls
        calls += 1

    program = load_file(path)
    sys.setprofile(count)
    try:
        translate(program, options)
    finally:
        sys.setprofile(None)
    return calls


@pytest.mark.parametrize(("size", "expression", "result"), LARGE.values(), ids=LARGE)
@pytest.mark.parametrize(
    "options",
    [CompileOptions(), CompileOptions(ports=True, ticks=True, fast_paths=True)],
    ids=["plain", "debug"],
)
def test_large_expressions_compile_in_linear_time(size, expression, result, options, tmp_path):
    work, size = [], min(size, 100) if options.ports else size
    for each in (size, 2 * size):
        (tmp_path / "large.icn").write_text(large(expression, each))
        work.append(deep(calls_to_compile, tmp_path / "large.icn", options))
    assert work[1] < 2.5 * work[0]
