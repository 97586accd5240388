"""The worklist iteration to a fixed point, which both solvers share."""

from __future__ import annotations

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Hashable
from math import inf

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.results import CallSummary, ProcedureFacts
from icon_runtime.analysis.transfer.interface import SolverInterface
from icon_runtime.program.model import Program, Scope

_WIDEN_AFTER = 3
"""A summary's count is widened to have no bound after it has grown this many times."""


class Solver(SolverInterface):
    """Analyses procedures on demand, and again whenever a fact that they read has grown.

    A fact is a procedure's summary or the types of a cell. Each starts at the bottom of its lattice
    and only grows.
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        self.facts: dict[str, ProcedureFacts] = {}
        self.summaries: dict[str, CallSummary] = {}
        self._growth_counts: dict[str, int] = defaultdict(int)
        self._readers: dict[Hashable, dict[str, None]] = defaultdict(dict)
        self._worklist: dict[str, None] = {}
        self._active: dict[str, None] = {}
        """The procedures under analysis, outermost first."""
        self._current: str | None = None

    def summary(self, name: str) -> CallSummary:
        """A procedure's summary. It is provisional during an analysis, and final otherwise."""
        if name not in self.summaries:
            self.summaries[name] = CallSummary()
            self._worklist[name] = None
        self._update(name)
        if not self._active:
            while self._worklist:
                self._update(next(reversed(self._worklist)))
        self._depend(("summary", name))
        return self.summaries[name]

    def _depend(self, fact: Hashable) -> None:
        """Record that the procedure under analysis has read a fact."""
        if self._current:
            self._readers[fact][self._current] = None

    def _invalidate_readers(self, fact: Hashable) -> None:
        """Put each procedure that has read a fact back on the worklist."""
        self._worklist.update(self._readers.pop(fact, ()))

    def _update(self, name: str) -> None:
        """Analyse a procedure until it is off the worklist, unless it is already under analysis."""
        while name in self._worklist and name not in self._active:
            del self._worklist[name]
            caller, self._current = self._current, name
            self._active[name] = None
            try:
                self.facts[name] = facts = self._analyze(self.program.procedures[name])
            finally:
                del self._active[name]
                self._current = caller
            self._join_summary(name, facts.summary)

    def _join_summary(self, name: str, new: CallSummary) -> None:
        old = self.summaries[name]
        count = counts.either(old.count, new.count)
        if count != old.count:
            self._growth_counts[name] += 1
            if self._growth_counts[name] > _WIDEN_AFTER:
                least = min(count.least, 1) if count.least < old.count.least else count.least
                count = counts.Count(least, inf if count.most > 1 else count.most, count.ends)
        joined = CallSummary(
            count, old.types | new.types, old.variable or new.variable, old.unset | new.unset
        )
        if joined != old:
            self.summaries[name] = joined
            self._invalidate_readers(("summary", name))

    @abstractmethod
    def _analyze(self, scope: Scope) -> ProcedureFacts:
        """Run the abstract interpreter over a procedure once, or reuse an earlier result."""
