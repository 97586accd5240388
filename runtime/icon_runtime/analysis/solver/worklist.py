"""The worklist iteration to a fixed point, which both solvers share."""

from __future__ import annotations

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace
from math import inf
from typing import Generic, TypeVar

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.results import CallSummary, ProcedureFacts
from icon_runtime.analysis.transfer.interface import SolverInterface
from icon_runtime.program.model import Program

_WIDEN_AFTER = 3
"""A summary's count is widened to have no bound after it has grown this many times."""


Unit = TypeVar("Unit", bound=Hashable)
"""What is analysed and has a summary: a procedure, or a procedure in one calling context."""


class Solver(SolverInterface, Generic[Unit]):
    """Analyses procedures on demand, and again whenever a fact that they read has grown.

    A fact is a procedure's summary or the types of a cell. Each starts at the bottom of its lattice
    and only grows.
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        self.facts: dict[Unit, ProcedureFacts] = {}
        self.summaries: dict[Unit, CallSummary] = {}
        self._growth_counts: dict[Unit, int] = defaultdict(int)
        self._readers: dict[Hashable, dict[Unit, None]] = defaultdict(dict)
        self._worklist: dict[Unit, None] = {}
        self._active: dict[Unit, None] = {}
        """The procedures under analysis, outermost first."""
        self._current: Unit | None = None

    def summary(self, unit: Unit) -> CallSummary:
        """A procedure's summary. It is provisional during an analysis, and final otherwise."""
        if unit not in self.summaries:
            self.summaries[unit] = CallSummary()
            self._worklist[unit] = None
        if self._is_urgent(unit):
            self._update(unit)
        if not self._active:
            while self._worklist:
                self._update(self._next())
        self._depend(("summary", unit))
        return self.summaries[unit]

    def _is_urgent(self, unit: Unit) -> bool:
        """Whether to bring a callee up to date before its caller goes on."""
        return True

    def _next(self) -> Unit:
        """The unit to take from the worklist."""
        return next(reversed(self._worklist))

    def _depend(self, fact: Hashable) -> None:
        """Record that the procedure under analysis has read a fact."""
        if self._current:
            self._readers[fact][self._current] = None

    def _invalidate_readers(self, fact: Hashable) -> None:
        """Put each procedure that has read a fact back on the worklist."""
        self._worklist.update(self._readers.pop(fact, ()))

    def _update(self, unit: Unit) -> None:
        """Analyse a procedure if it is on the worklist, unless it is already under analysis."""
        if unit in self._worklist and unit not in self._active:
            del self._worklist[unit]
            caller, self._current = self._current, unit
            self._active[unit] = None
            try:
                summary = self._analyze(unit)
            finally:
                del self._active[unit]
                self._current = caller
            self._join_summary(unit, summary)

    def _join_summary(self, unit: Unit, new: CallSummary) -> None:
        old = self.summaries[unit]
        count = counts.either(old.count, new.count)
        if count != old.count:
            self._growth_counts[unit] += 1
            if self._growth_counts[unit] > _WIDEN_AFTER:
                least = min(count.least, 1) if count.least < old.count.least else count.least
                count = counts.Count(least, inf if count.most > 1 else count.most, count.ends)
        joined = replace(old.join(new), count=count)
        if joined != old:
            self.summaries[unit] = joined
            self._invalidate_readers(("summary", unit))

    @abstractmethod
    def _analyze(self, unit: Unit) -> CallSummary:
        """Run the abstract interpreter over a procedure once, or reuse an earlier pass."""
