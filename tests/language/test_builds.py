"""Every way of compiling a program gives the same behaviour."""

import os
from io import BytesIO

import pytest

from icon_runtime.compiler.output import Options
from icon_runtime.compiler.program import compile_unit
from icon_runtime.execution import conclude, run_main
from icon_runtime.loading import Image
from icon_runtime.machine.host import SystemHost
from icon_runtime.machine.state import fresh_machine
from icon_runtime.program.loader import load_file
from icon_runtime.program.reachability import linked_globals
from icon_runtime.stack import deep
from icon_runtime.translation import translate
from support.programs import program

SEEDS = range(1000, 1000 + int(os.environ.get("SEEDS", 3)))


def open_world(options):
    return lambda linked: compile_unit(linked, linked_globals(linked), options)


BUILDS = {
    "debugger": lambda linked: translate(linked, Options(ports=True, ticks=True, lanes=True)),
    "preview": open_world(Options(ticks=True, careful=True)),
    "prompt": open_world(Options()),
}


def behaviour(build, path):
    """The output, and the start of any report: without types, operands show a little less."""
    out, err = BytesIO(), BytesIO()
    unit = build(load_file(path))
    with fresh_machine(SystemHost(BytesIO(), out, err)):
        Image().load(unit)
        status = conclude(run_main("test", []))
    return status, out.getvalue().decode(), err.getvalue().decode().partition("Traceback")[0]


@pytest.mark.parametrize("seed", SEEDS)
def test_random_programs(seed, tmp_path):
    path = tmp_path / "test.icn"
    path.write_text(program(seed, 25))
    expected = deep(behaviour, lambda linked: translate(linked, Options()), path)
    assert "case 1" in expected[1]
    assert {name: deep(behaviour, build, path) for name, build in BUILDS.items()} == dict.fromkeys(
        BUILDS, expected
    )
