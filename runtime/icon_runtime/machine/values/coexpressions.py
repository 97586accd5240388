"""Co-expressions.

A co-expression's body is a Python generator. It occupies a greenlet (a "worker") only while it
runs, or while it waits for a co-expression that it activated. Between results it has no greenlet,
so an abandoned co-expression is ordinary garbage. All workers are children of one greenlet, the
hub, which starts them and receives their exceptions.

As in Icon 9.5, activation does not switch `&subject` and `&pos`. Each co-expression saves the outer
environments of its own scans in its own frames.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any, ClassVar
from weakref import WeakSet

from greenlet import GreenletExit, getcurrent, greenlet

from icon_runtime.machine.code import Site, is_procedure_call
from icon_runtime.machine.registers import M
from icon_runtime.machine.values.core import FAIL, Value
from icon_runtime.machine.values.errors import FatalError, IconError

DEEPEST = 20_000
"""The longest chain of co-expressions in which each waits for the next."""


class CoExpression:
    """The value of `create e`: a generator for `e`, with its own copy of the locals.

    For example, `c := create i to 3` makes `CoExpression(body, (i,))`, and `@c` is `activate(None,
    c)`, which returns the next item of `c.results` or `FAIL`. `^c` is `refresh(c)`, which calls
    `body` again with the same `copies`.
    """

    __slots__ = (
        "__weakref__",
        "activator",
        "body",
        "copies",
        "depth",
        "earlier",
        "origin",
        "repeats",
        "results",
        "serial",
        "size",
        "worker",
    )
    type_name: ClassVar[str] = "co-expression"

    def __init__(
        self,
        body: Callable[..., Iterator[Any]] | None,
        copies: tuple[Value, ...],
        origin: Site | None = None,
    ) -> None:
        self.body = body
        """The generator function, which takes `copies` as arguments. None for `&main`."""
        self.copies = copies
        """The locals as they were at `create`."""
        self.origin = origin
        """The call site of the procedure that created the co-expression, for tracebacks."""
        self.results: Iterator[Any] = body(*copies) if body else iter(())
        self.serial = M.coexpressions = M.coexpressions + 1
        self.size = 0 if body else 1
        """The number of results so far, which is `*c`."""
        self.worker: greenlet | None = None
        self.depth = 0
        """Its position in the chain of waiting co-expressions; see `DEEPEST`."""
        # The stack of activators, run-length encoded: the top entry, its count, and the rest.
        self.activator: CoExpression | None = None
        self.repeats = 0
        self.earlier: tuple[CoExpression | None, int, Any] | None = None
        if M.scheduler.on_create:
            M.scheduler.on_create(self)

    @property
    def source(self) -> CoExpression:
        """The value of `&source` while this co-expression runs."""
        return self.activator or M.main


class Frozen(BaseException):
    """Raised on activating a co-expression that `Scheduler.frozen` forbids."""


def refresh(value: Value) -> CoExpression:
    if not isinstance(value, CoExpression):
        raise IconError(118, value)
    if not value.body:
        raise IconError(215, value)
    return CoExpression(value.body, value.copies, value.origin)


def activate(transmitted: Any, target: Value) -> Any:
    """`transmitted @ target`. Returns the result, or `FAIL`, when control comes back."""
    if target.__class__ is not CoExpression:
        raise IconError(118, target)
    current: CoExpression = M.current
    if target.serial <= M.scheduler.frozen:
        raise Frozen(target)
    if target.activator is current:
        target.repeats += 1
    else:
        # &main never returns to an activator, so it keeps only the latest one.
        if target.activator and target.body:
            target.earlier = (target.activator, target.repeats, target.earlier)
        target.activator = current
        target.repeats = 1
    if not target.worker:
        target.depth = current.depth + 1
        if target.depth > DEEPEST:
            raise FatalError(301)
    # A reference from this frame would keep the waiting co-expression from being freed.
    del current
    return M.scheduler.switch(target, transmitted)


class Scheduler:
    """Runs a program's co-expressions, `&main` among them."""

    def __init__(self, on_create: Callable[[CoExpression], None] | None = None) -> None:
        self.on_create = on_create
        self.frozen = 0
        """Co-expressions with serial numbers up to this one may not be activated."""
        self._hub = getcurrent()
        self._idle: list[greenlet] = []
        self._workers: WeakSet[greenlet] = WeakSet()

    def run(self, main: Callable[[], object]) -> None:
        """Run `main` as `&current`. An exception in any co-expression propagates from here."""
        self._hub = getcurrent()
        first = M.current.worker = self._new_worker(main)
        first.switch()
        while not first.dead:
            M.current.worker = self._new_worker(self._worker_loop)
            M.current.worker.switch()

    def close(self) -> None:
        """Unwind the co-expressions that still wait. The collector cannot free their stacks."""
        for worker in list(self._workers):
            if worker:
                worker.throw()
        self._idle.clear()

    def switch(self, target: CoExpression, result: Any) -> Any:
        """Transfer control and a result to `target`. If no worker is idle, the hub starts one."""
        M.current = target
        if not target.worker:
            if not self._idle:
                return self._hub.switch()
            target.worker = self._idle.pop()
        return target.worker.switch(result)

    def waiting_frames(self) -> list[FrameType]:
        """The innermost Python frame of each worker that is not running."""
        return [frame for worker in list(self._workers) if (frame := worker.gr_frame)]

    def _new_worker(self, work: Callable[[], object]) -> greenlet:
        worker = greenlet(work)
        self._workers.add(worker)
        return worker

    def _worker_loop(self) -> None:
        """A worker's loop: produce one result of `&current`, and pass it to the activator."""
        try:
            while True:
                result = next(M.current.results, FAIL)
                self.switch(self._end_activation(result is not FAIL), result)
        except GreenletExit as abandoned:
            # Its calls never return, so they stay in `&level`.
            entry = abandoned.__traceback__
            while entry and M.scheduler is self:
                M.level += is_procedure_call(entry.tb_frame)
                entry = entry.tb_next

    def _end_activation(self, produced: bool) -> CoExpression:
        """End the current activation: free the worker, then pop and return the activator."""
        current: CoExpression = M.current
        activator = current.source
        current.size += produced
        current.repeats -= 1
        if current.repeats <= 0:
            current.activator, current.repeats, current.earlier = current.earlier or (None, 0, None)
        if current.worker:
            self._idle.append(current.worker)
            current.worker = None
        return activator
