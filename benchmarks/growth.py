"""Whether cost grows linearly: the time for ten times the work, over the time for the work.

Linear growth gives 10 and quadratic growth 100. Each program times itself, with `&time`.
"""

from __future__ import annotations

import subprocess
from collections.abc import Iterator

from rows import Row, command, medians

_SIZE = 300_000
_MOST = 20
"""Ten times the data fits the processor's caches less well, which costs up to twice as much."""
_WORK = {
    "`s \\|\\|:= x` on a local": 's := ""; every 1 to n do s ||:= "ab"',
    "`s \\|\\|:= x` on a global": 'g := ""; every 1 to n do g ||:= "ab"',
    "`s \\|\\|:= x` on a field": 'r := box(""); every 1 to n do r.text ||:= "ab"',
    "`s \\|\\|:= x` on a table's entry": 'T := table(""); every 1 to n do T[1] ||:= "ab"',
    "`s \\|\\|:= x` on a list's element": 'L := [""]; every 1 to n do L[1] ||:= "ab"',
    "`s \\|\\|:= f()` on a field": 'r := box(""); every 1 to n do r.text ||:= piece()',
    "`s \\|\\|:= !x` on a global": 'g := ""; every g ||:= !repl("a", n)',
    "`s \\|\\|:= x` beside `find`": 's := "a"; every 1 to n do { s ||:= "ab"; find("ba", s, -3) }',
    "`s \\|\\|:= x` beside `match` and `upto`": (
        's := "a"; every 1 to n do { s ||:= "ab"; match("b", s, -1); upto(&lcase, s, -2) }'
    ),
    "a list as a queue": "L := []; every put(L, 1 to n); every 1 to n do put(L, get(L))",
    "a list as a queue, backwards": "L := []; every push(L, 1 to n); while pull(L)",
    "`tab(upto())` along one subject": "repl(\"word \", n) ? while tab(upto(' ')) do move(1)",
    "table growth": "T := table(); every T[1 to n] := 1",
}
_PROGRAM = """
record box(text)
global g
procedure piece()
   return "ab"
end
procedure main(args)
   n := integer(args[1]); start := &time
   {}
   write(&time - start)
end
"""


def _milliseconds(work: str, size: int) -> float:
    words = [command("icon-run"), "-P", _PROGRAM.format(work), str(size)]
    return max(float(subprocess.run(words, capture_output=True, check=True).stdout), 1)


def _row(name: str, work: str, runs: int) -> Row:
    small, large = medians(
        runs, lambda: _milliseconds(work, _SIZE), lambda: _milliseconds(work, 10 * _SIZE)
    )
    note = f"{small:.0f} ms, then {large:.0f} ms"
    return Row(f"ten times the size: {name}", large / small, "×", _MOST, note)


def measure(runs: int) -> Iterator[Row]:
    return (_row(name, work, runs) for name, work in _WORK.items())
