"""How long a large program takes to start, with a cold cache, a warm one, and after an edit."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import generated
from rows import Row, command, median_figures, medians

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.dap import Client, Stop

_STAGES = ("the first time", "again", "after editing one procedure")
_Environment = dict[str, str]


def _long_procedure(lines: int) -> str:
    pairs = (f'   t["k{n}"] := {n}\n   if t["k{n}"] > s then s +:= 1\n' for n in range(lines // 2))
    return f"procedure main()\n   t := table(); s := 0\n{''.join(pairs)}   write(s)\nend\n"


def _launch(program: Path, env: _Environment | None = None) -> tuple[float, float]:
    """The seconds from starting the adapter to the first stop, and the debuggee's peak in MB."""
    start = time.perf_counter()
    with Client(check=False, env=env).launch(program, stopOnEntry=True) as client:
        assert isinstance(client.wait(), Stop)
        elapsed = time.perf_counter() - start
        (process,) = (each["body"] for each in client.events if each["event"] == "process")
        status = Path(f"/proc/{process['systemProcessId']}/status")
        words = status.read_text(encoding="ascii").split() if status.exists() else []
        return elapsed, int(words[words.index("VmHWM:") + 1]) / 1024 if words else 0


def _to_first_stop(program: Path, env: _Environment | None = None) -> float:
    return _launch(program, env)[0]


def _first_launch(program: Path) -> float:
    """The seconds to the first stop of a program that no cache has seen."""
    with tempfile.TemporaryDirectory() as scratch:
        return _to_first_stop(Path(shutil.copy(program, scratch)))


def _to_first_output(program: Path, env: _Environment) -> float:
    start = time.perf_counter()
    with subprocess.Popen([command("icon-run"), program], env=env, stdout=subprocess.PIPE) as run:
        assert run.stdout
        assert run.stdout.read(1)
        elapsed = time.perf_counter() - start
        run.stdout.read()
    assert run.returncode == 0
    return elapsed


def _stages(start: Callable[[Path, _Environment], float]) -> list[float]:
    """The times of a one-line program, and of 10,000 lines at each of `_STAGES`."""
    text = generated.program(10_000)
    # The edit adds a line near the top, so that nearly every procedure moves.
    edited = text.replace("   return item.count > 0\n", "   n := 0\n   return item.count > n\n", 1)
    with tempfile.TemporaryDirectory() as scratch:
        env = os.environ | {"XDG_CACHE_HOME": scratch}
        small, large = Path(scratch, "small.icn"), Path(scratch, "large.icn")
        small.write_text("procedure main(); write(1); end\n", encoding="utf-8")
        start(small, env)
        times = [start(small, env)]
        for version in (text, text, edited):
            large.write_text(version, encoding="utf-8")
            times.append(start(large, env))
        return times


def measure(runs: int) -> Iterator[Row]:
    small, *large = median_figures(runs, partial(_stages, _to_first_stop))
    for stage, taken, target in zip(_STAGES, large, (5, 1.5, 3), strict=True):
        name, note = f"Launch to first stop, 10,000 lines, {stage}", f"{taken:.2f} s, {small:.2f} s"
        yield Row(name, taken / small, "× one line", target, note)
    _, *large = median_figures(runs, partial(_stages, _to_first_output))
    for stage, taken in zip(_STAGES, large, strict=True):
        yield Row(
            f"icon-run to first output, 10,000 lines, {stage}",
            taken,
            "s",
            1 if "edit" in stage else None,
        )
    with tempfile.TemporaryDirectory() as scratch:
        texts = _long_procedure(1000), _long_procedure(4000), generated.program(20_000)
        short, long, large_program = paths = [Path(scratch, f"{name}.icn") for name in "abc"]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding="utf-8")
        few, many = medians(runs, partial(_first_launch, short), partial(_first_launch, long))
        name = "Launch with one procedure of 4,000 lines, the first time"
        yield Row(name, many / few, "× 1,000 lines", 4, f"{many:.2f} s, {few:.2f} s")
        if peak := _launch(large_program)[1]:
            yield Row("The debuggee's memory at the first stop, 20,000 lines", peak, "MB", 250)
