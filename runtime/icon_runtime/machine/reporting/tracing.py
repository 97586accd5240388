"""The messages of `&trace`, and the call depth for `&level`.

The compiler emits calls to these functions only if the program can turn tracing on, or mentions
`&level`.
"""

from __future__ import annotations

from itertools import islice
from typing import Any

from icon_runtime.machine.code import Site
from icon_runtime.machine.reporting.frames import Frame, stack
from icon_runtime.machine.reporting.image import brief
from icon_runtime.machine.state import M
from icon_runtime.machine.values.coexpressions import CoExpression
from icon_runtime.machine.values.core import FAIL


def _take_message() -> bool:
    """Whether to print a message. Each message decrements `&trace`, and tracing stops at 0."""
    if not M.trace:
        return False
    M.trace -= 1
    return True


def _show(where: tuple[str, int] | None, text: str) -> None:
    heading = f"{where[0][-13:]:<13}: {where[1]:4}  " if where else f"{'':13}:       "
    M.errout.write(f"{heading}{'| ' * M.level}{text}\n")


def _where(site: Site | None) -> tuple[str, int] | None:
    return (site.file, site.line) if site else None


def _current_call() -> tuple[Frame, Site | None]:
    """The running call, and where it was made."""
    frame, *callers = islice(stack(), 2)
    return frame, callers[0].site if callers else None


def trace_call() -> None:
    if _take_message():
        frame, caller = _current_call()
        arguments = ",".join(map(brief, frame.arguments()))
        _show(caller.reported if caller else None, f"{frame.routine.name}({arguments})")
    M.level += 1


def trace_leaving(verb: str, result: Any) -> None:
    """Trace a return, suspension or failure. `verb` is the word to print."""
    M.level -= 1
    if _take_message():
        frame, caller = _current_call()
        shown = "" if result is FAIL else " " + brief(result)
        _show(_where(frame.site), f"{frame.routine.name} {verb}{shown}")
        M.latest = _where(caller)


def trace_resumption() -> None:
    if _take_message():
        _show(M.latest, f"{_current_call()[0].routine.name} resumed")
    M.level += 1


def _trace_switch(action: str, target: Any) -> None:
    if isinstance(target, CoExpression) and _take_message():
        frame = _current_call()[0]
        _show(
            _where(frame.site),
            f"{frame.routine.name}; co-expression_{M.current.serial} {action} "
            f"co-expression_{target.serial}",
        )


def trace_activation(transmitted: Any, target: Any) -> None:
    _trace_switch(f": {brief(transmitted)} @", target)


def trace_coexpression_result(result: Any) -> None:
    """Trace a co-expression's result or failure, as it returns to its activator."""
    _trace_switch(
        "failed to" if result is FAIL else f"returned {brief(result)} to", M.current.source
    )
