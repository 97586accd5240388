"""What an expression depends on and changes besides locals, and whether it is self-contained."""

from __future__ import annotations

from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from icon_runtime.analysis.domain.results import Facts
from icon_runtime.analysis.domain.typesets import CSET, FILE, NULL, NUMBER, STRING
from icon_runtime.analysis.queries import Analysis
from icon_runtime.analysis.structure.passing import origins, targets
from icon_runtime.builtins.catalog import FUNCTIONS, KEYWORDS
from icon_runtime.builtins.declaration import BuiltinFunction, Effect
from icon_runtime.program.model import DYNAMIC, Scope, Symbol
from icon_runtime.syntax import tree

SCANNING = Effect.READS_SCAN | Effect.MOVES_POS


@dataclass
class Effects:
    kinds: Effect = Effect.NONE
    """Those of scanning count only outside the expression's own scans."""
    uses: set[Symbol] = field(default_factory=set)
    """The globals and statics that it names, constants apart."""
    assigns: set[Symbol] = field(default_factory=set)
    indirect: bool = False
    """It calls a value or activates a co-expression, and so runs code that is not counted here."""
    opaque: bool = False
    """It may call by name, needs graphics, or holds text that could not be parsed."""
    procedures: set[tuple[str, bool]] = field(default_factory=set)
    """Those that it names, each with whether that is inside a scan of its own."""


_of_procedures: WeakKeyDictionary[Facts, Effects] = WeakKeyDictionary()


def effects(analysis: Analysis, scope: Scope, expr: tree.Expr) -> Effects:
    """With those of every procedure that it can reach by name."""
    total = _Collector(analysis, scope, analysis.facts_around(scope, expr)).collect(expr)
    pending = list(total.procedures)
    while pending:
        name, scanned = pending.pop()
        callee = analysis.program.procedures[name]
        facts = analysis.facts(callee)
        if facts not in _of_procedures:
            _of_procedures[facts] = _Collector(analysis, callee, facts).collect(callee.procedure)
        found = _of_procedures[facts]
        total.kinds |= found.kinds & ~SCANNING if scanned else found.kinds
        total.uses |= found.uses
        total.assigns |= found.assigns
        total.indirect |= found.indirect
        total.opaque |= found.opaque
        further = {(each, inside or scanned) for each, inside in found.procedures}
        pending += further - total.procedures
        total.procedures |= further
    return total


def effects_in(analysis: Analysis, procedure: str, expr: tree.Expr) -> Effects:
    return effects(analysis, analysis.program.procedures[procedure], expr)


def is_self_contained(analysis: Analysis, scope: Scope, expr: tree.Expr) -> bool:
    """Whether its results depend on nothing outside it (TR 85-25 §3).

    Two things are left for its evaluation to refuse, if they happen: input or output by a procedure
    that it calls, which may only be for errors; and `&subject` for a null `s` in `find(a, s)`.
    """
    if analysis.errors_fail or _leaves(expr) or analysis.reads_earlier_values(scope, expr):
        return False
    if (
        _Collector(analysis, scope, analysis.facts_around(scope, expr)).collect(expr).kinds
        & Effect.HOST
    ):
        return False
    found = effects(analysis, scope, expr)
    # With no variable from outside, the only structures that it can change are its own.
    harmless = Effect.CHANGES_STRUCTURE | Effect.HOST
    return not (found.kinds & ~harmless or found.uses or found.opaque)


def _leaves(expr: tree.Expr) -> bool:
    """Whether control can leave it other than by a result or by failure."""
    pending: list[tuple[tree.Node, int]] = [(expr, 0)]
    while pending:
        node, loops = pending.pop()
        if isinstance(node, tree.Return | tree.Suspend | tree.Fail):
            return True
        if isinstance(node, tree.Break | tree.Next):
            if not loops:
                return True
            loops -= 1
        loops += isinstance(node, tree.LOOPS)
        pending += [(child, loops) for child in tree.child_list(node)]
    return False


