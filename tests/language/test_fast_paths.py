"""Code with fast paths reports the same ports as code without them."""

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


def images(value):
    return [*map(images, value)] if isinstance(value, tuple | list) else image(value)


class SixInSeven:
    """A tick budget that is spent at every seventh tick."""

    def __init__(self):
        self._spent = cycle([True] + [False] * 6)

    def __iter__(self):
        return self

    def __next__(self):
        if next(self._spent):
            raise StopIteration


def observed(text, seed, fast_paths):
    """What is seen by an observer that picks other lines now and then, at a port or a tick."""
    unit = translate(load_text(text), CompileOptions(ports=True, ticks=True, fast_paths=fast_paths))
    lines = sorted({site.flag for site in unit.sites} - {""})
    covers = {key: recipe[1] for key, recipe in unit.links.items() if recipe[0] == "fast path"}
    assert bool(covers) == fast_paths
    chance, seen, out = random.Random(seed), [], BytesIO()

    def on_budget_spent():
        on = set(chance.sample(lines, int(len(lines) * chance.choice([0, 0.1, 0.5]))))
        loaded.namespace.update({line: line in on for line in lines})
        loaded.namespace.update({path: bool(own & on) for path, own in covers.items()})
        seen.append("tick")

    def port(number, value):
        site = loaded.sites[number]
        shown = images(value)
        seen.append((site.line, site.port, shown))
        if chance.random() < 0.05:
            on_budget_spent()

    with fresh_machine(SystemHost(BytesIO(), out, out)):
        loaded = LoadedProgram()
        loaded.load(unit)
        loaded.namespace.update(
            port=port, on_budget_spent=on_budget_spent, tick_budget=SixInSeven()
        )
        status = run_main("test", []).status
    return seen, status, out.getvalue()


@pytest.mark.parametrize("seed", range(2000, 2000 + int(os.environ.get("SEEDS", 4))))
def test_the_same_ports_are_seen_with_and_without_fast_paths(seed):
    text = program(seed, 15)
    expected = deep(observed, text, seed, False)
    assert any(each != "tick" for each in expected[0])
    assert deep(observed, text, seed, True) == expected
