"""The language server's figures, taken through the real process with the tests' client."""

from __future__ import annotations

import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import generated
from rows import Row, Unavailable, command

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.lsp import Client

LIBRARY = Path("/usr/lib/icon-ipl")
_KEYSTROKES = 20
"""In each run."""
_EDITS = 2000
_MOST_HOVERS = 8
"""How often a hover is repeated before the whole-program answer is given up."""


def measure(runs: int) -> Iterator[Row]:
    if not (LIBRARY / "seqops.icn").is_file():
        raise Unavailable("the Icon Program Library is not installed (Debian: icon-ipl)")
    text = (LIBRARY / "seqops.icn").read_text("latin-1")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        starts = [_start(folder, text) for _ in range(runs)]
        yield Row("server start to first diagnostics", statistics.median(starts), "s", 1.5)
        yield from _project(runs)
        with _indexed_server(folder) as client:
            for label, times, scale in (("seqops.icn", 1, 1), ("ten times as long", 10, 3)):
                buffer = client.open(f"times{times}.icn", _repeated(text, times))
                hovers, diagnostics = _type_in(buffer, runs * _KEYSTROKES)
                yield _latency(f"keystroke to hover, {label}", hovers, 50 * scale)
                yield _latency(f"keystroke to diagnostics, {label}", diagnostics, 150 * scale)
                buffer.close()
        yield from _memory(folder, text)
    yield from whole_program(runs)
    checks = [_check() for _ in range(min(runs, 3))]
    yield Row("icon-ls check on icon-ipl", statistics.median(checks), "s", 30)


