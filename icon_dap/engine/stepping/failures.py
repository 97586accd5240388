"""Explains why a statement that a step passed over has failed."""

from __future__ import annotations

from typing import NamedTuple

from icon_dap.engine.running.moments import Moment
from icon_dap.engine.running.run import Run
from icon_runtime.inspection.display import quoted
from icon_runtime.inspection.narration import contains, describe
from icon_runtime.machine.code import Port, Site
from icon_runtime.machine.values.core import Value
from icon_runtime.syntax import tree


class Failure(NamedTuple):
    text: str
    """Which expression failed, and which of its operations was the cause."""
    call: Moment | None
    """When that operation failed, if it may have run Icon code that has a deeper cause."""


def _may_run_code(run: Run, site: Site) -> bool:
    node, routine = site.node, site.routine
    if isinstance(node, tree.Call) and isinstance(node.callee, tree.Name) and routine:
        return run.build.linked[routine.name].symbols[node.callee.name].kind != "function"
    return isinstance(node, tree.CALLS) or getattr(node, "op", "") == "@"


class FailureTracker:
    """Follows the ports of the call that the run is stopped in."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._call = run.moment().call
        self._node: tree.Node | None = None
        """The expression that failed last, unless an enclosing one has since produced a result."""
        self._why = Failure("", None)
        """The value that `_cause` had when `_node` failed."""
        self._cause = self._why
        """A description of the operation that started the current failure."""
        self._ran_out = False
        """Whether that operation is a generator that ended after producing some results."""
        self._last: Port | None = None

    def _note_cause(self, number: int, value: Value) -> None:
        run, site = self._run, self._run.build.sites[number]
        call = Moment(run.clock.now, number, self._call) if _may_run_code(run, site) else None
        self._cause = Failure(describe(site, value), call)
        self._ran_out = site.port is Port.DEPLETED and bool(value)

    def on_port(self, number: int, value: Value) -> None:
        site = self._run.build.sites[number]
        port, node = site.port, site.node
        if port is Port.APPLY:
            return
        # `not` and `&fail` fail although no operand has failed.
        unprompted = self._last in (Port.START, Port.RESULT) and not isinstance(node, tree.LOOPS)
        if port in (Port.START, Port.RESULT):
            self._cause, self._ran_out = Failure("", None), False
            if port is Port.RESULT and self._node and contains(node, self._node):
                self._node = None
        elif port is Port.DEPLETED:
            own = not (value or isinstance(node, tree.Alternation | tree.RepeatedAlternation))
            if own or not self._cause.text:
                self._note_cause(number, value)
        elif port is Port.REJECT or (port is Port.FAIL and unprompted):
            self._note_cause(number, value)
        if port is Port.FAIL:
            if not isinstance(node, tree.LOOPS):
                self._node, self._why = node, self._cause
            elif self._ran_out or (not self._cause.text and self._last is not Port.FAIL):
                # A loop that ends normally is not reported as a failure.
                self._node = None
        self._last = port

    def latest(self) -> Failure | None:
        why, call = self._why
        if not self._node or not why:
            return None
        failed = f"{quoted(self._node)} failed"
        said = why if why.startswith(failed) else f"{failed}, because {why}"
        return Failure(f"line {self._run.build.origins.of(self._node.span).line}: {said}", call)
