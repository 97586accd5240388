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

    The tick budget is an iterator, the global `fuel`. At each tick, compiled code takes an item
    from it, or calls the global `alarm` if it is empty.
    """

    def __init__(self, namespace: dict[str, Any]) -> None:
        self._namespace = namespace
        self._lock = threading.Lock()
        self._fuel = namespace["fuel"] = repeat(False, 0)
        self._empty_at = 0
        """The time at which the last item of `fuel` is taken."""

    @property
    def now(self) -> int:
        with self._lock:
            return self._empty_at - length_hint(self._fuel)

    def count_alarm(self) -> None:
        """Count the tick that called `alarm`, which took nothing from `fuel`."""
        with self._lock:
            self._empty_at += 1

    def set_alarm(self, time: float) -> None:
        """Refill the budget so that `alarm` is called by the tick that reaches `time`."""
        with self._lock:
            now = self._empty_at - length_hint(self._fuel)
            ticks = int(max(0, min(time - now - 1, _LONGEST)))
            self._fuel = self._namespace["fuel"] = repeat(False, ticks)
            self._empty_at = now + ticks

    def interrupt(self) -> None:
        """Empty the budget, so that the next tick calls `alarm`. Any thread may call this."""
        with self._lock:
            self._empty_at -= len(list(self._fuel))
