"""Reaching definitions for one local, kept only for the definitions that may leave it null.

In `x := read(); write(x)`, the second `x` is reached by `Definition(None, x := read())`: it has
the value that it had on entry, because that assignment may have failed.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from icon_ls.hover.variables import assigned_expressions
from icon_ls.hover.view import ProcedureView
from icon_runtime.analysis.domain.typesets import NULL
from icon_runtime.analysis.structure.passing import origins, targets, unwrapped
from icon_runtime.syntax import tree

_PASSES = 3
"""Each pass carries definitions once more round the loops."""


class Definition(NamedTuple):
    assignment: tree.Expr | None
    """None for the value on entry to the procedure."""
    skipped: tree.Assignment | None = None
    """The last assignment that would have replaced the value, had it not failed."""


_State = frozenset[Definition]
_NONE: _State = frozenset()


def null_definitions(view: ProcedureView, use: tree.Name, *, null_on_entry: bool) -> _State:
    """The definitions by which a local may be null at a use."""
    flow = _Flow(view, use)
    procedure = view.scope.procedure
    for _ in range(_PASSES):
        state = frozenset([Definition(None)] if null_on_entry else [])
        if procedure.initial:
            state |= flow.statement(procedure.initial, state)
        for statement in procedure.body:
            state = flow.statement(statement, state)
    return flow.found


class _Flow:
    def __init__(self, view: ProcedureView, use: tree.Name) -> None:
        self._view, self._use = view, use
        self.found = _NONE
        self._loops: list[tree.Expr] = []
        self._at_head: dict[tree.Expr, _State] = defaultdict(frozenset)
        self._at_break: dict[tree.Expr, _State] = defaultdict(frozenset)

    def _is_variable(self, expr: tree.Expr) -> bool:
        return isinstance(name := unwrapped(expr), tree.Name) and name.name == self._use.name

    def statement(self, expr: tree.Expr | None, state: _State) -> _State:
        return _NONE.union(*self.visit(expr, state)) if expr else state

    def visit(self, expr: tree.Expr, state: _State) -> tuple[_State, _State]:
        """The definitions after the expression succeeds, and after it fails."""
        if not self._view.reaches(expr):
            return _NONE, _NONE
        if expr is self._use:
            self.found |= state
        succeeded, failed = self._step(expr, state)
        count = self._view.count(expr)
        return succeeded if count.most else _NONE, failed if count.can_fail else _NONE

    def _step(self, expr: tree.Expr, state: _State) -> tuple[_State, _State]:
        match expr:
            case tree.Name() if self._is_variable(expr) and not self._view.types(expr) & NULL:
                return _NONE, _NONE
            case tree.Unary(op="/" | "\\") if self._is_variable(expr.operand):
                state, _ = self.visit(expr.operand, state)
                return (state, _NONE) if expr.op == "/" else (_NONE, state)
            case tree.Not():
                return self.visit(expr.operand, state)[::-1]
            case tree.Compound():
                for item in expr.items[:-1]:
                    state = self.statement(item, state)
                return self.visit(expr.items[-1], state)
            case tree.Alternation():
                first, failed = self.visit(expr.left, state)
                second, failed = self.visit(expr.right, first | failed)
                return first | second, failed
            case tree.If():
                yes, no = self.visit(expr.condition, state)
                other = self.visit(expr.otherwise, no) if expr.otherwise else (_NONE, no)
                return _joined([self.visit(expr.then, yes), other])
            case tree.Case():
                return self._case(expr, state)
            case tree.Create() | tree.Capture():
                self.visit(expr.body, state)
                return state, _NONE
            case tree.Break() | tree.Next() if self._loops:
                loop = self._loops.pop()
                if isinstance(expr, tree.Break):
                    self._at_break[loop] |= self.statement(expr.value, state)
                else:
                    self._at_head[loop] |= state
                self._loops.append(loop)
                return _NONE, _NONE
        if isinstance(expr, tree.LOOPS):
            return self._loop(expr, state)
        return self._operation(expr, state)

    def _case(self, case: tree.Case, state: _State) -> tuple[_State, _State]:
        state, failed = self.visit(case.subject, state)
        ends = [(_NONE, failed | state if all(c.selector for c in case.clauses) else failed)]
        for clause in case.clauses:
            chosen = self.visit(clause.selector, state)[0] if clause.selector else state
            ends.append(self.visit(clause.body, chosen))
        return _joined(ends)

    def _loop(
        self, loop: tree.While | tree.Until | tree.Every | tree.Repeat | tree.Suspend, state: _State
    ) -> tuple[_State, _State]:
        self._loops.append(loop)
        again = self._at_head[loop]
        match loop:
            case tree.Every(generator=clause) | tree.Suspend(value=clause):
                # Resuming the clause repeats its assignments, as starting it again would.
                inside, finished = self.visit(clause, state | again)
                finished |= again
            case tree.While(condition=clause):
                inside, finished = self.visit(clause, state | again)
            case tree.Until(condition=clause):
                finished, inside = self.visit(clause, state | again)
            case _:
                inside, finished = state | again, _NONE
        after = self.statement(loop.body, inside)
        self._at_head[loop] |= after
        self._loops.pop()
        return self._at_break[loop], finished | self._at_break[loop]

    def _operation(self, expr: tree.Expr, state: _State) -> tuple[_State, _State]:
        failed = _NONE
        for child in tree.child_list(expr):
            if isinstance(child, tree.Expr):
                state, lost = self.visit(child, state)
                failed |= lost
        if self._view.own_count(expr).can_fail:
            failed |= state
        assigned = [each for target in targets(expr) for each in origins(target)]
        if not any(map(self._is_variable, assigned)):
            return state, failed
        is_plain = isinstance(expr, tree.Assignment) and any(assigned_expressions(expr))
        if isinstance(expr, tree.Assignment) and is_plain:
            failed = frozenset(each._replace(skipped=expr) for each in failed)
        may_be_null = any(self._view.types(each) & NULL for each in (expr, *targets(expr)[1:]))
        new = frozenset([Definition(expr)] if may_be_null else [])
        return new | state if assigned[1:] and is_plain else new, failed


def _joined(ends: list[tuple[_State, _State]]) -> tuple[_State, _State]:
    succeeded, failed = zip(*ends, strict=True)
    return _NONE.union(*succeeded), _NONE.union(*failed)
