"""The number of results of a call, from the paths through a procedure's body.

In `suspend 1; if c then fail; suspend 2 to 3`, one path leaves after 1 result and the other after
3, so a call has 1 to 3 results.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import ENDLESS, FAILS, MANY, NEVER, ONE, Count, multiply
from icon_runtime.analysis.transfer.interpreter import AbstractInterpreter
from icon_runtime.syntax import tree

Suspended = Count | None
"""How many results are suspended along some paths, or None if there is no such path."""
_ZERO = FAILS


class _Paths(NamedTuple):
    """The paths from the start of an expression, by where they lead."""

    through: Suspended = None
    """Paths to the end of the expression, whether it succeeds or fails."""
    out: Suspended = None
    """Paths that leave the procedure or diverge."""
    to_break: Suspended = None
    to_next: Suspended = None
    breaks_outer: bool = False
    """Whether a `break` goes on to leave or restart another loop."""


def _either(*options: Suspended) -> Suspended:
    present = [suspended for suspended in options if suspended]
    return reduce(counts.either, present) if present else None


def _after(before: Suspended, suspended: Suspended) -> Suspended:
    return counts.concatenation(before, suspended) if before and suspended else None


def _any_of(options: Iterable[_Paths]) -> _Paths:
    through, out, to_break, to_next, breaks_outer = zip(_Paths(), *options, strict=True)
    return _Paths(
        _either(*through), _either(*out), _either(*to_break), _either(*to_next), any(breaks_outer)
    )


def _shifted(before: Suspended, paths: _Paths) -> _Paths:
    """The same paths, with the results `before` suspended at the start of each."""
    through, out, to_break, to_next = (_after(before, suspended) for suspended in paths[:4])
    return _Paths(through, out, to_break, to_next, paths.breaks_outer)


def _or_diverges(paths: _Paths) -> _Paths:
    """Treat an expression with no path as diverging, so that earlier results still count."""
    return paths if any(paths[:4]) else _Paths(out=NEVER)


def _sequence(first: _Paths, then: _Paths) -> _Paths:
    return _any_of([first._replace(through=None), _shifted(first.through, _or_diverges(then))])


def _suspends(paths: _Paths) -> bool:
    return any(
        suspended and suspended.most for suspended in (paths.through, paths.to_break, paths.to_next)
    )


def call_count(interp: AbstractInterpreter) -> Count:
    """The count of a call. Precondition: `interp` has evaluated its whole procedure."""
    procedure = interp.scope.procedure
    counter = _PathCounter(interp)
    paths = counter.sequence(procedure.body)
    if procedure.initial:
        paths = _sequence(_any_of([_Paths(_ZERO), counter.paths(procedure.initial)]), paths)
    return _either(paths.through, paths.out) or NEVER


class _PathCounter:
    def __init__(self, interp: AbstractInterpreter) -> None:
        self.results = interp.results
        self.exiting = interp.exiting

    def count(self, expr: tree.Expr) -> Count:
        result = self.results.get(expr)
        return result.count if result else NEVER

    def sequence(self, exprs: Iterable[tree.Expr]) -> _Paths:
        plain = (expr for expr in exprs if expr in self.exiting or self.count(expr) == NEVER)
        return reduce(_sequence, map(self.paths, plain), _Paths(_ZERO))

    def paths(self, expr: tree.Expr | None) -> _Paths:
        if expr is None:
            return _Paths(_ZERO)
        if expr not in self.results:
            return _Paths()
        paths = self._exiting(expr) if expr in self.exiting else _Paths(_ZERO)
        if self.count(expr) == NEVER and paths.through:
            # The expression diverges, but the results that it suspended first still count.
            diverging = Count(
                min(paths.through.most, max(paths.through.least, 1)), paths.through.most
            )
            return paths._replace(
                through=None, out=_either(paths.out, diverging._replace(ends=False))
            )
        return paths

    def _exiting(self, expr: tree.Expr) -> _Paths:
        """The paths through an expression that contains an exit, such as `return` or `break`."""
        match expr:
            case tree.Fail():
                return _Paths(out=_ZERO)
            case tree.Next():
                return _Paths(to_next=_ZERO)
            case tree.Return():
                given = _Paths(out=counts.first(self.count(expr.value)))
                return _sequence(self.paths(expr.value), given)
            case tree.Break():
                value = self.paths(expr.value)
                to_break = _either(value.through, value.to_break, value.to_next)
                return _Paths(
                    None, value.out, to_break, None, bool(value.to_break or value.to_next)
                )
            case tree.Compound(items=items) | tree.Parentheses(items=(_,) as items):
                return self.sequence(items)
            case tree.If():
                branches = [self.paths(expr.then)]
                if self.count(expr.condition).can_fail:
                    branches.append(self.paths(expr.otherwise))
                return _sequence(self.paths(expr.condition), _any_of(branches))
            case tree.Case() if not any(c.selector in self.exiting for c in expr.clauses):
                branches = [self.paths(clause.body) for clause in expr.clauses]
                if self.count(expr.subject).can_fail or all(c.selector for c in expr.clauses):
                    branches.append(_Paths(_ZERO))
                return _sequence(self.paths(expr.subject), _any_of(branches))
            case tree.Scan(subject=left, body=right) | tree.Conjunction(left=left, right=right):
                if left not in self.exiting and self.count(left).most <= 1:
                    skipped = self.count(left).can_fail or self.count(expr) != self.count(right)
                    return _any_of([self.paths(right), _Paths(_ZERO if skipped else None)])
            case tree.Repeat():
                return self._loop(ENDLESS, None, self.paths(expr.body))
            case tree.While() | tree.Until():
                test = self.count(expr.condition)
                stops = test.can_fail if isinstance(expr, tree.While) else test.most
                return self._loop(MANY if stops else ENDLESS, expr.condition, self.paths(expr.body))
            case tree.Every():
                rounds = self.count(expr.generator)
                return self._loop(rounds, expr.generator, self.paths(expr.body))
            case tree.Suspend():
                body = _shifted(ONE, self.paths(expr.body))
                return self._loop(self.count(expr.value), expr.value, body)
        inner = _any_of(self.paths(child) for child in _operands(expr))
        before = MANY if _suspends(inner) else _ZERO
        return _shifted(before, inner._replace(through=_ZERO))

    def _loop(self, rounds: Count, clause: tree.Expr | None, body: _Paths) -> _Paths:
        """The paths through a loop whose control clause allows `rounds` iterations of `body`."""
        control = self.paths(clause)
        if not rounds.most:
            body = _Paths()
        each = _either(body.through, body.to_next)
        if each:
            least, most = multiply(rounds.least, each.least), multiply(rounds.most, each.most)
            whole: Suspended = counts.bounds(least, most, rounds.ends)
            earlier = counts.bounds(0, multiply(max(rounds.most - 1, 0), each.most))
        else:
            whole, most, earlier = _ZERO if rounds.can_fail else None, 0, _ZERO
        # The control clause may exit in any iteration.
        left = _shifted(counts.bounds(0, most), control._replace(through=None))
        paths = _any_of([left, _shifted(earlier, body._replace(through=None))])
        diverging = whole if whole and not whole.ends else None
        through = _either(None if diverging else whole, paths.to_break)
        breaks_outer = paths.to_break if paths.breaks_outer else None
        result = _or_diverges(
            _Paths(
                through,
                _either(paths.out, diverging),
                breaks_outer,
                breaks_outer,
                paths.breaks_outer,
            )
        )
        return _shifted(MANY, result) if _suspends(control) else result


def _operands(node: tree.Node) -> Iterable[tree.Expr]:
    for child in tree.child_list(node):
        if isinstance(child, tree.Expr):
            yield child
        else:
            yield from _operands(child)
