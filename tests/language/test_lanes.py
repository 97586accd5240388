"""The debug build's quiet lanes hide nothing from an observer, whenever it changes its mind."""

import os
import random
from io import BytesIO
from itertools import cycle

import pytest

from icon_runtime.compiler.options import CompileOptions
from icon_runtime.compiler.pipeline import translate
from icon_runtime.execution.loading import LoadedProgram
from icon_runtime.execution.running import run_main
from icon_runtime.machine.host.system import SystemHost
from icon_runtime.machine.reporting.image import image
from icon_runtime.machine.state import fresh_machine
from icon_runtime.program.loader import load_text
from icon_runtime.system.stack import deep
from support.programs import program


def observed(text, seed, lanes):
    """What is seen by an observer that picks other lines now and then, at a port or a tick."""
    unit = translate(load_text(text), CompileOptions(ports=True, ticks=True, lanes=lanes))
    lines = sorted({site.flag for site in unit.sites} - {""})
    covers = {key: recipe[1] for key, recipe in unit.links.items() if recipe[0] == "lane"}
    assert bool(covers) == lanes
    chance, seen, out = random.Random(seed), [], BytesIO()

    def alarm():
        on = set(chance.sample(lines, int(len(lines) * chance.choice([0, 0.1, 0.5]))))
        loaded.namespace.update({line: line in on for line in lines})
        loaded.namespace.update({lane: bool(own & on) for lane, own in covers.items()})
        seen.append("tick")

    def port(number, value):
        site = loaded.sites[number]
        shown = [*map(image, value if isinstance(value, tuple) else [value])]
        seen.append((site.line, site.port, shown))
        if chance.random() < 0.05:
            alarm()

    with fresh_machine(SystemHost(BytesIO(), out, out)):
        loaded = LoadedProgram()
        loaded.load(unit)
        loaded.namespace.update(port=port, alarm=alarm, fuel=cycle([True] + [False] * 6))
        status = run_main("test", []).status
    return seen, status, out.getvalue()


@pytest.mark.parametrize("seed", range(2000, 2000 + int(os.environ.get("SEEDS", 4))))
def test_the_same_ports_are_seen_with_and_without_lanes(seed):
    text = program(seed, 15)
    expected = deep(observed, text, seed, False)
    assert any(each != "tick" for each in expected[0])
    assert deep(observed, text, seed, True) == expected
