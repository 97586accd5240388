"""Run-time type tests, and the choice between an inline case and the general one.

    guards = t.types.guards((x, "string"))
    t.types.choose(guards, t.code.expr("len(x)", x=x), general)

This gives `len(x)` if `x` is known to be a string, `general` if it cannot be one, and otherwise
`len(x) if x.__class__ is str else general`.
"""

from __future__ import annotations

import ast

from icon_runtime.compiler.emit.emitter import Emitter
from icon_runtime.compiler.emit.results import Rvalue, likely
from icon_runtime.compiler.emit.unit import UnitBuilder
from icon_runtime.compiler.ir import templates
from icon_runtime.compiler.ir.ops import Code, IfOp

Guards = list[ast.expr] | None
"""Tests that must all pass for an inline case: empty if it always applies, None if never."""

_CLASSES = {"integer": "int", "real": "float", "string": "str"}
_CLASSES |= {"cset": "Cset", "list": "List", "set": "Set", "table": "Table", "file": "File"}
SMALL = 1000000000
"""CPython compares integers below this quickly, and they are well within a machine word."""


class TypeTests:
    def __init__(self, unit: UnitBuilder, code: Emitter) -> None:
        self._unit = unit
        self._code = code

    def guards(self, *wanted: tuple[Rvalue, str]) -> Guards:
        """Return the tests needed to establish that each value has the type beside it."""
        if not self._unit.inline or any(kind not in value.types for value, kind in wanted):
            return None
        return [self.test(value, kind) for value, kind in wanted if len(value.types) > 1]

    def small_integer(self, value: Rvalue) -> Guards:
        """Return the tests needed to establish that a value is an integer within `SMALL`."""
        tests = self.guards((value, "integer"))
        if tests is None or (value.constant is not None and abs(value.constant) < SMALL):
            return tests
        return [*tests, self._code.expr(f"-{SMALL} < x and x < {SMALL}", x=value)]

    def test(self, value: Rvalue, kind: str, *, has: bool = True) -> ast.expr:
        """Return a test that a value has a type, or that it has not."""
        pattern = "x.__class__ is kind" if has else "x.__class__ is not kind"
        test = self._code.expr(pattern, x=value, kind=templates.name(_CLASSES[kind]))
        if kind not in (types := likely(value.types)) or len(types) == 1:
            self.expect(test, (kind in types) == has)
        return test

    def expect(self, test: ast.expr, outcome: bool) -> ast.expr:
        """Record that a test has this outcome unless the debugger's user edits a value."""
        self._unit.expected_outcomes[test] = outcome
        return test

    def choose(self, guards: Guards, fast: ast.expr, slow: ast.expr) -> ast.expr:
        """Return an expression that is `fast` where the guards pass, and `slow` elsewhere."""
        if not guards:
            return slow if guards is None else fast
        at = self._code.position
        return ast.IfExp(templates.all_of(guards, at), fast, slow, **at)

    def branch(self, guards: Guards, fast: Code, slow: Code) -> Code:
        """Return code that runs `fast` where the guards pass, and `slow` elsewhere."""
        if not guards:
            return slow if guards is None else fast
        return [IfOp(templates.all_of(guards, self._code.position), fast, slow)]
