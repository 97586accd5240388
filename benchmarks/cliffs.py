"""Look for programs of `ipl/progs` that are far slower than under iconx, or that grow faster.

Each program gets the first kind of input that it accepts and that gives it work, at two sizes.
Times are processor times, less that of a tiny input, so start-up is left out. Programs that run
commands or remove files are not run. The exit code is 1 if any program is marked.
"""

from __future__ import annotations

import argparse
import math
import os
import re
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from real import joined, translate_library
from rows import Unavailable, command

_UNSAFE = re.compile(rb'\b(system|remove|rename|loadfunc)\(|"(p[rw]?|[rw]p)"|link +cfunc\b')
_MOST_RATIO, _MOST_GROWTH = 8, 1.7
_FACTOR = 4
_SECONDS = 0.15
"""The least time that iconx is to take on the larger input."""
_TINY, _LARGEST = 500, 16_000_000
_ARGUMENTS = {
    "applyfnc": "reverse",
    "bfd": "-i 1000",
    "choose": "10",
    "colm": "-w 400",
    "crypt": "secret",
    "datmerge": "input input",
    "deal": "-h {n}",
    "dellines": "3 50",
    "diffn": "input other",
    "diffu": "input other",
    "digcol": "-c 2",
    "farb": "-n {n}",
    "filerepl": "3",
    "filesect": "5 100000000",
    "findstr": "input",
    "fuzz": "-n 2 the input",
    "getcol": "-n 2",
    "getlines": "3 50 100000000",
    "igrep": "th[a-z]+e input",
    "inter": "input other",
    "ipower": "-b 3 -l {n}",
    "iseq": "-e {n}",
    "lam": "input -: other",
    "lineseq": "-e {n}",
    "mkpasswd": "{n}",
    "papply": "reverse",
    "parens": "-n {n}",
    "ruler": "{n}",
    "setmerge": "input + other",
    "vrepl": "3",
}
"""For programs that need arguments. `{n}` is the size, for those that read nothing."""


