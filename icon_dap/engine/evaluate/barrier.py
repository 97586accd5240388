"""Ends a dry run just before it writes to a structure that existed earlier and was not saved."""

from __future__ import annotations

from collections.abc import Iterable
from types import CellType
from typing import Any

from icon_dap.engine.running.run import Run
from icon_dap.engine.watch.targets import INDIRECT, written_by
from icon_runtime.machine.state import M
from icon_runtime.machine.values.core import List, Set, Table
from icon_runtime.machine.values.files import File
from icon_runtime.machine.values.variables import peek


class Unsaved(BaseException):
    """Its argument is the structure, file or cell that was about to be written."""


class WriteBarrier:
    """The `before_write` of one dry run. A structure's serial number shows whether it is new."""

    def __init__(self, run: Run, writable: Iterable[Any]) -> None:
        """`writable` is the things that have been saved, or are the evaluation's own."""
        self._writable = set(map(id, writable))
        self._serials: dict[type, int] = {List: M.lists, Set: M.sets, Table: M.tables}
        self._serials |= {each: each.made[0] for each in run.loaded.record_types()}
        self._shares_cells = M.expressions > 0
        """Only a captured expression can reach the locals of one of the program's calls."""

    def __call__(self, target: Any, detail: Any) -> None:
        if target.__class__ is list or target.__class__ is dict:
            self._check(peek(detail))
        elif target.__class__ in INDIRECT:
            for thing, _ in written_by(target):
                self._check(thing)
        else:
            self._check(target)

    def _check(self, thing: Any) -> None:
        kind = thing.__class__
        if kind in self._serials:
            is_old = thing.serial <= self._serials[kind]
        else:
            is_old = kind is File or (kind is CellType and self._shares_cells)
        if is_old and id(thing) not in self._writable:
            raise Unsaved(thing)
