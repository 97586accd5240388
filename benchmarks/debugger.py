"""The debugger's rows, measured through the real adapter."""

from __future__ import annotations

import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from rows import PROGRAMS, Row, command, medians, seconds

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.dap import Client, Stop

UNREACHED = '   if &progname == "" then\n      stop()\n'
COUNTING = """\
procedure main(args)
   total := 0
   every i := 1 to args[1] / 2 do {
      total +:= i
      note(total)
      }
   total := 1
   total := 2
end

procedure note(n)
   return
end
"""


def _with_unreached_line(program: Path, folder: Path) -> tuple[Path, int]:
    """A copy whose `main` ends with a line that never runs, and that line's number."""
    text = program.read_text(encoding="utf-8")
    end = text.index("\nend", text.index("procedure main")) + 1
    copy = folder / program.name
    copy.write_text(text[:end] + UNREACHED + text[end:], encoding="utf-8")
    return copy, text.count("\n", 0, end) + 2


def _debugged(program: Path, line: int) -> float:
    """From the end of configuration to the exit, with recording on."""
    with Client(check=False).launch(program, breakpoints=[line]) as client:
        start = time.perf_counter()
        assert client.verified[0]["line"] == line
        assert client.wait() == 0
        return time.perf_counter() - start


def _overheads(runs: int, folder: Path) -> Iterator[Row]:
    ratios = {}
    for original in sorted(PROGRAMS.glob("*.icn")):
        program, line = _with_unreached_line(original, folder)
        plain = partial(seconds, [command("icon-run"), program])
        plain()
        debugged, alone = medians(runs, partial(_debugged, program, line), plain)
        ratios[program.stem] = debugged / alone
    each = ", ".join(f"{name} {ratio:.2f}" for name, ratio in ratios.items())
    mean = statistics.geometric_mean(ratios.values())
    yield Row("Under the debugger, geometric mean", mean, "× plain", 1.8, each)


def _timed(client: Client, request: str, *, looking: bool = False) -> float:
    start = time.perf_counter()
    assert isinstance(client.go(request), Stop)
    if looking:
        client.threads()
        for scope in client.request("scopes", frameId=client.frames()[0]["id"])["scopes"]:
            client.rows(scope)
    return 1000 * (time.perf_counter() - start)


def _step_back(program: Path, statements: int, runs: int) -> float:
    with Client(check=False).launch(program, args=[str(statements)], breakpoints=[8]) as client:
        client.wait()
        return statistics.median(_timed(client, "stepBack") for _ in range(runs))


def measure(runs: int) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        yield from _overheads(runs, Path(scratch))
        program = Path(scratch, "counting.icn")
        program.write_text(COUNTING, encoding="utf-8")
        with Client(check=False).launch(program, args=["1000"], breakpoints=[4]) as client:
            client.wait()
            step = statistics.median(_timed(client, "next", looking=True) for _ in range(100))
        yield Row("A step, with threads, stack and all scopes read", step, "ms", 20)
        yield Row("Step back after 100,000 statements", _step_back(program, 10**5, runs), "ms", 200)
        yield Row("Step back after 10 million", _step_back(program, 10**7, runs) / 1000, "s")
