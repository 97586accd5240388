"""What the analysis finds for an expression, a procedure and a call."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from icon_runtime.analysis.domain import counts
from icon_runtime.analysis.domain.counts import Count
from icon_runtime.analysis.domain.shapes import Shape, shape_of
from icon_runtime.analysis.domain.typesets import ANY
from icon_runtime.syntax import tree

Constants = tuple[Any, ...] | None
"""The integers, strings or csets among which all results lie, if they are few and known."""
MAX_CONSTANTS = 32


class LocationKind(Enum):
    LOCAL = auto()
    """A local that is followed from point to point. The key is its place in the state."""
    CELL = auto()
    """Something with one set of types for the whole run. The key names it to the `World`."""
    UNTRACKED = auto()
    """A substring, a keyword or a captured local: assignment teaches nothing of its type."""
    HANDED = auto()
    """Whichever variable a call or an activation handed out."""
    NAMED = auto()
    """Any variable that has a name, as `variable(s)` may be."""


class AbstractLocation:
    """A variable, as one expression produces it."""

    __slots__ = ("epoch", "key", "produced_types", "seen_types", "where")

    def __init__(self, kind: LocationKind, key: Any, types: int, epoch: int) -> None:
        self.where = kind
        self.key = key
        self.produced_types = types
        """Its types when it was produced."""
        self.epoch = epoch
        self.seen_types = types
        """Those, and its types whenever it is dereferenced."""


class AbstractResult:
    """An expression's results: how many, the types of those that are values, and the variables."""

    __slots__ = ("constants", "count", "places", "values")

    def __init__(
        self,
        count: Count,
        values: int,
        locations: tuple[AbstractLocation, ...] = (),
        constants: Constants = None,
    ) -> None:
        self.count = count
        self.values = values
        self.places = locations
        self.constants = constants

    def counted(self, count: Count) -> AbstractResult:
        """The same results, in another number."""
        if count is self.count:
            return self
        return AbstractResult(count, self.values, self.places, self.constants)

    def join(self, other: AbstractResult, count: Count) -> AbstractResult:
        """The results of both."""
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
            count, self.values | other.values, self.places + other.places, constants
        )

    @property
    def types(self) -> int:
        types = self.values
        for location in self.places:
            types |= location.seen_types
        return types & ANY

    @property
    def shape(self) -> Shape:
        return shape_of(self.count, self.types, bool(self.places))


NOTHING = AbstractResult(counts.NEVER, 0)
FAILURE = AbstractResult(counts.FAILS, 0)


@dataclass(frozen=True, slots=True)
class CallSummary:
    """The outcome of a call."""

    count: Count = counts.NEVER
    types: int = 0
    variable: bool = False
    unset: int = 0
    """The globals and statics that may still have their first null when control comes back."""

    @property
    def shape(self) -> Shape:
        return shape_of(self.count, self.types, self.variable)


UNKNOWN = CallSummary(counts.MANY, ANY, True, -1)


@dataclass(frozen=True, eq=False)
class Facts:
    """What one analysis of a procedure found."""

    summary: CallSummary
    outcomes: dict[tree.Expr, AbstractResult]
    """Of the expressions that control can reach."""
    own: dict[tree.Expr, Count]
    """An operation's results for one choice of operands, where that is not exactly one."""
