"""Turns straightened IR into the body of a Python function.

A jump out of several loops sets a flag that each of them tests. Code that is shared, or nested more
deeply than Python allows, is *outlined*: it becomes a local function, which returns a number to say
which jump, if any, its caller must make.
"""

from __future__ import annotations

import ast
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from icon_runtime.compiler.ir import templates
from icon_runtime.compiler.ir.ops import (
    BlockLabel,
    CallOp,
    Code,
    IfOp,
    JumpOp,
    LoopOp,
    OutlinedOp,
    PortsOp,
    ReturnOp,
    TryOp,
    YieldOp,
)
from icon_runtime.compiler.ir.templates import NOWHERE, name
from icon_runtime.machine.code import OUTLINED_PREFIX, local_key

_MAX_BLOCKS = 16
"""CPython refuses more than 20 nested loops and `try`s."""
_MAX_DEPTH = 60
"""Code that is nested more deeply is outlined, to stay within the limits of CPython's compiler."""
_RETURN = BlockLabel()
"""The target of a return from inside an outlined function."""


@dataclass
class _PyLoop:
    loop: LoopOp
    escapes: dict[BlockLabel, None] = field(default_factory=dict)
    """The labels of outer loops that code in this loop jumps to, as an ordered set."""

    def jump(self, label: BlockLabel) -> ast.stmt | None:
        if label is self.loop.done:
            return ast.Break(**NOWHERE)
        return ast.Continue(**NOWHERE) if label is self.loop.again else None


@dataclass
class _PyFunction:
    title: str = ""
    """The name of an outlined function. It is empty for the routine's own function."""
    body: list[ast.stmt] = field(default_factory=list)
    loops: list[_PyLoop] = field(default_factory=list)
    exits: dict[BlockLabel, int] = field(default_factory=dict)
    """The number that an outlined function returns for each jump out of it."""
    yields: bool = False
    tries: int = 0
    """The number of open `try` statements."""

    @property
    def is_full(self) -> bool:
        return len(self.loops) + self.tries >= _MAX_BLOCKS


def _fill(pattern: str, **given: object) -> list[ast.stmt]:
    return templates.statements(pattern, NOWHERE, given)


def _names(body: list[ast.stmt]) -> Iterator[ast.Name]:
    """Yield the names in a function's body, but not those in the functions that it defines."""
    pending: list[ast.AST] = list(body)
    while pending:
        node = pending.pop()
        if isinstance(node, ast.Name):
            yield node
        elif not isinstance(node, ast.FunctionDef):
            pending.extend(ast.iter_child_nodes(node))


