"""What the analysis finds for an expression, a procedure and a call."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import Count
from icon_runtime.analysis.domain.shapes import Shape, shape_of
from icon_runtime.analysis.domain.typesets import ANY, NULL, OUTER, TOP, union
from icon_runtime.syntax import tree

Constants = tuple[Any, ...] | None
"""The integers, strings or csets among which all results lie, if they are few and known."""
MAX_CONSTANTS = 32


class LocationKind(Enum):
    """How the analysis models a variable."""

    LOCAL = auto()
    """A local whose types are tracked in the abstract state. The key is its bit offset there."""
    CELL = auto()
    """Storage with one set of types for the whole run. The solver knows it by the key."""
    UNTRACKED = auto()
    """A substring, a keyword or a captured local, whose types an assignment does not change."""
    ESCAPED = auto()
    """Any variable that has escaped: the result of a call or of an activation.

    The key is all the types that it may come to have.
    """
    NAMED = auto()
    """Any variable that has a name, as `variable(s)` may be."""


class AbstractLocation:
    """A variable that an expression may produce.

    Icon dereferences an operand only when its operation runs. In `x + (x := 1.5)`, the location of
    the first `x` is produced with the old types of `x`, but is read as a real.
    """

    __slots__ = ("epoch", "key", "kind", "produced_types", "seen_types")

    def __init__(self, kind: LocationKind, key: Any, types: int, epoch: int) -> None:
        self.kind = kind
        self.key = key
        self.produced_types = types
        """The variable's types when the expression produced it."""
        self.epoch = epoch
        """The interpreter's epoch then. While that lasts, a cell still has `produced_types`."""
        self.seen_types = types
        """The union of `produced_types` and the types at each dereference."""


class AbstractResult:
    """All the results that an expression may produce.

    `1 | "a" | x` has the count (3, 3), the values `INTEGER | STRING`, and one location, for `x`.
    `1 | "a"` would also have the constants `(1, "a")`.
    """

    __slots__ = ("constants", "count", "locations", "values")

    def __init__(
        self,
        count: Count,
        values: int,
        locations: tuple[AbstractLocation, ...] = (),
        constants: Constants = None,
    ) -> None:
        self.count = count
        self.values = values
        """The types of the results that are not variables."""
        self.locations = locations
        """The results that are variables."""
        self.constants = constants

    def counted(self, count: Count) -> AbstractResult:
        """A copy with another count."""
        if count is self.count:
            return self
        return AbstractResult(count, self.values, self.locations, self.constants)

    def join(self, other: AbstractResult, count: Count) -> AbstractResult:
        """The union of two abstract results, with the given count."""
        if not other.count.most:
            return self.counted(count)
        if not self.count.most:
            return other.counted(count)
        constants = None
        if (
            self.constants
            and other.constants
            and len(self.constants + other.constants) <= MAX_CONSTANTS
        ):
            constants = self.constants + other.constants
        return AbstractResult(
            count, self.values | other.values, self.locations + other.locations, constants
        )

    @property
    def types(self) -> int:
        """The kinds of the values and of the variables."""
        return self.full_types & ANY

    @property
    def full_types(self) -> int:
        """`types` with their sites."""
        types = self.values
        for location in self.locations:
            types |= location.seen_types
        return types & ~OUTER

    @property
    def shape(self) -> Shape:
        return shape_of(self.count, self.types, bool(self.locations))


NOTHING = AbstractResult(counts.NEVER, 0)
FAILURE = AbstractResult(counts.FAILS, 0)


class ArgumentTypes(NamedTuple):
    """The types of a call's arguments."""

    given: tuple[int, ...]
    more: int = 0
    """The types of any number of further arguments, as in `p ! L`."""

    def at(self, index: int) -> int:
        """An omitted argument is null."""
        return self.given[index] if index < len(self.given) else self.more | NULL

    def join(self, other: ArgumentTypes) -> ArgumentTypes:
        size = max(len(self.given), len(other.given))
        given = tuple(self.at(index) | other.at(index) for index in range(size))
        return ArgumentTypes(given, self.more | other.more)

    def rest(self, start: int) -> int:
        """The types of all the arguments from an index on."""
        types = self.more
        for each in self.given[start:]:
            types |= each
        return types


@dataclass(frozen=True, slots=True)
class CallSummary:
    """What a call of a procedure may produce. The default, the bottom, never returns."""

    count: Count = counts.NEVER
    types: int = 0
    later_types: int = 0
    """The types that the results which are variables may come to have; 0 if there are none."""
    unset: int = 0
    """The globals and statics that may still have their initial null after the call."""
    assigns: int = 0
    """The tracked globals and statics to which the call may assign, or -1 for any."""
    accepts: int = 0
    """For each parameter, `WIDTH` bits: the kinds of argument with which a call may come back."""

    @property
    def shape(self) -> Shape:
        return shape_of(self.count, self.types | self.later_types, bool(self.later_types))

    def join(self, other: CallSummary) -> CallSummary:
        return CallSummary(
            counts.either(self.count, other.count),
            union(self.types, other.types),
            union(self.later_types, other.later_types),
            self.unset | other.unset,
            self.assigns | other.assigns,
            self.accepts | other.accepts,
        )


UNKNOWN = CallSummary(counts.MANY, TOP, TOP, -1, -1, -1)


@dataclass(frozen=True, eq=False)
class ProcedureFacts:
    """What one analysis of a procedure found."""

    summary: CallSummary
    results: dict[tree.Expr, AbstractResult]
    """The abstract result of each expression that control can reach."""
    own_counts: dict[tree.Expr, Count]
    """Each operation's count for one choice of operands. A count of exactly one is left out."""
