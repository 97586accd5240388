"""What each kind of node may do by itself, not counting its operands."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from icon_runtime.analysis.domain.typesets import CSET, FILE, NULL, NUMBER, STRING
from icon_runtime.analysis.effects import may
from icon_runtime.analysis.effects.model import EVERY_NAME, EffectContext, Effects
from icon_runtime.analysis.structure.callees import constant_callee
from icon_runtime.analysis.structure.passing import origins, targets
from icon_runtime.builtins.catalog import FUNCTIONS, KEYWORDS
from icon_runtime.builtins.declaration import VARIABLE, BuiltinFunction, Effect, Needs
from icon_runtime.program.model import DYNAMIC
from icon_runtime.syntax import tree

_ASSIGNMENT_OPERATORS = frozenset({":=", "<-", ":=:", "<->"})
_PARTS = (tree.Subscript, tree.Section)
_WRITING = (Effect.MOVES_POS | Effect.CHANGES_STRUCTURE | Effect.STATE).value
_LASTING = (Effect.CHANGES_STRUCTURE | Effect.STATE | Effect.HOST).value
_ACTIVATION = may.WRITE | may.CALL_VALUE | may.NEED_SNAPSHOT
_ANY_CALL = may.WRITE | may.GENERATE | may.NEED_SNAPSHOT


class NodeEffects:
    """Each method gives a node's bits from `may`, and adds the names involved to `found`."""

    def __init__(self, context: EffectContext, parents: Mapping[tree.Node, tree.Node]) -> None:
        self.found = Effects()
        self.in_scan = False
        """Whether the current node is in the body of a scan. The traversal sets it."""
        self._context = context
        self._parents = parents

    def name(self, node: tree.Name) -> int:
        symbol = self._context.symbols.get(node.name)
        if symbol is None:
            return may.DO_UNKNOWN
        if symbol.kind in DYNAMIC:
            missing = symbol.kind == "undeclared" and self._context.may_be_declared_elsewhere(
                symbol.name
            )
            return may.DO_UNKNOWN if missing else 0
        is_constant = self._context.is_constant(symbol)
        if not is_constant:
            self.found.uses.add(symbol)
        elif symbol.kind == "procedure":
            self.found.procedures.add((symbol.name, self.in_scan))
        if symbol.kind != "function":
            return 0
        function = FUNCTIONS[symbol.name]
        self._add_needs(function.needs)
        call = self._parents.get(node)
        is_called = is_constant and isinstance(call, tree.Call) and call.callee is node
        flags = may.PASS_VARIABLES if not is_called and _takes_variables(function) else 0
        if is_constant and not function.runs:
            flags |= may.DO_UNKNOWN
        if is_constant and not (is_called or self._is_callee(node)):
            # The function is used as a value, which any later call may invoke.
            flags |= function.effects.value
        return flags

    def keyword(self, node: tree.Keyword) -> int:
        keyword = KEYWORDS.get(node.name)
        if keyword is None:
            return may.DO_UNKNOWN
        self._add_needs(keyword.needs)
        flags = may.USE_HOST if keyword.types == {"file"} else keyword.effects.value
        if keyword.generates:
            flags |= may.GENERATE
        if keyword.needs_graphics:
            flags |= may.DO_UNKNOWN
        if node.name == "subject" and not self._is_only_read(node):
            flags |= may.ASSIGN_SUBJECT
        return flags

    def string(self, node: tree.StringLiteral) -> int:
        """A string can be called, or looked up, so it counts as a mention of what it names."""
        if node.value in _ASSIGNMENT_OPERATORS:
            return may.ASSIGN_BY_STRING | may.PASS_VARIABLES
        function = FUNCTIONS.get(node.value)
        if function is None:
            return may.QUOTE_KEYWORD if node.value.startswith("&") else 0
        self._add_needs(function.needs)
        flags = may.PASS_VARIABLES if _takes_variables(function) else 0
        return flags | (may.ASSIGN_BY_STRING if Needs.VARIABLES_BY_NAME in function.needs else 0)

    def unary(self, node: tree.Unary) -> int:
        match node.op:
            case "=":
                return may.WRITE | may.SCAN
            case "?":
                return may.USE_RANDOM
            case "@":
                return _ACTIVATION
            case "!":
                flags = may.GENERATE | may.RUN_CAPTURE | may.NEED_SNAPSHOT
                is_file = self._context.types(node.operand) & ~NULL == FILE
                return flags | (may.USE_HOST if is_file else 0)
        return 0

    def binary(self, node: tree.Binary) -> int:
        return _ACTIVATION if node.op == "@" else 0

    def assignment(self, node: tree.Assignment | tree.Augmented) -> int:
        flags = may.WRITE
        pending = list(targets(node))
        if len(pending) > 1 or not isinstance(node.target, (tree.Name, tree.Keyword)):
            flags |= may.NEED_SNAPSHOT
        while pending:
            for origin in origins(pending.pop()):
                if name := _variable_name(origin):
                    self.found.assigned.add(name)
                    if isinstance(node, tree.Assignment):
                        self.found.initialized.add(name)
                elif _runs_other_code(origin):
                    flags |= may.ASSIGN_CALL_RESULT
                flags |= self._assign_to(origin)
                if isinstance(origin, _PARTS) and self._context.types(origin.base) & STRING:
                    # An assignment to a substring also assigns to the string's variable.
                    pending.append(origin.base)
        return flags

    def call(self, node: tree.Call | tree.BraceCall | tree.Apply) -> int:
        context = self._context
        symbol = constant_callee(node, context.symbols, context.is_constant)
        if symbol is None:
            types = context.types(node.callee)
            is_selection = isinstance(node, tree.Call) and type(node.callee) is tree.NumberLiteral
            flags = may.NEED_SNAPSHOT if is_selection else _ANY_CALL
            if types & ~NUMBER:
                flags |= may.CALL_VALUE
            return flags | (may.DO_UNKNOWN if types & (STRING | CSET) else 0)
        # Only the form `f(…)` is compiled as a direct call.
        flags = 0 if _is_plain_call(node) else _ANY_CALL
        if symbol.kind == "function":
            return flags | _builtin_call(FUNCTIONS[symbol.name], node)
        return flags | (may.WRITE if symbol.kind == "procedure" else 0)

    def return_(self, node: tree.Return) -> int:
        self._add_escaping(node.value)
        return 0

    def suspend(self, node: tree.Suspend) -> int:
        self._add_escaping(node.value)
        return may.SUSPEND | may.WRITE

    def create(self, node: tree.Create) -> int:
        self._add_escaping(node.body)
        return may.CREATE

    def capture(self, node: tree.Capture) -> int:
        self._add_escaping(node.body)
        return may.CAPTURE | may.ASSIGN_CALL_RESULT

    def _add_needs(self, needs: Needs) -> None:
        if needs:
            self.found.needs |= needs

    def _add_escaping(self, expr: tree.Expr) -> None:
        self.found.escaping.update(filter(None, map(_variable_name, origins(expr))))

    def _assign_to(self, origin: tree.Expr) -> int:
        if isinstance(origin, tree.Name):
            symbol = self._context.symbols.get(origin.name)
            if symbol and symbol.kind not in DYNAMIC:
                self.found.assigns.add(symbol)
            return 0
        if isinstance(origin, tree.Keyword):
            keyword = KEYWORDS.get(origin.name)
            return may.SCAN if keyword and Effect.READS_SCAN in keyword.effects else 0
        return may.CHANGE_STRUCTURE

    def _is_callee(self, node: tree.Node) -> bool:
        """Whether the node, in any parentheses, is what its parent calls."""
        parent = self._parents.get(node)
        while isinstance(parent, tree.Parentheses) and len(parent.items) == 1:
            node, parent = parent, self._parents.get(parent)
        return isinstance(parent, tree.CALLS) and parent.callee is node

    def _is_only_read(self, node: tree.Node) -> bool:
        """Whether a variable, or the substring that is taken of it, is dereferenced at once."""
        parent = self._parents.get(node)
        while isinstance(parent, _PARTS) and parent.base is node:
            node, parent = parent, self._parents.get(parent)
        match parent:
            case tree.Binary():
                return parent.op != "@"
            case tree.Unary():
                return parent.op in ("*", ".")
            case tree.Assignment(op=":=" | "<-") | tree.Augmented():
                return node is parent.value
            case tree.Scan():
                return node is parent.subject
            case tree.Call(callee=tree.Name(name=name)):
                symbol = self._context.symbols.get(name)
                return symbol is not None and self._context.is_constant(symbol)
        return False


