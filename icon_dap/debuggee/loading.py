"""The program that a launch names, and the world that it is to run in."""

from __future__ import annotations

import io
import os
from typing import IO, cast

from icon_dap.debuggee.console import Console, ConsoleStream
from icon_dap.debuggee.positions import Positions
from icon_dap.debugger import Refusal
from icon_dap.launch import Launch
from icon_runtime.machine.host import SystemHost
from icon_runtime.program.loader import SearchPath, UnreadableSource, load_source
from icon_runtime.program.model import Program
from icon_runtime.syntax import files
from icon_runtime.translation import faults


class Faulty(Refusal):
    """The program does not translate. The console has been told why."""


def set_environment(launch: Launch) -> None:
    """It is the process's own, which knows whether the system heeds the case of names."""
    for name, value in launch.env.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value


def load(launch: Launch, console: Console, positions: Positions) -> Program:
    try:
        source = files.read(launch.program, launch.name)
    except UnreadableSource as error:
        raise Refusal(str(error)) from None
    program = load_source(source, SearchPath.from_environment(None, launch.cwd, launch.ipath))
    problems = faults(program, strict=launch.strict)
    for problem in problems:
        span = problem.span
        where = {"source": positions.source(span.source), **positions.start(span)}
        console.say(str(problem), "stderr", **where)
    if problems:
        more = f" (and {len(problems) - 1} more)" * (len(problems) > 1)
        raise Faulty(f"{problems[0]}{more}")
    return program


def world(launch: Launch, console: Console) -> SystemHost:
    stdin: IO[bytes] | None = None if launch.in_terminal else io.BytesIO()
    if launch.stdin:
        try:
            stdin = open(launch.stdin, "rb")  # noqa: SIM115 - it is the program's to its end
        except OSError as error:
            raise Refusal(f"cannot read {launch.stdin} for `stdin`: {error.strerror}") from None
    stdout, stderr = (
        None if launch.in_terminal else cast(IO[bytes], ConsoleStream(console, name))
        for name in ("stdout", "stderr")
    )
    return SystemHost(stdin, stdout, stderr, cwd=launch.cwd)
