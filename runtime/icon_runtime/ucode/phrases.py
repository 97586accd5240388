"""Icon text under construction: expressions that add parentheses where precedence needs them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum, auto

from icon_runtime.ucode.reader import Location


class Level(IntEnum):
    """Precedence, from the loosest. A control structure extends as far to the right as it can."""

    CONTROL = auto()
    CONJUNCTION = auto()
    SCAN = auto()
    ASSIGNMENT = auto()
    RANGE = auto()
    ALTERNATION = auto()
    COMPARISON = auto()
    CONCATENATION = auto()
    SUM = auto()
    PRODUCT = auto()
    POWER = auto()
    INFIX = auto()
    PREFIX = auto()
    PRIMARY = auto()


_LEVELS = {
    op: level
    for level, ops in {
        Level.SCAN: "?",
        Level.ALTERNATION: "|",
        Level.COMPARISON: "< <= = >= > ~= << <<= == >>= >> ~== === ~===",
        Level.CONCATENATION: "|| |||",
        Level.SUM: "+ - ++ --",
        Level.PRODUCT: "* / % **",
        Level.POWER: "^",
        Level.INFIX: "\\ @ !",
    }.items()
    for op in ops.split()
}
_RIGHT_ASSOCIATIVE = (Level.ASSIGNMENT, Level.ALTERNATION, Level.POWER)


class Layout(Enum):
    GAP = auto()
    """A space, or a line break that does not end the expression."""
    FIRST_STATEMENT = auto()
    NEXT_STATEMENT = auto()
    LAST_STATEMENT_ENDS = auto()


@dataclass(eq=False)
class Mark:
    """A point in the text, and the place in the original source that errors there report."""

    location: Location | None = None


@dataclass(eq=False)
class Phrase:
    level: Level
    mark: Mark
    """The point from which icont takes the line of the whole expression."""
    parts: Sequence[Part]

    @property
    def starts_with_word(self) -> bool:
        return self.parts[0] is self.mark

    def at_least(self, level: int) -> Phrase:
        return self if self.level >= level else Phrase(Level.PRIMARY, self.mark, ("(", self, ")"))

    def closed(self) -> Phrase:
        """In a form that cannot take a following `else` or `do` for its own."""
        return self.at_least(Level.CONJUNCTION)


class Empty(Phrase):
    """An omitted expression."""

    def __init__(self) -> None:
        super().__init__(Level.PRIMARY, mark := Mark(), ("(", mark, ")"))


class Compound(Phrase):
    def __init__(self, items: Sequence[Phrase]) -> None:
        mark, (first, *rest) = Mark(), items
        inside = statements([Phrase(first.level, first.mark, (first, mark)), *rest])
        super().__init__(Level.PRIMARY, mark, ("{", *inside, " }"))


Part = str | Layout | Mark | Phrase


def word(text: str, location: Location | None = None) -> Phrase:
    return Phrase(Level.PRIMARY, mark := Mark(location), (mark, text))


def control(name: str, *parts: Part, location: Location | None = None) -> Phrase:
    return Phrase(Level.CONTROL, mark := Mark(location), (mark, name, *parts))


def optional(operand: Phrase) -> list[Part]:
    """What follows `return`, `suspend` or `break`."""
    return [] if isinstance(operand, Empty) else [" ", operand]


def clause(name: str, body: Phrase | None) -> list[Part]:
    """`then`, `else` or `do`, and what follows it."""
    return [f" {name}", " " if isinstance(body, Compound) else Layout.GAP, body] if body else []


def prefix(op: str, operand: Phrase, mark: Mark) -> Phrase:
    # Without a space, two operators could make a third, and a dot and a digit a real number.
    space = " " if op in ("not", ".") or operand.level is Level.PREFIX else ""
    return Phrase(Level.PREFIX, mark, (mark, op + space, operand.at_least(Level.PREFIX)))


def infix(left: Phrase, op: str, right: Phrase, mark: Mark) -> Phrase:
    level = _LEVELS.get(op, Level.ASSIGNMENT)
    to_right = level in _RIGHT_ASSOCIATIVE
    left = left.at_least(level + to_right)
    if right.level is Level.CONTROL and right.starts_with_word:
        return Phrase(Level.CONTROL, mark, (left, " ", mark, op, Layout.GAP, right))
    right = right.at_least(level + (not to_right))
    return Phrase(level, mark, (left, " ", mark, op, Layout.GAP, right))


def conjunction(left: Phrase, right: Phrase) -> Phrase:
    """`&` is associative, so a chain needs no parentheses."""
    mark = right.mark if right.level is Level.CONJUNCTION else Mark()
    parts = left.closed(), " ", mark, "&", Layout.GAP, right.closed()
    return Phrase(Level.CONJUNCTION, mark, parts)


def to_by(first: Phrase, last: Phrase, step: Phrase | None, mark: Mark) -> Phrase:
    first, last = first.at_least(Level.RANGE), last.at_least(Level.ALTERNATION)
    by = clause("by", step and step.at_least(Level.ALTERNATION))
    return Phrase(Level.RANGE, mark, (first, " ", mark, "to", Layout.GAP, last, *by))


def postfix(base: Phrase, mark: Mark, *parts: Part) -> Phrase:
    """A call, subscript, section or field reference. `mark` is among the parts."""
    return Phrase(Level.PRIMARY, mark, (base.at_least(Level.PRIMARY), *parts))


def bracketed(brackets: str, items: Sequence[Phrase], mark: Mark) -> Phrase:
    parts: list[Part] = [mark, brackets[0]]
    for index, item in enumerate(items):
        parts += [",", Layout.GAP] if index else []
        parts += [] if isinstance(item, Empty) and len(items) > 1 else [item]
    return Phrase(Level.PRIMARY, mark, (*parts, brackets[1]))


def statements(items: Iterable[Part]) -> list[Part]:
    parts: list[Part] = []
    for item in items:
        parts += [Layout.NEXT_STATEMENT if parts else Layout.FIRST_STATEMENT, item]
    return [*parts, Layout.LAST_STATEMENT_ENDS] if parts else []
