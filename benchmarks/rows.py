"""What the parts of the benchmark share: a row of the table, and ways to time a command."""

from __future__ import annotations

import statistics
import subprocess
import sysconfig
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

PROGRAMS = Path(__file__).parent / "programs"


class Row(NamedTuple):
    name: str
    value: float
    unit: str
    target: float | None = None
    """The most that the value may be."""
    note: str = ""


class Unavailable(Exception):
    """Something that a part needs is not installed."""


def command(name: str) -> str:
    """The path of a command installed beside this Python."""
    return str(Path(sysconfig.get_path("scripts")) / name)


def seconds(words: Sequence[str | Path], **options: Any) -> float:
    """The wall-clock time of a whole process, which must succeed."""
    options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, **options}
    start = time.perf_counter()
    subprocess.run(words, check=True, **options)
    return time.perf_counter() - start


def medians(runs: int, *contenders: Callable[[], float]) -> list[float]:
    """Run each in turn, `runs` times over, so that a change in the machine's load hits all."""
    return median_figures(runs, lambda: [contender() for contender in contenders])


def median_figures(runs: int, measure: Callable[[], Sequence[float]]) -> list[float]:
    """Repeat a measurement that gives several figures, and return the median of each."""
    rounds = [measure() for _ in range(runs)]
    return [statistics.median(figures) for figures in zip(*rounds, strict=True)]
