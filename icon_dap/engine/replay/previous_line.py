"""Step back by line: finds the latest line of any call that is still active.

The windows of this search do not overlap. Each passes a `LineSearch` on to the one before it.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from types import FrameType
from typing import NamedTuple

from icon_dap.engine.inspect.stacks import CallStacks
from icon_dap.engine.replay.finders import MomentFinder, begins_call
from icon_dap.engine.running.build import DebugBuild, begins_line, is_ucode, span_of
from icon_dap.engine.running.moments import Moment
from icon_dap.engine.running.run import Run
from icon_dap.engine.stepping.observers import is_line_stop
from icon_runtime.machine.code import Port
from icon_runtime.machine.reporting.frames import procedure_frame
from icon_runtime.machine.values.core import Value

Position = tuple[int, int, str]
"""A call at one time: its co-expression's serial number, its depth, and its procedure."""


class LineStop(NamedTuple):
    order: tuple[int, int]
    moment: Moment
    line: int
    is_certain: bool
    """A resumption is a stop only on another line, so it is uncertain until that line is known."""


class LineSearch(NamedTuple):
    """What is known from the windows so far."""

    calls: Mapping[Position, LineStop | None]
    """The calls whose earlier lines still matter, each with its uncertain stop if it has one."""
    latest: LineStop | None = None
    """The latest stop that is certain."""
    has_confirmed_resumption: bool = False
    """Whether a resumption has been made certain by a line that an earlier window found."""

    @property
    def procedures(self) -> set[str]:
        return {name for _, _, name in self.calls}


def _positions(run: Run, serials: Collection[int]) -> Iterator[tuple[Position, FrameType]]:
    stacks = CallStacks(run)
    for serial in serials:
        if coexpression := run.coexpressions.get(serial):
            for call in stacks.calls(coexpression):
                yield (serial, call.id.depth, call.frame.routine.name), call.frame.python


def active_calls(stacks: CallStacks) -> LineSearch:
    """The search that starts at a stop."""
    serials = [each.serial for each in stacks.activations]
    return LineSearch({position: None for position, _ in _positions(stacks.run, serials)})


def resumed_line_flags(build: DebugBuild, search: LineSearch) -> set[str]:
    """The flags of each line on which all of a procedure's calls have their uncertain stops.

    A loop such as `every write(f())` reaches these ports at each turn. They matter only if the
    call's previous stop turns out to be on another line.
    """
    flags: dict[str, set[str]] = {}
    for (_, _, name), stop in search.calls.items():
        flags.setdefault(name, set()).add(build.sites[stop.moment.site].flag if stop else "")
    alike = {flag for own in flags.values() if len(own) == 1 for flag in own}
    for name in build.linked.keys() & flags:
        sites = (build.sites[number] for number in build.procedure(name).ports)
        alike -= {each.flag for each in sites if each.port is Port.RESUMED or begins_line(each)}
        alike -= build.procedure(name).line_flags - flags[name]
    return alike


class PreviousLine(MomentFinder[LineSearch]):
    """Searches one window. `later` describes the calls as they are at its end."""

    def __init__(self, run: Run, now: Moment, since: int, later: LineSearch) -> None:
        super().__init__(run, now, since, run.build.flags_in(later.procedures))
        self._later = later
        self._serials = {serial for serial, _, _ in later.calls}
        at_start = _positions(run, self._serials) if since else ()
        self._at_start = {frame: position for position, frame in at_start}
        self._count = 0
        self._latest: dict[int, LineStop] = {}
        """Each call's latest stop, by the `id` of its Python frame.

        A later call may reuse an `id`, so the entry is removed when a call begins.
        """

    def consider(self, moment: Moment, frame: FrameType, value: Value) -> None:
        site, call = self.run.build.sites[moment.site], id(procedure_frame(frame))
        self.at_present(moment.site, frame)
        line = self._latest[call].line if call in self._latest else 0
        if (is_line_stop(site, line) or site.port is Port.RESUMED) and not is_ucode(site):
            self._count += 1
            is_certain = bool(line) or site.port is not Port.RESUME
            order = moment.time, self._count
            self._latest[call] = LineStop(order, moment, span_of(site).line, is_certain)

    def at_present(self, number: int, frame: FrameType) -> None:
        if begins_call(self.run.build.sites[number]):
            self._latest.pop(id(procedure_frame(frame)), None)
            self._at_start.pop(procedure_frame(frame), None)

    def found(self) -> LineSearch:
        """The search as it stands at the start of this window. It is over if it has no calls."""
        certain = [*filter(None, [self._later.latest])]
        undecided: dict[Position, LineStop | None] = {}
        has_confirmed_resumption = self._later.has_confirmed_resumption
        for position, frame in _positions(self.run, self._serials):
            if position not in self._later.calls:
                continue
            stop, resumption = self._latest.get(id(frame)), self._later.calls[position]
            if stop and resumption and stop.line != resumption.line:
                stop, has_confirmed_resumption = resumption._replace(is_certain=True), True
            stop = stop or resumption
            if stop and stop.is_certain:
                certain.append(stop)
            elif frame in self._at_start:
                undecided[self._at_start[frame]] = stop
        if latest := max(certain, default=None):
            undecided = {at: stop for at, stop in undecided.items() if stop and stop > latest}
        return LineSearch(undecided, latest, has_confirmed_resumption)
