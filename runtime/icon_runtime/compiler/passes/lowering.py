"""From simplified flow to a Python function.

A jump out of several loops sets a flag that each of them tests. Code that is shared, or nested
more deeply than Python allows, becomes a *part*: a local function that returns a number to say
which jump, if any, its caller should make.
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
    YieldOp,
)
from icon_runtime.compiler.ir.templates import NOWHERE, name
from icon_runtime.machine.code import PART, local_key

_LOOPS = 16
"""CPython refuses more than 20 nested blocks."""
_DEPTH = 60
_RETURN = BlockLabel()


@dataclass
class _OpenLoop:
    loop: LoopOp
    escapes: dict[BlockLabel, None] = field(default_factory=dict)

    def jump(self, label: BlockLabel) -> ast.stmt | None:
        if label is self.loop.done:
            return ast.Break(**NOWHERE)
        return ast.Continue(**NOWHERE) if label is self.loop.again else None


@dataclass
class _Function:
    title: str = ""
    """A part's name."""
    body: list[ast.stmt] = field(default_factory=list)
    loops: list[_OpenLoop] = field(default_factory=list)
    exits: dict[BlockLabel, int] = field(default_factory=dict)
    yields: bool = False


def _fill(pattern: str, **given: object) -> list[ast.stmt]:
    return templates.statements(pattern, NOWHERE, given)


def _names(body: list[ast.stmt]) -> Iterator[ast.Name]:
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
        self._shared: dict[BlockLabel, _Function] = {}
        self._result = name(new_name())
        self.parts: list[_Function] = []

    def block(self, code: Code, within: _Function, depth: int) -> list[ast.stmt]:
        out: list[ast.stmt] = []
        if depth > _DEPTH:
            return out + self._call(self._part(code, out), within) if code else out
        for op in code:
            match op:
                case ast.stmt():
                    out.append(op)
                case PortsOp():
                    out.append(ast.If(name(op.flag), op.calls, [], **NOWHERE))
                case IfOp():
                    body = self.block(op.body, within, depth + 1) or _fill("pass")
                    otherwise = self.block(op.otherwise, within, depth + 1)
                    out.append(ast.If(op.test, body, otherwise, **_place_of(op.test)))
                case LoopOp() if len(within.loops) >= _LOOPS:
                    out += self._call(self._part([op], out), within)
                case LoopOp():
                    out += self._loop(op, within, depth)
                case JumpOp():
                    out += self._exit(op.label, within)
                case ReturnOp() if within.title:
                    out += _fill("result = value", result=self._result, value=op.value)
                    out += self._exit(_RETURN, within)
                case ReturnOp():
                    out.append(ast.Return(op.value, **_place_of(op.value)))
                case YieldOp():
                    within.yields = True
                    out.append(op.statement)
                case OutlinedOp():
                    self._shared[op.label] = self._part(op.body, out)
                case CallOp():
                    out += self._call(self._shared[op.label], within)
        return out

    def _flag(self, label: BlockLabel) -> ast.Name:
        if label not in self._flags:
            self._flags[label] = name(self._new_name())
        return self._flags[label]

    def _exit(self, label: BlockLabel, within: _Function) -> list[ast.stmt]:
        if within.loops and (jump := within.loops[-1].jump(label)):
            return [jump]
        if any(open_loop.jump(label) for open_loop in within.loops):
            within.loops[-1].escapes[label] = None
            return _fill("flag = True; break", flag=self._flag(label))
        if not within.title:
            return _fill("return result", result=self._result)
        return _fill("return code", code=within.exits.setdefault(label, len(within.exits) + 1))

    def _loop(self, loop: LoopOp, within: _Function, depth: int) -> list[ast.stmt]:
        within.loops.append(_OpenLoop(loop))
        body = self.block(loop.body, within, depth + 1) or _fill("pass")
        escapes = within.loops.pop().escapes
        out: list[ast.stmt] = []
        if loop.target and loop.iterable:
            target = ast.Name(loop.target.id, templates.STORE, **NOWHERE)
            out.append(ast.For(target, loop.iterable, body, [], None, **_place_of(loop.iterable)))
        else:
            out.append(ast.While(templates.constant(True), body, [], **NOWHERE))
        for label in escapes:
            if jump := within.loops[-1].jump(label):
                out[:0] = _fill("flag = False", flag=self._flag(label))
            else:
                within.loops[-1].escapes[label] = None
            out.append(ast.If(self._flag(label), [jump or ast.Break(**NOWHERE)], [], **NOWHERE))
        return out

    def _part(self, code: Code, out: list[ast.stmt]) -> _Function:
        part = _Function(PART + self._new_name())
        part.body = self.block(code, part, 0)
        self.parts.append(part)
        out.append(templates.function(part.title, [], part.body, NOWHERE))
        return part

    def _call(self, part: _Function, within: _Function) -> list[ast.stmt]:
        within.yields |= part.yields
        code = name(self._new_name())
        pattern = "code = yield from part()" if part.yields else "code = part()"
        out = _fill(pattern, code=code, part=name(part.title))
        for label, number in part.exits.items():
            test = templates.expression("code == n", NOWHERE, {"code": code, "n": number})
            out.append(ast.If(test, self._exit(label, within), [], **NOWHERE))
        return out


def _place_of(node: ast.expr | None) -> templates.AstPosition:
    return templates.position(node.lineno) if node else NOWHERE


def _share_names(
    top: _Function, parts: list[_Function], stored_globals: set[str], borrows_locals: bool
) -> None:
    """Give `top` every name that two of the functions use, and let the others assign to it."""
    functions = [top, *parts]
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
    """From flattened code: the body of a Python function, and whether it has parts.

    If it `borrows_locals`, an enclosing function has them.
    """
    lowering, top = _Lowering(new_name), _Function()
    top.body = lowering.block(code, top, 0) or _fill("pass")
    if generates and not top.yields:
        top.body += _fill("return; yield")
    if lowering.parts or borrows_locals:
        _share_names(top, lowering.parts, stored_globals, borrows_locals)
    if stored_globals:
        for function in (top, *lowering.parts):
            function.body.insert(0, ast.Global(sorted(stored_globals), **NOWHERE))
    return top.body, bool(lowering.parts)
