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
from typing import TYPE_CHECKING, Any, TypeVar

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
from icon_runtime.program.model import DYNAMIC, Scope
from icon_runtime.syntax import tree

if TYPE_CHECKING:
    from icon_runtime.analysis.solver.worklist import Solver

_PASSES = 16
"""After so many passes over a statement, nothing is assumed of its locals. It bounds the work."""
_SLOT = ANY | OUTER

HANDED = "handed out"
EVERY_VARIABLE = "every variable"
ERROR = "&error"
"""Keys of cells, besides those of globals, statics and the parts of structures."""
OF_LOCAL = "of a local"
"""The key of a typed place that a procedure cannot hand out."""

_Rule = Callable[["AbstractInterpreter", Any], AbstractResult]
_R = TypeVar("_R", bound=_Rule)
_RULES: dict[type, _Rule] = {}


def rule(*kinds: type[tree.Expr]) -> Callable[[_R], _R]:
    """Declare the decorated function as the way to evaluate some kinds of node."""

    def declare(function: _R) -> _R:
        _RULES.update(dict.fromkeys(kinds, function))
        return function

    return declare


class Label:
    """A point that failure or a jump reaches, with the join of the states that reach it."""

    __slots__ = ("add", "keep", "onward", "state")

    def __init__(self, *onward: Label) -> None:
        self.state = 0
        self.onward = onward
        self.keep, self.add = -1, 0
        """How a state is changed as it is passed on: a reversible assignment is undone."""

    def send(self, state: int) -> None:
        pending = [(self, state)]
        while pending:
            label, state = pending.pop()
            if state & ~label.state:
                label.state |= state
                state = state & label.keep | label.add
                pending += [(each, state) for each in label.onward]


Arm = tuple[int, Label, AbstractResult]
"""One way for an expression to produce results: the state, what to resume, and the results."""


@dataclass
class Loop:
    outer: Label
    """What is resumed when the loop fails."""
    again: Label | None = None
    """Where `next` goes. In the control clause of `every` it only fails."""
    arms: list[Arm] = field(default_factory=list)


