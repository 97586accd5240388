"""Co-expressions.

A co-expression's body is a Python generator. While it runs, or waits in an activation of its own,
it borrows a greenlet; between results it has none, so that an abandoned one is ordinary garbage.
All greenlets are children of one hub, which starts them and receives their errors.

As in Icon 9.5, `&subject` and `&pos` are not switched by activation. Each co-expression keeps the
outer environments of its own scans, in its frames.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, ClassVar
from weakref import WeakSet

from greenlet import getcurrent, greenlet

from icon_runtime.machine.code import Site
from icon_runtime.machine.state import M
from icon_runtime.machine.values.core import FAIL, Value
from icon_runtime.machine.values.errors import FatalError, IconError

DEEPEST = 20_000
"""The most co-expressions that can wait, each on the next."""


class CoExpression:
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
        """None for `&main`."""
        self.copies = copies
        """The locals as they were at `create`."""
        self.origin = origin
        """The call of the procedure that created it, which a traceback shows."""
        self.results: Iterator[Any] = body(*copies) if body else iter(())
        self.serial = M.coexpressions = M.coexpressions + 1
        self.size = 0 if body else 1
        self.worker: greenlet | None = None
        self.depth = 0
        # Its activators: the latest, how many activations of that one wait, and those before.
        self.activator: CoExpression | None = None
        self.repeats = 0
        self.earlier: tuple[CoExpression | None, int, Any] | None = None
        if M.scheduler.on_create:
            M.scheduler.on_create(self)

    @property
    def source(self) -> CoExpression:
        return self.activator or M.main


class Frozen(BaseException):
    """A co-expression was activated that the scheduler may not run."""


def refresh(value: Value) -> CoExpression:
    if not isinstance(value, CoExpression):
        raise IconError(118, value)
    if not value.body:
        raise IconError(215, value)
    return CoExpression(value.body, value.copies, value.origin)


def activate(transmitted: Any, target: Value) -> Any:
    if target.__class__ is not CoExpression:
        raise IconError(118, target)
    current = M.current
    if target.serial <= M.scheduler.frozen:
        raise Frozen(target)
    if target.activator is current:
        target.repeats += 1
    else:
        # &main never returns to an activator, so it need only know the latest.
        if target.activator and target.body:
            target.earlier = (target.activator, target.repeats, target.earlier)
        target.activator = current
        target.repeats = 1
    if not target.worker:
        target.depth = current.depth + 1
        if target.depth > DEEPEST:
            raise FatalError(301)
    # A frame that held the waiting co-expression would keep it from being freed.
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
        """Run `main` as `&current`. An exception in any co-expression comes out here."""
        self._hub = getcurrent()
        first = M.current.worker = self._worker(main)
        first.switch()
        while not first.dead:
            M.current.worker = self._worker(self._serve)
            M.current.worker.switch()

    def close(self) -> None:
        """Free the stacks of co-expressions that still wait: no collector can see into them."""
        for worker in list(self._workers):
            if worker:
                worker.throw()
        self._idle.clear()

    def switch(self, target: CoExpression, result: Any) -> Any:
        M.current = target
        if not target.worker:
            if not self._idle:
                return self._hub.switch()
            target.worker = self._idle.pop()
        return target.worker.switch(result)

    def _worker(self, work: Callable[[], object]) -> greenlet:
        worker = greenlet(work)
        self._workers.add(worker)
        return worker

    def _serve(self) -> None:
        while True:
            result = next(M.current.results, FAIL)
            self.switch(self._release(result is not FAIL), result)

    def _release(self, produced: bool) -> CoExpression:
        """The running co-expression has answered its latest activation: give its activator."""
        current = M.current
        activator = current.source
        current.size += produced
        current.repeats -= 1
        if current.repeats <= 0:
            current.activator, current.repeats, current.earlier = current.earlier or (None, 0, None)
        if current.worker:
            self._idle.append(current.worker)
            current.worker = None
        return activator
