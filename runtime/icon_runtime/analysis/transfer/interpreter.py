"""The abstract interpreter for one procedure: the types of its locals, and where failure goes.

The *abstract state* is one integer. From the lowest bit up, it has:

- one bit that says that control can be here;
- a slot for each tracked local, which holds its set of types;
- a slot for each global or static that can hold several kinds of value. `OUTER` in it means that
  other code may have assigned to the variable, so that it may hold whatever its cell can;
- the solver's `state_bit`s, such as one for each global that may still have its initial null.

So 0 is the state of dead code, and `|` joins two paths. In a procedure whose only local is `x`, the
state after `x := 1 | "a"` is `1 | (INTEGER | STRING) << 1`.

Failure follows Icon's own rule. `AbstractInterpreter.on_failure` is the join point of whatever
would be resumed now. Each generator makes a new join point, whose successor is the previous one.
A join point may be read before every state has reached it, as at the head of a loop, so each
top-level statement is iterated to a fixed point.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import Count
from icon_runtime.analysis.domain.results import (
    NOTHING,
    AbstractLocation,
    AbstractResult,
    LocationKind,
)
from icon_runtime.analysis.domain.typesets import ANY, NULL, OPAQUE, OUTER, TOP
from icon_runtime.analysis.effects.summary import effects_of
from icon_runtime.analysis.transfer.interface import (
    ERROR,
    ESCAPED_VARIABLES,
    EVERY_STRUCTURE,
    EVERY_VARIABLE,
    INTERRUPTED,
    SolverInterface,
)
from icon_runtime.program.model import DYNAMIC, Scope, Symbol
from icon_runtime.syntax import tree

_WIDEN_AFTER = 24
"""After this many passes over a statement, its locals are widened to have any type."""

NON_ESCAPING = "non-escaping"
"""The key of an untracked location that is a local, or part of one, and so cannot escape."""

_TransferFunction = Callable[["AbstractInterpreter", Any], AbstractResult]
_R = TypeVar("_R", bound=_TransferFunction)
_TRANSFER_FUNCTIONS: dict[type, _TransferFunction] = {}


def transfer(*kinds: type[tree.Expr]) -> Callable[[_R], _R]:
    """Register the decorated function as the transfer function for some kinds of node."""

    def declare(function: _R) -> _R:
        _TRANSFER_FUNCTIONS.update(dict.fromkeys(kinds, function))
        return function

    return declare


class SlotsTooNarrow(Exception):
    """The solver has made more sites than a local's slot has bits. The pass must start again."""


class JoinPoint:
    """A point that failure or a jump reaches, with the join of the states that reach it."""

    __slots__ = ("add", "keep", "state", "successors")

    def __init__(self, *successors: JoinPoint) -> None:
        self.state = 0
        self.successors = successors
        self.keep, self.add = -1, 0
        """Successors get `state & keep | add`, which is how a reversible assignment is undone."""

    def propagate(self, state: int) -> None:
        """Join a state into this point and its successors."""
        pending = [(self, state)]
        while pending:
            point, state = pending.pop()
            if state & ~point.state:
                point.state |= state
                state = state & point.keep | point.add
                pending += [(each, state) for each in point.successors]


class AbstractBranch(NamedTuple):
    """One way to produce results."""

    state: int
    on_failure: JoinPoint
    result: AbstractResult
    epoch: int = -1


@dataclass
class AbstractLoop:
    """An enclosing loop, for `break` and `next`."""

    outer: JoinPoint
    """Where control goes when the loop fails."""
    on_next: JoinPoint | None = None
    """Where `next` goes. None in the control clause of `every`, where `next` only fails."""
    branches: list[AbstractBranch] = field(default_factory=list)
    """One for each `break`."""


