"""The messages of `&trace`.

Compiled code calls these functions only while `&trace` is not zero.
"""

from __future__ import annotations

from itertools import islice
from typing import Any

from icon_runtime.machine.code import Site
from icon_runtime.machine.reporting.frames import Frame, call_level, stack
from icon_runtime.machine.reporting.image import brief
from icon_runtime.machine.state import M
from icon_runtime.machine.values.coexpressions import CoExpression
from icon_runtime.machine.values.core import FAIL


def _show(
    where: tuple[str, int] | None, text: str, result: Any = FAIL, *, own_call: bool = True
) -> None:
    """Print a message, and decrement `&trace`. One about a call is at its caller's level."""
    M.trace -= 1
    # The result may be `&trace` itself, so it is read after the decrement.
    text += "" if result is FAIL else " " + brief(result)
    heading = f"{where[0][-13:]:<13}: {where[1]:4}  " if where else f"{'':13}:       "
    M.errout.write(f"{heading}{'| ' * (call_level() - own_call)}{text}\n")


def _where(site: Site | None) -> tuple[str, int] | None:
    return (site.file, site.line) if site else None


def _current_call() -> tuple[Frame, Site | None]:
    """The running call, and where it was made."""
    frame, *callers = islice(stack(), 2)
    return frame, callers[0].site if callers else None


def trace_call() -> None:
    frame, caller = _current_call()
    arguments = ",".join(map(brief, frame.arguments()))
    _show(caller.reported if caller else None, f"{frame.routine.name}({arguments})")


def trace_leaving(verb: str, result: Any) -> None:
    """Trace a return, suspension or failure. `verb` is the word to print."""
    frame, caller = _current_call()
    _show(_where(frame.site), f"{frame.routine.name} {verb}", result)
    M.latest, M.traced_result = _where(caller), result


def trace_resumption() -> None:
    _show(M.latest, f"{_current_call()[0].routine.name} resumed")


def _trace_switch(action: str, target: Any) -> None:
    if isinstance(target, CoExpression):
        frame = _current_call()[0]
        _show(
            _where(frame.site),
            f"{frame.routine.name}; co-expression_{M.current.serial} {action} "
            f"co-expression_{target.serial}",
            own_call=False,
        )


def trace_activation(transmitted: Any, target: Any) -> None:
    _trace_switch(f": {brief(transmitted)} @", target)


def trace_coexpression_result(result: Any) -> None:
    """Trace a co-expression's result or failure, as it returns to its activator."""
    _trace_switch(
        "failed to" if result is FAIL else f"returned {brief(result)} to", M.current.source
    )
