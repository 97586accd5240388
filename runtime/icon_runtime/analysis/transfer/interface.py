"""What the abstract interpreter needs of a solver, which knows the rest of the program.

A *cell* is storage that has one set of types for the whole run. Its key is the `Symbol` of a global
or static, a dot and the name of a field, or one of the strings below.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Hashable
from typing import Protocol

from icon_runtime.analysis.domain.results import CallSummary
from icon_runtime.program.model import Scope, Symbol

ELEMENTS = "list elements"
"""The elements of every list."""
ENTRIES = "table values"
"""The values and defaults of every table."""
ANY_FIELD = "any field"
"""A field that is chosen at run time, as by `r[i]`. A write to it may reach every field."""
ESCAPED_VARIABLES = "escaped variables"
"""A write to it may reach every variable that has escaped from a procedure or co-expression."""
EVERY_VARIABLE = "every variable"
"""A write to it may reach every variable that has a name."""
ERROR = "&error"

ArgumentTypes = list[int] | None
"""The types of a call's arguments, or None if even their number is unknown."""


class SolverInterface(Protocol):
    @abstractmethod
    def call(self, name: str, arguments: ArgumentTypes, unset: int) -> CallSummary:
        """Record a call, and give the callee's summary so far. `unset` has `unset_bit`s."""

    @abstractmethod
    def is_constant(self, symbol: Symbol) -> bool:
        """Whether a symbol is a procedure, record or function to which nothing assigns."""

    @abstractmethod
    def is_local(self, scope: Scope, name: str) -> bool:
        """Whether an undeclared name is to be treated as a local."""

    @abstractmethod
    def read(self, key: Hashable) -> int:
        """The types that a cell can hold, not counting a variable's initial null."""

    @abstractmethod
    def recover_types(self, types: int, usual: int) -> int:
        """The types to use for an operation. If `types` is empty, it is certainly an error.

        A solver may then give `usual`, the types that the operation has when it is not an error.
        """

    @abstractmethod
    def errors_as_failure(self) -> bool:
        """Whether `&error` may be set, so that an operation that is an error fails instead."""

    @abstractmethod
    def reflects(self) -> bool:
        """Whether a call may reach an operator or a variable through a string."""

    @abstractmethod
    def has_captures(self) -> bool:
        """Whether the program may contain a captured expression."""

    # The methods below do nothing except in whole-program analysis.

    def unset_bit(self, key: Hashable) -> int:
        """The bit which says that a global or static may still have its initial null, or 0."""
        return 0

    def write(self, key: Hashable, types: int) -> None:
        """Record that a value of one of `types` is stored in a cell."""
        return

    def escape(self, key: Hashable) -> None:
        """Record that a cell leaves a procedure as a variable, to which any other may assign."""
        return

    def take_address(self, key: Hashable) -> None:
        """Record that a cell is read. If it holds a procedure, any unknown call may call that."""
        return

    def construct(self, record: str, arguments: ArgumentTypes) -> None:
        """Record a call of a record constructor."""
        return

    def note_reflection(self) -> None:
        """Record that a procedure or variable is looked up by a string."""
        return

    def note_capture(self) -> None:
        """Record that a captured expression is made."""
        return
