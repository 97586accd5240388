"""Decides when to take a checkpoint and which to keep, and runs tasks from them."""

from __future__ import annotations

import os
import time
from bisect import insort
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from icon_dap.engine.checkpoints import forking
from icon_dap.engine.checkpoints.channel import Channel, ChannelClosed
from icon_dap.engine.checkpoints.copies import Copy, fork_copy
from icon_dap.engine.checkpoints.pickling import Packer
from icon_dap.engine.inspect.stacks import CallStacks
from icon_dap.engine.running.replayer import Replayer, Task
from icon_dap.engine.running.run import Run

MOST_CHECKPOINTS = 32
_SHORTEST_INTERVAL = 0.04
"""The least processor time between checkpoints, in seconds."""
_INTERVAL_PER_COST = 13
"""The program runs for this many times the cost of a checkpoint before the next."""
_SECONDS_PER_COPIED_BYTE = 8e-6 / 4096
"""The cost of copy on write in a virtual machine. On real hardware it is several times less."""
_LONGEST_SLICE = 20_000
"""The most ticks between tests of whether a checkpoint is due."""
_SLICE_SECONDS = 0.005
_APPROACH = 8
"""Each checkpoint left on the way to a tick is this many times nearer to it than the last."""

_T = TypeVar("_T")


@dataclass
class Checkpoint:
    copy: Copy
    time: int
    size: int
    """In bytes, as if it shared no memory with any other process."""
    idle: Mapping[str, int]
    """`IdleProcedures.since` at that time."""


def _skip_to(tick: int, replayer: Replayer) -> tuple[int, dict[str, int]]:
    replayer.skip_to(tick)
    return forking.resident_bytes(), replayer.run.idle.since


