"""What the compiler may rely on: inferred types, constant callees, and effects."""

from __future__ import annotations

from typing import NamedTuple

from icon_runtime.analysis import Analysis
from icon_runtime.analysis.effects import may
from icon_runtime.analysis.effects.features import Features
from icon_runtime.analysis.effects.model import EffectContext
from icon_runtime.analysis.effects.summary import effects_in_tree, resolved_effects, summarize
from icon_runtime.builtins.declaration import TYPES
from icon_runtime.compiler import lines
from icon_runtime.program.model import Program, Scope, Symbol
from icon_runtime.syntax import tree


class LocalEffects(NamedTuple):
    """The effects of an expression that limit how the code around it can be compiled."""

    writes: bool
    """It may change the value of some variable."""
    generates: bool
    """It may produce several results. A call of a declared procedure has only `writes`."""


class Assumptions:
    """The compiler's view of the analysis.

    Without an analysis nothing is assumed, so more code can be added to the program later. Without
    `trust_types` only the types are not assumed, so a debugger can assign any value to a variable.

    `incremental` reuses code, so it must compare all that this class says of other declarations.
    """

    def __init__(
        self, program: Program, analysis: Analysis | None, used: Features, *, trust_types: bool
    ) -> None:
        self.program = program
        self.features = used
        self._analysis = analysis
        self._trusted = analysis if trust_types else None
        self._effect_flags: dict[Scope, dict[tree.Node, int]] = {}
        self._writing = may.WRITE | (may.RUN_CAPTURE if used.captures else 0)
        self._following: dict[tree.Procedure, dict[tree.Expr, lines.SourceLine]] = {}
        self.fields: set[str] | None = None
        """The fields of the records that are linked, if they are all known."""

    def types(self, node: tree.Expr) -> frozenset[str]:
        """The types of an expression's results, as far as the code may rely on them."""
        return self._trusted.shape(node).types if self._trusted else TYPES

    def inferred_types(self, node: tree.Expr) -> frozenset[str]:
        """The types that the analysis found, whether they are trusted or not."""
        return self._analysis.shape(node).types if self._analysis else TYPES

    def call_can_fail(self, procedure: str) -> bool:
        return not self._trusted or self._trusted.summary(procedure).can_fail

    def returns_variables(self, procedure: str) -> bool:
        return not self._analysis or self._analysis.summary(procedure).variable

    def suspends(self, procedure: tree.Procedure) -> bool:
        """Whether a procedure contains `suspend`, and so compiles to a Python generator."""
        return bool(effects_in_tree(procedure).flags & may.SUSPEND)

    def following(self, procedure: tree.Procedure) -> dict[tree.Expr, lines.SourceLine]:
        if procedure not in self._following:
            self._following[procedure] = lines.following(procedure)
        return self._following[procedure]

    def fixed_callee(self, callee: tree.Expr, scope: Scope) -> Symbol | None:
        """The procedure, record or function that `callee` names, if nothing assigns to it."""
        if not (self._analysis and isinstance(callee, tree.Name)):
            return None
        symbol = scope.symbols[callee.name]
        return symbol if self._analysis.is_constant(symbol) else None

    def effects(self, node: tree.Node, scope: Scope) -> LocalEffects:
        """The effects of evaluating a node of the procedure `scope`, its operands included."""
        if scope not in self._effect_flags:
            self._effect_flags[scope] = resolved_effects(scope, self._analysis).flags
        flags = self._effect_flags[scope]
        if node not in flags:
            # The compiler made this node, so the procedure's tree does not contain it.
            context = EffectContext(scope.symbols)
            if self._analysis:
                context = context._replace(is_constant=self._analysis.is_constant)
            flags[node] = summarize(node, context).total.flags
        return LocalEffects(bool(flags[node] & self._writing), bool(flags[node] & may.GENERATE))
