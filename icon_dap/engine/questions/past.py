"""The past of a stopped program, as events that are fetched when a question needs them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from math import inf

from icon_dap.engine.debugger import Debugger, Progress
from icon_dap.engine.questions.events import CallKey, Event, Keyword, Snapshot, Target, Write
from icon_dap.engine.questions.finders import (
    FailureFinder,
    KeywordFinder,
    LatestFinder,
    Ports,
    TraceFinder,
    WriteFinder,
    WriteQuery,
    known,
)
from icon_dap.engine.questions.operands import inner, operands, parents_in
from icon_dap.engine.questions.shadow import Shadow
from icon_dap.engine.questions.writes import ports_that_write
from icon_dap.engine.running.build import WAITING_SITE
from icon_dap.engine.running.moments import END, Moment
from icon_runtime.machine.code import Port, Site
from icon_runtime.syntax import tree

_TRACE_TICKS = 200
"""How much of the past one trace covers. Every port is on, so a trace is slow."""


class Past:
    """Answers one question's requests. Each may search, which `progress` can cancel."""

    def __init__(self, debugger: Debugger, progress: Progress) -> None:
        debugger.require_recording()
        self.build = debugger.build
        self.stacks = debugger.stacks
        self.present = debugger.run.moment()
        self._debugger = debugger
        self._progress = progress
        self._traces: dict[Moment, tuple[list[Event], int]] = {}
        """For each event that has been fetched, a trace that has it, and its index there."""
        self._parents: dict[str, dict[tree.Node, tree.Node]] = {}

    @property
    def has_edits(self) -> bool:
        """Whether the user has changed the program before the present."""
        return self._debugger.run.edits_applied > 0

    def site(self, at: Event | Write | Moment) -> Site:
        moment = at if isinstance(at, Moment) else at.moment
        return self.stacks.top().frame.site if moment == END else self.build.sites[moment.site]

    def procedure(self, at: Event | Write) -> str:
        routine = self.site(at).routine
        assert routine
        return routine.name

    def parents(self, at: Event) -> dict[tree.Node, tree.Node]:
        """The parent of each node in an event's procedure."""
        if (name := self.procedure(at)) not in self._parents:
            self._parents[name] = parents_in(self.build.linked[name].procedure)
        return self._parents[name]

    def time(self, moment: Moment) -> int:
        return self._debugger.run.clock.now if moment == END else moment.time

    # Events

    def at(self, moment: Moment) -> Event:
        if moment not in self._traces:
            self._fetch(moment, 0)
        trace, index = self._traces[moment]
        return trace[index]

    def _fetch(self, moment: Moment, ticks: int) -> None:
        """Get a trace that ends at a moment, and covers at least some ticks."""
        time = self.time(moment)
        finder = partial(TraceFinder, start=time - _TRACE_TICKS, latest_start=time - ticks)
        trace = self._debugger.look_back(finder, self._progress, before=moment) or []
        if moment == END or moment.site == WAITING_SITE:
            trace.append(self._outside_ports(moment))
        for index, event in enumerate(trace):
            if index >= self._traces.get(event.moment, (trace, 0))[1]:
                self._traces[event.moment] = trace, index

    def _outside_ports(self, present: Moment) -> Event:
        """An event for a present that is at no port: an error, the end, or a wait for input."""
        frames = [each.frame for each in self.stacks.calls(self.stacks.activations[0])]
        call = Shadow().top_of(frames)
        given = tuple(known(call.value(each)) for each in operands(frames[0].site.node))
        return Event(present, call.key, call.caller, call.call_site, None, operands=given)

    def previous(self, event: Event) -> Event | None:
        """The event just before another, in any call."""
        if not self._traces[event.moment][1]:
            self._fetch(event.moment, _TRACE_TICKS)
        trace, index = self._traces[event.moment]
        return trace[index - 1] if index else None

    def complete(self, event: Event) -> Event:
        """The event again, with whatever its trace began too late to see."""
        trace, index = self._traces[event.moment]
        is_late = self.time(event.moment) - trace[0].moment.time >= _TRACE_TICKS
        if None in trace[index].operands and not is_late and trace[0].moment.time > 1:
            self._fetch(event.moment, _TRACE_TICKS)
        return self.at(event.moment)

    def earlier(
        self, event: Event, call: CallKey, sites: Iterable[int], searches: float = inf
    ) -> Iterator[Event]:
        """One call's events at some ports before an event, newest first.

        They end early if more than some number of `searches` would be needed.
        """
        ports = self._ports(sites)
        assert ports.sites is not None
        while True:
            trace, index = self._traces[event.moment]
            for position in range(index - 1, -1, -1):
                each = trace[position]
                if each.call == call and each.moment.site in ports.sites:
                    yield each
            if (searches := searches - 1) < 0:
                return
            finder = partial(LatestFinder, ports=ports, call=call)
            moment = self._debugger.look_back(finder, self._progress, before=trace[0].moment)
            if not moment:
                return
            self._fetch(moment, _TRACE_TICKS)
            yield (event := self.at(moment))

    def ports_of(self, procedure: str) -> list[int]:
        return self.build.procedure(procedure).ports

    def _ports(self, sites: Iterable[int]) -> Ports:
        numbers = frozenset(sites)
        return Ports(numbers, self.build.flags_of(numbers))

    def latest(
        self, before: Event, call: CallKey, procedure: str, node: tree.Node, port: Port
    ) -> Event | None:
        """The latest visit of a call to one port of one node."""
        sites = self.build.sites
        own = [n for n in self.ports_of(procedure) if sites[n].node is node]
        return next(self.earlier(before, call, (n for n in own if sites[n].port is port)), None)

    def operand(self, event: Event, index: int) -> Snapshot | None:
        """The value of one operand of an event's node, even if it was evaluated long before."""
        if value := event.operands[index]:
            return value
        node = inner(operands(self.site(event).node)[index])
        found = self.latest(event, event.call, self.procedure(event), node, Port.RESULT)
        return found.value if found else None

    # Failures and writes

    def latest_failure(self, call: CallKey, sites: Iterable[int]) -> Event | None:
        finder = partial(FailureFinder, ports=self._ports(sites), call=call)
        found = self._debugger.look_back(finder, self._progress)
        return self.at(found[0]) if found else None

    def writes(
        self, target: Target, before: Moment | None, most: int, ticks: int | None = None
    ) -> list[Write]:
        """The latest writes before a moment, or up to the present, and no more than `ticks` ago."""
        is_keyword = isinstance(target.place, Keyword)
        ports = (
            Ports(None, self.build.flags)
            if is_keyword
            else self._ports(ports_that_write(self.build, target.place))
        )
        horizon = 0 if ticks is None else max(self.time(before or self.present) - ticks, 0)
        query = WriteQuery(target, ports, most, before is None, horizon)
        finder = partial(KeywordFinder if is_keyword else WriteFinder, query=query)
        return self._debugger.look_back(finder, self._progress, before=before) or []
