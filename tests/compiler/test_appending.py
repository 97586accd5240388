"""`s ||:= x` finds the string unshared, whatever else the loop does with `s`.

CPython then extends it in place. A copy would show as a second large block of memory.
"""

import tracemalloc

import pytest

from icon_runtime.compiler.options import CompileOptions
from icon_runtime.compiler.pipeline import translate
from icon_runtime.execution.loading import LoadedProgram
from icon_runtime.execution.running import run_main
from icon_runtime.machine.host.system import SystemHost
from icon_runtime.machine.state import fresh_machine
from icon_runtime.program.loader import load_file
from icon_runtime.system.stack import deep

SIZE = 2_000_000
USES = [
    'find("ba", S, *S - 2)',
    'match("ab", S, -2)',
    'match(S, "abc")',
    "upto('bc', S, -2)",
    "upto('yz', S, 1, 3)",
    "many('ab', S, -2)",
    "any('a', S)",
    "bal('b', , , S, -2)",
    'S[-2:0] == "ab"',
    'S[-1] == "b"',
    'S ? (&pos := -2 & ="ab")',
    '"a" << S',
    "trim(S)",
    "!S",
]


def peak_memory(path, variable, body, **options):
    path.write_text(f"""
        record box(s)
        global g
        procedure main()
           every work((1 to 20) | {SIZE})  # CPython specialises `+=` only once the code is warm.
        end
        procedure fill(r, T, size)
           {variable} := repl("x", size)
           return s
        end
        procedure work(size)
           r := box(); T := table(); s := fill(r, T, size); n := 0
           every 1 to 9 do {{ {body.replace("S", variable)} }}
        end""")

    def run():
        unit = translate(load_file(path), CompileOptions(**options))
        with fresh_machine(SystemHost()):
            LoadedProgram().load(unit)
            tracemalloc.start()
            try:
                assert run_main("test", []).status == 0
                return tracemalloc.get_traced_memory()[1]
            finally:
                tracemalloc.stop()

    return deep(run)


@pytest.mark.parametrize("variable", ["s", "g", "r.s", "T[1]"])
@pytest.mark.parametrize("use", USES)
def test_a_string_that_is_also_examined_is_not_copied(use, variable, tmp_path):
    body = f'if {use} then n +:= 1; S ||:= "ab"; if {use} then n +:= 1; {use}'
    assert peak_memory(tmp_path / "test.icn", variable, body) < 1.5 * SIZE


@pytest.mark.parametrize("use", USES[:6])
def test_nor_is_it_copied_under_the_debugger(use, tmp_path):
    options = {"ports": True, "ticks": True, "fast_paths": True}
    # `s` grows from nothing to the size of `g`, since the debug build copies a call's result once.
    appends = f's ||:= repl("x", 1000); {use.replace("S", "s")}'
    body = f'/s := "abc"; every 0 to size / 9000 do {{ {appends} }}'
    assert peak_memory(tmp_path / "test.icn", "g", body, **options) < 2.5 * SIZE


@pytest.mark.parametrize("variable", ["s", "g", "r.s", "T[r]"])
def test_an_assignment_of_a_concatenation_is_an_append(variable, tmp_path):
    assert peak_memory(tmp_path / "test.icn", variable, "S := S || image(n)") < 1.5 * SIZE


def test_a_string_that_another_variable_holds_is_copied(tmp_path):
    assert peak_memory(tmp_path / "test.icn", "s", 'kept := S; S ||:= "ab"') > 2 * SIZE


def test_a_search_that_can_be_resumed_keeps_its_subject(icon):
    outcome = icon("""
        procedure main()
           s := "abab"
           every i := find("a", s) do s ||:= i
           every upto('b', s) & (s ||:= "b")
           every s ||:= ("-" | find("1", s))
           s ? while s ||:= tab(any('ab'))
           write(s)
        end""")
    assert outcome == (0, "abab13bb-5abab\n", "")
