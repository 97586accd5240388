"""The interface of a watcher, and a run's watchers, whose probes compiled code calls."""

from __future__ import annotations

from collections.abc import Callable, Collection
from types import FrameType
from typing import Any, NamedTuple

from icon_dap.engine.running.run import Run
from icon_runtime.machine.values.core import FAIL, Value, same

ABSENT = FAIL
"""Stands for the value of a part, or for a structure, that does not exist."""
_WATCHERS = "$watchers"
"""The key of a run's watchers in its namespace."""

Probe = Callable[[Any, Any], bool]
"""Is given the target of a write that has just been made. False means that nothing has changed."""


class Change(NamedTuple):
    """A change of value, a creation or a removal. One of `old` and `new` may be `ABSENT`."""

    old: Value
    new: Value
    structure: Value = None
    """The structure that has the changed part, if it is a part that has changed."""
    key: Value = None
    """The part's subscript, key or field name, or the member of a set."""
    others: int = 0
    """How many other parts the same operation has changed."""


def change(old: Value, new: Value, structure: Value = None, key: Value = None) -> Change | None:
    return None if same(old, new) else Change(old, new, structure, key)


def _never(target: Any, detail: Any) -> bool:
    return False


class Watcher:
    """Watches one address in one run, from when it is opened until it is closed."""

    flags: Collection[str] = ()
    """The flags and write keys that an observer must ask for. They are fixed once it is open."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.probe: Probe = _never

    def open(self) -> None:
        watchers_of(self.run).append(self)
        self.reset()
        self.set_probe(self.probe)

    def close(self) -> None:
        if self in (watchers := watchers_of(self.run)):
            watchers.remove(self)
            self.set_probe(_never)

    def reset(self) -> None:
        """Take the present state as the one to compare with."""
        raise NotImplementedError

    def check(self, number: int, frame: FrameType) -> Change | None:
        """What has changed since the last call. Call this at every port that is reported."""
        raise NotImplementedError

    def set_probe(self, probe: Probe) -> None:
        self.probe = probe
        joined, *others = [each.probe for each in watchers_of(self.run)] or [_never]
        for other in others:
            joined = _both(joined, other)
        self.run.loaded.namespace["after_write"] = joined


def _both(first: Probe, second: Probe) -> Probe:
    # A probe may note the target, so both must be called.
    return lambda target, detail: first(target, detail) | second(target, detail)


def watchers_of(run: Run) -> list[Watcher]:
    watchers: list[Watcher] = run.loaded.namespace.setdefault(_WATCHERS, [])
    return watchers
