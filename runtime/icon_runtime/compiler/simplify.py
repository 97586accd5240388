"""Two passes that leave only the jumps that are needed.

`flatten` removes dead code and forks. `straighten` removes each jump to where control would go
anyway, and ties as many of the others as it can to a loop's `break` and `continue`.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Container

from icon_runtime.compiler import templates
from icon_runtime.compiler.flow import (
    Block,
    Call,
    Code,
    Exit,
    Fork,
    If,
    Join,
    Label,
    Loop,
    Part,
    Ports,
    Return,
    Seq,
    Step,
    Yield,
)

_SMALL = 12
"""Code of up to this many statements is copied into each arm of a fork. More would let a chain of
alternations grow exponentially."""
_CHAIN = 6
"""The most `if`s in a row that are nested as `else`s. A longer run stays flat."""


def _is_small(code: Code) -> bool:
    size, most, pending = 0, _SMALL, [code]
    while pending:
        for step in pending.pop():
            if isinstance(step, Ports):
                # The debug build takes more statements to say the same.
                most = 2 * _SMALL
            elif (size := size + 1) > most or isinstance(step, Part):
                return False
            if isinstance(step, If):
                pending += step.body, step.otherwise
            elif isinstance(step, (Loop, Block)):
                pending.append(step.body)
    return True


def _given(step: Step, value: ast.expr, kept: str, last_uses: Container[ast.AST]) -> Step | None:
    """The step with `value` in place of the name that it is `kept` in, if it only hands that on."""
    match step:
        case Return(ast.Name() as name) if name.id == kept and name in last_uses:
            return Return(value)
        case ast.Assign(targets, ast.Name() as name) if name.id == kept and name in last_uses:
            return ast.Assign(targets, value, **templates.place(step.lineno))
        case Yield(ast.Expr(ast.Yield(ast.Name() as name)) as statement):
            if name.id == kept and name in last_uses:
                at = templates.place(statement.lineno)
                return Yield(ast.Expr(ast.Yield(value, **at), **at))
    return None


def extend(out: Code, more: Code, last_uses: Container[ast.AST]) -> None:
    """Add code. A value that was just kept goes straight to its last use, if that comes first."""
    match out[-1:], more:
        case [ast.Assign([ast.Name(kept)], value)], [first, *rest]:
            if direct := _given(first, value, kept, last_uses):
                out[-1], more = direct, rest
    out += more


class _Flattener:
    def __init__(self, new_name: Callable[[], str], last_uses: Container[ast.AST]) -> None:
        self._last_uses = last_uses
        self._new_name = new_name
        self._joins: dict[Fork, tuple[Code, bool]] = {}
        self._exited: set[Label] = set()

    def flat(self, code: Code) -> tuple[Code, bool]:
        """The code, and whether control never reaches its end."""
        out: Code = []
        return out, self._add(code, out)

    def _add(self, code: Code, out: Code) -> bool:
        for step in code:
            leaves = False
            match step:
                case Seq():
                    leaves = self._add(step.body, out)
                case If():
                    body, body_leaves = self.flat(step.body)
                    otherwise, otherwise_leaves = self.flat(step.otherwise)
                    if body_leaves and all(isinstance(each, Ports) for each in otherwise):
                        # They can share a test with the ports that follow.
                        out += [If(step.test, body, [], True), *otherwise]
                    else:
                        out.append(If(step.test, body, otherwise, body_leaves))
                    leaves = body_leaves and otherwise_leaves
                case Loop():
                    body, once = self.flat(step.body)
                    leaves = step.iterable is None
                    out += body if once and leaves else [Loop(step.target, step.iterable, body)]
                case Block():
                    body, leaves = self.flat(step.body)
                    if step.label in self._exited:
                        out.append(Block(step.label, body))
                        leaves = False
                    else:
                        out += body
                case Exit() | Return():
                    if isinstance(step, Exit):
                        self._exited.add(step.label)
                    out.append(step)
                    leaves = True
                case Fork():
                    leaves = self._fork(step, out)
                case Join():
                    rest, leaves = self._joins[step.fork]
                    extend(out, rest, self._last_uses)
                case Ports() if (
                    out and isinstance(last := out[-1], Ports) and last.flag == step.flag
                ):
                    out[-1] = Ports(step.flag, last.calls + step.calls)
                case _:
                    out.append(step)
            if leaves:
                return True
        return False

    def _fork(self, fork: Fork, out: Code) -> bool:
        rest, leaves = self.flat(fork.rest)
        label = Label()
        if fork.joins <= 1 or _is_small(rest):
            self._joins[fork] = rest, leaves
        elif leaves or fork.exclusive:
            joined = {"joined": templates.name(self._new_name())}
            mark = templates.statements("joined = True", templates.NOWHERE, joined)
            self._joins[fork] = [*mark, Exit(label)], True
            out += templates.statements("joined = False", templates.NOWHERE, joined)
            body, always = self.flat(fork.body)
            out.append(Block(label, body))
            out += rest if always else [If(joined["joined"], rest, [], leaves)]
            return always and leaves
        else:
            self._joins[fork] = [Call(label)], False
            out.append(Part(label, rest))
        return self._add(fork.body, out)


def flatten(code: Code, new_name: Callable[[], str], last_uses: Container[ast.AST]) -> Code:
    return _Flattener(new_name, last_uses).flat(code)[0]


class _Straightener:
    """Works backwards, knowing at each step the label, if any, at which control arrives next."""

    def __init__(self) -> None:
        self._same_as: dict[Label, Label] = {}
        self._used: set[Label] = set()

    def _resolve(self, label: Label) -> Label:
        while label in self._same_as:
            label = self._same_as[label]
        return label

    def straight(self, code: Code, end: Label | None) -> Code:
        backwards: Code = []
        following, chain = end, 0
        for step in reversed(code):
            match step:
                case Exit():
                    following = self._resolve(step.label)
                    backwards = [] if following is end else [Exit(following)]
                    if backwards:
                        self._used.add(following)
                    continue
                case If() if step.leaves and backwards and not step.otherwise and chain < _CHAIN:
                    chain += 1
                    backwards = [If(step.test, self.straight(step.body, end), backwards[::-1])]
                case If():
                    body = self.straight(step.body, following)
                    backwards.append(If(step.test, body, self.straight(step.otherwise, following)))
                case Block():
                    backwards += reversed(self._block(step, following))
                case Loop():
                    backwards.append(self._loop(step, following))
                case Part():
                    backwards.append(Part(step.label, self.straight(step.body, None)))
                case _:
                    backwards.append(step)
            following = None
        return backwards[::-1]

    def _block(self, block: Block, following: Label | None) -> Code:
        end = self._same_as[block.label] = following or Label()
        body = self.straight(block.body, end)
        if following or end not in self._used:
            return body
        # Python can leave only a loop, so this one runs once.
        return [Loop(body=[*body, Exit(end)], done=end)]

    def _loop(self, loop: Loop, following: Label | None) -> Loop:
        done, again = Label(), Label()
        if following:
            self._same_as[following] = done
        body = self.straight(loop.body, again)
        if following:
            del self._same_as[following]
        return Loop(loop.target, loop.iterable, body, done, again)


def straighten(code: Code) -> Code:
    return _Straightener().straight(code, None)
