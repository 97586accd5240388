"""The input and the output of the effects analysis."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from icon_runtime.analysis.domain.results import AbstractResult, ProcedureFacts
from icon_runtime.analysis.effects import may
from icon_runtime.builtins.declaration import Effect, Needs
from icon_runtime.program.model import Program, Scope, Symbol
from icon_runtime.syntax import tree

EVERY_NAME = "*"
"""In a set of names, it stands for a variable that is looked up by a computed string."""


@dataclass(slots=True)
class Effects:
    """All that a piece of code may do. In the sets of names, a keyword has its ampersand.

    For `{ n +:= 1; s := read(); return s }`, `assigned` is {"n", "s"}, `initialized` and
    `escaping` are {"s"}, and `flags` includes `may.WRITE` and `may.USE_HOST`.
    """

    flags: int = 0
    """Bits from `may`."""
    needs: Needs = Needs.NONE
    """The needs of the built-ins that it mentions, even if only in a string."""
    assigned: set[str] = field(default_factory=set)
    initialized: set[str] = field(default_factory=set)
    """The assigned names that get a value by an assignment that, unlike `+:=`, reads no old one."""
    escaping: set[str] = field(default_factory=set)
    """The variables that may be a result of the procedure, or of a co-expression in it."""
    uses: set[Symbol] = field(default_factory=set)
    """The globals and statics that it names, except for constants."""
    assigns: set[Symbol] = field(default_factory=set)
    """The globals and statics to which it assigns."""
    procedures: set[tuple[str, bool]] = field(default_factory=set)
    """The procedures that it names, each with whether that is inside one of its own scans."""

    @property
    def kinds(self) -> Effect:
        """Its flags in the terms of a built-in's declaration. Its own scans do not count."""
        return Effect(self.flags & may.DECLARED)

    @property
    def indirect(self) -> bool:
        return bool(self.flags & may.CALL_VALUE)

    @property
    def opaque(self) -> bool:
        return bool(self.flags & may.DO_UNKNOWN)

    @property
    def captures(self) -> bool:
        return bool(self.flags & may.CAPTURE)


class EffectContext(NamedTuple):
    """What is known of the code besides its text. By default, nothing is."""

    symbols: Mapping[str, Symbol] = {}
    is_constant: Callable[[Symbol], bool] = lambda symbol: False
    """Whether a symbol is a procedure, record or function to which nothing assigns."""
    may_be_declared_elsewhere: Callable[[str], bool] = lambda name: True
    """Whether an undeclared name may be a global of a module that is missing."""
    results: Mapping[tree.Expr, AbstractResult] = {}
    """Inferred types. Effects that depend on a type are found only for these expressions."""

    def types(self, expr: tree.Expr) -> int:
        result = self.results.get(expr)
        return result.types if result else 0


class SolvedProgram(Protocol):
    """What the queries about effects need of an `Analysis`, which documents each member."""

    program: Program

    @property
    def errors_as_failure(self) -> bool: ...

    def is_constant(self, symbol: Symbol) -> bool: ...

    def facts(self, scope: Scope) -> ProcedureFacts: ...

    def facts_around(self, scope: Scope, expr: tree.Expr) -> ProcedureFacts: ...

    def reads_earlier_values(self, scope: Scope, expr: tree.Expr) -> bool: ...
