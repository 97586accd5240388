"""What one node may write or create by itself, as the *write keys* of `machine.code`."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from icon_runtime.analysis.structure.passing import origins, targets
from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.builtins.declaration import Effect
from icon_runtime.compiler.assumptions import Assumptions
from icon_runtime.machine.code import (
    WRITES_ANYTHING,
    creation_key,
    global_key,
    static_key,
    write_key,
    write_key_of_field,
    write_key_of_local,
)
from icon_runtime.program.model import DYNAMIC, Scope
from icon_runtime.syntax import tree

_STRUCTURES = frozenset({"list", "set", "table", "record"})
_MADE_BY_OPERATOR = {"|||": "list", "++": "set", "--": "set", "**": "set"}


class WrittenKeys:
    """`types` gives the types of an expression. The fewer they are, the fewer the keys."""

    def __init__(
        self, assumptions: Assumptions, scope: Scope, types: Callable[[tree.Expr], frozenset[str]]
    ) -> None:
        self._assumptions = assumptions
        self._scope = scope
        self._types = types

    def of(self, node: tree.Node) -> Iterator[str]:
        for target in targets(node):
            yield from self._assigned(target)
        match node:
            case tree.Binary(op=op) | tree.Augmented(op=op) if op in _MADE_BY_OPERATOR:
                yield from map(creation_key, self._types(node) & {_MADE_BY_OPERATOR[op]})
            case tree.Section():
                yield from map(creation_key, self._types(node.base) & {"list"})
            case tree.ListLiteral():
                yield creation_key("list")
            case tree.Call() | tree.BraceCall() | tree.Apply():
                yield from self._called(node)

    def _assigned(self, target: tree.Expr) -> Iterator[str]:
        for origin in origins(target):
            match origin:
                case tree.Name():
                    yield self._named(origin.name)
                case tree.Field():
                    yield write_key_of_field(origin.field.name)
                case tree.Section(base=base):
                    yield from self._assigned(base)
                case tree.Subscript(base=base) | tree.Unary(op="!" | "?", operand=base):
                    types = self._types(base)
                    yield from map(write_key, types & _STRUCTURES)
                    if "string" in types:
                        # An assignment to a substring assigns to the string's variable.
                        yield from self._assigned(base)
                    if isinstance(origin, tree.Unary) and self._assumptions.features.captures:
                        yield WRITES_ANYTHING
                case tree.Call() | tree.BraceCall() | tree.Apply():
                    yield WRITES_ANYTHING
                case tree.Unary(op="@") | tree.Binary(op="@"):
                    yield WRITES_ANYTHING

    def _named(self, name: str) -> str:
        kind, procedure = self._scope.symbols[name].kind, self._scope.procedure.name.name
        if kind in DYNAMIC:
            return write_key_of_local(procedure, name)
        return write_key(static_key(procedure, name) if kind == "static" else global_key(name))

    def _called(self, node: tree.Call | tree.BraceCall | tree.Apply) -> Iterator[str]:
        """A procedure's writes belong to its own nodes, so only other callees count."""
        fixed = isinstance(node, tree.Call) and self._assumptions.fixed_callee(
            node.callee, self._scope
        )
        if not fixed:
            yield from map(write_key, _STRUCTURES - {"record"})
            yield from map(creation_key, self._types(node) & _STRUCTURES)
            if self._assumptions.features.passes_variables:
                yield WRITES_ANYTHING
        elif fixed.kind == "record":
            yield creation_key("record")
        elif fixed.kind == "function":
            function = FUNCTIONS[fixed.name]
            if Effect.CHANGES_STRUCTURE not in function.effects:
                yield from map(creation_key, self._types(node) & function.types & _STRUCTURES)
            elif isinstance(node, tree.Call) and node.arguments:
                yield from map(write_key, self._types(node.arguments[0]) & _STRUCTURES)
