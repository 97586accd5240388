"""TODO."""

from __future__ import annotations

from collections.abc import Collection
from types import FrameType
from typing import NamedTuple

from icon_runtime.machine.values.core import Value


class StopCause(NamedTuple):
    reason: str
    note: str = ""
    breakpoints: tuple[int, ...] = ()


class PortObserver:
    """Sees the ports whose flags are on: its own, and those of other observers."""

    starts_at = 0
    """It sees nothing before this time."""
    flags: Collection[str] = ()

    def on_port(self, number: int, frame: FrameType, value: Value) -> StopCause | None:
        raise NotImplementedError