def _lines(line: Callable[[int], str]) -> Callable[[int, Path], bytes]:
    def make(size: int, library: Path) -> bytes:
        return "".join(map(line, range(size // len(line(1000))))).encode()

    return make


def _files(pattern: str) -> Callable[[int, Path], bytes]:
    return lambda size, library: joined(pattern, size, library)


_INPUTS = {
    "prose": _files("data/*.txt"),
    "Icon source": _files("procs/*.icn"),
    "numbers": _lines(lambda n: f"{n * 7919 % 997 + 1}\n"),
    "addresses": _lines(lambda n: f"#\nA. Name{n}\n{n} Elm St.\nTown, AZ {10000 + n % 9973}\n"),
    "columns": _lines(lambda n: f"{n % 97}\tword{n % 1009}\t{n}\n"),
    "expressions": _lines(lambda n: f"({n} + 2) * {n % 7 + 1} - 4\n"),
    "Lisp": _lines(lambda n: f"(CONS (CAR (QUOTE (A{n % 9} B))) (QUOTE (C D)))\n"),
}
_PREFERRED = {
    "addresses": "adl|labels|zipsort|envelope",
    "expressions": "icalc|parse",
    "Lisp": "lisp",
    "columns": "getcol|spread|datmerge",
    "Icon source": "i[a-z]|c2icn|cstrings|proc|findstr",
}
"""The programs that get this kind of input first, by a pattern for the start of their names."""


class Outcome(NamedTuple):
    seconds: float
    output: bytes | None
    """None if the program failed, or ran out of time."""


class Trial(NamedTuple):
    """One program with one kind of input."""

    name: str
    kind: str
    arguments: str
    library: Path
    folder: Path
    environment: dict[str, str]

    def run(self, words: Sequence[str], size: int, limit: float) -> Outcome:
        data = b"" if "{n}" in self.arguments else _INPUTS[self.kind](size, self.library)
        (self.folder / "input").write_bytes(data)
        (self.folder / "other").write_bytes(data.replace(b"which", b"that"))
        words = [*words, *self.arguments.format(n=size // _TINY).split()]
        before, status = resource.getrusage(resource.RUSAGE_CHILDREN), 1
        with (self.folder / "input").open("rb") as stdin, tempfile.TemporaryFile() as stdout:
            with subprocess.Popen(
                words,
                stdin=stdin,
                stdout=stdout,
                stderr=subprocess.DEVNULL,
                cwd=self.folder,
                env=self.environment,
                start_new_session=True,
            ) as process:
                try:
                    status = process.wait(limit)
                except subprocess.TimeoutExpired:
                    process.kill()
            stdout.seek(0)
            output = None if status else stdout.read()
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return Outcome(sum(after[:2]) - sum(before[:2]), output)

    def theirs(self, size: int) -> Outcome:
        return self.run([str(shutil.which("iconx")), self.name], size, 3 if size > _TINY else 0.5)

    def ours(self, size: int) -> Outcome:
        return self.run([command("icon-run"), f"{self.name}.icn"], size, 30)

    def size(self) -> int | None:
        """A size that gives iconx enough work, if there is one."""
        size = _TINY
        while size <= _LARGEST * (_TINY if "{n}" in self.arguments else 1):
            seconds, output = self.theirs(size)
            if output is None:
                return None
            if seconds >= _SECONDS:
                return size if size > _TINY * _FACTOR else None
            size *= 2 if seconds > _SECONDS / 4 else 4
        return None


def _trials(source: Path, library: Path, folder: Path, env: dict[str, str]) -> Iterator[Trial]:
    name = source.stem
    folder.mkdir()
    shutil.copy(source, folder)
    icont = [str(shutil.which("icont")), "-s", source.name]
    if subprocess.run(icont, cwd=folder, env=env, capture_output=True).returncode:
        return
    kinds = sorted(_INPUTS, key=lambda kind: not re.match(_PREFERRED.get(kind, "$"), name))
    for kind in kinds[:3]:
        for arguments in [_ARGUMENTS[name]] if name in _ARGUMENTS else ["", "input"]:
            yield Trial(name, kind, arguments, library, folder, env)


def _compare(trial: Trial, size: int) -> tuple[float, list[str]]:
    """Print a row. Returns the time over iconx's on the larger input, and what is wrong."""
    trial.ours(_TINY)
    sizes = _TINY, size // _FACTOR, size
    ours, theirs = ([run(each) for each in sizes] for run in (trial.ours, trial.theirs))
    (a, b), (c, d) = ([max(e.seconds - r[0].seconds, 0.01) for e in r[1:]] for r in (ours, theirs))
    differs = ours[2].output != theirs[2].output and trial.theirs(size).output == theirs[2].output
    marks = ["slow"] * (b / d > _MOST_RATIO) + ["differs"] * differs
    marks += ["grows"] * (b / a > _MOST_GROWTH * max(d / c, _FACTOR) and b > d)
    given = f"`{trial.arguments}`" if "{n}" in trial.arguments else trial.kind
    figures = f"{b / d:.1f} | {b / a:.1f} | {d / c:.1f}"
    print(f"| {trial.name} | {given}, {size:,} | {figures} | {', '.join(marks)} |", flush=True)
    return b / d, marks


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ipl", type=Path, help="Arizona's ipl folder")
    parser.add_argument("names", nargs="*", help="the programs (default: all)")
    options = parser.parse_args()
    library = options.ipl.resolve()
    sources = sorted((library / "progs").glob("*.icn"))
    if not sources:
        parser.error(f"{library} has no progs, so it is not Arizona's ipl")
    sources = [each for each in sources if each.stem in options.names or not options.names]
    ratios, marked, unsafe = [], 0, 0
    with tempfile.TemporaryDirectory() as scratch:
        try:
            env = translate_library(library, Path(scratch))
        except Unavailable as reason:
            parser.error(str(reason))
        env |= {"HOME": scratch, "XDG_CACHE_HOME": scratch, "PATH": os.devnull}
        print("| Program | Input | Over iconx | Growth | iconx's | |\n|---|---|---|---|---|---|")
        for source in sources:
            if _UNSAFE.search(source.read_bytes()):
                unsafe += 1
                continue
            for trial in _trials(source, library, Path(scratch, source.stem), env):
                if size := trial.size():
                    ratio, marks = _compare(trial, size)
                    ratios.append(ratio)
                    marked += bool(marks)
                    break
    mean = statistics.geometric_mean(ratios) if ratios else math.nan
    print(f"\n{len(ratios)} timed, at {mean:.2f} times iconx (geometric mean); {marked} marked.")
    print(f"{unsafe} not run; {len(sources) - unsafe - len(ratios)} got no work from these inputs.")
    return 1 if marked else 0


if __name__ == "__main__":
    sys.exit(main())