class AbstractInterpreter:
    def __init__(self, world: Solver, scope: Scope) -> None:
        self.world = world
        self.scope = scope
        self.outcomes: dict[tree.Expr, AbstractResult] = {}
        self.own: dict[tree.Expr, Count] = {}
        self.slots = {name: 1 + WIDTH * i for i, name in enumerate(_followed(world, scope))}
        self.globals_at = 1 + WIDTH * len(self.slots)
        self.locals_bits = (1 << self.globals_at) - 1
        self.state = 0
        self.target = Label()
        self.loops: list[Loop] = []
        self.epoch = 0
        """It advances wherever a variable that is not a local may change."""
        self.exits = 0
        """It advances at each `return`, `suspend`, `fail`, `break` and `next`."""
        self.exiting: set[tree.Expr] = set()
        """The expressions that hold one of those."""
        self.departures = 0
        """It advances wherever another procedure or a co-expression may run."""
        self.result_types = 0
        self.result_variable = False
        self.unset_on_exit = 0
        self.reads_outer = False
        self.errors_fail = world.errors_fail()
        self._assumed: dict[Hashable, int] = {}
        self._read: list[tuple[Hashable, Label, int]] = []
        self._widened = 0

    def visit(self, expr: tree.Expr) -> AbstractResult:
        """Evaluate `expr` from the present state, to the state in which it produces a result."""
        if not self.state:
            return NOTHING
        exits = self.exits
        self.own.pop(expr, None)
        outcome = self.outcomes[expr] = _RULES[type(expr)](self, expr)
        if not outcome.count.most:
            self.state = 0
        if self.exits != exits:
            self.exiting.add(expr)
        return outcome

    def bounded(self, expr: tree.Expr) -> tuple[AbstractResult, int]:
        """Evaluate `expr` for one result. Also gives the state in which it fails."""
        outer = self.target
        self.target = failed = Label()
        outcome = self.visit(expr)
        if outcome.count.most > 1:
            # A shape tells of the whole sequence, even where the context takes one result.
            self.fail()
        self.target = outer
        return outcome, failed.state if outcome.count.can_fail else 0

    def statement(self, expr: tree.Expr) -> AbstractResult:
        outcome, failed = self.bounded(expr)
        self.state |= failed
        return outcome

    def settle(self, expr: tree.Expr) -> AbstractResult:
        """Evaluate an outermost statement until its labels have heard all there is to hear."""
        entry = self.state
        passes = self._widened = 0
        while True:
            self.state = entry
            outcome = self.statement(expr)
            late = [(key, label) for key, label, read in self._read if label.state & ~read]
            self._read.clear()
            if not late:
                self._assumed.clear()
                return outcome
            for key, label in late:
                self._assumed[key] = self._assumed.get(key, 0) | label.state
            passes += 1
            if passes == _PASSES:
                self._widened = entry | self.locals_bits

    def join(self, key: Hashable, label: Label) -> None:
        """Control also comes here from `label`, now or later."""
        self.state |= label.state | self._assumed.get(key, 0) | self._widened
        self._read.append((key, label, self.state))
        self.epoch += 1

    def fail(self) -> None:
        """Control may fail from the present state."""
        if self.state:
            self.target.send(self.state)

    def produce(self, node: tree.Expr, count: Count, *, may_raise: bool = True) -> Count:
        """An operation is about to produce its own results. Gives their real count."""
        if may_raise and self.errors_fail:
            count = counts.or_failure(count)
        self.note(node, count)
        if count.can_fail:
            self.fail()
        if count.most > 1:
            self.target = Label(self.target)
            self.join(node, self.target)
        return count

    def note(self, node: tree.Expr, count: Count) -> None:
        if count != counts.ONE:
            self.own[node] = counts.either(self.own.get(node, count), count)

    def arm(self, outcome: AbstractResult) -> Arm:
        return self.state, self.target, outcome

    def merge(self, arms: list[Arm]) -> AbstractResult:
        """Go on from whichever of the arms was taken."""
        self.state = 0
        merged = NOTHING
        targets: dict[Label, None] = {}
        for state, target, outcome in arms:
            merged = merged.beside(outcome, counts.either(merged.count, outcome.count))
            if state:
                self.state |= state
                targets[target] = None
        self.target = next(iter(targets)) if len(targets) == 1 else Label(*targets)
        return merged

    def place(self, where: LocationKind, key: Any, types: int) -> AbstractLocation:
        return AbstractLocation(where, key, types, self.epoch)

    def cell(self, key: Hashable) -> AbstractLocation:
        return AbstractLocation(LocationKind.CELL, key, self._cell_types(key), self.epoch)

    def _cell_types(self, key: Hashable) -> int:
        unset = self.state >> self.globals_at & self.world.unset_bit(key)
        return self.world.read(key) | (NULL if unset else 0)

    def peek(self, place: AbstractLocation) -> int:
        """The types that a variable has now."""
        if place.where is LocationKind.LOCAL:
            return self.state >> place.key & _SLOT  # type: ignore[no-any-return]
        if place.where is LocationKind.CELL and place.epoch != self.epoch:
            return self._cell_types(place.key)
        return place.fresh

    def value(self, outcome: AbstractResult) -> int:
        """Dereference the results now, and give their types."""
        types = outcome.values
        for place in outcome.places:
            now = self.peek(place)
            place.seen |= now
            types |= now
            if place.where is LocationKind.CELL:
                self.world.expose(place.key)
        if types & OUTER:
            self.reads_outer = True
        return types & ANY

    def narrow(self, outcome: AbstractResult, types: int) -> None:
        """The variable that an expression produced turns out to hold one of `types`."""
        if len(outcome.places) == 1 and not outcome.values:
            place = outcome.places[0]
            if place.where is LocationKind.LOCAL:
                self.state &= ~((ANY & ~types) << place.key)
            elif place.where is LocationKind.CELL and not types & NULL:
                self._is_set(place.key)

    def _is_set(self, key: Hashable) -> None:
        self.state &= ~(self.world.unset_bit(key) << self.globals_at)

    def assign(
        self, places: tuple[AbstractLocation, ...], types: int, *, certain: bool = True
    ) -> None:
        """One of the variables gets a value, or if not `certain`, may do."""
        certain = certain and len(places) == 1
        for place in places:
            where = place.where
            if where is LocationKind.LOCAL:
                if certain:
                    self.state &= ~(_SLOT << place.key)
                self.state |= types << place.key
                continue
            self.epoch += 1
            if where is LocationKind.CELL:
                self.world.write(place.key, types & ANY)
                if certain:
                    self._is_set(place.key)
            elif where is LocationKind.HANDED:
                self.world.write(HANDED, types & ANY)
            elif where is LocationKind.NAMED:
                self.world.write(EVERY_VARIABLE, ANY)
                self.world.write(HANDED, ANY)
                self.forget_locals()
            elif place.key == ERROR:
                self.world.write(ERROR, ANY)

    def forget_locals(self) -> None:
        self.state |= self.locals_bits

    def hand_out(self, outcome: AbstractResult) -> tuple[int, bool]:
        """Results leave a procedure or co-expression. Gives their types, and if any is a variable.

        Locals are dereferenced. Other variables leave as they are, to be read at any later time.
        """
        self.epoch += 1
        self.departures += 1
        variable = False
        for place in outcome.places:
            if place.where is LocationKind.LOCAL or place.key == OF_LOCAL:
                continue
            variable = True
            if place.where is LocationKind.NAMED:
                self.world.hand_out(EVERY_VARIABLE)
            elif place.where is LocationKind.CELL or place.key == ERROR:
                self.world.hand_out(place.key)
        return self.value(outcome), variable

    def leave(self) -> None:
        """Control may go back to the caller from the present state."""
        self.departures += 1
        self.unset_on_exit |= self.state >> self.globals_at


def _followed(world: Solver, scope: Scope) -> list[str]:
    """The locals whose types are followed from point to point. Others may hold anything."""
    if effects_of(scope).captures:
        # A captured expression can run, and assign to the locals, during any call.
        return []
    return [
        name
        for name, symbol in scope.symbols.items()
        if symbol.kind in DYNAMIC and (symbol.kind != "undeclared" or world.is_local(scope, name))
    ]
