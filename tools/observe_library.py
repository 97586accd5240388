"""Runs real programs with every port open, and reports each claim of the analysis that one breaks.

python tools/observe_library.py ICON

ICON is a copy of Arizona's Icon. The programs are those of `library_programs.py`, on the same
input, and those of `tests/general`. Each runs in a scratch folder, for a limited number of steps.
"""

from __future__ import annotations

import os
import shlex
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from library_programs import RUNS

from icon_runtime.program.loader import load_file

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from analysis.observing import observe

_TICKS = 30_000


def _runs(icon: Path, scratch: Path) -> Iterator[tuple[Path, list[str], Path | None, Path]]:
    """Each program, with its arguments, its input and its folder."""
    data = Path(shutil.copytree(icon / "ipl" / "data", scratch / "data"))
    shutil.copy(icon / "ipl" / "progs" / "rsg.icn", data)
    for run in RUNS:
        command, _, source = run.partition(" <")
        name, *arguments = shlex.split(command)
        yield icon / "ipl/progs" / f"{name}.icn", arguments, data / source if source else None, data
    tests = Path(shutil.copytree(icon / "tests" / "general", scratch / "general"))
    for expected in sorted(tests.glob("*.std")):
        given = expected.with_suffix(".dat")
        yield expected.with_suffix(".icn"), [], given if given.exists() else None, tests


def main(icon: Path) -> int:
    os.environ.update(IPATH=str(icon / "ipl" / "procs"), LPATH=str(icon / "ipl" / "incl"))
    programs = expressions = broken = 0
    with tempfile.TemporaryDirectory() as scratch:
        for path, arguments, source, folder in _runs(icon, Path(scratch)):
            program = load_file(path) if path.exists() else None
            if not program or program.problems:
                continue
            stdin = source.read_text("latin-1") if source else ""
            observer, violations = observe(
                program, arguments, stdin=stdin, ticks=_TICKS, cwd=folder
            )
            programs += 1
            expressions += len(observer.seen)
            broken += len(violations)
            for each in violations:
                print(each, flush=True)
    print(f"{programs} programs, {expressions} expressions that ran, {broken} claims broken")
    return int(broken > 0 or not programs)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1]).resolve()))
