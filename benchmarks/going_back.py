"""How long going back takes, and what checkpoints cost, measured through the real adapter."""

from __future__ import annotations

import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from rows import PROGRAMS, Row, median_figures, medians

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.dap import Client, Stop
from support.processes import group_members, proportional_bytes

HOT = """\
global early, T
procedure main(args)
   local i, s
   s := early := 0
   T := table(0)
   every i := 1 to 100000 do
      early +:= 1
   every i := 1 to args[1] do {
      s +:= odd(i) | 0
      T[i % 100] +:= 1
      }
   s := 1
   s := 2
end
procedure odd(i)
   if i % 2 = 1 then return i
end
"""
_EARLY_LINE, _HOT_LINE, _LAST_LINE = 7, 10, 12
LONG_CALL = """\
procedure main(args)
   work(args[1] / 2)
   work(args[1])
   x := 2
end
procedure work(n)
   t := 0
   every 1 to n do t +:= odd(t) | 1
end
procedure odd(i)
   if i % 2 = 1 then return 1
end
"""
LARGE_HEAP = """\
procedure main(args)
   L := []
   every put(L, [1 to 1000000])
   every i := 1 to args[1] do
      L[i * 7919 % *L + 1][1] := i
   x := 1
   x := 2
end
"""


def _timed(client: Client, request: str) -> tuple[Stop | int, float]:
    start = time.perf_counter()
    return client.go(request), time.perf_counter() - start


@contextmanager
def _stopped(
    program: Path, turns: int, line: int, **options: Any
) -> Iterator[tuple[Client, float]]:
    """A session that has run to a line, and the seconds that the run took."""
    with Client(check=False) as client:
        client.launch(program, args=[str(turns)], breakpoints=[line], stopOnEntry=True, **options)
        client.wait()
        stop, seconds = _timed(client, "continue")
        assert isinstance(stop, Stop) and stop.line == line, stop
        yield client, seconds


def _turns_a_second(program: Path, line: int) -> int:
    with _stopped(program, 3_000_000, line) as (_, seconds):
        return int(3_000_000 / seconds)


def _step_backs(program: Path, turns: int, line: int, **options: Any) -> tuple[float, ...]:
    """The run's seconds, the first step back's ms, the slowest of 10 more, and the megabytes."""
    with _stopped(program, turns, line, **options) as (client, seconds):
        debuggee = client.event("process")["body"]["systemProcessId"]
        memory = sum(map(proportional_bytes, group_members(debuggee))) / (1 << 20)
        more = 1 if options else 10
        first, *later = (1000 * _timed(client, "stepBack")[1] for _ in range(1 + more))
        return seconds, first, max(later), memory


def _step_back_row(name: str, runs: int, target: float | None, *given: Any, **options: Any) -> Row:
    seconds, first, later, memory = median_figures(runs, partial(_step_backs, *given, **options))
    note = f"ran {seconds:.1f} s; slowest later step {later:.0f} ms"
    return Row(name, first, "ms", target, note + f"; {memory:.0f} MB in all" * bool(memory))


def _reverse_continue(program: Path, turns: int, goal: int | str | None) -> tuple[float, float]:
    """Go back to a line or to the write of a variable. With None, there is nothing to find."""
    with _stopped(program, turns, _LAST_LINE) as (client, seconds):
        if isinstance(goal, str):
            found = client.request("dataBreakpointInfo", name=goal, frameId=client.frame_id())
            client.request("setDataBreakpoints", breakpoints=[{"dataId": found["dataId"]}])
        else:
            client.set_breakpoints(goal or _LAST_LINE + 1)
        stop, taken = _timed(client, "reverseContinue")
        assert isinstance(stop, Stop) and ("breakpoint" in stop.reason) == bool(goal), stop
        return taken, taken / seconds


def _forward_seconds(program: Path, **options: Any) -> float:
    with Client(check=False).launch(program, stopOnEntry=True, **options) as client:
        client.wait()
        status, seconds = _timed(client, "continue")
        assert status == 0
        return seconds


def _forward_cost(runs: int, program: Path, **options: Any) -> float:
    run = partial(_forward_seconds, program, **options)
    with_them, without = medians(runs, run, partial(run, checkpointMemory=0))
    return with_them / without


def measure(runs: int) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        hot, call, heap = (Path(scratch, f"{name}.icn") for name in ("hot", "call", "heap"))
        for path, text in (hot, HOT), (call, LONG_CALL), (heap, LARGE_HEAP):
            path.write_text(text, encoding="utf-8")
        rate = _turns_a_second(hot, _LAST_LINE)
        for seconds in 1, 10, 60:
            name, times = f"Step back after {seconds} s", 1 if seconds == 60 else runs
            yield _step_back_row(name, times, 200, hot, seconds * rate, _LAST_LINE)
        yield _step_back_row("Step back over a long call", runs, 200, call, 3 * rate, 4)
        yield _step_back_row("Step back beside a million lists", runs, None, heap, rate, 6)
        name = "Step back after 1 s, without checkpoints"
        yield _step_back_row(name, runs, None, hot, rate, _LAST_LINE, checkpointMemory=0)

        back = partial(_reverse_continue, hot, 3 * rate)
        for name, goal in ("line", _HOT_LINE), ("write", "T[7]"):
            taken, _ = median_figures(runs, partial(back, goal))
            yield Row(f"Reverse continue to a recent {name} in a hot loop", taken, "s", 0.5)
        for name, early in ("an early line", _EARLY_LINE), ("an early write", "early"), ("", None):
            taken, ratio = median_figures(runs, partial(back, early))
            name = f"Reverse continue to {name}" if name else "Reverse continue that finds nothing"
            yield Row(name, ratio, "× the run", 2, f"{taken:.1f} s")

        ratios = {path.stem: _forward_cost(runs, path) for path in sorted(PROGRAMS.glob("*.icn"))}
        each = ", ".join(f"{name} {ratio:.2f}" for name, ratio in ratios.items())
        name, unit = "A forward run with checkpoints", "× without"
        yield Row(
            f"{name}, geometric mean", statistics.geometric_mean(ratios.values()), unit, 1.1, each
        )
        cost = _forward_cost(runs, heap, args=[str(rate)])
        yield Row(f"{name}, writing all over a million lists", cost, unit, 1.1)