class AbstractInterpreter:
    """One pass over a procedure. The transfer functions drive it, and it records their results."""

    def __init__(self, solver: SolverInterface, scope: Scope) -> None:
        self.solver = solver
        self.scope = scope
        self.results: dict[tree.Expr, AbstractResult] = {}
        self.own_counts: dict[tree.Expr, Count] = {}
        """Each operation's count for one choice of operands, unless that is exactly one."""
        width = solver.type_width()
        self.slots = {name: 1 + width * i for i, name in enumerate(_tracked_locals(solver, scope))}
        """The bit offset of each tracked local in the state."""
        self.slot_mask = (1 << width) - 1
        self.global_slots: dict[Hashable, int] = {
            symbol: 1 + width * i
            for i, symbol in enumerate(_tracked_globals(solver, scope), len(self.slots))
        }
        self.globals_shift = 1 + width * (len(self.slots) + len(self.global_slots))
        self.unknown_globals = sum(OUTER << slot for slot in self.global_slots.values())
        """The state in which every tracked global may hold whatever its cell can."""
        self.assigned_slots: set[int] = set()
        self.assigned_globals = 0
        """The `state_bit`s of the tracked globals that a call may assign to, or -1 for any."""
        self.unknown_locals = sum((TOP | OUTER) << slot for slot in self.slots.values()) | 1
        """The state in which every local may hold anything."""
        self.locals_mask = (1 << self.globals_shift) - 1
        self.state = 0
        self.on_failure = JoinPoint()
        self.loops: list[AbstractLoop] = []
        self.epoch = 0
        """Incremented wherever a variable that is not a local may change."""
        self.exits = 0
        """Incremented at each `return`, `suspend`, `fail`, `break` and `next`."""
        self.exiting: set[tree.Expr] = set()
        """The expressions that contain one of those exits."""
        self.returns = 0
        """Incremented wherever control may go back to the caller."""
        self.result_types = 0
        self.later_result_types = 0
        self.may_return_anything = False
        """Whether text that was not parsed may leave the procedure."""
        self.state_on_exit = 0
        self.reads_earlier_values = False
        self.errors_as_failure = solver.errors_as_failure()
        self._assumed: dict[Hashable, int] = {}
        """For each edge of `enter_from`, the state that reached it in earlier passes."""
        self._read: list[tuple[Hashable, JoinPoint, int]] = []
        """The edges of this pass, each with the state that was assumed there."""
        self._widened = 0

    def visit(self, expr: tree.Expr) -> AbstractResult:
        """Evaluate `expr` from the current state, to the state in which it produces a result."""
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
        """Evaluate `expr` for one result. Gives its abstract result, and the state if it fails."""
        outer = self.on_failure
        self.on_failure = failed = JoinPoint()
        result = self.visit(expr)
        if result.count.most > 1:
            # A shape describes the whole sequence, so resume it although the context will not.
            self.fail()
        self.on_failure = outer
        return result, failed.state if result.count.can_fail else 0

    def visit_statement(self, expr: tree.Expr) -> AbstractResult:
        """Evaluate a bounded expression after which control goes on, even if it fails."""
        result, failed = self.visit_bounded(expr)
        self.state |= failed
        return result

    def solve_statement(self, expr: tree.Expr) -> AbstractResult:
        """Iterate a top-level statement to a fixed point, and widen after `_WIDEN_AFTER` passes."""
        entry = self.state
        passes = self._widened = 0
        while True:
            self.state = entry
            result = self.visit_statement(expr)
            grown = [(key, point) for key, point, read in self._read if point.state & ~read]
            self._read.clear()
            if not grown:
                self._assumed.clear()
                return result
            for key, point in grown:
                self._assumed[key] = self._assumed.get(key, 0) | point.state
            passes += 1
            if passes == _WIDEN_AFTER:
                self._widened = entry | self.unknown_locals | self.unknown_globals

    def enter_from(self, key: Hashable, point: JoinPoint) -> None:
        """Add a control edge from `point` to here. `key` identifies the edge across passes."""
        self.state |= point.state | self._assumed.get(key, 0) | self._widened
        self._read.append((key, point, self.state))
        self.epoch += 1

    def fail(self) -> None:
        """Add a failure edge from the current state."""
        if self.state:
            self.on_failure.propagate(self.state)

    def produce(
        self, node: tree.Expr, count: Count, *, may_raise: bool = True, assigns: int = 0
    ) -> Count:
        """Add the failure and resumption edges of an operation that has `count` results.

        Gives the count, which allows for failure too if the operation `may_raise` an error that
        `&error` can turn into failure. `assigns` is as in `CallSummary`.
        """
        forgotten = self.forget_globals(assigns) if assigns else 0
        if may_raise and self.errors_as_failure:
            count = counts.or_failure(count)
        self.record_count(node, count)
        if count.can_fail:
            self.fail()
        if count.most > 1:
            self.on_failure = JoinPoint(self.on_failure)
            self.on_failure.add = forgotten
            self.enter_from(node, self.on_failure)
            self.state |= forgotten
        return count

    def record_count(self, node: tree.Expr, count: Count) -> None:
        """Join `count` into the operation's entry in `own_counts`."""
        if count != counts.ONE:
            self.own_counts[node] = counts.either(self.own_counts.get(node, count), count)

    def branch(self, result: AbstractResult) -> AbstractBranch:
        """The branch that ends here with `result`, for a later `merge`."""
        return AbstractBranch(self.state, self.on_failure, result, self.epoch)

    def merge(self, branches: list[AbstractBranch]) -> AbstractResult:
        """Continue from the join of some branches, and give the join of their results."""
        self.state = 0
        merged = NOTHING
        failure_points: dict[JoinPoint, None] = {}
        for state, on_failure, result, epoch in branches:
            for location in result.locations:
                if location.epoch == epoch:
                    # What the later branches change does not affect this one.
                    location.epoch = self.epoch
            merged = merged.join(result, counts.either(merged.count, result.count))
            if state:
                self.state |= state
                failure_points[on_failure] = None
        self.on_failure = (
            next(iter(failure_points)) if len(failure_points) == 1 else JoinPoint(*failure_points)
        )
        return merged

    def location(self, kind: LocationKind, key: Any, types: int) -> AbstractLocation:
        return AbstractLocation(kind, key, types, self.epoch)

    def cell(self, key: Hashable) -> AbstractLocation:
        return AbstractLocation(LocationKind.CELL, key, self._cell_types(key), self.epoch)

    def _cell_types(self, key: Hashable) -> int:
        if self.global_slots and (slot := self.global_slots.get(key)):
            types = self.state >> slot & self.slot_mask
            return types ^ OUTER | self._types_ever(key) if types & OUTER else types
        return self._types_ever(key)

    def _types_ever(self, key: Hashable) -> int:
        """What a cell may hold, now or later."""
        bit = self.solver.state_bit(key)
        return self.solver.read(key) | (
            NULL if bit and self.state >> self.globals_shift & bit else 0
        )

    def current_types(self, location: AbstractLocation) -> int:
        """The types that a variable has now."""
        kind = location.kind
        if kind is LocationKind.LOCAL:
            return self.state >> location.key & self.slot_mask  # type: ignore[no-any-return]
        if location.epoch != self.epoch:
            if kind is LocationKind.CELL:
                return self._cell_types(location.key)
            if kind is LocationKind.ESCAPED:
                return location.produced_types | location.key  # type: ignore[no-any-return]
        return location.produced_types

    def dereference(self, result: AbstractResult) -> int:
        """Dereference the results now, and give their types."""
        types = result.values
        for location in result.locations:
            now = self.current_types(location)
            location.seen_types |= now
            types |= now
        if types & OUTER:
            self.reads_earlier_values = True
            return types ^ OUTER
        return types

    def narrow(self, result: AbstractResult, types: int) -> None:
        """Restrict a variable to `types` after a test, if `result` is exactly one variable."""
        if len(result.locations) == 1 and not result.values:
            location = result.locations[0]
            if location.kind is LocationKind.LOCAL:
                self.state &= ~((self.slot_mask & ~types & ~OUTER) << location.key)
            elif location.kind is LocationKind.CELL:
                if slot := self.global_slots.get(location.key):
                    self._replace(slot, self._narrowed_global(location.key, types))
                if not types & NULL:
                    self._mark_initialized(location.key)

    def _narrowed_global(self, key: Hashable, types: int) -> int:
        now = self._cell_types(key)
        # An opaque type set need not have the sites of the one that it is narrowed to.
        return self.solver.only(now, types & ANY) if (now | types) & OPAQUE else now & types

    def _replace(self, slot: int, types: int) -> None:
        self.state &= ~(self.slot_mask << slot)
        self.set_local(slot, types)

    def forget_globals(self, assigns: int = -1) -> int:
        """Record that some globals may be assigned by other code. Gives the state bits added."""
        self.assigned_globals |= assigns
        forgotten = 0
        for symbol, slot in self.global_slots.items():
            if assigns & self.solver.state_bit(symbol):
                forgotten |= OUTER << slot
        self.state |= forgotten if self.state else 0
        return forgotten

    def require(self, operand: AbstractResult, types: int, kinds: int) -> None:
        """An operand of the given types is an error unless it has one of `kinds`: narrow it.

        Modular analysis does not, since diagnostics would then call a later test needless.
        """
        if types & ANY & ~kinds and self.solver.is_whole_program:
            if self.errors_as_failure:
                self.fail()
            self.narrow(operand, self.solver.only(types, kinds))

    def set_local(self, slot: int, types: int) -> None:
        """Add types to a local's slot."""
        if types > self.slot_mask:
            raise SlotsTooNarrow
        self.state |= types << slot

    def leave_for_unknown_code(self) -> None:
        """Record that control passes to code that is not analysed as a callee from here."""
        self.epoch += 1
        self.solver.write(INTERRUPTED, self.state >> self.globals_shift)

    def _mark_initialized(self, key: Hashable) -> None:
        if bit := self.solver.state_bit(key):
            self.state &= ~(bit << self.globals_shift)

    def assign(
        self, locations: tuple[AbstractLocation, ...], types: int, *, certain: bool = True
    ) -> None:
        """Assign to one of `locations`: a strong update if `certain` and there is only one."""
        certain = certain and len(locations) == 1
        for location in locations:
            kind = location.kind
            if kind is LocationKind.LOCAL:
                self.assigned_slots.add(location.key)
                if certain:
                    self.state &= ~(self.slot_mask << location.key)
                self.set_local(location.key, types)
                continue
            self.epoch += 1
            if kind is LocationKind.CELL:
                self.solver.write(location.key, types & ~OUTER)
                if slot := self.global_slots.get(location.key):
                    self.assigned_globals |= self.solver.state_bit(location.key)
                    (self._replace if certain else self.set_local)(slot, types & ~OUTER)
                if certain:
                    self._mark_initialized(location.key)
            elif kind is LocationKind.ESCAPED:
                self.forget_globals()
                self.solver.write(ESCAPED_VARIABLES, types & ~OUTER)
            elif kind is LocationKind.NAMED:
                self.solver.write(EVERY_VARIABLE, TOP)
                self.solver.write(ESCAPED_VARIABLES, TOP)
                self.solver.write(EVERY_STRUCTURE, TOP)
                self.forget_locals()
                self.forget_globals()
            elif location.key == ERROR:
                self.solver.write(ERROR, ANY)

    def forget_locals(self) -> None:
        """Let every local have any type."""
        self.state |= self.unknown_locals

    def escape(self, result: AbstractResult) -> tuple[int, int]:
        """Let results escape from a procedure or co-expression.

        Locals are dereferenced. Other variables escape as variables, to be read or assigned at any
        later time. Gives the results' types now, and those that the variables may come to have.
        """
        now, later = self.dereference(result), 0
        self.epoch += 1
        for location in result.locations:
            if location.kind is LocationKind.LOCAL or location.key == NON_ESCAPING:
                continue
            is_cell = location.kind is LocationKind.CELL
            later |= self._types_ever(location.key) if is_cell else self.current_types(location)
            if location.kind is LocationKind.NAMED:
                self.solver.escape(EVERY_VARIABLE)
                self.solver.escape(EVERY_STRUCTURE)
            elif location.kind is LocationKind.CELL or location.key == ERROR:
                self.solver.escape(location.key)
        # Any global may be assigned before control comes back.
        self.state |= self.unknown_globals
        return now, later

    def return_to_caller(self) -> None:
        """Record that control may go back to the caller from the current state."""
        self.returns += 1
        self.state_on_exit |= self.state


def _tracked_locals(solver: SolverInterface, scope: Scope) -> list[str]:
    """The locals whose types are in the abstract state. The others may hold anything."""
    if effects_of(scope).captures:
        # A captured expression can run, and assign to the locals, during any call.
        return []
    return [
        name
        for name, symbol in scope.symbols.items()
        if symbol.kind in DYNAMIC and (symbol.kind != "undeclared" or solver.is_local(scope, name))
    ]


def _tracked_globals(solver: SolverInterface, scope: Scope) -> list[Symbol]:
    """The globals and statics for which it matters which assignment came last."""
    if not solver.is_whole_program:
        return []
    shared = (each for each in scope.symbols.values() if each.kind in ("global", "static"))
    return [each for each in shared if (solver.read(each) & ANY).bit_count() > 1]
