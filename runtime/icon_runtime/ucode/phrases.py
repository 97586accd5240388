"""Icon text under construction: expressions that add parentheses where precedence needs them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum, auto

from icon_runtime.ucode.reader import SourceLine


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


class Spacing(Enum):
    """A place in the text where `source` may break the line or change the indentation."""

    GAP = auto()
    """A space, or a line break that does not end the expression."""
    FIRST_STATEMENT = auto()
    NEXT_STATEMENT = auto()
    LAST_STATEMENT_ENDS = auto()


@dataclass(eq=False)
class LocationMark:
    """A point in the text, with the original source line that errors at that point report."""

    location: SourceLine | None = None


@dataclass(eq=False)
class Phrase:
    """An expression's text, as nested parts, with its precedence."""

    level: Level
    mark: LocationMark
    """The point from which icont takes the line of the whole expression."""
    parts: Sequence[PhrasePart]

    @property
    def starts_with_word(self) -> bool:
        return self.parts[0] is self.mark

    def at_least(self, level: int) -> Phrase:
        """This phrase, in parentheses if it binds more loosely than `level`."""
        return self if self.level >= level else Phrase(Level.PRIMARY, self.mark, ("(", self, ")"))

    def closed(self) -> Phrase:
        """This phrase, in parentheses if it could otherwise absorb a following `else` or `do`."""
        return self.at_least(Level.CONJUNCTION)


class EmptyPhrase(Phrase):
    """An omitted expression."""

    def __init__(self) -> None:
        super().__init__(Level.PRIMARY, mark := LocationMark(), ("(", mark, ")"))


class CompoundPhrase(Phrase):
    def __init__(self, items: Sequence[Phrase]) -> None:
        mark, (first, *rest) = LocationMark(), items
        inside = statements([Phrase(first.level, first.mark, (first, mark)), *rest])
        super().__init__(Level.PRIMARY, mark, ("{", *inside, " }"))


PhrasePart = str | Spacing | LocationMark | Phrase


def word(text: str, location: SourceLine | None = None) -> Phrase:
    return Phrase(Level.PRIMARY, mark := LocationMark(location), (mark, text))


def control(name: str, *parts: PhrasePart, location: SourceLine | None = None) -> Phrase:
    return Phrase(Level.CONTROL, mark := LocationMark(location), (mark, name, *parts))


def optional(operand: Phrase) -> list[PhrasePart]:
    """What follows `return`, `suspend` or `break`."""
    return [] if isinstance(operand, EmptyPhrase) else [" ", operand]


def clause(name: str, body: Phrase | None) -> list[PhrasePart]:
    """`then`, `else` or `do`, and what follows it."""
    return (
        [f" {name}", " " if isinstance(body, CompoundPhrase) else Spacing.GAP, body] if body else []
    )


def prefix(op: str, operand: Phrase, mark: LocationMark) -> Phrase:
    # Without a space, two operators could lex as one, and a dot and a digit as a real.
    space = " " if op in ("not", ".") or operand.level is Level.PREFIX else ""
    return Phrase(Level.PREFIX, mark, (mark, op + space, operand.at_least(Level.PREFIX)))


def infix(left: Phrase, op: str, right: Phrase, mark: LocationMark) -> Phrase:
    level = _LEVELS.get(op, Level.ASSIGNMENT)
    to_right = level in _RIGHT_ASSOCIATIVE
    left = left.at_least(level + to_right)
    if right.level is Level.CONTROL and right.starts_with_word:
        return Phrase(Level.CONTROL, mark, (left, " ", mark, op, Spacing.GAP, right))
    right = right.at_least(level + (not to_right))
    return Phrase(level, mark, (left, " ", mark, op, Spacing.GAP, right))


def conjunction(left: Phrase, right: Phrase) -> Phrase:
    """`&` is associative, so a chain needs no parentheses."""
    mark = right.mark if right.level is Level.CONJUNCTION else LocationMark()
    parts = left.closed(), " ", mark, "&", Spacing.GAP, right.closed()
    return Phrase(Level.CONJUNCTION, mark, parts)


def to_by(first: Phrase, last: Phrase, step: Phrase | None, mark: LocationMark) -> Phrase:
    first, last = first.at_least(Level.RANGE), last.at_least(Level.ALTERNATION)
    by = clause("by", step and step.at_least(Level.ALTERNATION))
    return Phrase(Level.RANGE, mark, (first, " ", mark, "to", Spacing.GAP, last, *by))


def postfix(base: Phrase, mark: LocationMark, *parts: PhrasePart) -> Phrase:
    """A call, subscript, section or field reference. `mark` is among the parts."""
    return Phrase(Level.PRIMARY, mark, (base.at_least(Level.PRIMARY), *parts))


def bracketed(brackets: str, items: Sequence[Phrase], mark: LocationMark) -> Phrase:
    parts: list[PhrasePart] = [mark, brackets[0]]
    for index, item in enumerate(items):
        parts += [",", Spacing.GAP] if index else []
        parts += [] if isinstance(item, EmptyPhrase) and len(items) > 1 else [item]
    return Phrase(Level.PRIMARY, mark, (*parts, brackets[1]))


def statements(items: Iterable[PhrasePart]) -> list[PhrasePart]:
    parts: list[PhrasePart] = []
    for item in items:
        parts += [Spacing.NEXT_STATEMENT if parts else Spacing.FIRST_STATEMENT, item]
    return [*parts, Spacing.LAST_STATEMENT_ENDS] if parts else []
