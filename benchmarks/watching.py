"""The cost of conditions, watches and data breakpoints, measured through the real adapter."""

from __future__ import annotations

import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from rows import Row, median_figures, medians

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.dap import Client, Stop

TURNS = 1_000_000
HOT = """\
record point(x, y)
global g, count, T, L, p
procedure main(args)
   local i, s, quiet, other
   s := g := count := quiet := 0
   T := table(0); other := table(); L := list(101, 0); p := point(0, 0)
   args := integer(args[1])
   every i := 1 to args do {
      s +:= odd(i) | 0
      T[i % 100] +:= 1
      L[i % 100 + 1] := i
      p.x := count := i
      }
   write(s)
end
procedure odd(i)
   if i % 2 = 1 then return i
end
"""
_HOT_START, _HOT_BODY, _HOT_END = 7, 10, 14
CONDITIONS = ("i = -1", "i < 0 & s > 5", "T[5] < 0", 'type(p.y) == "list"')
WATCHED = ("g", "quiet", "p.y", "L[101]", "T[100]", "!other")
"""None of these changes in the loop, which does write to other variables and parts of each kind."""

HEAP = """\
global T
procedure main(args)
   local i, W
   T := table()
   every i := 1 to args[1] do T[i] := [i]
   W := [-1, -2]
   every i := 1 to 1000 do
      W[1] := -i
   write("end")
end
procedure has(L, x)
   local seen
   seen := set()
   every insert(seen, !L)
   return member(seen, x)
end
"""
_HEAP_START, _HEAP_BODY, _HEAP_END, _HEAP_HITS = 6, 8, 9, 1000
_SMALL, _LARGE = 1, 200_000
_CALLING = "has(W, *T + 1)"


def _seconds_to_stop(client: Client, line: int) -> float:
    start = time.perf_counter()
    stop = client.go()
    taken = time.perf_counter() - start
    assert isinstance(stop, Stop) and stop.line == line, stop
    return taken


def _hot_loop(program: Path, condition: str = "", watched: str = "") -> float:
    """The seconds from a stop before the loop to a stop after it."""
    lines = [_HOT_START, _HOT_END]
    with Client(check=False).launch(program, args=[str(TURNS)], breakpoints=lines) as client:
        client.wait()
        tested = [{"line": _HOT_BODY, "condition": condition}] if condition else []
        client.set_breakpoints(*tested, _HOT_END)
        if watched:
            found = client.request("dataBreakpointInfo", name=watched, frameId=client.frame_id())
            given = [{"dataId": found["dataId"]}]
            (placed,) = client.request("setDataBreakpoints", breakpoints=given)["breakpoints"]
            assert placed["verified"]
        return _seconds_to_stop(client, _HOT_END)


def _beside_heap(program: Path, lists: int) -> tuple[float, float]:
    """Milliseconds for a watch that calls a procedure, and for each hit of it as a condition."""
    lines = [_HEAP_START, {"line": _HEAP_BODY, "condition": _CALLING}, _HEAP_END]
    with Client(check=False).launch(program, args=[str(lists)], breakpoints=lines) as client:
        client.wait()
        hit = _seconds_to_stop(client, _HEAP_END) / _HEAP_HITS
        frame_id, watches = client.frame_id(), []
        for _ in range(20):
            start = time.perf_counter()
            client.request("evaluate", expression=_CALLING, context="watch", frameId=frame_id)
            watches.append(time.perf_counter() - start)
    return 1000 * statistics.median(watches), 1000 * hit


def _hot_rows(program: Path, runs: int) -> Iterator[Row]:
    loop = partial(_hot_loop, program)
    conditions = (partial(loop, condition=each) for each in CONDITIONS)
    alone, *taken = medians(runs, loop, *conditions, *(partial(loop, watched=w) for w in WATCHED))
    for condition, seconds in zip(CONDITIONS, taken, strict=False):
        yield Row(
            f"The condition `{condition}`, each hit", (seconds - alone) / TURNS * 1e6, "µs", 3
        )
    for watched, seconds in zip(WATCHED, taken[len(CONDITIONS) :], strict=True):
        note = f"{seconds:.2f} s against {alone:.2f} s"
        yield Row(f"A data breakpoint on `{watched}`", seconds / alone, "× debugged", 2, note)


def _heap_rows(program: Path, runs: int) -> Iterator[Row]:
    figures = median_figures(
        runs, lambda: (*_beside_heap(program, _SMALL), *_beside_heap(program, _LARGE))
    )
    for name, small, large in zip(("watch", "condition"), figures[:2], figures[2:], strict=True):
        title = f"A {name} that calls a procedure, beside {_LARGE:,} lists"
        yield Row(title, large / small, "× beside one", 1.5, f"{large:.2f} ms, {small:.2f} ms")


def measure(runs: int) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        for name, text, rows in ("hot", HOT, _hot_rows), ("heap", HEAP, _heap_rows):
            program = Path(scratch, f"{name}.icn")
            program.write_text(text, encoding="utf-8")
            yield from rows(program, runs)
