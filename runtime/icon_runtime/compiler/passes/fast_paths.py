"""Code versioning for the debug build, so that it runs quickly where no port is on.

The debugger gets control at a port that is on, and where the code *may stop*: at a tick, and
wherever other Icon code or the host may run. Only then can it change a flag or a value. So each
*region* of code, which runs up to a place that may stop, is written in two versions:

    if k1_7:    # the region's flag
        ...     # the full version, with ports and type tests
    else:
        ...     # the fast path, which has no ports and trusts the inferred types

The debugger sets a region's flag when one of its ports is on, or once the user has edited a value.
The two versions use the same locals, so control can change version at any region.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Container, Mapping
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from icon_runtime.compiler.ir.ops import (
    BlockOp,
    Code,
    IfOp,
    JumpOp,
    LoopOp,
    Op,
    OutlinedOp,
    PortsOp,
    ReturnOp,
    TryOp,
)
from icon_runtime.compiler.passes.flatten import extend_forwarding
from icon_runtime.compiler.passes.folding import folded

_WORTHWHILE = 2
"""A fast path costs one test, so it must save at least this many."""
_OPS_PER_TEST = 12
"""How many ops may be copied to save a test. This keeps the size of the code linear."""
_TYPE_TEST = 2
"""A test of a type costs as much as this many tests of a flag."""


class FastPathFacts(NamedTuple):
    """What the builder recorded for this pass. See the fields of `UnitBuilder`."""

    debugger_entries: Container[str]
    expected_outcomes: Mapping[ast.AST, bool]
    last_uses: Container[ast.AST]


_NewFlag = Callable[[frozenset[str]], ast.Name]
"""Gives the flag of a region, from the flags and write keys of the ports that it may skip."""


class _CopyCost(NamedTuple):
    """What a fast path for some code would cost and save."""

    size: int = 0
    may_stop: bool = False
    saving: int = 0
    """The tests that a fast path would save, up to the first place that may stop."""

    def beside(self, other: _CopyCost) -> _CopyCost:
        """Combine the costs of the two arms of an `if`."""
        return _CopyCost(
            self.size + other.size, self.may_stop or other.may_stop, self.saving + other.saving
        )

    def then(self, other: _CopyCost) -> _CopyCost:
        """Combine the costs of consecutive code. A fast path ends where the code may stop."""
        return self._replace(size=self.size + other.size) if self.may_stop else self.beside(other)


def _reachable(code: Code) -> Code:
    end = next((at for at, op in enumerate(code) if isinstance(op, (JumpOp, ReturnOp))), len(code))
    return code[: end + 1]


class _Versioner:
    def __init__(self, facts: FastPathFacts, new_flag: _NewFlag) -> None:
        self._facts = facts
        self._new_flag = new_flag
        self._costs: dict[Op, _CopyCost] = {}
        self._left_out: list[set[str]] = []
        """For each fast path that is being written, the flags of the ports that it omits."""

    def _of_python(self, root: ast.AST | None) -> _CopyCost:
        may_stop, saving = False, 0
        for node in ast.walk(root) if root else ():
            if isinstance(node, ast.Name):
                may_stop = may_stop or node.id in self._facts.debugger_entries
            elif node in self._facts.expected_outcomes:
                saving += _TYPE_TEST
        return _CopyCost(1, may_stop, saving)

    def _of_code(self, code: Code) -> _CopyCost:
        whole = _CopyCost()
        for op in code:
            whole = whole.then(self._cost(op))
        return whole

    def _cost(self, op: Op) -> _CopyCost:
        if op not in self._costs:
            self._costs[op] = self._measure(op)
        return self._costs[op]

    def _measure(self, op: Op) -> _CopyCost:
        match op:
            case PortsOp():
                return _CopyCost(len(op.calls), False, 1)
            case IfOp():
                arms = self._of_code(op.body).beside(self._of_code(op.otherwise))
                return self._of_python(op.test).then(arms)
            case BlockOp() | TryOp():
                return self._of_code(op.body)
            case LoopOp():
                return _CopyCost(1 + self._of_code(op.body).size, True)
            case JumpOp():
                return _CopyCost(1)
            case ReturnOp():
                return self._of_python(op.value)
            case OutlinedOp() | ast.FunctionDef():
                # A definition must not be copied, so its size counts as huge.
                return _CopyCost(1 << 30, True)
            case ast.stmt():
                return self._of_python(op)
        return _CopyCost(1, True)

    def versioned(self, code: Code) -> Code:
        """Divide code into regions, and version each. The result is right for any flags."""
        out: Code = []
        region: Code = []
        for op in _reachable(code):
            cost = self._cost(op)
            if cost.may_stop and cost.size > _OPS_PER_TEST * cost.saving:
                out += [*self._two_versions(region), self._versioned_inside(op)]
                region = []
            else:
                region.append(op)
                if cost.may_stop:
                    out += self._two_versions(region)
                    region = []
        return out + self._two_versions(region)

    def _versioned_inside(self, op: Op) -> Op:
        if isinstance(op, IfOp):
            return replace(op, body=self.versioned(op.body), otherwise=self.versioned(op.otherwise))
        if isinstance(op, (BlockOp, TryOp, LoopOp, OutlinedOp)):
            return replace(op, body=self.versioned(op.body))
        return op

    def _two_versions(self, region: Code) -> Code:
        """Return a region with its fast path, or without one if that would save too little."""
        if self._of_code(region).saving < _WORTHWHILE:
            return [self._versioned_inside(s) if self._cost(s).may_stop else s for s in region]
        self._left_out.append(set())
        fast = self._fast(region)
        return [IfOp(self._new_flag(frozenset(self._left_out.pop())), region, fast)]

    def _fast(self, code: Code) -> Code:
        """Return the fast path, which is right if the region's flag is off when it starts."""
        out: Code = []
        code = _reachable(code)
        for index, op in enumerate(code, 1):
            if self._cost(op).may_stop:
                last, rest = self._with_ports_after(op, code[index:])
                return out + self._fast_op(last) + self.versioned(rest)
            extend_forwarding(out, self._fast_op(op), self._facts.last_uses)
        return out

    def _with_ports_after(self, op: Op, rest: Code) -> tuple[Op, Code]:
        """If only one arm of an `IfOp` may stop, move the ports that follow into both arms.

        The fast path can then drop them from the other arm.
        """
        if not isinstance(op, IfOp) or self._of_python(op.test).may_stop:
            return op, rest
        if self._of_code(op.body).may_stop and self._of_code(op.otherwise).may_stop:
            return op, rest
        ports = list(takewhile(lambda each: isinstance(each, PortsOp), rest))
        longer = replace(op, body=op.body + ports, otherwise=op.otherwise + ports)
        return longer, rest[len(ports) :]

    def _fast_op(self, op: Op) -> Code:
        expected = self._facts.expected_outcomes
        match op:
            case PortsOp():
                self._left_out[-1].add(op.flag)
                self._left_out[-1].update(op.trigger.keys if op.trigger else ())
                return []
            case IfOp():
                arm = self.versioned if self._of_python(op.test).may_stop else self._fast
                test = folded(op.test, expected)
                if isinstance(test, ast.Constant):
                    return arm(op.body if test.value else op.otherwise)
                return [IfOp(test, arm(op.body), arm(op.otherwise), op.leaves)]
            case BlockOp() | TryOp():
                return [replace(op, body=self._fast(op.body))]
            case ReturnOp(value=ast.expr() as value):
                return [ReturnOp(folded(value, expected))]
            case ast.stmt() if self._cost(op).saving:
                return [folded(op, expected)]
        return [self._versioned_inside(op)]


def add_fast_paths(code: Code, facts: FastPathFacts, new_flag: _NewFlag) -> Code:
    """Precondition: `code` has been flattened."""
    return _Versioner(facts, new_flag).versioned(code)
