"""Searches the past a window at a time, newest first, and makes a replay that stops at a moment.

The current run is kept until a replay has arrived, so either can be cancelled at any time.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

from icon_dap.engine.checkpoints.copies import Copy
from icon_dap.engine.checkpoints.pickling import Packer
from icon_dap.engine.checkpoints.store import Checkpoints
from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.replay.finders import Found
from icon_dap.engine.replay.previous_hit import AnyPort, ObserverFactory, find_hits
from icon_dap.engine.replay.previous_line import LineSearch, PreviousLine, resumed_line_flags
from icon_dap.engine.replay.tasks import FinderFactory, overflow_sooner, search_window
from icon_dap.engine.running.idle import idle_from
from icon_dap.engine.running.moments import END, Moment, at_tick
from icon_dap.engine.running.observer import PortObserver
from icon_dap.engine.running.recording import ReplayDiverged
from icon_dap.engine.running.replayer import Replayer, Task
from icon_dap.engine.running.run import Run

_FIRST_WINDOW = 16
"""How many ticks before the present are searched first. Ports are slow, so few are turned on."""
_WINDOW_GROWTH = 16
_OVERLAP = 2
"""Ticks searched twice, since a data breakpoint may see a change at a port after the next tick."""
_SKIP_WITH_CHECKPOINTS = 1 / 8
_SKIP_BY_REPLAY = 1 / 256
"""See `find_hits`. A smaller fraction takes more hits, but fewer replays."""
_LEAST_HEADROOM_TICKS = 8

_T = TypeVar("_T")


def _any_port(flags: Collection[str], run: Run) -> list[PortObserver]:
    return [AnyPort(run, flags)]


class ReverseSearch:
    """One attempt to look or to go back from the run `origin`.

    Each replay starts from a checkpoint if there is one, and otherwise in this process from the
    start of the program.
    """

    def __init__(
        self,
        origin: Run,
        checkpoints: Checkpoints,
        packer: Packer,
        progress: Callable[[float], None],
    ) -> None:
        """`progress` is given the fraction done. It may raise `DebuggerError` to cancel."""
        self._origin = origin
        self._checkpoints = checkpoints
        self._packer = packer
        self._progress = progress
        self.replay: Run | None = None
        """The replay that is running in this process, if any."""
        origin.note_furthest()

    # Searches

    def widening(self, make_finder: FinderFactory[_T], before: Moment, whole: bool) -> _T | None:
        """Search the last ticks before a moment, and widen the window until there is a result."""
        before = self.reachable(before)
        end = self._time_of(before)
        window = end if whole else _FIRST_WINDOW
        while True:
            since = max(end - window, 0)
            found = self.perform(partial(search_window, make_finder, since, before), since)
            if found is not None or not since:
                return found
            window *= _WINDOW_GROWTH

    def previous_line(
        self, start: LineSearch, before: Moment, *, may_skip: bool = True
    ) -> Moment | None:
        """With `may_skip`, a loop within one line is passed over at full speed.

        That can miss the loop's first resumption. If it may be the answer, the search is repeated.
        """
        build, search, has_skipped = self._origin.build, start, False
        end, window = self.reachable(before), _FIRST_WINDOW
        while True:
            since = max(self._time_of(end) - window, 0)
            make_finder = partial(PreviousLine, later=search)
            search = self.perform(partial(search_window, make_finder, since, end), since) or search
            if has_skipped and search.has_confirmed_resumption:
                return self.previous_line(start, before, may_skip=False)
            procedures = search.procedures
            skipped = resumed_line_flags(build, search) if may_skip else set()
            has_skipped |= bool(skipped)
            ports = partial(_any_port, build.flags_in(procedures) - skipped)
            port = since and procedures and self.previous_hit(ports, procedures, at_tick(since))
            if not port:
                return search.latest.moment if search.latest else None
            end = at_tick(port[0].time + 1)
            if since - end.time < window:
                window *= _WINDOW_GROWTH

    def previous_hit(
        self, make_observers: ObserverFactory, procedures: Collection[str] | None, before: Moment
    ) -> Found | None:
        """The latest moment at which observers ask to stop, at ports of `procedures` if given."""
        before = self.reachable(before)
        last = self._time_of(before)
        time, floor, found = last, 0, None
        while True:
            if procedures is not None and time < last:
                time = max(self._idle_from(procedures, time), floor)
            if time <= floor and time < last:
                return found
            start = self._checkpoints.before(time - 1)
            since = max(start.time if start else 0, floor)
            end = before if time + _OVERLAP >= last else at_tick(time + _OVERLAP)
            skip = _SKIP_WITH_CHECKPOINTS if start else _SKIP_BY_REPLAY
            latest, skipped = self.perform(
                partial(find_hits, make_observers, since, end, skip), since
            )
            if latest and skipped:
                found, floor, time = latest, max(skipped.start - _OVERLAP, since), skipped.stop
            elif latest or since == floor:
                return latest or found
            else:
                time = since

    def _idle_from(self, procedures: Collection[str], time: int) -> int:
        """The earliest tick from which the procedures are known to reach no port before `time`."""
        known = [each.idle for each in self._checkpoints.kept if each.time >= time]
        return min((idle_from(each, procedures, time) for each in known), default=time)

    def _time_of(self, moment: Moment) -> int:
        return min(moment.time, self._origin.timeline.length)

    def reachable(self, moment: Moment) -> Moment:
        """The moment, or in place of a stack overflow (error 301), a tick a little before it.

        Observers need stack space too, so the run cannot be stopped in the very deepest calls.
        """
        timeline = self._origin.timeline
        if moment != END or not timeline.overflowed:
            return moment
        since = timeline.length
        while True:
            start = self._checkpoints.before(since)
            since = start.time if start else 0
            time = self.perform(overflow_sooner, since)
            if time > since + _LEAST_HEADROOM_TICKS or not since:
                return at_tick(max(time - _LEAST_HEADROOM_TICKS, 0))
            since -= 1

    # Replays

    def perform(self, task: Task[_T], since: int) -> _T:
        """Run a task in a replay that starts no later than the tick `since`."""
        result, replay = self._perform(task, since, keep=False)
        if replay:
            replay.close()
        return result

    def travel(self, task: Task[_T], since: int) -> tuple[_T, Run | Copy]:
        """Like `perform`, but keep the replay. If it is in this process, it replaces the origin."""
        result, replay = self._perform(task, since, keep=True)
        assert replay
        if isinstance(replay, Run):
            self._origin.close()
            replay.restore_machine()
        return result, replay

    def _perform(self, task: Task[_T], since: int, keep: bool) -> tuple[_T, Run | Copy | None]:
        origin, packer = self._origin, self._packer
        try:
            self._report(since)
            if done := self._checkpoints.perform(task, since, origin, self._report):
                return done
            with self._local_replay() as run:
                # The task works on copies of its arguments, as it would in a checkpoint.
                result = packer.unpack(packer.pack(task))(Replayer(run, self._report))
                if keep:
                    run.save_machine()
                    self.replay = None
            return packer.unpack(packer.pack(result)), run if keep else None
        except ReplayDiverged:
            raise DebuggerError("cannot go back: the program did not repeat itself") from None

    @contextmanager
    def _local_replay(self) -> Iterator[Run]:
        """Let a new run use `M`. Afterwards the origin has it again, and `replay` is closed."""
        self._origin.save_machine()
        try:
            self.replay = Run(self._origin.build, self._origin.timeline)
            yield self.replay
        finally:
            if self.replay:
                self.replay.close()
                self.replay = None
            self._origin.restore_machine()

    def _report(self, time: int) -> None:
        """With checkpoints a search works backwards, and without them each replay runs forwards."""
        done = min(time / max(self._origin.timeline.length, 1), 1)
        self._progress(1 - done if self._checkpoints.kept else done)
