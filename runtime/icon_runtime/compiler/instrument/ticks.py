"""Ticks: the clock that replay and time budgets count in.

There is a tick at each call, at each turn of a loop, and between any two results of a generator, so
no code runs for long without one. A tick takes an item from the iterator `tick_budget`, and calls
`on_budget_spent` when that runs out.
"""

from __future__ import annotations

from icon_runtime.compiler.emit.emitter import Emitter
from icon_runtime.compiler.ir import templates


class TickWriter:
    def __init__(self, code: Emitter, *, enabled: bool) -> None:
        self._code = code
        self._enabled = enabled

    def emit(self) -> None:
        if self._enabled:
            # This is faster than a call of `next`.
            pattern = "for x in tick_budget: break\nelse: on_budget_spent()"
            self._code.emit(pattern, x=templates.name(templates.SCRATCH))
