"""The interface for anything that can stop a run: breakpoints, steps and reverse searches."""

from __future__ import annotations

from collections.abc import Collection
from types import FrameType
from typing import NamedTuple

from icon_runtime.machine.values.core import Value


class StopCause(NamedTuple):
    """Why a run stops."""

    reason: str
    """The `reason` of the editor's `stopped` event, such as "step" or "breakpoint"."""
    note: str = ""
    """A description for the user. If it is empty, the port is described instead."""
    breakpoints: tuple[int, ...] = ()
    """The ids of the breakpoints that were hit."""


class PortObserver:
    """Is called at every port whose flags are on, even for another observer's sake."""

    starts_at = 0
    """The time before which the observer is not called, and its flags stay off."""
    flags: Collection[str] = ()
    """The flags of the ports that the observer needs: see `CompiledProcedure.flags_for`."""

    def on_port(self, number: int, frame: FrameType, value: Value) -> StopCause | None:
        """Return a cause to stop at this port, or None to go on.

        `number` is the port's site number, `frame` the Python frame that reached it, and `value`
        the value at the port, such as a result.
        """
        raise NotImplementedError