class _Lowering:
    def __init__(self, new_name: Callable[[], str]) -> None:
        self._new_name = new_name
        self._flags: dict[BlockLabel, ast.Name] = {}
        self._shared: dict[BlockLabel, _PyFunction] = {}
        self._result = name(new_name())
        self.outlined: list[_PyFunction] = []

    def block(
        self, code: Code, within: _PyFunction, depth: int, ends_try: bool = False
    ) -> list[ast.stmt]:
        """With `ends_try`, falling out of `code` ends a `try`, which the last op can share."""
        out: list[ast.stmt] = []
        if depth > _MAX_DEPTH:
            return out + self._call(self._outline(code, out), within) if code else out
        for op in code:
            match op:
                case ast.stmt():
                    out.append(op)
                case PortsOp():
                    is_on: ast.expr = name(op.flag)
                    if op.trigger:
                        is_on = ast.BoolOp(ast.Or(), [op.trigger.test, is_on], **NOWHERE)
                    out.append(ast.If(is_on, op.calls, [], **NOWHERE))
                case IfOp():
                    last = ends_try and op is code[-1]
                    body = self.block(op.body, within, depth + 1, last) or _fill("pass")
                    otherwise = self.block(op.otherwise, within, depth + 1, last)
                    out.append(ast.If(op.test, body, otherwise, **_position_of(op.test)))
                case TryOp(on_error=[]) if ends_try and op is code[-1]:
                    out += self.block(op.body, within, depth, True)
                case LoopOp() | TryOp() if within.is_full:
                    out += self._call(self._outline([op], out), within)
                case TryOp():
                    out.append(self._try(op, within, depth))
                case LoopOp():
                    out += self._loop(op, within, depth)
                case JumpOp():
                    out += self._exit(op.label, within)
                case ReturnOp() if within.title:
                    out += _fill("result = value", result=self._result, value=op.value)
                    out += self._exit(_RETURN, within)
                case ReturnOp():
                    out.append(ast.Return(op.value, **_position_of(op.value)))
                case YieldOp():
                    within.yields = True
                    out.append(op.statement)
                case OutlinedOp():
                    self._shared[op.label] = self._outline(op.body, out)
                case CallOp():
                    out += self._call(self._shared[op.label], within)
        return out

    def _try(self, op: TryOp, within: _PyFunction, depth: int) -> ast.stmt:
        within.tries += 1
        body = self.block(op.body, within, depth + 1, not op.on_error) or _fill("pass")
        within.tries -= 1
        # `Exception` is a builtin, so a generator can be closed after its globals are cleared.
        handling = _fill("if not (M.error and absorb_error()): raise")
        handling += self.block(op.on_error, within, 0)
        handler = ast.ExceptHandler(name("Exception"), None, handling, **NOWHERE)
        # On the line of its first statement, `try` needs no instruction of its own.
        return ast.Try(body, [handler], [], [], **templates.position(body[0].lineno))

    def _flag(self, label: BlockLabel) -> ast.Name:
        if label not in self._flags:
            self._flags[label] = name(self._new_name())
        return self._flags[label]

    def _exit(self, label: BlockLabel, within: _PyFunction) -> list[ast.stmt]:
        if within.loops and (jump := within.loops[-1].jump(label)):
            return [jump]
        if any(open_loop.jump(label) for open_loop in within.loops):
            within.loops[-1].escapes[label] = None
            return _fill("flag = True; break", flag=self._flag(label))
        if not within.title:
            return _fill("return result", result=self._result)
        return _fill("return code", code=within.exits.setdefault(label, len(within.exits) + 1))

    def _loop(self, loop: LoopOp, within: _PyFunction, depth: int) -> list[ast.stmt]:
        within.loops.append(_PyLoop(loop))
        body = self.block(loop.body, within, depth + 1) or _fill("pass")
        escapes = within.loops.pop().escapes
        out: list[ast.stmt] = []
        if loop.target and loop.iterable:
            target = ast.Name(loop.target.id, templates.STORE, **NOWHERE)
            out.append(
                ast.For(target, loop.iterable, body, [], None, **_position_of(loop.iterable))
            )
        else:
            out.append(ast.While(templates.constant(True), body, [], **NOWHERE))
        for label in escapes:
            if jump := within.loops[-1].jump(label):
                out[:0] = _fill("flag = False", flag=self._flag(label))
            else:
                within.loops[-1].escapes[label] = None
            out.append(ast.If(self._flag(label), [jump or ast.Break(**NOWHERE)], [], **NOWHERE))
        return out

    def _outline(self, code: Code, out: list[ast.stmt]) -> _PyFunction:
        callee = _PyFunction(OUTLINED_PREFIX + self._new_name())
        callee.body = self.block(code, callee, 0)
        self.outlined.append(callee)
        out.append(templates.function(callee.title, [], callee.body, NOWHERE))
        return callee

    def _call(self, callee: _PyFunction, within: _PyFunction) -> list[ast.stmt]:
        within.yields |= callee.yields
        code = name(self._new_name())
        pattern = "code = yield from callee()" if callee.yields else "code = callee()"
        out = _fill(pattern, code=code, callee=name(callee.title))
        for label, number in callee.exits.items():
            test = templates.expression("code == n", NOWHERE, {"code": code, "n": number})
            out.append(ast.If(test, self._exit(label, within), [], **NOWHERE))
        return out


def _position_of(node: ast.expr | None) -> templates.AstPosition:
    return templates.position(node.lineno) if node else NOWHERE


def _share_names(
    top: _PyFunction, outlined: list[_PyFunction], stored_globals: set[str], borrows_locals: bool
) -> None:
    """Make each name that several functions use a local of `top`, and `nonlocal` in the rest."""
    functions = [top, *outlined]
    names = [list(_names(function.body)) for function in functions]
    users = Counter(key for found in names for key in {node.id for node in found})
    owned: set[str] = set()
    for function, found in zip(functions, names, strict=True):
        stored = {node.id for node in found if isinstance(node.ctx, ast.Store)} - stored_globals
        variables = {key for key in stored if key.startswith(local_key(""))}
        shared = {key for key in stored - variables if users[key] > 1} - {templates.SCRATCH}
        owned |= shared
        outer = variables | shared if function.title else variables if borrows_locals else set()
        if outer:
            function.body.insert(0, ast.Nonlocal(sorted(outer), **NOWHERE))
    # An annotation makes a name local at no cost.
    top.body += [line for key in sorted(owned) for line in _fill("key: 0", key=name(key))]


def lower(
    code: Code,
    new_name: Callable[[], str],
    *,
    stored_globals: set[str],
    generates: bool,
    borrows_locals: bool,
) -> tuple[list[ast.stmt], bool]:
    """Return the body of a Python function, and whether it defines outlined functions.

    With `borrows_locals`, the Icon locals belong to an enclosing Python function.
    """
    lowering, top = _Lowering(new_name), _PyFunction()
    top.body = lowering.block(code, top, 0) or _fill("pass")
    if generates and not top.yields:
        top.body += _fill("return; yield")
    if lowering.outlined or borrows_locals:
        _share_names(top, lowering.outlined, stored_globals, borrows_locals)
    if stored_globals:
        for function in (top, *lowering.outlined):
            function.body.insert(0, ast.Global(sorted(stored_globals), **NOWHERE))
    return top.body, bool(lowering.outlined)
