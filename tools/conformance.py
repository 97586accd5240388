"""Run a folder of Icon test programs with icon-run, and compare what each prints with its .std.

A program's standard error is merged with its output, and its .dat file, if any, is its input.
The programs run in a copy of the folder, since some write files. With --ucode, icont first
translates each program and the library, and icon-run gets only the ucode.
"""

from __future__ import annotations

import argparse
import difflib
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ICON_RUN = Path(sysconfig.get_path("scripts")) / "icon-run"


def to_ucode(sources: list[Path], folder: Path, environment: dict[str, str]) -> None:
    for source in sources:
        name = source.name if source.parent == folder else source
        subprocess.run(["icont", "-s", "-c", name], cwd=folder, env=environment, check=True)


def output_of(source: Path, program: Path, environment: dict[str, str], timeout: float) -> bytes:
    data = source.with_suffix(".dat")
    with open(data if data.exists() else os.devnull, "rb") as stdin:
        try:
            return subprocess.run(
                [ICON_RUN, os.path.relpath(program, source.parent)],
                stdin=stdin,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                cwd=source.parent,
                env=environment,
                timeout=timeout,
            ).stdout
        except subprocess.TimeoutExpired as late:
            return (late.stdout or b"") + f"\n[stopped after {timeout:g} seconds]\n".encode()


def show_difference(name: str, expected: bytes, actual: bytes) -> None:
    old, new = expected.splitlines(keepends=True), actual.splitlines(keepends=True)
    lines = difflib.diff_bytes(difflib.unified_diff, old, new, f"{name}.std".encode(), b"icon-run")
    print(b"".join(lines).decode("ascii", "backslashreplace"))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="such as tests/general in Arizona's Icon")
    parser.add_argument("names", nargs="*", help="the tests to run (default: all)")
    parser.add_argument("--ipath", type=Path, help="library folder (default: ../../ipl/procs)")
    parser.add_argument("--diff", action="store_true", help="show how each output differs")
    parser.add_argument("--timeout", type=float, default=300, help="seconds for each test")
    parser.add_argument("--ucode", action="store_true", help="run from icont's output")
    options = parser.parse_intermixed_args()

    folder = options.folder.resolve()
    found = sorted(std.stem for std in folder.glob("*.std") if std.with_suffix(".icn").exists())
    if not found:
        parser.error(f"{options.folder} has no .icn file with a .std file beside it")
    if unknown := [name for name in options.names if name not in found]:
        parser.error(f"{options.folder} has no test named {', '.join(unknown)}")
    names = options.names or found
    library = (options.ipath or folder / ".." / ".." / "ipl" / "procs").resolve()
    environment = {key: value for key, value in os.environ.items() if key not in ("LPATH", "TRACE")}
    environment["IPATH"] = str(library)

    different = []
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(shutil.copytree(folder, Path(scratch) / folder.name))
        if options.ucode:
            (compiled := Path(scratch) / "library").mkdir()
            environment["LPATH"] = f"{library} {library.parent / 'incl'}"
            to_ucode(sorted(library.glob("*.icn")), compiled, environment)
            environment["IPATH"] = str(compiled)
        for name in names:
            expected = (folder / f"{name}.std").read_bytes()
            source = program = copy / f"{name}.icn"
            if options.ucode:
                to_ucode([source], copy, environment)
                # Source beside the ucode would be taken instead.
                for suffix in (".u2", ".u1"):
                    program = source.with_suffix(suffix).rename(Path(scratch) / f"{name}{suffix}")
            actual = output_of(source, program, environment, options.timeout)
            print(name, "matches" if actual == expected else "differs", flush=True)
            if actual != expected:
                different.append(name)
                if options.diff:
                    show_difference(name, expected, actual)
    print(f"{len(names) - len(different)} of {len(names)} match")
    if different:
        print("Different:", *different)
    return 1 if different else 0


if __name__ == "__main__":
    sys.exit(main())
