"""Every way of compiling a program gives the same behaviour."""

import os
from io import BytesIO

import pytest

from icon_runtime.compiler.options import CompileOptions
from icon_runtime.compiler.pipeline import translate
from icon_runtime.compiler.units import compile_unit
from icon_runtime.execution.loading import LoadedProgram
from icon_runtime.execution.running import conclude, run_main
from icon_runtime.machine.host.system import SystemHost
from icon_runtime.machine.state import fresh_machine
from icon_runtime.program.loader import load_file
from icon_runtime.program.reachability import linked_globals
from icon_runtime.system.stack import deep
from support.programs import program

SEEDS = range(1000, 1000 + int(os.environ.get("SEEDS", 3)))


def open_world(options):
    return lambda linked: compile_unit(linked, linked_globals(linked), options)


BUILDS = {
    "debugger": lambda linked: translate(
        linked, CompileOptions(ports=True, ticks=True, fast_paths=True)
    ),
    "preview": open_world(CompileOptions(ticks=True, checks_sizes=True)),
    "prompt": open_world(CompileOptions()),
}


def behaviour(build, path):
    """The output, and the start of any report: without types, operands show a little less."""
    out, err = BytesIO(), BytesIO()
    unit = build(load_file(path))
    with fresh_machine(SystemHost(BytesIO(), out, err)):
        LoadedProgram().load(unit)
        status = conclude(run_main("test", []))
    return status, out.getvalue().decode(), err.getvalue().decode().partition("Traceback")[0]


@pytest.mark.parametrize("seed", SEEDS)
def test_random_programs(seed, tmp_path):
    path = tmp_path / "test.icn"
    path.write_text(program(seed, 25))
    expected = deep(behaviour, lambda linked: translate(linked, CompileOptions()), path)
    assert "case 1" in expected[1]
    assert {name: deep(behaviour, build, path) for name, build in BUILDS.items()} == dict.fromkeys(
        BUILDS, expected
    )