class _Collector:
    def __init__(self, analysis: Analysis, scope: Scope, facts: Facts) -> None:
        self._analysis = analysis
        self._scope = scope
        self._outcomes = facts.outcomes
        self._found = Effects()

    def collect(self, root: tree.Node) -> Effects:
        pending = [(root, False)]
        while pending:
            node, scanned = pending.pop()
            kinds = self._visit(node, scanned)
            self._found.kinds |= kinds & ~SCANNING if scanned else kinds
            children = tree.child_list(node)
            if isinstance(node, tree.Scan) or (isinstance(node, tree.Augmented) and node.op == "?"):
                pending.append((children.pop(), True))
            elif (callee := self._analysis.callee(self._scope, node)) and callee.kind == "function":
                del children[0]
            pending += [(child, scanned) for child in children]
        return self._found

    def _types(self, expr: tree.Expr) -> int:
        outcome = self._outcomes.get(expr)
        return outcome.types if outcome else 0

    def _visit(self, node: tree.Node, scanned: bool) -> Effect:
        found = self._found
        match node:
            case tree.Name():
                return self._name(self._scope.symbols.get(node.name), scanned)
            case tree.Keyword(name="input" | "output" | "errout"):
                return Effect.HOST
            case tree.Keyword() if node.name in KEYWORDS:
                found.opaque |= KEYWORDS[node.name].needs_graphics
                return KEYWORDS[node.name].effects
            case tree.Keyword() | tree.Broken():
                found.opaque = True
            case tree.Assignment() | tree.Augmented():
                return self._assignment(node)
            case tree.Unary(op="="):
                return SCANNING
            case tree.Unary(op="?"):
                return Effect.RANDOM
            case tree.Unary(op="!") if self._types(node.operand) & ~NULL == FILE:
                return Effect.HOST
            case tree.Unary(op="@") | tree.Binary(op="@"):
                found.indirect = True
        return self._call(node) if isinstance(node, tree.CALLS) else Effect.NONE

    def _name(self, symbol: Symbol | None, scanned: bool) -> Effect:
        if symbol is None:
            self._found.opaque = True
        elif symbol.kind in DYNAMIC:
            # It may be a global of a module that is missing.
            missing = symbol.kind == "undeclared" and self._analysis.program.may_be_declared(
                symbol.name
            )
            self._found.opaque |= missing
        elif not self._analysis.is_constant(symbol):
            self._found.uses.add(symbol)
        elif symbol.kind == "procedure":
            self._found.procedures.add((symbol.name, scanned))
        elif symbol.kind == "function":
            self._found.opaque |= not FUNCTIONS[symbol.name].runs
            return FUNCTIONS[symbol.name].effects
        return Effect.NONE

    def _assignment(self, node: tree.Expr) -> Effect:
        kinds = Effect.NONE
        pending = list(targets(node))
        while pending:
            for origin in origins(pending.pop()):
                if isinstance(origin, tree.Name):
                    symbol = self._scope.symbols.get(origin.name)
                    if symbol and symbol.kind not in DYNAMIC:
                        self._found.assigns.add(symbol)
                elif isinstance(origin, tree.Keyword):
                    if origin.name in ("subject", "pos"):
                        kinds |= SCANNING
                else:
                    kinds |= Effect.CHANGES_STRUCTURE
                    if isinstance(origin, tree.Subscript | tree.Section):
                        # To assign to a substring is to assign to the string's variable.
                        pending += [origin.base] if self._types(origin.base) & STRING else []
        return kinds

    def _call(self, node: tree.Call | tree.BraceCall | tree.Apply) -> Effect:
        symbol = self._analysis.callee(self._scope, node)
        if symbol is None:
            types = self._types(node.callee)
            self._found.indirect |= bool(types & ~NUMBER)
            self._found.opaque |= bool(types & (STRING | CSET))
        elif symbol.kind == "function":
            function = FUNCTIONS[symbol.name]
            self._found.opaque |= not function.runs
            if not _has_subject(function, node):
                return function.effects if function.results.returns else Effect.HOST
        return Effect.NONE


def _has_subject(function: BuiltinFunction, call: tree.Expr) -> bool:
    """Whether an argument stands in place of `&subject`."""
    return isinstance(call, tree.Call) and any(
        parameter.shown == "&subject" and not isinstance(argument, tree.Empty)
        for parameter, argument in zip(function.parameters, call.arguments, strict=False)
    )
