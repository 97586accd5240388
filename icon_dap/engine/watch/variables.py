"""Watchers of the variables that have names: globals, statics, locals and keywords."""

from __future__ import annotations

from collections.abc import Iterator
from types import FrameType, GeneratorType
from typing import Any

from icon_dap.engine.inspect.addresses import GlobalAt, KeywordAt, LocalAt, ScanAddress
from icon_dap.engine.inspect.locals import LocalReader, local_reader
from icon_dap.engine.inspect.stacks import CallStacks
from icon_dap.engine.running.run import Run
from icon_dap.engine.watch.targets import INDIRECT, written_by
from icon_dap.engine.watch.watcher import ABSENT, Change, Watcher, change
from icon_runtime.analysis.effects.summary import effects_of
from icon_runtime.machine.code import (
    SITES,
    WRITES_ANYTHING,
    Port,
    Site,
    local_key,
    write_key,
    write_key_of_local,
)
from icon_runtime.machine.reporting.frames import is_outlined, procedure_frame
from icon_runtime.machine.state import M
from icon_runtime.machine.values.core import Value


class GlobalWatcher(Watcher):
    """Watches a global or a static."""

    def __init__(self, run: Run, address: GlobalAt) -> None:
        super().__init__(run)
        namespace, key = run.loaded.namespace, address.key
        self._key = key
        self._value: Value = None
        self.flags = write_key(key), WRITES_ANYTHING
        self.probe = lambda target, detail: namespace.get(key) is not self._value

    def reset(self) -> None:
        # A global that only the user's expressions name may be missing from a replay.
        self._value = self.run.loaded.namespace.get(self._key)

    def check(self, number: int, frame: FrameType) -> Change | None:
        old = self._value
        self.reset()
        return change(old, self._value)


class LocalWatcher(Watcher):
    """Watches a local, in the calls of one procedure at one depth of one co-expression.

    It reads the local where an assignment to it starts, and compares after the assignment. A
    captured expression can assign to it in any call, so then every port of the procedure is used.
    """

    def __init__(self, run: Run, address: LocalAt) -> None:
        super().__init__(run)
        call_id, self._procedure, name = address
        self._key = local_key(name)
        self._coexpression = call_id.coexpression
        self._depth = call_id.depth + len(call_id.generators)
        self._values: dict[int, Value] = {}
        """The last value seen, by the `id` of a Python frame. A later call may reuse an `id`."""
        self._readers: dict[int, LocalReader] = {}
        """By the `id` of the code, which the build keeps alive."""
        own = (write_key_of_local(self._procedure, each) for each in (name, ""))
        self.flags = self._writes = frozenset({*own, WRITES_ANYTHING})
        scope = run.build.linked.get(self._procedure)
        self._is_shared = bool(scope and effects_of(scope).captures)
        if self._is_shared:
            self.flags = run.build.flags_in([self._procedure])

        def probe(target: Any, detail: Any) -> bool:
            if target.__class__ in INDIRECT:
                return any(key is None for _, key in written_by(target))
            return target.__class__ is str and target == name

        self.probe = probe

    def reset(self) -> None:
        self._values = {id(frame): frame.f_locals[self._key] for frame in self._frames()}

    def _frames(self) -> Iterator[FrameType]:
        """The Python frames of the co-expression's calls, running or suspended, down to the depth.

        The run may be at a tick, where the sites do not say which generators are suspended.
        """
        if not (coexpression := self.run.coexpressions.get(self._coexpression)):
            return
        running = [*CallStacks(self.run).frames(coexpression)][-self._depth :]
        pending = [part for frame in running for part in frame.parts]
        pending += _frames_among([coexpression.results])
        seen = set()
        while pending:
            if (frame := pending.pop()) not in seen:
                seen.add(frame)
                if self._key in (names := frame.f_locals):
                    yield frame
                pending += _frames_among([*names.values()])

    def check(self, number: int, frame: FrameType) -> Change | None:
        site = self.run.build.sites[number]
        if not self._is_shared and self._writes.isdisjoint(site.writes):
            return None
        routine = site.routine
        if not routine or routine.name != self._procedure or routine.kind == "capture":
            return None
        frame = procedure_frame(frame)
        if M.current.serial != self._coexpression or not _has_depth(frame, self._depth):
            return None
        old = self._values.get(id(frame), ABSENT)
        if not (read := self._readers.get(id(code := frame.f_code))):
            read = self._readers[id(code)] = local_reader(code, self._key)
        new = self._values[id(frame)] = read(frame)
        is_first = _begins_call(site) if self._is_shared else site.port is Port.START
        return None if is_first or old is ABSENT else change(old, new)


def _frames_among(things: list[Any]) -> Iterator[FrameType]:
    """The frames of the generators among some things, and of those that they delegate to."""
    for thing in things:
        while isinstance(thing, GeneratorType) and thing.gi_frame:
            yield thing.gi_frame
            thing = thing.gi_yieldfrom


def _has_depth(frame: FrameType | None, depth: int) -> bool:
    while frame and depth >= 0:
        if SITES in frame.f_globals and not is_outlined(frame):
            depth -= 1
        frame = frame.f_back
    return depth == 0


def _begins_call(site: Site) -> bool:
    routine = site.routine
    if routine and routine.kind == "create":
        return site.port is Port.START and site.node is routine.node.body
    return site.port is Port.CALL


class KeywordWatcher(Watcher):
    """Watches a keyword. Many operations change one without naming it, so every port is used."""

    def __init__(self, run: Run, address: KeywordAt) -> None:
        super().__init__(run)
        self.flags = run.build.flags
        self._keyword = address.name
        self._value: Value = None

    def reset(self) -> None:
        self._value = getattr(M, self._keyword)

    def check(self, number: int, frame: FrameType) -> Change | None:
        old = self._value
        self.reset()
        return change(old, self._value)


class ScanWatcher(Watcher):
    """Watches `&subject` or `&pos` at one depth. Entering another scan is not a change."""

    def __init__(self, run: Run, address: ScanAddress) -> None:
        super().__init__(run)
        self.flags = run.build.flags
        self._keyword, self._depth = address
        self._value: Value = None
        self._is_sure = False
        """Whether `_value` is known to be that of the scan at the depth."""

    def reset(self) -> None:
        # At a tick the sites do not say which scans are open, so the next port settles it.
        self._value, self._is_sure = getattr(M, self._keyword), False

    def check(self, number: int, frame: FrameType) -> Change | None:
        site, old, new = self.run.build.sites[number], self._value, getattr(M, self._keyword)
        if new == old and self._is_sure:
            return None
        scans, was_sure, self._is_sure = CallStacks(self.run).top().scans, self._is_sure, True
        if len(scans) != self._depth + 1:
            if not was_sure:
                outer = scans[-1 - self._depth] if len(scans) > self._depth else None
                self._value = getattr(outer, self._keyword).get() if outer else None
            return None
        self._value = new
        enters = site.port is Port.ENTER_SCAN or (site.port is Port.RESUMED and site.scans)
        return None if enters or old is None else change(old, new)