def _always(flags: int) -> Callable[[NodeEffects, tree.Node], int]:
    return lambda effects, node: flags


OWN_EFFECTS: dict[type, Callable[[NodeEffects, Any], int]] = {
    tree.Name: NodeEffects.name,
    tree.Keyword: NodeEffects.keyword,
    tree.StringLiteral: NodeEffects.string,
    tree.Unary: NodeEffects.unary,
    tree.Binary: NodeEffects.binary,
    tree.Assignment: NodeEffects.assignment,
    tree.Augmented: NodeEffects.assignment,
    tree.Call: NodeEffects.call,
    tree.BraceCall: NodeEffects.call,
    tree.Apply: NodeEffects.call,
    tree.Return: NodeEffects.return_,
    tree.Suspend: NodeEffects.suspend,
    tree.Create: NodeEffects.create,
    tree.Capture: NodeEffects.capture,
    tree.Scan: _always(may.WRITE),
    tree.Alternation: _always(may.GENERATE),
    tree.RepeatedAlternation: _always(may.GENERATE),
    tree.ToBy: _always(may.GENERATE),
    tree.Broken: _always(may.BE_UNPARSED | may.DO_UNKNOWN),
}
"""A kind of node that is not listed has no effect of its own."""


def _variable_name(origin: tree.Expr) -> str | None:
    """The name of the variable that an expression produces, if it is one with a name."""
    match origin:
        case tree.Name():
            return origin.name
        case tree.Keyword():
            return "&" + origin.name
        case tree.Call(callee=tree.Name(name=name), arguments=(argument, *_)):
            if name in FUNCTIONS and Needs.VARIABLES_BY_NAME in FUNCTIONS[name].needs:
                return argument.value if isinstance(argument, tree.StringLiteral) else EVERY_NAME
    return None