def _project(runs: int) -> Iterator[Row]:
    """One program of 20 files and 10,000 lines, which no build file or link joins."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        text = _write_project(folder)
        starts = [_start(folder, text, "part1.icn") for _ in range(runs)]
        yield Row("first diagnostics in a project of 20 files", statistics.median(starts), "s", 3)
        with _indexed_server(folder) as client:
            buffer = client.open("part1.icn", text)
            hovers, diagnostics = _type_in(buffer, runs * _KEYSTROKES, infers=True)
        yield _latency("keystroke to whole-program hover, in that project", hovers, 1500)
        yield _latency("keystroke to diagnostics, in that project", diagnostics, 150)


def whole_program(runs: int) -> Iterator[Row]:
    """Programs of one file, in which `main` reaches every procedure."""
    for lines, target in ((2000, 300), (10_000, 1500)):
        with tempfile.TemporaryDirectory() as name, _indexed_server(Path(name)) as client:
            (Path(name) / "shop.icn").write_text(generated.program(lines))
            hovers, diagnostics, memory = _type_for_types(client.open("shop.icn"), runs)
        yield _latency(f"keystroke to whole-program hover, {lines:,} lines", hovers, target)
        yield _latency(f"keystroke to diagnostics, {lines:,} lines", diagnostics, 450)
    yield Row("server memory, the most in those 10,000 lines", memory, "MB", 200)


def _type_for_types(buffer: Any, runs: int) -> tuple[list[float], list[float], float]:
    """In each run, type a statement into a random procedure of a generated program.

    Gives the times from each keystroke to a hover that names the record in a global table, the
    times to the diagnostics, and the most memory that the server had after a hover.
    """
    generator = random.Random(1)
    statement = "\n   item.count +:= 0"
    hovers: list[float] = []
    diagnostics: list[float] = []
    memory = 0.0
    buffer.diagnostics()
    for _ in range(runs):
        found = generator.choice(list(re.finditer(r"procedure insert_(\d+).*", buffer.text)))
        use = f"!▸stock_{found[1]} do"
        for count, character in enumerate(statement):
            buffer.splice(found.end() + count, found.end() + count, character)
            start = buffer.changed_at
            request = _send_hover(buffer, buffer.at(use))
            buffer.diagnostics()
            diagnostics.append(time.perf_counter() - start)
            _await_type(buffer, request, f"item_{found[1]}]")
            hovers.append(time.perf_counter() - start)
            memory = max(memory, _resident(buffer.client))
    return hovers, diagnostics, memory


def _send_hover(buffer: Any, position: object) -> Any:
    params = {**buffer.identifier, "position": position}
    buffer.client.write(request := buffer.client.prepare("textDocument/hover", params))
    return request


def _await_type(buffer: Any, request: Any, text: str) -> None:
    """Repeat a hover until it has some text.

    A hover whose wait runs out gives a local answer. The pause before the next doubles each time,
    so that the inference can finish in the background.
    """
    for attempt in range(_MOST_HOVERS):
        if text in buffer.client.answer(request["id"])["contents"]["value"]:
            return
        time.sleep(0.1 * 2**attempt)
        request = _send_hover(buffer, request["params"]["position"])
    raise Unavailable(f"{_MOST_HOVERS} hovers in a row gave no whole-program type")


def _write_project(folder: Path) -> str:
    """Each module is 500 lines of `seqops.icn`, renamed. Gives the text of the first."""
    whole = (LIBRARY / "seqops.icn").read_text("latin-1")
    procedures = re.findall(r"^procedure .*?^end\n", whole, re.MULTILINE | re.DOTALL)
    text = "link lists, numbers\n"
    while text.count("\n") < 500:
        text += procedures.pop(0) + "\n"
    names = re.findall(r"^procedure (\w+)", text, re.MULTILINE)
    for number in range(1, 21):
        module = re.sub(rf"\b({'|'.join(names)})\b", rf"\1_{number}", text)
        (folder / f"part{number}.icn").write_text(module, "latin-1")
    calls = "".join(f"   {names[0]}_{number}([1])\n" for number in range(1, 21))
    with (folder / "part20.icn").open("a") as last:
        last.write(f"procedure main()\n{calls}end\n")
    return (folder / "part1.icn").read_text("latin-1")


def _start(folder: Path, text: str, name: str = "seqops.icn") -> float:
    start = time.perf_counter()
    client = Client(folder, validate=False).initialize()
    client.open(name, text).diagnostics()
    elapsed = time.perf_counter() - start
    client.stop()
    return elapsed


@contextmanager
def _indexed_server(folder: Path) -> Iterator[Any]:
    client = Client(folder, validate=False).initialize()
    try:
        client.expect("$/progress", lambda params: params["value"]["kind"] == "end")
        yield client
    finally:
        client.stop()


def _repeated(text: str, times: int) -> str:
    """Copies of a module, each with its own names for the procedures."""
    names = "|".join(re.findall(r"^procedure (\w+)", text, re.MULTILINE))
    copies = (re.sub(rf"\b({names})\b", rf"\1_{number}", text) for number in range(1, times))
    return text + "".join(copies)


def _type_in(
    buffer: Any, keystrokes: int, *, infers: bool = False
) -> tuple[list[float], list[float]]:
    """Type statements into random procedures, a character at a time, and undo each.

    The times run from each keystroke to a hover beside it, and to its diagnostics. Then the
    client asks for what an editor would, which is not timed. If the server `infers` the types of
    the buffer's program, it sends the diagnostics before it answers the hover.
    """
    generator = random.Random(1)
    statement = "\n   (1 to 9) & suspend 2"
    places = [found.end() for found in re.finditer(r"^\s+return \w+$", buffer.text, re.MULTILINE)]
    hovers: list[float] = []
    diagnostics: list[float] = []
    buffer.diagnostics()
    while len(hovers) < keystrokes:
        place = generator.choice(places)
        beside = buffer.position(place - 1)
        for count, character in enumerate(statement):
            buffer.splice(place + count, place + count, character)
            start = buffer.changed_at
            request = _send_hover(buffer, beside)
            for times in (diagnostics, hovers) if infers else (hovers, diagnostics):
                if times is hovers:
                    assert buffer.client.answer(request["id"])
                else:
                    buffer.diagnostics()
                times.append(time.perf_counter() - start)
        buffer.ask("semanticTokens/full")
        buffer.ask("completion", position=beside)
        buffer.splice(place, place + len(statement), "")
        buffer.diagnostics()
    return hovers, diagnostics


def _latency(name: str, seconds: list[float], target: int) -> Row:
    slow = statistics.quantiles(seconds, n=20)[-1]
    note = f"95th percentile {1000 * slow:.0f} ms"
    return Row(name, 1000 * statistics.median(seconds), "ms", target, note)


def _resident(client: Any) -> float:
    """The server's memory in MB."""
    words = ["ps", "-o", "rss=", "-p", str(client.process.pid)]
    return int(subprocess.run(words, capture_output=True, check=True).stdout) / 1024


def _memory(folder: Path, text: str) -> Iterator[Row]:
    with _indexed_server(folder) as client:
        buffer = client.open("seqops.icn", text)
        _type_in(buffer, _EDITS // 2)
        halfway = _resident(client)
        buffer.change({"text": text})
        _type_in(buffer, _EDITS // 2)
        last = _resident(client)
    yield Row(f"server memory after {_EDITS:,} edits", last, "MB", 250)
    yield Row(f"its growth over the last {_EDITS // 2:,}", last - halfway, "MB", 5)


def _check() -> float:
    start = time.perf_counter()
    done = subprocess.run([command("icon-ls"), "check", LIBRARY], capture_output=True)
    assert done.returncode in (0, 1), done.stderr
    return time.perf_counter() - start