class Checkpoints:
    """The checkpoints of a session, oldest first. Those near the present are kept closest."""

    def __init__(self, packer: Packer, budget: int) -> None:
        """`budget` is in bytes. With 0, or without `fork`, there are never any checkpoints."""
        self.kept: list[Checkpoint] = []
        self._packer = packer
        self._budget = budget if forking.can_fork() else 0
        self._lifeline: tuple[int, int] | None = None
        """A pipe that is never written. Only the original holds the end for writing."""
        self._children: list[int] = []
        self._slice = _LONGEST_SLICE // 16
        """The ticks that the program takes `_SLICE_SECONDS` to run."""
        self._fork_seconds = self._system = 0.0
        self._size = self._copied = 0
        self._ran = _SHORTEST_INTERVAL
        """The processor time for which the program has run since the last checkpoint."""

    # Taking and dropping

    def next_slice(self, now: int) -> float:
        """The tick up to which the program may run before `note_slice`."""
        return now + min(self._slice, _LONGEST_SLICE) if self._budget else float("inf")

    def note_slice(self, ticks: int, seconds: float) -> None:
        self._ran += seconds
        if seconds > _SLICE_SECONDS or ticks >= min(self._slice, _LONGEST_SLICE):
            self._slice = max(int(ticks * _SLICE_SECONDS / max(seconds, 1e-4)), 16)

    def take_if_due(self, run: Run) -> None:
        """Fork, if the run is at a tick and has earned the cost. It may raise `TookOver`."""
        if not (self._budget and run.is_at_tick and self._ran >= _SHORTEST_INTERVAL):
            return
        if self._ran < _INTERVAL_PER_COST * (self._fork_seconds + self._copying_seconds()):
            return
        self._ran, started = 0.0, time.thread_time()
        now, size = run.clock.now, forking.resident_bytes()
        if not self._has_room(size) or any(each.time == now for each in self.kept):
            return
        stacks = CallStacks(run)
        waiting = (stacks.frames(each) for each in stacks.activations) if now else ()
        run.idle.watch({frame.routine.name for frames in waiting for frame in frames}, now)
        self._children = [pid for pid in self._children if not forking.has_exited(pid)]
        # If the system has no room for a process, going back replays from further off.
        with suppress(OSError):
            self._lifeline = self._lifeline or os.pipe()
            copy = fork_copy(run, self._packer, self._lifeline[0])
            self._children.append(copy.pid)
            self._add(Checkpoint(copy, now, size, dict(run.idle.since)), now)
        self._size, self._copied, self._system = size, forking.copied_bytes(), os.times().system
        self._fork_seconds = time.thread_time() - started

    def _copying_seconds(self) -> float:
        """An estimate of the cost of copy on write since the last fork.

        Page faults for new memory are left out. The cost cannot exceed the system time, which is
        counted in hundredths of a second.
        """
        grown = max(forking.resident_bytes() - self._size, 0)
        copied = max(min(forking.copied_bytes() - self._copied - grown, self._size), 0)
        return min(copied * _SECONDS_PER_COPIED_BYTE, os.times().system - self._system + 0.01)

    def _has_room(self, size: int) -> bool:
        return size + sum(each.size for each in self.kept[:1]) <= self._budget

    def _add(self, new: Checkpoint, present: int) -> None:
        """Keep a checkpoint, and drop those that are least missed until all fit in the budget."""
        kept = self.kept
        insort(kept, new, key=lambda each: each.time)
        # A step back over a long call needs the checkpoint from just before that call.
        calls = set(new.idle.values())

        def loss(index: int) -> tuple[bool, float]:
            """The gap that dropping a checkpoint leaves, relative to its distance."""
            at, start = kept[index].time, kept[index - 1].time
            end = kept[index + 1].time if index + 1 < len(kept) else 2 * at - start
            distance = min(abs(at - present), abs(at - new.time))
            is_needed = any(at < call <= end for call in calls)
            return is_needed and len(calls) < len(kept) // 2, (end - start) / (distance + 1)

        while len(kept) > MOST_CHECKPOINTS or sum(each.size for each in kept) > self._budget:
            others = [index for index in range(1, len(kept)) if kept[index] is not new]
            self._drop(kept[min(others, key=loss, default=-1)])

    def _drop(self, checkpoint: Checkpoint) -> None:
        checkpoint.copy.close()
        self.kept[:] = [each for each in self.kept if each is not checkpoint]

    def drop_after(self, tick: int) -> None:
        for each in [each for each in self.kept if each.time > tick]:
            self._drop(each)

    def turn_off(self) -> None:
        self._budget = 0
        self.drop_after(-1)

    # Using

    def before(self, tick: int) -> Checkpoint | None:
        """The latest checkpoint that is no later than a tick."""
        return next((each for each in reversed(self.kept) if each.time <= tick), None)

    def perform(
        self, task: Task[_T], since: int, origin: Run, progress: Callable[[int], None]
    ) -> tuple[_T, Copy] | None:
        """Run a task in a worker that starts no later than `since`, or give None if none can.

        The caller must close the worker, or hand over to it. A checkpoint that has died is dropped.
        """
        timeline, packer = origin.timeline, self._packer
        near = self._slice * max(1, int(2 * self._fork_seconds / _SLICE_SECONDS))
        while start := self.before(since):
            try:
                worker = start.copy.clone(packer)
                if since - start.time <= 2 * near or not self._has_room(start.size):
                    return worker.perform(task, timeline, packer, progress), worker
                # Searches come in series, so leave checkpoints on the way for the next.
                tick = since - (since - start.time) // _APPROACH
                tick = max(tick, since - near) if since - tick < _APPROACH * near else tick
                size, idle = worker.perform(partial(_skip_to, tick), timeline, packer, progress)
                if not self._has_room(size):
                    return worker.perform(task, timeline, packer, progress), worker
                self._add(Checkpoint(worker, tick, size, idle), origin.clock.now)
            except ChannelClosed:
                self._drop(start)
        return None

    # Handing over

    def give_up(self) -> tuple[object, list[Channel]]:
        """Forget the checkpoints, and return what another process needs for `adopt`."""
        kept, self.kept = self.kept, []
        state = kept, self._budget, self._slice, self._fork_seconds
        return state, [each.copy.channel for each in kept]

    def adopt(self, state: object, channels: Sequence[Channel]) -> None:
        assert isinstance(state, tuple)
        self.kept, self._budget, self._slice, self._fork_seconds = state
        for each, channel in zip(self.kept, channels, strict=True):
            each.copy.channel = channel
        self._ran, self._copied, self._system = 0.0, forking.copied_bytes(), os.times().system
