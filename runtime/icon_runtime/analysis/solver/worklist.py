"""What a procedure's analysis needs to know of the rest of the program, and the fixed point."""

from __future__ import annotations

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Hashable
from math import inf

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.results import CallSummary, Facts
from icon_runtime.analysis.transfer.interface import SolverInterface
from icon_runtime.program.model import Program, Scope

_WIDEN_AFTER = 3
"""A count that has grown so often is taken to have no bound."""


class Solver(SolverInterface):
    """Every fact starts at its most hopeful and only grows. When one grows, each procedure that
    has read it is analysed again."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.facts: dict[str, Facts] = {}
        self.summaries: dict[str, CallSummary] = {}
        self._growth_counts: dict[str, int] = defaultdict(int)
        self._readers: dict[Hashable, dict[str, None]] = defaultdict(dict)
        self._worklist: dict[str, None] = {}
        self._active: dict[str, None] = {}
        self._current: str | None = None

    def summary(self, name: str) -> CallSummary:
        """Within a procedure's analysis it is provisional; otherwise it is final."""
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
        if self._current:
            self._readers[fact][self._current] = None

    def _invalidate_readers(self, fact: Hashable) -> None:
        self._worklist.update(self._readers.pop(fact, ()))

    def _update(self, name: str) -> None:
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
    def _analyze(self, scope: Scope) -> Facts:
        """Run the abstract interpreter over a procedure once, or reuse an earlier result."""
