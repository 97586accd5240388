"""Abstract evaluation of one procedure: the types of its locals, and where failure goes.

A *state* is an integer. Bit 0 says that control can be here, each local has `WIDTH` bits of
types, and above those a bit for each global says that it may still have its first null. So 0 is
the state of dead code, and `|` joins two paths.

Failure is followed as Icon follows it. `Frame.target` is the label of whatever would be resumed
now. Each generator makes a new label, and passes what it gets on to the one before. A label may
be read before all that is sent to it has arrived, so a statement is evaluated again, assuming
what arrived the last time, until nothing new does.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import Count
from icon_runtime.analysis.domain.results import (
    NOTHING,
    AbstractLocation,
    AbstractResult,
    LocationKind,
)
from icon_runtime.analysis.domain.typesets import ANY, NULL, OUTER, WIDTH
from icon_runtime.analysis.effects.summary import effects_of
from icon_runtime.analysis.transfer.interface import (
    ERROR,
    ESCAPED_VARIABLES,
    EVERY_VARIABLE,
    SolverInterface,
)
from icon_runtime.program.model import DYNAMIC, Scope
from icon_runtime.syntax import tree

_WIDEN_AFTER = 16
"""After so many passes over a statement, nothing is assumed of its locals. It bounds the work."""
_SLOT = ANY | OUTER

NON_ESCAPING = "of a local"
"""The key of a typed place that a procedure cannot hand out."""

_TransferFunction = Callable[["AbstractInterpreter", Any], AbstractResult]
_R = TypeVar("_R", bound=_TransferFunction)
_TRANSFER_FUNCTIONS: dict[type, _TransferFunction] = {}


def transfer(*kinds: type[tree.Expr]) -> Callable[[_R], _R]:
    """Declare the decorated function as the way to evaluate some kinds of node."""

    def declare(function: _R) -> _R:
        _TRANSFER_FUNCTIONS.update(dict.fromkeys(kinds, function))
        return function

    return declare


class JoinPoint:
    """A point that failure or a jump reaches, with the join of the states that reach it."""

    __slots__ = ("add", "keep", "state", "successors")

    def __init__(self, *successors: JoinPoint) -> None:
        self.state = 0
        self.successors = successors
        self.keep, self.add = -1, 0
        """How a state is changed as it is passed on: a reversible assignment is undone."""

    def propagate(self, state: int) -> None:
        pending = [(self, state)]
        while pending:
            label, state = pending.pop()
            if state & ~label.state:
                label.state |= state
                state = state & label.keep | label.add
                pending += [(each, state) for each in label.successors]


AbstractBranch = tuple[int, JoinPoint, AbstractResult]
"""One way for an expression to produce results: the state, what to resume, and the results."""


@dataclass
class AbstractLoop:
    outer: JoinPoint
    """What is resumed when the loop fails."""
    on_next: JoinPoint | None = None
    """Where `next` goes. In the control clause of `every` it only fails."""
    branches: list[AbstractBranch] = field(default_factory=list)


class AbstractInterpreter:
    def __init__(self, solver: SolverInterface, scope: Scope) -> None:
        self.solver = solver
        self.scope = scope
        self.results: dict[tree.Expr, AbstractResult] = {}
        self.own_counts: dict[tree.Expr, Count] = {}
        self.slots = {name: 1 + WIDTH * i for i, name in enumerate(_tracked_locals(solver, scope))}
        self.globals_shift = 1 + WIDTH * len(self.slots)
        self.locals_mask = (1 << self.globals_shift) - 1
        self.state = 0
        self.on_failure = JoinPoint()
        self.loops: list[AbstractLoop] = []
        self.epoch = 0
        """It advances wherever a variable that is not a local may change."""
        self.exits = 0
        """It advances at each `return`, `suspend`, `fail`, `break` and `next`."""
        self.exiting: set[tree.Expr] = set()
        """The expressions that hold one of those."""
        self.control_transfers = 0
        """It advances wherever another procedure or a co-expression may run."""
        self.result_types = 0
        self.result_variable = False
        self.unset_on_exit = 0
        self.reads_earlier_values = False
        self.errors_fail = solver.errors_fail()
        self._assumed: dict[Hashable, int] = {}
        self._read: list[tuple[Hashable, JoinPoint, int]] = []
        self._widened = 0

    def visit(self, expr: tree.Expr) -> AbstractResult:
        """Evaluate `expr` from the present state, to the state in which it produces a result."""
        if not self.state:
            return NOTHING
        exits = self.exits
        self.own_counts.pop(expr, None)
        result = self.results[expr] = _TRANSFER_FUNCTIONS[type(expr)](self, expr)
        if not result.count.most:
            self.state = 0
        if self.exits != exits:
            self.exiting.add(expr)
        return result

    def visit_bounded(self, expr: tree.Expr) -> tuple[AbstractResult, int]:
        """Evaluate `expr` for one result. Also gives the state in which it fails."""
        outer = self.on_failure
        self.on_failure = failed = JoinPoint()
        result = self.visit(expr)
        if result.count.most > 1:
            # A shape tells of the whole sequence, even where the context takes one result.
            self.fail()
        self.on_failure = outer
        return result, failed.state if result.count.can_fail else 0

    def visit_statement(self, expr: tree.Expr) -> AbstractResult:
        result, failed = self.visit_bounded(expr)
        self.state |= failed
        return result

    def solve_statement(self, expr: tree.Expr) -> AbstractResult:
        """Evaluate an outermost statement until its labels have heard all there is to hear."""
        entry = self.state
        passes = self._widened = 0
        while True:
            self.state = entry
            result = self.visit_statement(expr)
            late = [(key, label) for key, label, read in self._read if label.state & ~read]
            self._read.clear()
            if not late:
                self._assumed.clear()
                return result
            for key, label in late:
                self._assumed[key] = self._assumed.get(key, 0) | label.state
            passes += 1
            if passes == _WIDEN_AFTER:
                self._widened = entry | self.locals_mask

    def enter_from(self, key: Hashable, label: JoinPoint) -> None:
        """Control also comes here from `label`, now or later."""
        self.state |= label.state | self._assumed.get(key, 0) | self._widened
        self._read.append((key, label, self.state))
        self.epoch += 1

    def fail(self) -> None:
        """Control may fail from the present state."""
        if self.state:
            self.on_failure.propagate(self.state)

    def produce(self, node: tree.Expr, count: Count, *, may_raise: bool = True) -> Count:
        """An operation is about to produce its own results. Gives their real count."""
        if may_raise and self.errors_fail:
            count = counts.or_failure(count)
        self.record_count(node, count)
        if count.can_fail:
            self.fail()
        if count.most > 1:
            self.on_failure = JoinPoint(self.on_failure)
            self.enter_from(node, self.on_failure)
        return count

    def record_count(self, node: tree.Expr, count: Count) -> None:
        if count != counts.ONE:
            self.own_counts[node] = counts.either(self.own_counts.get(node, count), count)

    def branch(self, result: AbstractResult) -> AbstractBranch:
        return self.state, self.on_failure, result

    def merge(self, branches: list[AbstractBranch]) -> AbstractResult:
        """Go on from whichever of the arms was taken."""
        self.state = 0
        merged = NOTHING
        targets: dict[JoinPoint, None] = {}
        for state, target, result in branches:
            merged = merged.join(result, counts.either(merged.count, result.count))
            if state:
                self.state |= state
                targets[target] = None
        self.on_failure = next(iter(targets)) if len(targets) == 1 else JoinPoint(*targets)
        return merged

    def location(self, kind: LocationKind, key: Any, types: int) -> AbstractLocation:
        return AbstractLocation(kind, key, types, self.epoch)

    def cell(self, key: Hashable) -> AbstractLocation:
        return AbstractLocation(LocationKind.CELL, key, self._cell_types(key), self.epoch)

    def _cell_types(self, key: Hashable) -> int:
        unset = self.state >> self.globals_shift & self.solver.unset_bit(key)
        return self.solver.read(key) | (NULL if unset else 0)

    def current_types(self, location: AbstractLocation) -> int:
        """The types that a variable has now."""
        if location.where is LocationKind.LOCAL:
            return self.state >> location.key & _SLOT  # type: ignore[no-any-return]
        if location.where is LocationKind.CELL and location.epoch != self.epoch:
            return self._cell_types(location.key)
        return location.produced_types

    def dereference(self, result: AbstractResult) -> int:
        """Dereference the results now, and give their types."""
        types = result.values
        for location in result.places:
            now = self.current_types(location)
            location.seen_types |= now
            types |= now
            if location.where is LocationKind.CELL:
                self.solver.take_address(location.key)
        if types & OUTER:
            self.reads_earlier_values = True
        return types & ANY

    def narrow(self, result: AbstractResult, types: int) -> None:
        """The variable that an expression produced turns out to hold one of `types`."""
        if len(result.places) == 1 and not result.values:
            location = result.places[0]
            if location.where is LocationKind.LOCAL:
                self.state &= ~((ANY & ~types) << location.key)
            elif location.where is LocationKind.CELL and not types & NULL:
                self._mark_initialized(location.key)

    def _mark_initialized(self, key: Hashable) -> None:
        self.state &= ~(self.solver.unset_bit(key) << self.globals_shift)

    def assign(
        self, locations: tuple[AbstractLocation, ...], types: int, *, certain: bool = True
    ) -> None:
        """One of the variables gets a value, or if not `certain`, may do."""
        certain = certain and len(locations) == 1
        for location in locations:
            kind = location.where
            if kind is LocationKind.LOCAL:
                if certain:
                    self.state &= ~(_SLOT << location.key)
                self.state |= types << location.key
                continue
            self.epoch += 1
            if kind is LocationKind.CELL:
                self.solver.write(location.key, types & ANY)
                if certain:
                    self._mark_initialized(location.key)
            elif kind is LocationKind.HANDED:
                self.solver.write(ESCAPED_VARIABLES, types & ANY)
            elif kind is LocationKind.NAMED:
                self.solver.write(EVERY_VARIABLE, ANY)
                self.solver.write(ESCAPED_VARIABLES, ANY)
                self.forget_locals()
            elif location.key == ERROR:
                self.solver.write(ERROR, ANY)

    def forget_locals(self) -> None:
        self.state |= self.locals_mask

    def escape(self, result: AbstractResult) -> tuple[int, bool]:
        """Results leave a procedure or co-expression. Gives their types, and if any is a variable.

        Locals are dereferenced. Other variables leave as they are, to be read at any later time.
        """
        self.epoch += 1
        self.control_transfers += 1
        variable = False
        for location in result.places:
            if location.where is LocationKind.LOCAL or location.key == NON_ESCAPING:
                continue
            variable = True
            if location.where is LocationKind.NAMED:
                self.solver.escape(EVERY_VARIABLE)
            elif location.where is LocationKind.CELL or location.key == ERROR:
                self.solver.escape(location.key)
        return self.dereference(result), variable

    def return_to_caller(self) -> None:
        """Control may go back to the caller from the present state."""
        self.control_transfers += 1
        self.unset_on_exit |= self.state >> self.globals_shift


def _tracked_locals(solver: SolverInterface, scope: Scope) -> list[str]:
    """The locals whose types are followed from point to point. Others may hold anything."""
    if effects_of(scope).captures:
        # A captured expression can run, and assign to the locals, during any call.
        return []
    return [
        name
        for name, symbol in scope.symbols.items()
        if symbol.kind in DYNAMIC and (symbol.kind != "undeclared" or solver.is_local(scope, name))
    ]
