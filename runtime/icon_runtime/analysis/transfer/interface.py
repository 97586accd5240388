"""What the abstract interpreter needs of a solver, which knows the rest of the program.

A *cell* is storage that has one set of types for the whole run. Its key is the `Symbol` of a global
or static, a `Part` of some structures, or one of the strings below.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Hashable
from typing import Protocol

from icon_runtime.analysis.domain.results import ArgumentTypes, CallSummary
from icon_runtime.analysis.domain.sites import AllocationSite
from icon_runtime.analysis.domain.typesets import ANY, OPAQUE, PROCEDURE, RECORD, REFERENCE, WIDTH
from icon_runtime.program.model import Program, Scope, Symbol
from icon_runtime.syntax import tree

ESCAPED_VARIABLES = "escaped variables"
"""A write to it may reach every variable that has escaped from a procedure or co-expression."""
EVERY_VARIABLE = "every variable"
"""A write to it may reach every variable that has a name."""
EVERY_STRUCTURE = "every structure"
"""A write to it may reach every part of every structure."""
TRANSMITTED = "transmitted"
"""Every value that any co-expression produces, or that any activation sends."""
INTERRUPTED = "interrupted"
"""Not a set of types: the union of the `state_bit`s wherever control may pass to unknown code."""
ERROR = "&error"

SIMPLE_OPERATORS = frozenset(
    {"<", "<=", "=", ">=", ">", "~=", "<<", "<<=", "==", ">>=", ">>", "~==", "===", "~==="}
    | {"+", "-", "*", "%", "||", "~"}
)
"""Operators that have a site as values. Each gives a scalar or its second operand, or fails."""

IN_COEXPRESSION = "in a co-expression"
"""The key of the `state_bit` which says that the code may be running in a co-expression."""


class SolverInterface(Protocol):
    program: Program
    is_whole_program: bool = False

    @abstractmethod
    def call(self, node: tree.Expr, name: str, arguments: ArgumentTypes, unset: int) -> CallSummary:
        """Record a call, and give the callee's summary so far. `unset` has `state_bit`s."""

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

    # The defaults below know no sites and keep no cells. Whole-program analysis overrides them.

    def type_width(self) -> int:
        """A number of bits that has room for every type set so far."""
        return WIDTH

    def only(self, types: int, kinds: int) -> int:
        """The part of a type set that has one of some kinds."""
        return types & (kinds | OPAQUE if types & kinds & REFERENCE else kinds & ANY)

    def sites(self, types: int) -> list[tuple[int, AllocationSite]]:
        """The sites in a type set, each with its own type set."""
        return []

    def allocate(
        self, node: tree.Expr, kind: int, tag: Hashable = None, elements: tuple[int, ...] = ()
    ) -> int:
        """The type set of the values that `node` makes. `tag` tells several such apart.

        `elements` has the types of a list's first elements, in order.
        """
        return kind | OPAQUE

    def construct(self, node: tree.Expr, record: str, arguments: ArgumentTypes) -> int:
        """Record a call of a record constructor, and give the type set of its result."""
        return RECORD | OPAQUE

    def procedures_named(self, name: str) -> int:
        """The type set of the procedures and functions that a string may name."""
        return PROCEDURE | OPAQUE

    def call_any(self, arguments: ArgumentTypes, unset: int) -> tuple[str, ...]:
        """Record a call of a procedure that has no known site.

        Gives those of the built-in functions that it may be whose effects must be recorded.
        """
        return ()

    def has_element(self, lists: int, index: int) -> bool:
        """Whether every list in a type set always has an element at a positive index."""
        return False

    def state_bit(self, key: Hashable) -> int:
        """A bit of the abstract state that passes from callers to callees, or 0.

        For a global or static, it says that the variable may still have its initial null. For a
        `Scope`, it says that the procedure's `initial` clause may be running.
        """
        return 0

    def write(self, key: Hashable, types: int) -> None:
        """Record that a value of one of `types` is stored in a cell."""
        return

    def escape(self, key: Hashable) -> None:
        """Record that a cell leaves a procedure as a variable, to which any other may assign."""
        return

    def note_reflection(self) -> None:
        """Record that a procedure or variable is looked up by a string."""
        return

    def note_capture(self) -> None:
        """Record that a captured expression is made."""
        return