def _runs_other_code(expr: tree.Expr) -> bool:
    """Whether it is a call or an activation."""
    if isinstance(expr, tree.Unary | tree.Binary):
        return expr.op == "@"
    return isinstance(expr, tree.CALLS)


def _is_plain_call(node: tree.Node) -> bool:
    return isinstance(node, tree.Call) and isinstance(node.callee, tree.Name)


def _builtin_call(function: BuiltinFunction, call: tree.Expr) -> int:
    declared = function.effects.value
    flags = may.GENERATE if function.generates else 0
    if declared & _WRITING:
        flags |= may.WRITE
    if declared & _LASTING:
        flags |= may.NEED_SNAPSHOT
    if declared and _has_subject(function, call):
        return flags | declared & ~may.SCAN
    # A function that never returns ends the process.
    return flags | (declared if function.results.returns else may.USE_HOST)


def _takes_variables(function: BuiltinFunction) -> bool:
    return any(parameter.conversion is VARIABLE for parameter in function.parameters)


def _has_subject(function: BuiltinFunction, call: tree.Expr) -> bool:
    """Whether the call gives the argument that would default to `&subject`."""
    return isinstance(call, tree.Call) and any(
        parameter.shown == "&subject" and not isinstance(argument, tree.Empty)
        for parameter, argument in zip(function.parameters, call.arguments, strict=False)
    )
