"""Identifies a point in a program's execution, so that a replay can stop at the same point."""

from __future__ import annotations

import sys
from types import FrameType
from typing import NamedTuple

from icon_runtime.machine.reporting.frames import stack
from icon_runtime.machine.state import M


class Moment(NamedTuple):
    """One visit to one port, identified in a way that holds in every run.

    The time and the site are not enough: between two ticks, the same site can be reached in several
    calls, as when a recursion returns. Either `call` or `visit` tells these visits apart.

    For example, `Moment(120, 37, (1, 3))` is port 37, reached after tick 120 and before the next,
    in the third call from the bottom of co-expression 1. `Moment(120, 37, None, 2)` is the second
    visit to port 37 after that tick. Searches use the second form, because measuring the stack is
    slow.
    """

    time: int
    """The number of ticks since the start of the run."""
    site: int
    """The port's site number."""
    call: tuple[int, int] | None = None
    """The co-expression's serial number and the depth of its stack, if they are known."""
    visit: int = 1
    """Without `call`: which visit to the site since the last tick this is, counting from 1."""

    @property
    def is_tick(self) -> bool:
        return self.site == _NO_PORT


_NO_PORT = -2

END = Moment(sys.maxsize, -1)
"""The moment at which a run has ended."""


def at_tick(time: int) -> Moment:
    """A tick, which comes before every port of its time. A window of a search can end there."""
    return Moment(time, _NO_PORT)


def current_call(top: FrameType | None = None) -> tuple[int, int]:
    """The running co-expression's serial number, and the depth of the stack that ends at `top`."""
    return M.current.serial, sum(1 for _ in stack(top))
