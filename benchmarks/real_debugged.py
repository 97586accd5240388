"""The programs of `real` under the debugger: the cost of a whole run, and of a step back."""

from __future__ import annotations

import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from real import PROGRAMS, Prepared, prepare, translate_library
from rows import Row, median_figures

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.dap import Client, Stop


def _session(ready: Prepared, expected: str) -> tuple[float, float]:
    """The seconds from starting the adapter to the program's end, and for a step back there."""
    modules = [each.removeprefix("--with=") for each in ready.ours if each.startswith("--with=")]
    main, *arguments = ready.ours[1 + len(modules) :]
    options = {"with": modules, "args": arguments, "stdin": "input", "recordLimit": 2048}
    start = time.perf_counter()
    with Client(check=False, env=ready.environment) as client:
        client.launch(ready.folder / main, filters=["exit", "stop"], **options)
        assert isinstance(client.wait(), Stop)
        ended = time.perf_counter()
        assert isinstance(client.go("stepBack"), Stop)
        step = time.perf_counter() - ended
        if client.output() != expected:
            raise SystemExit(f"{main} does not print under the debugger what it prints without")
    return ended - start, step


def _round(ready: Prepared, expected: str) -> tuple[float, float, float]:
    return ready.seconds(ready.ours), *_session(ready, expected)


def measure(library: Path, runs: int) -> Iterator[Row]:
    ratios, steps = {}, {}
    with tempfile.TemporaryDirectory() as scratch:
        environment = translate_library(library, Path(scratch))
        for program in PROGRAMS:
            ready = prepare(program, library, Path(scratch) / program.name, environment)
            expected = ready.output(ready.ours).decode(errors="replace")
            plain, debugged, step = median_figures(runs, partial(_round, ready, expected))
            ratios[program.name], steps[program.name] = debugged / plain, 1000 * step
    each = ", ".join(f"{name} {ratio:.2f}" for name, ratio in ratios.items())
    name = "Real programs under the debugger, geometric mean"
    yield Row(name, statistics.geometric_mean(ratios.values()), "× plain", 1.4, each)
    each = ", ".join(f"{name} {taken:.0f}" for name, taken in steps.items())
    yield Row(
        "A step back at their ends, median", statistics.median(steps.values()), "ms", 200, each
    )
