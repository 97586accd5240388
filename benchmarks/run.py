"""Measure the speed of the tools, with Arizona's iconx side by side, and print a table.

The exit code is 1 if a target is missed. Arizona's icont and iconx are those on PATH.
"""

from __future__ import annotations

import argparse
import importlib
import os
import platform
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import interpreter
from rows import Row, Unavailable

PARTS = (
    *("interpreter", "real", "growth", "mentions", "launch"),
    *("debugger", "real-debugged", "going-back", "watching", "server"),
)
_WITH_LIBRARY = ("real", "real-debugged")


def _rows(part: str, options: argparse.Namespace) -> Iterator[Row]:
    module = importlib.import_module(part.replace("-", "_"))
    if part in _WITH_LIBRARY:
        yield from module.measure(options.ipl.resolve(), options.runs) if options.ipl else ()
        return
    yield from module.measure(options.runs)
    if part == "interpreter" and options.arizona:
        yield from interpreter.measure_arizona(options.arizona.resolve(), options.runs)


def _show(row: Row) -> bool:
    """Print the row, and say whether it meets its target."""
    met = row.target is None or row.value <= row.target
    target = "" if row.target is None else f"{row.target:g} {row.unit}{'' if met else ' MISSED'}"
    digits = 0 if row.value >= 100 else 1 if row.value >= 10 else 2
    print(f"| {row.name} | {row.value:.{digits}f} {row.unit} | {target} | {row.note} |", flush=True)
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--runs", type=int, default=5, help="each figure is a median of so many")
    parser.add_argument("--arizona", type=Path, metavar="DIR", help="Arizona's tests/bench folder")
    parser.add_argument("--ipl", type=Path, metavar="DIR", help="Arizona's ipl folder")
    options = parser.parse_args()
    if options.ipl and not (options.ipl / "progs").is_dir():
        parser.error(f"{options.ipl} has no progs, so it is not Arizona's ipl")
    if not options.ipl and set(_WITH_LIBRARY) & set(options.parts):
        parser.error("the parts `real` and `real-debugged` need --ipl")
    if unknown := [part for part in options.parts if part not in PARTS]:
        parser.error(f"no part is named {', '.join(unknown)}: choose from {', '.join(PARTS)}")
    if options.runs < 1:
        parser.error("--runs must be 1 or more")
    if options.arizona and not (options.arizona / "concord.icn").is_file():
        parser.error(f"{options.arizona} has no concord.icn, so it is not Arizona's tests/bench")

    print(f"Python {platform.python_version()}, {platform.system()} {platform.machine()}, ", end="")
    print(f"{os.cpu_count()} cores, medians of {options.runs} runs\n")
    print("| Measure | Result | Target | Notes |\n|---|---|---|---|")
    passed = True
    with tempfile.TemporaryDirectory() as cache:
        os.environ["XDG_CACHE_HOME"] = cache
        for setting in ("PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED"):
            os.environ.pop(setting, None)
        for part in options.parts or PARTS:
            try:
                for row in _rows(part, options):
                    passed &= _show(row)
            except Unavailable as reason:
                print(f"| {part} | not measured | | {reason} |")
                passed = False
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
