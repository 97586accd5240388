"""Other people's programs, from the Icon Program Library, under icon-run and iconx.

The programs are unchanged, and were chosen for variety before any was timed under icon-run. Their
inputs, mostly the library's own texts and sources, are scaled so that iconx takes about a second.
"""

from __future__ import annotations

import os
import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from rows import Row, Unavailable, command, medians, seconds

_MOST, _MEAN = 5, 2
_FIB = b"(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))\n(display (fib %d))\n"
_BUSY_BEAVER = b"1. 1r2 0l3\n2. 1r3 1r4\n3. 1l1 0r2\n4. 0r5 1h0\n5. 1l3 1r1\n"
"""A Turing machine that halts after 134,467 steps."""


def joined(pattern: str, size: int, library: Path) -> bytes:
    """The whole lines within `size` bytes of some of the library's files, repeated if need be."""
    text = b"".join(path.read_bytes() for path in sorted(library.glob(pattern)))
    text = (text * (size // len(text) + 1))[:size]
    return text[: text.rindex(b"\n") + 1]


def _prose(size: int) -> Callable[[Path], bytes]:
    return partial(joined, "data/*.txt", size)


def _source(size: int) -> Callable[[Path], bytes]:
    return partial(joined, "procs/*.icn", size)


def _grammar(
    levels: int, rule: str, between: str = " ", heading: str = ""
) -> Callable[[Path], bytes]:
    """A grammar of expressions with so many levels of operators. `rule` formats one production."""
    rules = []
    for level in range(levels):
        rules += [(level, f"e{level} OP{level} e{level + 1}"), (level, f"e{level + 1}")]
    rules += [(levels, "ID"), (levels, "OPEN e0 CLOSE")]
    tokens = ", ".join(["ID", "OPEN", "CLOSE", *(f"OP{level}" for level in range(levels))])
    lines = [rule.format(f"e{level}", right.replace(" ", between)) for level, right in rules]
    return lambda library: (heading.format(tokens) + "".join(lines)).encode()


class Program(NamedTuple):
    name: str
    work: str
    arguments: str = ""
    data: Callable[[Path], bytes] = lambda library: b""
    """Makes the standard input, which is also the file `input`, from the library."""
    pack: str = ""
    """For a program of `packs`, a pattern for its source files. Others are in `progs`."""
    target: float = _MOST


_YACC = _grammar(34, "{} : {}\n", ", ", "%token {}\n%%\n")
PROGRAMS = (
    Program("skeem", "a Scheme interpreter", "input", lambda _: _FIB % 20, "*.icn", 4),
    Program("ibpag2", "an LR parser generator", "", _YACC, "*.icn"),
    Program("diffn", "comparing files", "input other", _source(9_000_000)),
    Program("format", "filling paragraphs", "-w 50 -j", _prose(3_000_000)),
    Program("igrep", "regular expressions", "-n th[a-z]+e|(in)+g$ input", _prose(4_000_000)),
    Program("iiencode", "bit operations", "input", _prose(2_000_000)),
    Program("istrip", "scanning source", "", _source(16_000_000)),
    Program("kwic", "an index, sorted", "", _prose(2_000_000)),
    Program("monkeys", "random text from n-grams", "", _prose(450_000)),
    Program("pt", "LR tables", "", _grammar(14, "{} -> {}\n")),
    Program("tablw", "counting words", "", _source(14_000_000)),
    Program("turing", "a Turing machine", "", lambda _: _BUSY_BEAVER),
)


class Prepared(NamedTuple):
    """A program that is translated, in a folder with its input."""

    folder: Path
    ours: Sequence[str]
    theirs: Sequence[str]
    environment: dict[str, str]

    def seconds(self, words: Sequence[str]) -> float:
        with (self.folder / "input").open("rb") as stdin:
            return seconds(words, stdin=stdin, cwd=self.folder, env=self.environment)

    def output(self, words: Sequence[str]) -> bytes:
        with (self.folder / "input").open("rb") as stdin:
            return subprocess.check_output(
                words, stdin=stdin, cwd=self.folder, env=self.environment
            )


def translate_library(library: Path, folder: Path) -> dict[str, str]:
    """Make the ucode that icont links. Returns an environment in which both find the library."""
    if not (shutil.which("icont") and shutil.which("iconx")):
        raise Unavailable("icont and iconx are not on PATH")
    environment = {key: value for key, value in os.environ.items() if key != "TRACE"}
    environment |= {"IPATH": f"{library / 'procs'} {folder}", "LPATH": str(library / "incl")}
    environment["MSTKSIZE"] = "500000"  # As skeem's Makefile has it, or iconx overflows.
    modules = sorted((library / "procs").glob("*.icn"))
    subprocess.run(["icont", "-s", "-c", *modules], cwd=folder, env=environment, check=True)
    return environment


def prepare(program: Program, library: Path, folder: Path, environment: dict[str, str]) -> Prepared:
    main = f"{program.name}.icn"
    if program.pack:
        shutil.copytree(library / "packs" / program.name, folder)
    else:
        folder.mkdir()
        shutil.copy(library / "progs" / main, folder)
    sources = [main, *sorted({path.name for path in folder.glob(program.pack or main)} - {main})]
    subprocess.run(["icont", "-s", *sources], cwd=folder, env=environment, check=True)
    data, arguments = program.data(library), program.arguments.split()
    (folder / "input").write_bytes(data)
    if "other" in arguments:
        (folder / "other").write_bytes(data.replace(b"local", b"static"))
    ours = [command("icon-run"), *(f"--with={name}" for name in sources[1:]), main, *arguments]
    return Prepared(folder, ours, ["iconx", program.name, *arguments], environment)


def measure(library: Path, runs: int) -> Iterator[Row]:
    """`library` is the `ipl` folder of Arizona's Icon."""
    ratios = []
    with tempfile.TemporaryDirectory() as scratch:
        environment = translate_library(library, Path(scratch))
        for program in PROGRAMS:
            ready = prepare(program, library, Path(scratch) / program.name, environment)
            expected = ready.output(ready.theirs)
            if not expected or ready.output(ready.ours) != expected:
                raise SystemExit(f"{program.name} does not print what it prints under iconx")
            ours, theirs = medians(
                runs, partial(ready.seconds, ready.ours), partial(ready.seconds, ready.theirs)
            )
            ratios.append(ours / theirs)
            name, note = f"`{program.name}`: {program.work}", f"{ours:.2f} s against {theirs:.2f} s"
            yield Row(name, ratios[-1], "× iconx", program.target, note)
    yield Row("real programs: geometric mean", statistics.geometric_mean(ratios), "× iconx", _MEAN)
