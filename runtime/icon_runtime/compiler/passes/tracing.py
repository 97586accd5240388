"""Turns `TraceOp` and `LineOp` into Python, and removes each `LineOp` that is a dead store.

The line is read only by the trace of a resumption, and a traced return or suspension sets it too.
So a store is live only in a loop that may resume a procedure, and only if it may be the last one
of its turn.
"""

from __future__ import annotations

import ast
from dataclasses import replace

from icon_runtime.compiler.ir import templates
from icon_runtime.compiler.ir.ops import (
    BlockLabel,
    BlockOp,
    Code,
    IfOp,
    JumpOp,
    LineOp,
    LoopOp,
    Op,
    OutlinedOp,
    ReturnOp,
    TraceOp,
    TryOp,
    YieldOp,
)


def _guarded(statements: list[ast.stmt]) -> ast.stmt:
    at = templates.position(statements[0].lineno)
    return ast.If(templates.expression("M.trace", at, {}), statements, [], **at)


class _Liveness:
    def __init__(self, keep_all: bool) -> None:
        self._keep_all = keep_all
        self._live_at: dict[BlockLabel, bool] = {}

    def pruned(self, code: Code, live: bool, resumes: bool, on_error: bool) -> tuple[Code, bool]:
        """Return the code without its dead stores, and whether the line is live at its start.

        It is `live` at the end, and `on_error` where an error leads. `resumes` says that an
        enclosing loop may resume a procedure.
        """
        backwards: Code = []
        match code[-2:]:
            case [TraceOp(statements), LineOp(store)] if live:
                # No operation follows that could turn tracing on, so the store can share the test.
                code = [*code[:-2], TraceOp([*statements, store])]
        for op in reversed(code):
            if isinstance(op, LineOp):
                if live or self._keep_all:
                    backwards.append(op.statement)
                live = False
            else:
                op, live = self._op(op, live, resumes, on_error)
                backwards.append(op)
                live |= on_error
        return backwards[::-1], live

    def _op(self, op: Op, live: bool, resumes: bool, on_error: bool) -> tuple[Op, bool]:
        match op:
            case TraceOp():
                return _guarded(op.statements), live
            case IfOp():
                body, in_body = self.pruned(op.body, live, resumes, on_error)
                otherwise, in_otherwise = self.pruned(op.otherwise, live, resumes, on_error)
                return replace(op, body=body, otherwise=otherwise), in_body or in_otherwise
            case BlockOp():
                self._live_at[op.label] = live
                body, live = self.pruned(op.body, live, resumes, on_error)
                return replace(op, body=body), live
            case TryOp():
                body, live = self.pruned(op.body, live, resumes, live)
                return replace(op, body=body), live
            case LoopOp():
                within = resumes or op.resumes
                return replace(op, body=self.pruned(op.body, within, within, False)[0]), resumes
            case OutlinedOp():
                return replace(op, body=self.pruned(op.body, True, True, False)[0]), live
            case JumpOp():
                return op, self._live_at.get(op.label, True)
            case ReturnOp() | YieldOp():
                return op, False
        return op, live


def lower_tracing(code: Code, *, keep_all: bool) -> Code:
    """Precondition: `code` has been flattened. `keep_all` is for code whose yields are untraced."""
    return _Liveness(keep_all).pruned(code, False, False, False)[0]
