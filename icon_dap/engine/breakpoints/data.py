"""Data breakpoints: they stop at the first port after a change, and say what the change was."""

from __future__ import annotations

import re
from collections.abc import Callable
from types import FrameType
from typing import NamedTuple

from icon_dap.engine.breakpoints.conditions import Breakpoint, BreakpointTest
from icon_dap.engine.inspect.addresses import StructureAt
from icon_dap.engine.running.observer import PortObserver, StopCause
from icon_dap.engine.running.run import Run
from icon_dap.engine.watch.kinds import WatchedAddress, watcher_for
from icon_dap.engine.watch.watcher import ABSENT, Change, Watcher
from icon_runtime.inspection.display import readable
from icon_runtime.machine.code import Port
from icon_runtime.machine.values.core import List, RecordValue, Set, Value

_UNDOING = (Port.DEPLETED, Port.REJECT, Port.FAIL, Port.RESUME)
"""A change first seen at one of these ports is reported as made by backtracking."""


class DataBreakpoint(NamedTuple):
    """It is plain data, and can be pickled."""

    address: WatchedAddress
    name: str
    breakpoint: Breakpoint
    contents: StructureAt | None = None
    """For a variable, the structure that it held when the breakpoint was set. It is watched too."""


class DataObserver(PortObserver):
    """Reports the changes from the moment that it is made, except for the user's own edits."""

    def __init__(
        self, run: Run, watched: DataBreakpoint, log: Callable[[str], None] | None
    ) -> None:
        self._watchers: list[tuple[Watcher, bool]] = []
        """Each watcher, and whether it watches all the parts of a structure."""
        for address in filter(None, (watched.address, watched.contents)):
            self._watchers.append((watcher_for(run, address), isinstance(address, StructureAt)))
        self._sites = run.build.sites
        self._name = watched.name
        self._test = BreakpointTest(watched.breakpoint, run, log)
        self.flags = {flag for watcher, _ in self._watchers for flag in watcher.flags}

    def __del__(self) -> None:
        for watcher, _ in self._watchers:
            watcher.close()

    def on_port(self, number: int, frame: FrameType, value: Value) -> StopCause | None:
        found = None
        for watcher, is_whole in self._watchers:
            if (change := watcher.check(number, frame)) and not found:
                found = change, is_whole
        if not (found and (stop := self._test.reached(number, frame))):
            return None
        undone = self._sites[number].port in _UNDOING
        return stop if stop.note else stop._replace(note=_described(self._name, *found, undone))


def _described(name: str, change: Change, is_whole: bool, undone: bool) -> str:
    old, new, structure, key, others = change
    before, after = (readable(each, 40) if each is not ABSENT else "" for each in (old, new))
    if isinstance(structure, Set):
        return f"{readable(key, 40)} was {'added to' if after else 'removed from'} " + (
            name.removeprefix("!") if is_whole else readable(structure)
        )
    if is_whole:
        name = _part_name(name.removeprefix("!"), change)
    if not before:
        text = f"{name} was created {'with' if structure else 'as'} {after}"
    elif not after:
        text = f"{name} was removed; it held {before}"
    elif undone:
        return f"backtracking restored {name} from {before} to {after}"
    else:
        text = f"{name} changed from {before} to {after}"
    given = re.search(r"\[(\d+)\]$", name)
    if isinstance(structure, List) and after and given and int(given[1]) != key:
        text += f"; it is element {key} at this point"
    return text + f" (and {others} more)" * bool(others)


def _part_name(name: str, change: Change) -> str:
    if change.structure is None:
        return name
    if isinstance(change.structure, RecordValue):
        return f"{name}.{change.key}"
    return f"{name}[{readable(change.key, 40)}]"
