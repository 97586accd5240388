"""Histories: what each suspended generator has produced, for the debugger to show.

A generator counts its results and links the first few into a chain. Two kinds need no such code: an
operation that is resumed only to be undone has one result, and `to` has its `range`.
"""

from __future__ import annotations

import ast

from icon_runtime.compiler.emit.emitter import Emitter
from icon_runtime.compiler.emit.results import DynamicResult, Result, operand
from icon_runtime.compiler.emit.unit import UnitBuilder
from icon_runtime.compiler.emit.variables import VariableAccess
from icon_runtime.compiler.instrument.ports import PortWriter
from icon_runtime.compiler.ir import templates
from icon_runtime.machine.code import HISTORY, Port, SuspendedGenerator
from icon_runtime.syntax import tree


class HistoryWriter:
    """Writes nothing in a build without ports."""

    def __init__(
        self, unit: UnitBuilder, code: Emitter, variables: VariableAccess, ports: PortWriter
    ) -> None:
        self._unit = unit
        self._code = code
        self._vars = variables
        self._ports = ports
        self._started: dict[tree.Expr, SuspendedGenerator] = {}
        """The generators whose code is being written."""

    def begin(
        self, node: tree.Expr, *guards: tuple[ast.Name, range], undo_only: bool = False
    ) -> None:
        """Mark the start of a generator that is written inline.

        It counts as suspended only while each guard's local is in its range. With `undo_only` it
        has one result, and resuming it only undoes its effect.
        """
        if self._unit.options.ports:
            limits = tuple((name.id, within) for name, within in guards)
            self._start(node, None, limits, 1 if undo_only else None)

    def begin_iterable(self, node: tree.Expr, results: ast.expr) -> ast.expr:
        """Mark the start of a generator that is a Python iterable. Returns what to loop over."""
        if not self._unit.options.ports:
            return results
        iterable, total = self._code.spill(results), None
        if isinstance(node, tree.ToBy) and self._unit.inline:
            total = self._code.expr("max(-((r.start - r.stop) // r.step), 0)", r=iterable)
        self._start(node, iterable.id, (), total)
        # The loop takes its site from this name.
        return ast.Name(iterable.id, templates.LOAD, **self._code.position)

    def _start(
        self,
        node: tree.Expr,
        iterable: str | None,
        guards: tuple[tuple[str, range], ...],
        total: ast.expr | int | None,
    ) -> None:
        """`total` is the final number of results, or None if they must be counted."""
        code = self._code
        generator = SuspendedGenerator(node, (None,), iterable, guards=guards, scans=code.scans)
        if total is None:
            history, total = code.spill(code.expr("None")), code.spill(0)
            generator = generator._replace(history=history.id, total=total.id)
        code.on_backtrack(self._ports.code_for(Port.DEPLETED, node, total))
        self._started[node] = generator

    def record(self, node: tree.Expr, result: Result) -> None:
        """If the node is a generator, add a result to its history. It is now suspended."""
        if not (generator := self._started.pop(node, None)):
            return
        code = self._code
        latest = result if isinstance(result, DynamicResult) else self._vars.snapshot(result)
        if generator.history and generator.total:
            code.emit(
                "if (total := total + 1) <= most: history = x, history",
                total=templates.name(generator.total),
                history=templates.name(generator.history),
                most=HISTORY,
                x=self._ports.value_of(latest),
            )
        code.suspended += (generator._replace(latest=operand(latest.expr)),)

    def guarded(self, since: int, name: ast.Name, within: range) -> tuple[SuspendedGenerator, ...]:
        """Return the suspended generators from index `since` on, each with one more guard."""
        return tuple(
            each._replace(guards=(*each.guards, (name.id, within)))
            for each in self._code.suspended[since:]
        )
