"""Data breakpoints. The variable is checked at every port, so changes by backtracking are seen."""

from __future__ import annotations

from collections.abc import Callable
from types import FrameType
from typing import Any, NamedTuple

from icon_dap.engine.breakpoints.conditions import Breakpoint
from icon_dap.engine.inspect.addresses import (
    Address,
    LocalAt,
    PartAt,
    ScanAddress,
    count_created,
    find_structure,
    part_of,
    resolve,
)
from icon_dap.engine.inspect.stacks import CallStacks
from icon_dap.engine.running.moments import current_call
from icon_dap.engine.running.observer import PortObserver, StopCause
from icon_dap.engine.running.run import Run
from icon_runtime.inspection.display import readable
from icon_runtime.machine.code import Port, local_key
from icon_runtime.machine.reporting.frames import procedure_frame
from icon_runtime.machine.state import M
from icon_runtime.machine.values.core import Value, same
from icon_runtime.machine.values.variables import Variable

_UNDOING = (Port.DEPLETED, Port.REJECT, Port.FAIL, Port.RESUME)
"""A change first seen at one of these ports is reported as made by backtracking."""


class DataBreakpoint(NamedTuple):
    address: Address | ScanAddress
    name: str
    breakpoint: Breakpoint


class _DataObserver(PortObserver):
    """The base of the observers below. They ignore changes made by the user's own edits."""

    def __init__(
        self, run: Run, watched: DataBreakpoint, log: Callable[[str], None] | None
    ) -> None:
        self._run = run
        self._watched = watched
        self._log = log

    def _changed(self, number: int, old: Value, new: Value) -> StopCause | None:
        name, values = self._watched.name, f"from {readable(old, 40)} to {readable(new, 40)}"
        undone = self._run.build.sites[number].port in _UNDOING
        note = f"backtracking restored {name} {values}" if undone else f"{name} changed {values}"
        return self._watched.breakpoint.reached(self._run, self._log, note)


class _VariableObserver(_DataObserver):
    """Watches a global, a static, a keyword or a part of a structure."""

    def __init__(
        self, run: Run, watched: DataBreakpoint, log: Callable[[str], None] | None
    ) -> None:
        super().__init__(run, watched, log)
        self.flags = run.build.flags
        self._stacks = CallStacks(run)
        self._structure: Value = None
        self._variable: Variable | None = None
        self._sought = False
        self._size = -1
        self._value: Value = None
        self._edits_seen = run.edits_applied
        self._find()

    def _find(self) -> None:
        """Try to resolve the address. In a replay, the structure or its part may not exist yet."""
        address = self._watched.address
        assert not isinstance(address, ScanAddress)
        if not isinstance(address, PartAt):
            self._variable = resolve(self._stacks, address)
        elif not self._sought and count_created(self._stacks, address.kind) >= address.serial:
            self._structure, self._sought = find_structure(self._stacks, address), True
        if isinstance(address, PartAt) and (structure := self._structure) is not None:
            size = len(getattr(structure, "entries", ())) or getattr(structure, "size", 0)
            if size != self._size:
                self._variable, self._size = part_of(structure, address.selector), size
        if self._variable:
            self._value = self._variable.get()

    def on_port(self, number: int, frame: FrameType, value: Value) -> StopCause | None:
        if not self._variable:
            self._find()
            return None
        old, new = self._value, self._variable.get()
        self._value = new
        by_user, self._edits_seen = (
            self._edits_seen != self._run.edits_applied,
            self._run.edits_applied,
        )
        return None if by_user or same(old, new) else self._changed(number, old, new)


class _LocalObserver(_DataObserver):
    """Watches a local, in the calls of one procedure at one depth of one co-expression."""

    def __init__(
        self, run: Run, watched: DataBreakpoint, log: Callable[[str], None] | None
    ) -> None:
        super().__init__(run, watched, log)
        assert isinstance(watched.address, LocalAt)
        call_id, self._procedure, name = watched.address
        self.flags = run.build.flags_in([self._procedure])
        self._key = local_key(name)
        self._call = call_id.coexpression, call_id.depth + len(call_id.generators)
        self._values: dict[int, Any] = {}
        """The last value seen, by the `id` of a Python frame. A later call may reuse an `id`."""
        self._edits_seen = run.edits_applied
        stacks = CallStacks(run)
        if run.clock.now and call_id.coexpression in run.coexpressions:
            calls = list(stacks.calls(stacks.coexpression(call_id.coexpression)))
            for call in calls:
                calls += filter(None, (each.call for each in call.generators))
                if call.frame.routine.name == self._procedure:
                    self._values[id(call.frame.python)] = call.frame.read(self._key)

    def on_port(self, number: int, frame: FrameType, value: Value) -> StopCause | None:
        site = self._run.build.sites[number]
        routine = site.routine
        if not routine or routine.name != self._procedure or routine.kind == "capture":
            return None
        frame = procedure_frame(frame)
        new = frame.f_locals.get(self._key)
        fresh = site.port is Port.CALL or (
            routine.kind == "create" and site.port is Port.START and site.node is routine.node.body
        )
        old = new if fresh else self._values.get(id(frame), new)
        self._values[id(frame)] = new
        by_user, self._edits_seen = (
            self._edits_seen != self._run.edits_applied,
            self._run.edits_applied,
        )
        if by_user or same(old, new) or current_call() != self._call:
            return None
        return self._changed(number, old, new)


class _ScanObserver(_DataObserver):
    """Watches `&subject` or `&pos` at one depth. Entering another scan is not a change."""

    def __init__(
        self, run: Run, watched: DataBreakpoint, log: Callable[[str], None] | None
    ) -> None:
        super().__init__(run, watched, log)
        assert isinstance(watched.address, ScanAddress)
        self._keyword, self._depth = watched.address
        self.flags = run.build.flags
        self._edits_seen = run.edits_applied
        self._value: Value = None
        scans = CallStacks(run).top().scans if run.clock.now else []
        if len(scans) > self._depth:
            self._value = getattr(scans[-1 - self._depth], self._keyword).get()

    def on_port(self, number: int, frame: FrameType, value: Value) -> StopCause | None:
        site, old, new = self._run.build.sites[number], self._value, getattr(M, self._keyword)
        by_user, self._edits_seen = (
            self._edits_seen != self._run.edits_applied,
            self._run.edits_applied,
        )
        if new == old or len(CallStacks(self._run).top().scans) != self._depth + 1:
            return None
        self._value = new
        enters = site.port is Port.ENTER_SCAN or (site.port is Port.RESUMED and site.scans)
        return None if enters or by_user or old is None else self._changed(number, old, new)


def data_observer(
    run: Run, watched: DataBreakpoint, log: Callable[[str], None] | None
) -> PortObserver:
    """A new observer of the right kind for a data breakpoint's address."""
    kinds = {LocalAt: _LocalObserver, ScanAddress: _ScanObserver}
    return kinds.get(type(watched.address), _VariableObserver)(run, watched, log)
