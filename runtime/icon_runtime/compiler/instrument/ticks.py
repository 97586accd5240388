"""Ticks: the clock that replay and time budgets count in.

There is a tick at each call, each resumption and each turn of a loop, so no code runs for long
without one. A tick takes an item from the iterator `tick_budget`, and calls `on_budget_spent` when
that runs out.
"""

from __future__ import annotations

from icon_runtime.compiler.emit.emitter import Emitter


class TickWriter:
    def __init__(self, code: Emitter, *, enabled: bool) -> None:
        self._code = code
        self._enabled = enabled

    def emit(self) -> None:
        if self._enabled:
            self._code.emit("if next(tick_budget, True): on_budget_spent()")
