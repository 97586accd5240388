"""What a program pays for a mention of `&error`, `&trace` or `&level` that never runs."""

from __future__ import annotations

import resource
import statistics
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from rows import PROGRAMS, Row, command, medians, seconds

_MENTIONS = {"&error": "&error := 1", "&trace": "&trace := 1", "&level": "write(&level)"}
_EVALUATOR = """\
record node(kind, left, right)

procedure build(n)
   return if n = 0 then node("leaf", 1) else node("sum", build(n - 1), build(n - 1))
end

procedure value(t)
   return case t.kind of {
      "leaf": t.left
      "sum": value(t.left) + value(t.right)
      }
end

procedure main()
   local t, s
   t := build(12)
   s := 0
   every 1 to 100 do s +:= value(t)
   write(s)
end
"""
"""It does little but call procedures, and select fields that might be missing."""


def _processor_seconds(program: Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds([command("icon-run"), program])
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def _with_unreached(text: str, statement: str) -> str:
    end = text.index("\nend", text.index("procedure main")) + 1
    return f'{text[:end]}   if &progname == "" then {statement}\n{text[end:]}'


def _ratios(text: str, folder: Path, runs: int) -> list[float]:
    """For each mention, the program's time with it over its time without."""
    contenders = []
    for number, statement in enumerate(("stop()", *_MENTIONS.values())):
        program = folder / f"mention{number}.icn"
        program.write_text(_with_unreached(text, statement), encoding="utf-8")
        contenders.append(partial(_processor_seconds, program))
        contenders[-1]()
    plain, *others = medians(runs, *contenders)
    return [each / plain for each in others]


def measure(runs: int) -> Iterator[Row]:
    texts = {path.stem: path.read_text(encoding="utf-8") for path in sorted(PROGRAMS.glob("*.icn"))}
    texts["evaluator"] = _EVALUATOR
    with tempfile.TemporaryDirectory() as scratch:
        ratios = {name: _ratios(text, Path(scratch), runs) for name, text in texts.items()}
    for index, keyword in enumerate(_MENTIONS):
        own = {name: each[index] for name, each in ratios.items()}
        note = ", ".join(f"{name} {ratio:.2f}" for name, ratio in own.items())
        mean = statistics.geometric_mean(own.values())
        yield Row(f"An unreached `{keyword}`, geometric mean", mean, "× without", 1.1, note)
