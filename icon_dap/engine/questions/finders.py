"""The searches that questions are made of. Each runs in a replay, and gives plain data."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection
from types import FrameType
from typing import NamedTuple, TypeVar

from icon_dap.engine.inspect.rows import around
from icon_dap.engine.inspect.stacks import CallStacks
from icon_dap.engine.questions.events import (
    CallKey,
    Event,
    How,
    Keyword,
    Part,
    Snapshot,
    Target,
    Write,
    snapshot,
)
from icon_dap.engine.questions.operands import is_dead_end, operands
from icon_dap.engine.questions.shadow import UNKNOWN, CallShadow, Shadow
from icon_dap.engine.questions.writes import WriteDetector
from icon_dap.engine.replay.finders import MomentFinder
from icon_dap.engine.running.build import WAITING_SITE
from icon_dap.engine.running.moments import Moment
from icon_dap.engine.running.observer import StopCause
from icon_dap.engine.running.run import Run
from icon_runtime.inspection.narration import contains
from icon_runtime.machine.code import Port, Site
from icon_runtime.machine.reporting.frames import stack
from icon_runtime.machine.state import M
from icon_runtime.machine.values.core import Table, Value, same, to_key
from icon_runtime.syntax import tree

_T = TypeVar("_T")
_WITH_VALUE = (Port.RESULT, Port.RETURN, Port.SUSPEND, Port.PRODUCE, Port.ACTIVATE)
_FAILING = (Port.REJECT, Port.DEPLETED, Port.FAIL)
_FIRST_WRITES = (How.MADE, How.CALLED, How.COPIED)


class Ports(NamedTuple):
    """Some ports, with their flags, since a replay may not have compiled their procedures yet."""

    sites: frozenset[int] | None
    """None means every port."""
    flags: Collection[str]


class _Finder(MomentFinder[_T]):
    """Considers only some ports. With `inclusive`, that of the moment `now` is among them."""

    def __init__(self, run: Run, now: Moment, since: int, ports: Ports, inclusive: bool) -> None:
        super().__init__(run, now, since, ports.flags)
        self.shadow = Shadow()
        self._present = now
        self._wanted = ports.sites
        self._inclusive = inclusive

    def on_port(self, number: int, frame: FrameType, value: Value) -> StopCause | None:
        is_wanted = self._wanted is None or number in self._wanted
        if not is_wanted and number != self._present.site:
            return None
        stop = super().on_port(number, frame, value)
        if stop and self._inclusive and number != WAITING_SITE:
            self.consider(self._present, frame, value)
        return stop

    def consider(self, moment: Moment, frame: FrameType, value: Value) -> None:
        if self._wanted is None or moment.site in self._wanted:
            self.visit(moment, self.run.build.sites[moment.site], frame, value)

    def visit(self, moment: Moment, site: Site, frame: FrameType, value: Value) -> None:
        raise NotImplementedError


def known(value: Value) -> Snapshot | None:
    return None if value is UNKNOWN else snapshot(value)


def _operand_values(call: CallShadow, site: Site) -> list[Value]:
    if site.port is Port.CALL:
        return [*map(call.read, call.routine.parameters)]
    starts_case = site.port is Port.START and isinstance(site.node, tree.Case)
    if site.port in (Port.RESULT, Port.APPLY, *_FAILING) or starts_case:
        return [*map(call.value, operands(site.node))]
    return []


class TraceFinder(_Finder[list[Event]]):
    """Gives every event from the time `start` up to and including `now`.

    A shorter trace will do if it starts no later than the time `latest_start`.
    """

    def __init__(self, run: Run, now: Moment, since: int, start: int, latest_start: int) -> None:
        self._is_enough = since <= latest_start or not since
        every = Ports(None, run.build.flags if self._is_enough else ())
        super().__init__(run, now, max(since, start), every, inclusive=True)
        self._events: list[Event] = []

    def visit(self, moment: Moment, site: Site, frame: FrameType, value: Value) -> None:
        call, port = self.shadow.call(frame), site.port
        after, given = call.last and call.last.port, _operand_values(call, site)
        arm = self.shadow.note(call, site, frame, value)
        reference = call.reference(site.node) if port is Port.RESULT else None
        place = reference.place if reference and not reference.is_substring else None
        is_default = (
            isinstance(site.node, tree.Subscript)
            and isinstance(place, Part)
            and isinstance(given[0], Table)
            and given[1] is not UNKNOWN
            and to_key(given[1]) not in given[0].entries
        )
        is_scanning = port in _FAILING and (M.subject or site.scans)
        self._events.append(
            Event(
                moment,
                call.key,
                call.caller,
                call.call_site,
                after or None,
                snapshot(value) if port in _WITH_VALUE else None,
                value if port is Port.DEPLETED else 0,
                tuple(map(known, given)),
                arm,
                place,
                is_default,
                '"{}▸{}" at position {}'.format(*around(M.subject, M.pos), M.pos)
                if is_scanning
                else "",
            )
        )

    def found(self) -> list[Event] | None:
        return self._events if self._is_enough else None


class LatestFinder(_Finder[Moment]):
    """Gives the latest moment at which one call was at one of some ports."""

    def __init__(self, run: Run, now: Moment, since: int, ports: Ports, call: CallKey) -> None:
        super().__init__(run, now, since, ports, inclusive=False)
        self._call = call
        self._latest: Moment | None = None

    def visit(self, moment: Moment, site: Site, frame: FrameType, value: Value) -> None:
        if self.shadow.call(frame).key == self._call:
            self._latest = moment

    def found(self) -> Moment | None:
        return self._latest


class FailureFinder(_Finder[list[Moment]]):
    """Gives the moment of one call's latest failure, or no moment if it has had none.

    The moment is that of the outermost expression which the failure has reached, short of a loop.
    """

    def __init__(self, run: Run, now: Moment, since: int, ports: Ports, call: CallKey) -> None:
        super().__init__(run, now, since, ports, inclusive=True)
        self._call = call
        self._latest: list[Moment] | None = None
        self._spreading: tree.Node | None = None
        """The operation that failed last, until something handles its failure."""

    def visit(self, moment: Moment, site: Site, frame: FrameType, value: Value) -> None:
        if (call := self.shadow.call(frame)).key != self._call:
            return
        port, node, last, call.last = site.port, site.node, call.last, site
        if port is Port.CALL:
            self._latest, self._spreading = [], None
        elif is_dead_end(site, last.port if last else None, port is Port.DEPLETED and value):
            self._latest, self._spreading = [moment], node
        elif self._spreading and contains(node, self._spreading):
            if port is Port.FAIL and not isinstance(node, tree.LOOPS):
                self._latest = [moment]
            elif port in (Port.RESULT, Port.FAIL, Port.AGAIN, Port.START):
                self._spreading = None

    def found(self) -> list[Moment] | None:
        return self._latest


class WriteQuery(NamedTuple):
    target: Target
    ports: Ports
    most: int
    """How many writes are wanted, not counting failed assignments."""
    inclusive: bool
    horizon: int = 0
    """The time before which no write is wanted."""


class WriteFinder(_Finder[list[Write]]):
    """Gives the latest writes to a variable, oldest first.

    Of each series of failed assignments, only the last is given.
    """

    def __init__(self, run: Run, now: Moment, since: int, query: WriteQuery) -> None:
        super().__init__(run, now, max(since, query.horizon), query.ports, query.inclusive)
        self._is_last_window = since <= query.horizon
        self._most = query.most
        self._detector = WriteDetector(query.target)
        self._writes: deque[Write] = deque(maxlen=2 * query.most + 1)
        self._has_first = False

    def visit(self, moment: Moment, site: Site, frame: FrameType, value: Value) -> None:
        call = self.shadow.call(frame)
        self.shadow.note(call, site, frame, value)
        if write := self._detector.at(moment, call, site, value):
            self.add(write, write.how in _FIRST_WRITES)

    def add(self, write: Write, is_first: bool) -> None:
        writes = self._writes
        if is_first:
            writes.clear()
            self._has_first = True
        if write.how is not How.FAILED:
            self._detector.is_unsure = False
        elif writes and writes[-1].how is How.FAILED:
            writes.pop()
        writes.append(write)

    def found(self) -> list[Write] | None:
        writes = list(self._writes)
        real = [index for index, each in enumerate(writes) if each.how is not How.FAILED]
        is_enough = self._has_first or len(real) >= self._most
        if self._is_last_window or (is_enough and not self._detector.is_unsure):
            return writes[real[-self._most] :] if len(real) >= self._most else writes
        return None


class KeywordFinder(WriteFinder):
    """Gives the latest changes to a keyword. Functions change keywords, so every port is tested."""

    def __init__(self, run: Run, now: Moment, since: int, query: WriteQuery) -> None:
        super().__init__(run, now, since, query)
        assert isinstance(query.target.place, Keyword)
        self._name, self._depth = query.target.place
        self._seen: Value = UNKNOWN
        """The keyword's value at the previous port, in any scan."""
        self._held: Value = UNKNOWN
        """Its latest value in the scan that is meant."""

    def visit(self, moment: Moment, site: Site, frame: FrameType, value: Value) -> None:
        seen, now = self._seen, getattr(M, self._name)
        self._seen, previous = now, self.run.previous
        enters = self._depth is not None and site.port is Port.ENTER_SCAN
        if (same(seen, now) and not enters) or self._depth not in (None, self._scans()):
            return
        held, self._held = self._held, now
        if enters and not (previous and previous.port is Port.RESUME):
            self.add(Write(moment, How.MADE, snapshot(now), 0), True)
        elif held is not UNKNOWN and not same(held, now):
            is_assigned = site.port is Port.RESULT and isinstance(site.node, tree.Assignment)
            how = How.UNDONE if site.port in _FAILING else How.CHANGED
            self.add(Write(moment, how, snapshot(now), 1 if is_assigned else None), False)

    def _scans(self) -> int:
        """How many scans are open."""
        stacks = CallStacks(self.run)
        waiting = (frame for each in stacks.activations[1:] for frame in stacks.frames(each))
        return sum(len(frame.site.scans) for frame in (*stack(), *waiting))
