"""Removes forks, placeholders, unreachable code, and blocks that no jump leaves.

The code after a fork is copied to each join if it is small. Otherwise it is placed after the fork
behind a flag, if control never returns to the fork, or else it becomes an outlined function.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Container

from icon_runtime.compiler.ir import templates
from icon_runtime.compiler.ir.ops import (
    BlockLabel,
    BlockOp,
    CallOp,
    Code,
    ForkOp,
    IfOp,
    JoinOp,
    JumpOp,
    LineOp,
    LoopOp,
    Op,
    OutlinedOp,
    PortsOp,
    ReturnOp,
    SeqOp,
    TraceOp,
    TryOp,
    YieldOp,
)

_SMALL = 12
"""Code of up to this many statements is copied into each arm of a fork. More would let a chain of
alternations grow exponentially."""


def _is_small(code: Code) -> bool:
    size, most, pending = 0, _SMALL, [code]
    while pending:
        for op in pending.pop():
            if isinstance(op, PortsOp):
                # A build with ports takes more statements for the same Icon code.
                most = 2 * _SMALL
            elif isinstance(op, (LineOp, TraceOp)):
                # Only real work counts, so that code has the same form with tracing as without.
                continue
            elif isinstance(op, TryOp):
                pending.append(op.body)
            elif (size := size + 1) > most or isinstance(op, OutlinedOp):
                return False
            if isinstance(op, IfOp):
                pending += op.body, op.otherwise
            elif isinstance(op, (LoopOp, BlockOp)):
                pending.append(op.body)
    return True


def _forwarded(op: Op, value: ast.expr, spilled: str, last_uses: Container[ast.AST]) -> Op | None:
    """If `op` only passes on the last use of `spilled`, return it with `value` in that place."""
    match op:
        case ReturnOp(ast.Name() as name) if name.id == spilled and name in last_uses:
            return ReturnOp(value)
        case ast.Assign(targets, ast.Name() as name) if name.id == spilled and name in last_uses:
            return ast.Assign(targets, value, **templates.position(op.lineno))
        case YieldOp(ast.Expr(ast.Yield(ast.Name() as name)) as statement):
            if name.id == spilled and name in last_uses:
                at = templates.position(statement.lineno)
                return YieldOp(ast.Expr(ast.Yield(value, **at), **at))
    return None


def extend_forwarding(out: Code, more: Code, last_uses: Container[ast.AST]) -> None:
    """Append `more` to `out`. A spill that ends `out` is merged with a last use that comes next."""
    match out[-1:], more:
        case [ast.Assign([ast.Name(spilled)], value)], [first, *rest]:
            if direct := _forwarded(first, value, spilled, last_uses):
                out[-1], more = direct, rest
    out += more


class _Flattener:
    def __init__(self, new_name: Callable[[], str], last_uses: Container[ast.AST]) -> None:
        self._last_uses = last_uses
        self._new_name = new_name
        self._joins: dict[ForkOp, tuple[Code, bool]] = {}
        """For each fork, the code for its joins, and whether control never reaches its end."""
        self._exited: set[BlockLabel] = set()

    def flat(self, code: Code) -> tuple[Code, bool]:
        """Return the flattened code, and whether control never reaches its end."""
        out: Code = []
        return out, self._add(code, out)

    def _add(self, code: Code, out: Code) -> bool:
        """Append flattened code to `out`. Returns whether control never reaches its end."""
        for op in code:
            leaves = False
            match op:
                case SeqOp():
                    leaves = self._add(op.body, out)
                case IfOp():
                    body, body_leaves = self.flat(op.body)
                    otherwise, otherwise_leaves = self.flat(op.otherwise)
                    if body_leaves and all(isinstance(each, PortsOp) for each in otherwise):
                        # Out of the `else`, these ports can share a test with the next ones.
                        out += [IfOp(op.test, body, [], True), *otherwise]
                    else:
                        out.append(IfOp(op.test, body, otherwise, body_leaves))
                    leaves = body_leaves and otherwise_leaves
                case LoopOp():
                    body, once = self.flat(op.body)
                    leaves = op.iterable is None
                    loop = LoopOp(op.target, op.iterable, body, resumes=op.resumes)
                    out += body if once and leaves else [loop]
                case TryOp():
                    out.append(TryOp(self.flat(op.body)[0], op.on_error))
                case BlockOp():
                    body, leaves = self.flat(op.body)
                    if op.label in self._exited:
                        out.append(BlockOp(op.label, body))
                        leaves = False
                    else:
                        out += body
                case JumpOp() | ReturnOp():
                    if isinstance(op, JumpOp):
                        self._exited.add(op.label)
                    out.append(op)
                    leaves = True
                case ForkOp():
                    leaves = self._fork(op, out)
                case JoinOp():
                    rest, leaves = self._joins[op.fork]
                    extend_forwarding(out, rest, self._last_uses)
                case PortsOp(trigger=None) if (
                    out
                    and isinstance(last := out[-1], PortsOp)
                    and (last.flag, last.trigger) == (op.flag, None)
                ):
                    out[-1] = PortsOp(op.flag, last.calls + op.calls)
                case _:
                    out.append(op)
            if leaves:
                return True
        return False

    def _fork(self, fork: ForkOp, out: Code) -> bool:
        """Choose what each join of a fork becomes, and then add the fork as `_add` does."""
        rest, leaves = self.flat(fork.rest)
        label = BlockLabel()
        if fork.joins <= 1 or _is_small(rest):
            self._joins[fork] = rest, leaves
        elif leaves or fork.exclusive:
            joined = {"joined": templates.name(self._new_name())}
            mark = templates.statements("joined = True", templates.NOWHERE, joined)
            self._joins[fork] = [*mark, JumpOp(label)], True
            out += templates.statements("joined = False", templates.NOWHERE, joined)
            body, always = self.flat(fork.body)
            out.append(BlockOp(label, body))
            out += rest if always else [IfOp(joined["joined"], rest, [], leaves)]
            return always and leaves
        else:
            self._joins[fork] = [CallOp(label)], False
            out.append(OutlinedOp(label, rest))
        return self._add(fork.body, out)


def flatten(code: Code, new_name: Callable[[], str], last_uses: Container[ast.AST]) -> Code:
    return _Flattener(new_name, last_uses).flat(code)[0]
