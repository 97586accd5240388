"""Goal-directed control flow: failing, generating, and stopping at a first result."""

from __future__ import annotations

import ast
from collections.abc import Callable, Sequence
from typing import Any

from icon_runtime.builtins.declaration import TYPES
from icon_runtime.compiler.emit.emitter import Emitter
from icon_runtime.compiler.emit.results import Result, Rvalue, Types
from icon_runtime.compiler.emit.sites import SiteRecorder
from icon_runtime.compiler.emit.temporaries import Temporaries
from icon_runtime.compiler.emit.unit import UnitBuilder
from icon_runtime.compiler.instrument.histories import HistoryWriter
from icon_runtime.compiler.instrument.ports import PortWriter
from icon_runtime.compiler.instrument.ticks import TickWriter
from icon_runtime.compiler.ir import templates
from icon_runtime.compiler.ir.ops import BlockLabel, BlockOp, Code, IfOp, JumpOp, LoopOp, SeqOp
from icon_runtime.compiler.passes.catching import may_raise
from icon_runtime.machine.code import Port
from icon_runtime.syntax import tree


class FlowWriter:
    def __init__(
        self,
        unit: UnitBuilder,
        code: Emitter,
        temps: Temporaries,
        sites: SiteRecorder,
        ports: PortWriter,
        ticks: TickWriter,
        histories: HistoryWriter,
    ) -> None:
        self._unit = unit
        self._code = code
        self._temps = temps
        self._sites = sites
        self._ports = ports
        self._ticks = ticks
        self._histories = histories
        self._for_loops = 0
        """The number of loops over Python iterables that have been written."""

    # Failing

    def require(self, test: ast.expr) -> None:
        """Fail unless a Python test holds."""
        self._code.enter(IfOp(test, [], self._ports.rejection_code()))

    def unless_failed(self, outcome: ast.expr) -> ast.Name:
        """Spill an expression, and fail if it gave `FAIL`."""
        result = self._temps.new()
        self.require(self._code.expr("(x := outcome) is not FAIL", x=result, outcome=outcome))
        return result

    # Generating

    def loop(self) -> None:
        """Enter an endless loop. Backtracking starts its next turn."""
        self._enter_loop(LoopOp(), tick=True)

    def for_each(self, iterable: ast.expr, *, tick: bool = True, resumes: bool = False) -> ast.Name:
        """Enter a loop over a Python iterable, and return the loop's variable."""
        result = self._temps.new()
        self._for_loops += 1
        self._enter_loop(LoopOp(result, iterable, resumes=resumes), tick=tick)
        return result

    def generate(self, node: tree.Expr, results: ast.expr, *, tick: bool = True) -> ast.Name:
        """Like `for_each`, for an iterable that the debugger shows as the generator `node`."""
        iterable = self._histories.begin_iterable(node, results)
        return self.for_each(iterable, tick=tick, resumes=self._may_resume_procedure(node))

    def _may_resume_procedure(self, node: tree.Expr) -> bool:
        if isinstance(node, tree.Unary):
            return self._unit.assumptions.features.captures
        return isinstance(node, tree.CALLS)

    def _enter_loop(self, loop: LoopOp, *, tick: bool) -> None:
        outside = self._code.cursor
        self._code.enter(loop)
        self._code.backtrack_points += 1
        if tick:
            self._ticks.emit()
        outside += self._sites.trace_line_code()

    # Calling the runtime

    def call(
        self,
        function: ast.expr | str,
        operands: Sequence[Any],
        types: Types = TYPES,
        *,
        can_fail: bool = False,
    ) -> Rvalue:
        """Call a runtime function that has at most one result, and may raise an Icon error."""
        outcome = self._call(function, operands)
        return Rvalue(self.unless_failed(outcome) if can_fail else self._code.spill(outcome), types)

    def call_generator(self, function: ast.expr | str, operands: Sequence[Any]) -> ast.expr:
        """Return an iterable of the results of a runtime generator, to pass to `generate`."""
        return self._call(function, operands)

    def _call(self, function: ast.expr | str, operands: Sequence[Any]) -> ast.expr:
        if isinstance(function, str):
            function = templates.name(function)
        return self._code.expr("f(*operands)", f=function, operands=operands)

    # Stopping at the first result

    def first_result(self, write: Callable[[], Result]) -> Result:
        """Continue with the first result of the code that `write` emits, and never resume it."""
        code = self._code
        start, for_loops = code.save(), self._for_loops
        before, label = code.placeholder(), code.open_block()
        result = write()
        if code.backtrack_points <= start.backtrack_points:
            return result
        if self._unit.inline and self._for_loops == for_loops:
            # No Python iterator stays alive, so what follows can be nested here.
            code.on_backtrack([JumpOp(label)])
            code.restore(start._replace(cursor=code.cursor, owner=code.owner))
        else:
            found = self._leave_with_flag(before, label)
            code.restore(start)
            self.require(found)
        return result

    def succeeds(self, write: Callable[[], object]) -> ast.expr:
        """Run the code that `write` emits to its first result. Returns a test that it had one."""
        code = self._code
        before, label = code.placeholder(), BlockLabel()
        with code.nested():
            body = code.cursor
            write()
            tests = _plain_tests(body, code.cursor)
            catches = self._unit.assumptions.features.errors_as_failure
            if tests is not None and not (catches and may_raise(body)):
                if tests:
                    body.pop()
                return templates.all_of(tests, code.position)
            found = self._leave_with_flag(before, label)
        code.cursor[-1] = BlockOp(label, body)
        return found

    def _leave_with_flag(self, before: SeqOp, label: BlockLabel) -> ast.Name:
        """Set a new flag and jump to `label`. The flag is cleared in the placeholder `before`."""
        found = self._temps.new()
        before.body += self._code.statements("found = False", found=found)
        self._code.leave(*self._code.statements("found = True", found=found), JumpOp(label))
        return found

    # Leaving scans

    def leave_scans(self, node: tree.Node, kept: int) -> None:
        """Before a jump, restore `&subject` and `&pos` to what they were with `kept` scans open."""
        if len(self._code.scans) > kept:
            self._ports.report(Port.LEAVE_SCAN, node)
            subject, pos = map(templates.name, self._code.scans[kept])
            self._code.emit("M.subject = subject; M.pos = pos", subject=subject, pos=pos)


def _plain_tests(code: Code, cursor: Code) -> list[ast.expr] | None:
    """Return the tests of the nested `IfOp`s that end `code` and lead to the cursor.

    Returns None if those hold any other code, so that one `and` cannot replace them.
    """
    tests: list[ast.expr] = []
    while code is not cursor:
        last = code[-1] if code else None
        if not isinstance(last, IfOp) or last.otherwise or (tests and len(code) > 1):
            return None
        tests.append(last.test)
        code = last.body
    return None if tests and code else tests
