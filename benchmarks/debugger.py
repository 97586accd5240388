"""The debugger's rows, measured through the real adapter."""

from __future__ import annotations

import re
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
_DECLARATIONS = re.compile(r"procedure main.*\n( +(local|static) .*\n)*")
_PROBE = "   probe := 0\n   probe := image(probe)\n"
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
_CHANGES = {
    "": 1.4,
    "probe := 1": 1.6,
    "probe := []": 1.6,
}
"""What the user evaluates at the start, and the target. The last changes the variable's type."""


def _with_unreached_line(program: Path, folder: Path) -> tuple[Path, int, int]:
    """A copy whose `main` sets a variable first, and ends with a line that never runs.

    Also returns the numbers of the line at which the variable has been set, and of that last line.
    """
    text = program.read_text(encoding="utf-8")
    start = _DECLARATIONS.search(text)
    assert start
    end = text.index("\nend", start.start()) + 1
    before = text[: start.end()] + _PROBE
    copy = folder / program.name
    copy.write_text(before + text[start.end() : end] + UNREACHED + text[end:], encoding="utf-8")
    return copy, before.count("\n"), text.count("\n", 0, end) + _PROBE.count("\n") + 2


def _debugged(program: Path, first: int, last: int, change: str) -> float:
    """From starting the adapter to the program's exit, with recording on."""
    start, lines = time.perf_counter(), [last, first] if change else [last]
    with Client(check=False).launch(program, breakpoints=lines) as client:
        assert client.verified[0]["line"] == last
        if change:
            assert isinstance(client.wait(), Stop)
            client.evaluate(change, "repl")
        assert (client.go() if change else client.wait()) == 0
        return time.perf_counter() - start


def _overheads(runs: int, folder: Path) -> Iterator[Row]:
    ratios: dict[str, dict[str, float]] = {change: {} for change in _CHANGES}
    for original in sorted(PROGRAMS.glob("*.icn")):
        program, first, last = _with_unreached_line(original, folder)
        plain = partial(seconds, [command("icon-run"), program])
        plain()
        debugged = [partial(_debugged, program, first, last, change) for change in _CHANGES]
        alone, *others = medians(runs, plain, *debugged)
        for change, taken in zip(_CHANGES, others, strict=True):
            ratios[change][program.stem] = taken / alone
    for change, target in _CHANGES.items():
        each = ", ".join(f"{name} {ratio:.2f}" for name, ratio in ratios[change].items())
        name = f"Under the debugger{f', after `{change}`' * bool(change)}, geometric mean"
        yield Row(name, statistics.geometric_mean(ratios[change].values()), "× plain", target, each)


def _step_and_look(client: Client) -> float:
    start = time.perf_counter()
    assert isinstance(client.go("next"), Stop)
    client.threads()
    for scope in client.request("scopes", frameId=client.frames()[0]["id"])["scopes"]:
        client.rows(scope)
    return 1000 * (time.perf_counter() - start)


def measure(runs: int) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        yield from _overheads(runs, Path(scratch))
        program = Path(scratch, "counting.icn")
        program.write_text(COUNTING, encoding="utf-8")
        with Client(check=False).launch(program, args=["1000"], breakpoints=[4]) as client:
            client.wait()
            step = statistics.median(_step_and_look(client) for _ in range(100))
        yield Row("A step, with threads, stack and all scopes read", step, "ms", 20)
