"""TODO."""

from __future__ import annotations

import sys
from types import FrameType
from typing import NamedTuple

from icon_runtime.machine.reporting.frames import stack
from icon_runtime.machine.state import M


class Moment(NamedTuple):
    """A moment of a run. Between two ticks, a site recurs only in different calls."""

    time: int
    site: int
    call: tuple[int, int] | None = None
    """The co-expression's serial number and the depth of its stack, where these are known."""
    visit: int = 1
    """Otherwise, how many times the site has been reached since the tick."""


END = Moment(sys.maxsize, -1)


def current_call(top: FrameType | None = None) -> tuple[int, int]:
    return M.current.serial, sum(1 for _ in stack(top))
