"""What a procedure's analysis needs to know of the rest of the program, and the fixed point."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Hashable
from math import inf

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.results import CallSummary, Facts
from icon_runtime.analysis.transfer.calls import ArgumentTypes
from icon_runtime.program.model import Program, Scope, Symbol

_WIDEN_AFTER = 3
"""A count that has grown so often is taken to have no bound."""
CALLABLE = frozenset({"procedure", "record", "function"})


class Solver(ABC):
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
    def _analyze(self, scope: Scope) -> Facts: ...

    @abstractmethod
    def call(self, name: str, arguments: ArgumentTypes, unset: int) -> CallSummary:
        """A procedure is called while some globals may still have their first null."""

    @abstractmethod
    def is_constant(self, symbol: Symbol) -> bool: ...

    @abstractmethod
    def is_local(self, scope: Scope, name: str) -> bool:
        """Whether an undeclared name is to be taken for a local."""

    @abstractmethod
    def read(self, key: Hashable) -> int:
        """The types that a cell can hold, apart from the first null of a variable."""

    @abstractmethod
    def recover_types(self, types: int, usual: int) -> int:
        """An operation's types. If it has none, because it must be an error, maybe the usual."""

    @abstractmethod
    def errors_fail(self) -> bool:
        """Whether `&error` may be set, so that an operation that is an error fails instead."""

    @abstractmethod
    def reflects(self) -> bool:
        """Whether a call may reach an operator, or `variable`, by its name."""

    @abstractmethod
    def has_captures(self) -> bool: ...

    def unset_bit(self, key: Hashable) -> int:
        """The bit that says that a global or static may still have its first null."""
        return 0

    # The rest tell the world what a procedure does. Only one that sees all of them can learn.

    def write(self, key: Hashable, types: int) -> None:
        return

    def escape(self, key: Hashable) -> None:
        """A cell's variable leaves a procedure, for any other to assign to."""
        return

    def take_address(self, key: Hashable) -> None:
        """A cell's value is used. If it is a procedure, any unknown call may be a call of it."""
        return

    def construct(self, record: str, arguments: ArgumentTypes) -> None:
        return

    def note_reflection(self) -> None:
        """Something is looked up by a name that is computed."""
        return

    def note_capture(self) -> None:
        return
