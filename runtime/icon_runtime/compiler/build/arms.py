"""Merges the results of several expressions into one, for `|`, `if`, `case` and `break`."""

from __future__ import annotations

from icon_runtime.compiler.build.translator import Translator
from icon_runtime.compiler.emit.emitter import CursorState
from icon_runtime.compiler.emit.results import DynamicResult, Result, Rvalue, Types, Want
from icon_runtime.compiler.ir.ops import Code, ForkOp, JoinOp, SeqOp
from icon_runtime.machine.code import Origin, SuspendedGenerator
from icon_runtime.syntax import tree


class Arms:
    """Writes a `ForkOp`. Call `add` for each arm, and then `join`.

    Each arm leaves its result in the same temporary. The arms are `exclusive` if no other arm runs
    after one has produced a result.
    """

    def __init__(self, t: Translator, want: Want, *, exclusive: bool) -> None:
        self._t = t
        self._want = want
        self._fork = ForkOp(exclusive=exclusive)
        self._start = t.code.save()
        self._result = t.temps.new()
        self._types: Types = frozenset()
        self._has_variables = False
        self._origins: list[tuple[SeqOp, Origin]] = []
        self.taken = t.temps.new()
        """In a build with ports, the temporary that holds the number of the running arm."""
        self._taken_stores: list[tuple[SeqOp, Code]] = []
        self._suspended: tuple[SuspendedGenerator, ...] = ()
        """The generators that the arms leave suspended, each guarded by `taken`."""
        t.code.enter(self._fork)

    def add(self, node: tree.Expr) -> None:
        t, number = self._t, self._fork.joins
        with t.code.nested():
            start = t.code.save()
            store = t.code.statements("taken = number", taken=self.taken, number=number)
            self._taken_stores.append((t.code.placeholder(), store))
            result = t.translate(node, self._want)
            if self._want:
                self._store_result(result)
            this_arm = range(number, number + 1)
            self._suspended += t.histories.guarded(len(start.suspended), self.taken, this_arm)
            self._fork.exclusive &= t.code.backtrack_points == start.backtrack_points
            self._fork.joins += 1
            t.code.leave(JoinOp(self._fork))

    def _store_result(self, result: Result) -> None:
        t = self._t
        if self._want > Want.VALUE and not isinstance(result, Rvalue):
            given = t.vars.as_object(result)
            self._has_variables = True
        else:
            given = t.vars.consume(value := t.vars.load(result))
            self._origins.append((t.code.placeholder(), value.origin))
        t.code.emit("result = given", result=self._result, given=given)
        self._types |= result.types

    def join(self, *, generates: bool = False) -> Result:
        """Move the cursor to the code that follows every arm, and return the merged result.

        `generates` says that the node itself is a generator whose history is guarded by `taken`.
        """
        t, start = self._t, self._start
        if t.options.ports and (generates or self._suspended):
            for placeholder, store in self._taken_stores:
                placeholder.body += store
        points = start.backtrack_points + (not self._fork.exclusive)
        suspended = start.suspended + self._suspended
        t.code.restore(CursorState(self._fork.rest, points, suspended, self._fork))
        t.vars.note_join(self._result)
        if self._has_variables:
            return DynamicResult(self._result, self._types)
        return Rvalue(self._result, self._types, t.sites.merge_origins(self._origins))
