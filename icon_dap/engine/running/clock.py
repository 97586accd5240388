"""Counts a run's ticks: its calls, resumptions and turns of loops."""

from __future__ import annotations

import threading
from itertools import repeat
from operator import length_hint
from typing import Any

_LONGEST = 200_000


class TickClock:
    """Compiled code takes one item of `fuel` at each tick, and calls `alarm` if there is none."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        self._namespace = namespace
        self._lock = threading.Lock()
        self._fuel = namespace["fuel"] = repeat(False, 0)
        self._empty_at = 0
        """The time when the last of the fuel is taken."""

    @property
    def now(self) -> int:
        with self._lock:
            return self._empty_at - length_hint(self._fuel)

    def count_alarm(self) -> None:
        with self._lock:
            self._empty_at += 1

    def set_alarm(self, time: float) -> None:
        """It rings at the tick that makes it this time, or sooner."""
        with self._lock:
            now = self._empty_at - length_hint(self._fuel)
            ticks = int(max(0, min(time - now - 1, _LONGEST)))
            self._fuel = self._namespace["fuel"] = repeat(False, ticks)
            self._empty_at = now + ticks

    def interrupt(self) -> None:
        """Make the next tick ring the alarm. Any thread may call it."""
        with self._lock:
            self._empty_at -= len(list(self._fuel))
