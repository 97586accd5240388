"""What the compiler may rely on: the analysis, and a few plain questions about the tree."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from icon_runtime.analysis import Analysis
from icon_runtime.analysis.effects.features import Features
from icon_runtime.builtins.catalog import FUNCTIONS, KEYWORDS
from icon_runtime.builtins.declaration import TYPES, BuiltinFunction, Effect
from icon_runtime.compiler import lines
from icon_runtime.program.model import Program, Scope, Symbol
from icon_runtime.syntax import tree

_WRITING = Effect.MOVES_POS | Effect.CHANGES_STRUCTURE | Effect.STATE


def own_nodes(root: tree.Node) -> Iterator[tree.Node]:
    """The nodes that run when `root` does: not the bodies of `create` and `$`."""
    pending = [root]
    while pending:
        yield (node := pending.pop())
        if not isinstance(node, (tree.Create, tree.Capture)):
            pending.extend(tree.children(node))


class LocalEffects(NamedTuple):
    writes: bool
    """It may change the value of some variable."""
    generates: bool


class Assumptions:
    """Without an analysis nothing is assumed, so more code can join the program later."""

    def __init__(
        self, program: Program, analysis: Analysis | None, used: Features, *, trust_types: bool
    ) -> None:
        self.program = program
        self.features = used
        self._analysis = analysis
        self._trusted = analysis if trust_types else None
        self._conduct: dict[tree.Node, LocalEffects] = {}
        self._following: dict[tree.Procedure, dict[tree.Expr, lines.Line]] = {}
        self.fields: set[str] | None = None
        """The fields of the records that are linked, if they are all known."""
        self._suspends: dict[tree.Procedure, bool] = {}

    def types(self, node: tree.Expr) -> frozenset[str]:
        return self._trusted.shape(node).types if self._trusted else TYPES

    def inferred_types(self, node: tree.Expr) -> frozenset[str]:
        """The same, whether they are trusted or not."""
        return self._analysis.shape(node).types if self._analysis else TYPES

    def call_can_fail(self, procedure: str) -> bool:
        return not self._trusted or self._trusted.summary(procedure).can_fail

    def returns_variables(self, procedure: str) -> bool:
        return not self._analysis or self._analysis.summary(procedure).variable

    def suspends(self, procedure: tree.Procedure) -> bool:
        if procedure not in self._suspends:
            self._suspends[procedure] = any(
                isinstance(node, tree.Suspend) for node in own_nodes(procedure)
            )
        return self._suspends[procedure]

    def following(self, procedure: tree.Procedure) -> dict[tree.Expr, lines.Line]:
        if procedure not in self._following:
            self._following[procedure] = lines.following(procedure)
        return self._following[procedure]

    def fixed_callee(self, callee: tree.Expr, scope: Scope) -> Symbol | None:
        """The procedure, record or function that is called, if it can be no other."""
        if not (self._analysis and isinstance(callee, tree.Name)):
            return None
        symbol = scope.symbols[callee.name]
        fixed = symbol.kind in ("procedure", "record", "function")
        return symbol if fixed and self._analysis.is_constant(symbol) else None

    def effects(self, node: tree.Node, scope: Scope) -> LocalEffects:
        if (known := self._conduct.get(node)) is None:
            writes, generates = self._own_conduct(node, scope)
            if not isinstance(node, (tree.Create, tree.Capture)):
                for child in tree.children(node):
                    below = self.effects(child, scope)
                    writes |= below.writes
                    generates |= below.generates
            known = self._conduct[node] = LocalEffects(writes, generates)
        return known

    def _own_conduct(self, node: tree.Node, scope: Scope) -> tuple[bool, bool]:
        match node:
            case tree.Assignment() | tree.Augmented() | tree.Scan() | tree.Suspend():
                return True, False
            case tree.Unary(op="@" | "=") | tree.Binary(op="@"):
                return True, False
            case tree.Unary(op="!"):
                return self.features.captures, True
            case tree.Alternation() | tree.RepeatedAlternation() | tree.ToBy():
                return False, True
            case tree.Keyword():
                return False, KEYWORDS[node.name].generates
            case tree.Call(callee=tree.NumberLiteral()):
                return False, False
            case tree.Call() if symbol := self.fixed_callee(node.callee, scope):
                if symbol.kind == "function":
                    return _function_conduct(FUNCTIONS[symbol.name])
                return symbol.kind == "procedure", False
            case tree.Call() | tree.BraceCall() | tree.Apply():
                return True, True
        return False, False


def _function_conduct(function: BuiltinFunction) -> tuple[bool, bool]:
    return bool(function.effects & _WRITING), function.generates
