"""Lets the debug build run quickly where nobody is looking.

The debugger gets control only at a port that is on, or where the code *wakes* it: at a tick, and
wherever other Icon code or the outside world may run. Between two such places no flag and no type
changes behind the program's back. So a stretch of code that ends at one is written twice. The
*quiet lane* has no ports, and takes the inferred types for granted. It is used while the lane's
flag is off. The two keep the same locals, so control can change lanes at any stretch.
"""

from __future__ import annotations

import ast
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from icon_runtime.compiler.flow import Block, Code, Exit, If, Loop, Part, Ports, Return, Step
from icon_runtime.compiler.folding import folded
from icon_runtime.compiler.output import Output
from icon_runtime.compiler.simplify import extend

_WORTHWHILE = 2
"""A lane costs one test, so it must save at least this many."""
_STEPS_PER_TEST = 12
"""How many steps may be copied to save a test. This keeps the size of the code linear."""
_TYPE_TEST = 2
"""A test of a type costs as much as this many tests of a flag."""


class _Survey(NamedTuple):
    size: int = 0
    wakes: bool = False
    saving: int = 0
    """Of a quiet lane, as far as it goes."""

    def beside(self, other: _Survey) -> _Survey:
        return _Survey(
            self.size + other.size, self.wakes or other.wakes, self.saving + other.saving
        )

    def then(self, other: _Survey) -> _Survey:
        return self._replace(size=self.size + other.size) if self.wakes else self.beside(other)


def _reachable(code: Code) -> Code:
    end = next((at for at, step in enumerate(code) if isinstance(step, (Exit, Return))), len(code))
    return code[: end + 1]


class _Lanes:
    def __init__(self, output: Output) -> None:
        self._output = output
        self._surveys: dict[Step, _Survey] = {}
        self._left_out: list[set[str]] = []
        """For each quiet lane that is being written, the flags of its ports."""

    def _of_python(self, root: ast.AST | None) -> _Survey:
        wakes, saving = False, 0
        for node in ast.walk(root) if root else ():
            if isinstance(node, ast.Name):
                wakes = wakes or node.id in self._output.waking
            elif node in self._output.expected:
                saving += _TYPE_TEST
        return _Survey(1, wakes, saving)

    def _of_code(self, code: Code) -> _Survey:
        whole = _Survey()
        for step in code:
            whole = whole.then(self._survey(step))
        return whole

    def _survey(self, step: Step) -> _Survey:
        if step not in self._surveys:
            self._surveys[step] = self._surveyed(step)
        return self._surveys[step]

    def _surveyed(self, step: Step) -> _Survey:
        match step:
            case Ports():
                return _Survey(len(step.calls), False, 1)
            case If():
                arms = self._of_code(step.body).beside(self._of_code(step.otherwise))
                return self._of_python(step.test).then(arms)
            case Block():
                return self._of_code(step.body)
            case Loop():
                return _Survey(1 + self._of_code(step.body).size, True)
            case Exit():
                return _Survey(1)
            case Return():
                return self._of_python(step.value)
            case Part() | ast.FunctionDef():
                # A function is defined once.
                return _Survey(1 << 30, True)
            case ast.stmt():
                return self._of_python(step)
        return _Survey(1, True)

    def both(self, code: Code) -> Code:
        """Code that is right whichever flags are on."""
        out: Code = []
        stretch: Code = []
        for step in _reachable(code):
            survey = self._survey(step)
            if survey.wakes and survey.size > _STEPS_PER_TEST * survey.saving:
                out += [*self._choice(stretch), self._both_inside(step)]
                stretch = []
            else:
                stretch.append(step)
                if survey.wakes:
                    out += self._choice(stretch)
                    stretch = []
        return out + self._choice(stretch)

    def _both_inside(self, step: Step) -> Step:
        if isinstance(step, If):
            return replace(step, body=self.both(step.body), otherwise=self.both(step.otherwise))
        if isinstance(step, (Block, Loop, Part)):
            return replace(step, body=self.both(step.body))
        return step

    def _choice(self, stretch: Code) -> Code:
        if self._of_code(stretch).saving < _WORTHWHILE:
            return [self._both_inside(s) if self._survey(s).wakes else s for s in stretch]
        self._left_out.append(set())
        quiet = self._quiet(stretch)
        return [If(self._output.link("lane", frozenset(self._left_out.pop())), stretch, quiet)]

    def _quiet(self, code: Code) -> Code:
        """Code that is right if the lane's flag is off when it starts."""
        out: Code = []
        code = _reachable(code)
        for index, step in enumerate(code, 1):
            if self._survey(step).wakes:
                last, rest = self._with_ports_after(step, code[index:])
                return out + self._quiet_step(last) + self.both(rest)
            extend(out, self._quiet_step(step), self._output.last_uses)
        return out

    def _with_ports_after(self, step: Step, rest: Code) -> tuple[Step, Code]:
        """Where only one arm of an `If` wakes, only that arm needs the ports that follow."""
        if not isinstance(step, If) or self._of_python(step.test).wakes:
            return step, rest
        if self._of_code(step.body).wakes and self._of_code(step.otherwise).wakes:
            return step, rest
        ports = list(takewhile(lambda each: isinstance(each, Ports), rest))
        longer = replace(step, body=step.body + ports, otherwise=step.otherwise + ports)
        return longer, rest[len(ports) :]

    def _quiet_step(self, step: Step) -> Code:
        expected = self._output.expected
        match step:
            case Ports():
                self._left_out[-1].add(step.flag)
                return []
            case If():
                arm = self.both if self._of_python(step.test).wakes else self._quiet
                test = folded(step.test, expected)
                if isinstance(test, ast.Constant):
                    return arm(step.body if test.value else step.otherwise)
                return [If(test, arm(step.body), arm(step.otherwise), step.leaves)]
            case Block():
                return [Block(step.label, self._quiet(step.body))]
            case Return(value=ast.expr() as value):
                return [Return(folded(value, expected))]
            case ast.stmt() if self._survey(step).saving:
                return [folded(step, expected)]
        return [self._both_inside(step)]


def with_lanes(code: Code, output: Output) -> Code:
    """`code` has been flattened."""
    return _Lanes(output).both(code)
