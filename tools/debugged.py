"""Run a folder of Icon test programs under icon-dap, and compare each with a plain run.

Each is stopped at many points, by breakpoints, filters and steps, and all scopes are read there.
"""

from __future__ import annotations

import argparse
import os
import random
import shutil
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.commands import run
from support.dap import Client, Refused, Stop

FILTERS = ["suspend", "resume", "fail", "activate", "scan", "error"]
MOVES = ("continue", "continue", "continue", "next", "stepIn", "stepOut")


def look(client: Client) -> None:
    client.threads()
    for frame in client.frames(levels=2):
        for scope in client.request("scopes", frameId=frame["id"])["scopes"]:
            client.rows(scope)


def debugged(program: Path, env: dict[str, str], most: int) -> tuple[tuple[int, str, str], int]:
    """The exit code and both outputs, and the number of stops."""
    chance, data = random.Random(program.name), program.with_suffix(".dat")
    lines = range(1, program.read_bytes().count(b"\n") + 1)
    options = {"env": env, "stdin": str(data) if data.exists() else None}
    with Client(check=False).launch(
        program, stopOnEntry=True, filters=FILTERS, **options
    ) as client:
        stop, stops = client.wait(), 0
        while isinstance(stop, Stop):
            look(client)
            stops += 1
            # Moving the breakpoints keeps one loop from taking all the stops.
            ahead = lines[stop.line : stop.line + 3]
            scattered = chance.sample(lines, min(len(lines), 20))
            client.set_breakpoints(*[*ahead, *scattered] * (stops < most))
            chosen = chance.sample(FILTERS, 1) * (stops < most)
            client.request("setExceptionBreakpoints", filters=chosen)
            move = "continue" if stops >= most else chance.choice(MOVES)
            stop = client.go(move, granularity=chance.choice(("line", "instruction")))
        return (stop, client.output("stdout"), client.output("stderr")), stops


def as_shown(output: str) -> str:
    """The console reads output as UTF-8, and whatever is not as Latin-1."""
    text = output.encode("latin-1").decode(errors="surrogateescape")
    return text.translate({0xDC00 + byte: byte for byte in range(128, 256)})


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="such as tests/general in Arizona's Icon")
    parser.add_argument("names", nargs="*", help="the tests to run (default: all with a .std)")
    parser.add_argument("--stops", type=int, default=100, help="the most stops in each")
    options = parser.parse_intermixed_args()
    folder = options.folder.resolve()
    names = options.names or sorted(std.stem for std in folder.glob("*.std"))
    if not names or not all((folder / f"{name}.icn").exists() for name in names):
        parser.error(f"{options.folder} does not have those programs")
    env = {"IPATH": os.path.normpath(folder / ".." / ".." / "ipl" / "procs")}
    different, total = [], 0
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(shutil.copytree(folder, Path(scratch) / folder.name))
        for name in names:
            data = copy / f"{name}.dat"
            given = data.read_bytes().decode("latin-1") if data.exists() else ""
            plain = run("icon-run", f"{name}.icn", cwd=copy, env=env, stdin=given)
            try:
                actual, stops = debugged(copy / f"{name}.icn", env, options.stops)
            except Refused as refusal:
                print(name, "was refused:", refusal)
                different.append(name)
                continue
            same = actual == (plain.status, as_shown(plain.stdout), as_shown(plain.stderr))
            print(name, "matches" if same else "differs", f"({stops} stops)", flush=True)
            total += stops
            different += [name] * (not same)
    print(f"{len(names) - len(different)} of {len(names)} match, with {total} stops")
    return 1 if different else 0


if __name__ == "__main__":
    sys.exit(main())
