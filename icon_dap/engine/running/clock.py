"""Counts a run's ticks: its calls, resumptions and turns of loops."""

from __future__ import annotations

import threading
from itertools import repeat
from operator import length_hint
from typing import Any

_LONGEST = 200_000
"""The largest tick budget, so that the debugger gets control regularly."""


class TickClock:
    """A run's time in ticks, which is the same in every replay.

    The tick budget is an iterator, the global `tick_budget`. At each tick, compiled code takes an
    item from it, or calls the global `on_budget_spent` if it is empty.
    """

    def __init__(self, namespace: dict[str, Any]) -> None:
        self._namespace = namespace
        self._lock = threading.Lock()
        self._budget = namespace["tick_budget"] = repeat(False, 0)
        self._empty_at = 0
        """The time at which the last item of `tick_budget` is taken."""

    @property
    def now(self) -> int:
        with self._lock:
            return self._empty_at - length_hint(self._budget)

    def renew_lock(self) -> None:
        """After a fork, replace the lock, which a thread that is now gone may have held."""
        self._lock = threading.Lock()

    def count_last_tick(self) -> None:
        """Count the tick that called `on_budget_spent`, which took nothing from `tick_budget`."""
        with self._lock:
            self._empty_at += 1

    def set_deadline(self, time: float) -> None:
        """Refill the budget, so that the tick that reaches `time` calls `on_budget_spent`."""
        with self._lock:
            now = self._empty_at - length_hint(self._budget)
            ticks = int(max(0, min(time - now - 1, _LONGEST)))
            self._budget = self._namespace["tick_budget"] = repeat(False, ticks)
            self._empty_at = now + ticks

    def interrupt(self) -> None:
        """Empty the budget, so that the next tick calls `on_budget_spent`. Thread-safe."""
        with self._lock:
            self._empty_at -= len(list(self._budget))
