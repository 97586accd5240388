"""Recognises the operations that create a structure, and those that mutate one."""

from __future__ import annotations

from icon_ls.rules.builtin_groups import MUTATING
from icon_ls.rules.view import ProcedureView
from icon_runtime.analysis.structure.passing import unwrapped
from icon_runtime.syntax import tree

_CONSTRUCTORS = frozenset({"list", "set", "table"})


def constructs(view: ProcedureView, expr: tree.Expr) -> bool:
    """Whether an expression creates a new list, set, table or record."""
    symbol = view.callee(expr := unwrapped(expr))
    is_record = symbol is not None and symbol.kind == "record"
    return (
        isinstance(expr, tree.ListLiteral) or is_record or view.builtin_name(expr) in _CONSTRUCTORS
    )


def mutated_structure(node: tree.Node) -> tree.Expr | None:
    """The operand whose structure an operation mutates, or None."""
    match node:
        case tree.Call(callee=tree.Name(name=name), arguments=(first, *_)) if name in MUTATING:
            return first
        case tree.Assignment(target=target) | tree.Augmented(target=target):
            while isinstance(target, tree.Unary) and target.op in ("/", "\\"):
                target = target.operand
            if isinstance(target, tree.Subscript | tree.Field):
                return target.base
    return None
