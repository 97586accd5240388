"""Makes an operation fail when it raises an error that `&error` converts to failure.

To fail is to fall out of the innermost sequence, block, loop body or part of a fork. So each of
these that holds an operation that may raise becomes a `TryOp`, which is free until it catches:

    for t0 in p_f():                  for t0 in p_f():
        v_x = t0.f_key                    try:
        ...                                   v_x = t0.f_key
                                              ...

The `try` also covers the code that follows the operation, which is harmless: an error gets out of
that code only if it is fatal, and then every handler passes it on.
"""

from __future__ import annotations

import ast
from collections.abc import Mapping

from icon_runtime.compiler.ir.ops import (
    BlockOp,
    Code,
    ForkOp,
    IfOp,
    LoopOp,
    Op,
    ReturnOp,
    SeqOp,
    TryOp,
    YieldOp,
)
from icon_runtime.machine.code import code_key
from icon_runtime.machine.values.core import field_slot

_SAFE_FUNCTIONS = frozenset(
    {"len", "range", "max", "floor", "isinstance", "on_budget_spent", "new_list"}
)
_PROCEDURES = code_key(""), code_key("", True)
"""A procedure handles its own errors."""
_FIELD = field_slot("")


def _python_may_raise(root: ast.AST) -> bool:
    for node in ast.walk(root):
        match node:
            case ast.Call(ast.Name(name)):
                if name not in _SAFE_FUNCTIONS and not name.startswith(_PROCEDURES):
                    return True
            case ast.Call() | ast.Subscript(ctx=ast.Store()):
                return True
            case ast.Attribute(attr=name, ctx=ast.Load()) if name.startswith(_FIELD):
                return True
    return False


def _op_may_raise(op: Op) -> bool:
    match op:
        case IfOp():
            return _python_may_raise(op.test) or may_raise(op.body) or may_raise(op.otherwise)
        case LoopOp(iterable=ast.expr() as iterable):
            return isinstance(iterable, ast.Name) or _python_may_raise(iterable)
        case ReturnOp(ast.expr() as value):
            return _python_may_raise(value)
        case YieldOp():
            return _python_may_raise(op.statement)
        case ast.FunctionDef():
            return False
    return isinstance(op, ast.stmt) and _python_may_raise(op)


def may_raise(code: Code) -> bool:
    """Whether an operation that would fail by falling out of `code` may raise an Icon error."""
    return any(map(_op_may_raise, code))


def add_handlers(code: Code, reports: Mapping[Op, Code]) -> None:
    """Change `code`, which is not yet flattened. `reports` has the ports for a body's errors."""
    pending: list[tuple[Code, Code | None]] = [(code, [])]
    while pending:
        body, on_error = pending.pop()
        for op in body:
            if isinstance(op, IfOp):
                pending += (op.body, None), (op.otherwise, None)
            elif isinstance(op, ForkOp):
                pending += (op.body, []), (op.rest, reports.get(op, []))
            elif isinstance(op, (SeqOp, BlockOp, LoopOp)):
                pending.append((op.body, reports.get(op, [])))
        if on_error is not None and may_raise(body):
            body[:] = [TryOp(body[:], on_error)]
