"""Whole-process time of icon-run over that of iconx, on the same programs.

Translation is outside the timing for both: icont has run, and icon-run's cache is warm.
"""

from __future__ import annotations

import os
import re
import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from rows import PROGRAMS, Row, Unavailable, command, medians, seconds

_ARIZONA = {
    "concord": ((), lambda folder: (folder / "concord.dat").read_bytes() * 14),
    "deal": (("-h", "70000"), lambda folder: b""),
    "ipxref": ((), lambda folder: (folder / "ipxref.dat").read_bytes() * 220),
    "queens": (("-n12",), lambda folder: b""),
    "rsg": ((), lambda folder: (folder / "rsg.dat").read_bytes() + b"<poem>100000\n"),
}
"""The arguments and input with which each takes iconx a second or more."""
_TARGETS = {"deal": 4, "rsg": 2.5}
_OWN_OUTPUT = re.compile(rb"(?s)\*\*\* Benchmarking with output \*\*\*\n(.*?)\w* elapsed time = ")


class _Pair:
    """One program, ready to run under each."""

    def __init__(self, folder: Path, name: str, arguments: Sequence[str], data: bytes) -> None:
        if not (shutil.which("icont") and shutil.which("iconx")):
            raise Unavailable("icont and iconx are not on PATH")
        subprocess.run(["icont", "-s", f"{name}.icn"], cwd=folder, check=True)
        self._folder = folder
        self._input = folder / "input"
        self._input.write_bytes(data)
        self._ours = [command("icon-run"), f"{name}.icn", *arguments]
        self._theirs = ["iconx", name, *arguments]

    def _seconds(self, words: Sequence[str], **options: Any) -> float:
        with self._input.open("rb") as stdin:
            return seconds(words, stdin=stdin, cwd=self._folder, **options)

    def outputs(self, **options: Any) -> Iterator[bytes]:
        for words in (self._ours, self._theirs):
            with (self._folder / "output").open("w+b") as output:
                self._seconds(words, stdout=output, **options)
                output.seek(0)
                yield output.read()

    def row(self, name: str, target: float, runs: int, **options: Any) -> Row:
        ours, theirs = medians(
            runs,
            lambda: self._seconds(self._ours, **options),
            lambda: self._seconds(self._theirs, **options),
        )
        return Row(name, ours / theirs, "× iconx", target, f"{ours:.2f} s against {theirs:.2f} s")


def _start_up(folder: Path, runs: int) -> Row:
    (folder / "hello.icn").write_text('procedure main(); write("hello"); end\n')
    words = [command("icon-run"), str(folder / "hello.icn")]
    seconds(words)
    return Row(
        "a one-line program, warm", 1000 * medians(runs, lambda: seconds(words))[0], "ms", 150
    )


def measure(runs: int) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(PROGRAMS, Path(scratch) / "programs"))
        yield _start_up(folder, runs)
        ratios = []
        for source in sorted(PROGRAMS.glob("*.icn")):
            pair = _Pair(folder, source.stem, (), b"")
            if set(pair.outputs()) != {source.with_suffix(".std").read_bytes()}:
                raise SystemExit(f"{source.name} does not print what it should")
            switches = source.stem == "pipeline"
            yield (row := pair.row(f"`{source.stem}`", 0.5 if switches else 4, runs))
            ratios += [] if switches else [row.value]
        mean = statistics.geometric_mean(ratios)
        yield Row("geometric mean, without `pipeline`", mean, "× iconx", 2)


def measure_arizona(original: Path, runs: int) -> Iterator[Row]:
    """These programs turn `write` off unless OUTPUT is set. Both ways are measured."""
    silent = {key: value for key, value in os.environ.items() if key != "OUTPUT"}
    writing = {**silent, "OUTPUT": "1"}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(original, Path(scratch) / "bench"))
        modules = ["options.icn", "post.icn", "shuffle.icn"]
        subprocess.run(["icont", "-s", "-c", *modules], cwd=folder, check=True)
        for name, (arguments, data) in _ARIZONA.items():
            pair = _Pair(folder, name, arguments, data(folder))
            ours, theirs = map(_OWN_OUTPUT.findall, pair.outputs(env=writing))
            if not ours or ours != theirs:
                raise SystemExit(f"{name} does not print what it prints under iconx")
            target = _TARGETS.get(name, 3)
            yield pair.row(f"Arizona's `{name}`", target, runs, env=silent)
            yield pair.row(f"Arizona's `{name}`, with output", target, runs, env=writing)
