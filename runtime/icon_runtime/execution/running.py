"""Runs a loaded program, and reports how it ended."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from icon_runtime.machine.host.requests import from_os
from icon_runtime.machine.operations.invocation import invoke
from icon_runtime.machine.reporting.frames import Frame, unwound
from icon_runtime.machine.reporting.report import FAULTS, as_icon_error, error_report, listing
from icon_runtime.machine.state import M
from icon_runtime.machine.values.conversions import as_word
from icon_runtime.machine.values.core import ProcedureValue, new_list
from icon_runtime.machine.values.errors import IconError, ProgramExit, Stopped


class Ending(NamedTuple):
    """How a run ended: normally, by `exit`, by `stop`, or with a run-time error."""

    status: int
    error: IconError | None = None
    frames: Sequence[Frame] = ()
    """The calls in progress at the end, innermost first. Their variables are intact."""
    exited: bool = False
    """Whether the program called `exit` or `stop`, or wrote to a broken pipe."""
    message: str | None = None
    """The text that `stop` wrote, if the program called `stop`."""


def run(work: Callable[[], object]) -> Ending:
    """Call `work` as the co-expression `&main`, and turn an exit or an error into an `Ending`."""
    M.current = M.main
    try:
        M.scheduler.run(work)
    except ProgramExit as end:
        message = end.message if isinstance(end, Stopped) else None
        return Ending(end.status, None, unwound(end.__traceback__), True, message)
    except FAULTS as fault:
        frames = unwound(fault.__traceback__)
        return Ending(1, as_icon_error(fault, frames), frames)
    return Ending(0)


def run_main(name: str, arguments: Sequence[str]) -> Ending:
    """Call the program's `main`. `name` and `arguments` are as the operating system gave them."""
    M.progname = from_os(name)
    M.trace = as_word(M.host.getenv("TRACE")) or 0
    main = M.globals["main"].get()
    if not isinstance(main, ProcedureValue):
        return Ending(1, IconError(117))
    given = [new_list([*map(from_os, arguments)])] if main.arity > 0 else [None]
    # Whether main returns, fails or suspends, the program ends.
    return run(lambda: next(iter(invoke(main, given)), None))


def conclude(ending: Ending) -> int:
    """Write any error report and `&dump` listing, close all files, and return the exit status."""
    with suppress(ProgramExit):
        if ending.error:
            M.host.write(2, error_report(ending.error, ending.frames))
        if M.dump:
            heading = f"co-expression #{M.current.serial}({M.current.size})"
            M.host.write(2, f"\nTermination dump:\n\n{heading}\n{listing(ending.frames)}")
    M.host.finish()
    return ending.status
