"""Data breakpoints. A variable is looked at in every port, so backtracking hides nothing."""

from __future__ import annotations

from collections.abc import Callable
from types import FrameType
from typing import Any, NamedTuple

from icon_dap.debugger.addresses import (
    Address,
    LocalAt,
    PartAt,
    ScanAt,
    find_structure,
    made_so_far,
    part_of,
    resolve,
)
from icon_dap.debugger.breakpoints import Breakpoint
from icon_dap.debugger.run import Observer, Run, Stop, this_call
from icon_dap.debugger.stacks import Stacks
from icon_runtime.inspection.display import readable
from icon_runtime.machine.code import Port, local_key
from icon_runtime.machine.reporting.frames import owner
from icon_runtime.machine.state import M
from icon_runtime.machine.values.core import Value, same
from icon_runtime.machine.values.variables import Variable

_UNDOING = (Port.SPENT, Port.REJECT, Port.FAIL, Port.RESUME)


class Watch(NamedTuple):
    address: Address | ScanAt
    name: str
    breakpoint: Breakpoint


class _Watcher(Observer):
    def __init__(self, run: Run, watch: Watch, say: Callable[[str], None] | None) -> None:
        self._run = run
        self._watch = watch
        self._say = say

    def _changed(self, number: int, old: Value, new: Value) -> Stop | None:
        name, values = self._watch.name, f"from {readable(old, 40)} to {readable(new, 40)}"
        undone = self._run.build.sites[number].port in _UNDOING
        note = f"backtracking restored {name} {values}" if undone else f"{name} changed {values}"
        return self._watch.breakpoint.reached(self._run, self._say, note)


class _SharedWatcher(_Watcher):
    def __init__(self, run: Run, watch: Watch, say: Callable[[str], None] | None) -> None:
        super().__init__(run, watch, say)
        self.flags = run.build.flags
        self._stacks = Stacks(run)
        self._structure: Value = None
        self._variable: Variable | None = None
        self._sought = False
        self._size = -1
        self._value: Value = None
        self._changes = run.changes_made
        self._find()

    def _find(self) -> None:
        """In a replay, a structure is not there at first, and gets its parts one by one."""
        address = self._watch.address
        assert not isinstance(address, ScanAt)
        if not isinstance(address, PartAt):
            self._variable = resolve(self._stacks, address)
        elif not self._sought and made_so_far(self._stacks, address.kind) >= address.serial:
            self._structure, self._sought = find_structure(self._stacks, address), True
        if isinstance(address, PartAt) and (structure := self._structure) is not None:
            size = len(getattr(structure, "entries", ())) or getattr(structure, "size", 0)
            if size != self._size:
                self._variable, self._size = part_of(structure, address.selector), size
        if self._variable:
            self._value = self._variable.get()

    def see(self, number: int, frame: FrameType, value: Value) -> Stop | None:
        if not self._variable:
            self._find()
            return None
        old, new = self._value, self._variable.get()
        self._value = new
        by_user, self._changes = self._changes != self._run.changes_made, self._run.changes_made
        return None if by_user or same(old, new) else self._changed(number, old, new)


class _LocalWatcher(_Watcher):
    """It is for the calls of one procedure at one depth of one co-expression."""

    def __init__(self, run: Run, watch: Watch, say: Callable[[str], None] | None) -> None:
        super().__init__(run, watch, say)
        assert isinstance(watch.address, LocalAt)
        place, self._procedure, name = watch.address
        self.flags = run.build.flags_in([self._procedure])
        self._key = local_key(name)
        self._call = place.coexpression, place.depth + len(place.generators)
        self._values: dict[int, Any] = {}
        """By the identity of a Python frame, which a later call may come to have."""
        self._changes = run.changes_made
        stacks = Stacks(run)
        if run.clock.now and place.coexpression in run.coexpressions:
            calls = list(stacks.calls(stacks.coexpression(place.coexpression)))
            for call in calls:
                calls += filter(None, (each.call for each in call.generators))
                if call.frame.routine.name == self._procedure:
                    self._values[id(call.frame.python)] = call.frame.read(self._key)

    def see(self, number: int, frame: FrameType, value: Value) -> Stop | None:
        site = self._run.build.sites[number]
        routine = site.routine
        if not routine or routine.name != self._procedure or routine.kind == "capture":
            return None
        frame = owner(frame)
        new = frame.f_locals.get(self._key)
        fresh = site.port is Port.CALL or (
            routine.kind == "create" and site.port is Port.START and site.node is routine.node.body
        )
        old = new if fresh else self._values.get(id(frame), new)
        self._values[id(frame)] = new
        by_user, self._changes = self._changes != self._run.changes_made, self._run.changes_made
        if by_user or same(old, new) or this_call() != self._call:
            return None
        return self._changed(number, old, new)


class _ScanWatcher(_Watcher):
    """Entering another scan changes `&subject` and `&pos`, but not those of this one."""

    def __init__(self, run: Run, watch: Watch, say: Callable[[str], None] | None) -> None:
        super().__init__(run, watch, say)
        assert isinstance(watch.address, ScanAt)
        self._keyword, self._depth = watch.address
        self.flags = run.build.flags
        self._changes = run.changes_made
        self._value: Value = None
        scans = Stacks(run).top().scans if run.clock.now else []
        if len(scans) > self._depth:
            self._value = getattr(scans[-1 - self._depth], self._keyword).get()

    def see(self, number: int, frame: FrameType, value: Value) -> Stop | None:
        site, old, new = self._run.build.sites[number], self._value, getattr(M, self._keyword)
        by_user, self._changes = self._changes != self._run.changes_made, self._run.changes_made
        if new == old or len(Stacks(self._run).top().scans) != self._depth + 1:
            return None
        self._value = new
        enters = site.port is Port.ENTER_SCAN or (site.port is Port.RESUMED and site.scans)
        return None if enters or by_user or old is None else self._changed(number, old, new)


def watcher(run: Run, watch: Watch, say: Callable[[str], None] | None) -> Observer:
    kinds = {LocalAt: _LocalWatcher, ScanAt: _ScanWatcher}
    return kinds.get(type(watch.address), _SharedWatcher)(run, watch, say)
