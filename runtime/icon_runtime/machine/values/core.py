"""Icon's values.

The null value is `None`. Integers, reals and strings are `int`, `float` and `str`; a string's bytes
are code points 0 to 255. Files and co-expressions have their own modules.

Every value class has `__slots__`, so a field reference to the wrong type is an `AttributeError`.
The most frequently created classes have a factory function such as `new_list`, which is twice as
fast as `__init__`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar, Final, Literal, TypeAlias

from icon_runtime.machine.registers import M

Value: TypeAlias = Any
Key: TypeAlias = Any
"""A value in the form of a dict key; see `to_key`."""

FAIL: Final[Any] = ...
"""What an operation returns when it fails. It is `...` because that is a constant in bytecode."""


_BYTES = bytes(range(256))
_WINDOW = 256
SLACK = 32
"""A list is compacted when the free slots at its front outnumber its elements by this many."""


class Cset:
    """A set of characters.

    A cset searches a string through a *mask*: a string with "1" for each member, "0" for each other
    character, and a final "0". For example, the mask of "a1b" for `&letters` is "1010". The mask of
    the latest `subject` is cached, so compiled code has a fast path:

        mask.find(bit, start) if subject is text else find(text, bit, start)
    """

    __slots__ = ("_translation", "_unmasked_cost", "mask", "subject", "text")
    type_name: ClassVar[str] = "cset"
    text: str
    """The members, in order."""
    subject: str | None
    mask: str
    _translation: bytes
    """The translation table from a character to "1" or "0"."""
    _unmasked_cost: int
    """The number of characters searched without a mask since the last mask was built."""

    def find(self, text: str, bit: str, start: int) -> int:
        """The offset in `text` of the next member (`bit` is "1") or non-member ("0").

        If there is none, the result is -1 for a member, and `len(text)` for a non-member.
        """
        if self.subject is text:
            return self.mask.find(bit, start)
        if self.subject is None:
            members = self.text.encode("latin-1")
            self._translation = bytes.maketrans(_BYTES + members, b"0" * 256 + b"1" * len(members))
            self.subject, self.mask, self._unmasked_cost = "", "0", 0
        # Search a long string in windows, until that has cost as much as building its mask.
        while self._unmasked_cost + _WINDOW < len(text):
            self._unmasked_cost += _WINDOW
            window = text[start : start + _WINDOW].encode("latin-1").translate(self._translation)
            if (found := window.find(ord(bit))) >= 0:
                return start + found
            if (start := start + _WINDOW) >= len(text):
                return -1 if bit == "1" else len(text)
        self.subject, self._unmasked_cost = text, 0
        self.mask = mask = text.encode("latin-1").translate(self._translation).decode() + "0"
        return mask.find(bit, start)

    def find_before(self, text: str, bit: str, start: int, end: int) -> int:
        """Like `find`, but it may give any offset from `end` on, rather than search further."""
        if len(text) - end < _WINDOW:
            return self.find(text, bit, start)
        for offset in range(start, end, _WINDOW):
            if 0 <= (found := self.find(text[offset : offset + _WINDOW], bit, 0)) < _WINDOW:
                return offset + found
        return end

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Cset) and self.text == other.text

    def __hash__(self) -> int:
        return hash(self.text)


def new_cset(characters: str) -> Cset:
    made = Cset()
    made.text = "".join(sorted({*characters}))
    made.subject = None
    return made


class List:
    """A list with constant-time subscripts, and amortised constant-time operations at both ends.

    `items` has free slots at the front, and `before` is the index of the last free slot, or -1. So
    element `i`, counting from 1, is `items[before + i]`, and the last element is `items[-1]`. For
    example, after `L := [10, 20, 30]; get(L)`, `items` is `[None, 20, 30]`, `before` is 0 and
    `size` is 2.

    An element's index plus `origin` stays the same when `items` is resized, so a variable can keep
    referring to its element.
    """

    __slots__ = ("before", "items", "origin", "serial", "size")
    type_name: ClassVar[str] = "list"
    items: list[Value]
    size: int
    before: int
    origin: int
    serial: int

    def values(self) -> list[Value]:
        """A copy of the elements."""
        return self.items[self.before + 1 :]

    def put(self, value: Value) -> None:
        self.items.append(value)
        self.size += 1

    def push(self, value: Value) -> None:
        if self.before < 0:
            room = self.size // 2 + 4
            self.items[:0] = [None] * room
            self.before += room
            self.origin -= room
        self.items[self.before] = value
        self.before -= 1
        self.size += 1

    def get(self) -> Value:
        if not self.size:
            return FAIL
        items = self.items
        self.before = first = self.before + 1
        self.size -= 1
        value = items[first]
        items[first] = None
        if first > self.size + SLACK:
            self.compact()
        return value

    def compact(self) -> None:
        """Remove the free slots before the first element."""
        del self.items[: self.before + 1]
        self.origin += self.before + 1
        self.before = -1

    def pull(self) -> Value:
        if not self.size:
            return FAIL
        self.size -= 1
        return self.items.pop()

    def indexes(self) -> Iterator[int]:
        """The indexes into `items` that `!` visits, allowing for changes during iteration.

        Positions count from the front, but elements pushed since the iteration began are skipped.
        """
        front, place = self.before + self.origin, 1
        while (index := max(front - self.origin, self.before) + place) < len(self.items):
            yield index
            place += 1

    def __iter__(self) -> Iterator[Value]:
        """The values at `indexes()`, whose logic is inlined here for speed."""
        front, place, items = self.before + self.origin, 1, self.items
        while True:
            if (first := front - self.origin) < self.before:
                first = self.before
            if first + place >= len(items):
                return
            yield items[first + place]
            place += 1


def new_list(items: list[Value]) -> List:
    """A new list that uses `items` as its storage, without copying."""
    made = List()
    made.items = items
    made.size = len(items)
    made.before = -1
    made.origin = 0
    made.serial = M.lists = M.lists + 1
    return made


def to_key(value: Value) -> Key:
    """A value as a key of `entries`. Reals are wrapped, since 1 and 1.0 differ in Icon."""
    return (value,) if value.__class__ is float else value


def from_key(key: Key) -> Value:
    return key[0] if key.__class__ is tuple else key


class Set:
    """The members are the keys of `entries`. Add them directly, but use `hashing.remove`."""

    __slots__ = ("entries", "layout", "serial")
    type_name: ClassVar[str] = "set"

    def __init__(self, entries: dict[Key, None]) -> None:
        self.entries = entries
        self.layout: Any = None
        """The hash chains that `hashing` builds on demand, to order the entries."""
        self.serial = M.sets = M.sets + 1


class Table:
    """As with `Set`, add to `entries` directly, but remove with `hashing.remove`."""

    __slots__ = ("default", "entries", "layout", "serial")
    type_name: ClassVar[str] = "table"

    def __init__(self, entries: dict[Key, Value], default: Value) -> None:
        self.entries = entries
        self.default = default
        self.layout: Any = None
        self.serial = M.tables = M.tables + 1


class RecordValue:
    """The base of the class that each record declaration makes."""

    __slots__ = ("serial",)
    serial: int
    type_name: ClassVar[str]
    field_names: ClassVar[tuple[str, ...]]
    slots: ClassVar[tuple[str, ...]]
    """The attribute that holds each field."""
    made: ClassVar[list[int]]
    """A one-item list that counts instances. Assigning a class attribute would slow all access."""

    def values(self) -> list[Value]:
        return [getattr(self, slot) for slot in self.slots]

    def copy(self) -> RecordValue:
        twin = self.__class__()
        twin.serial = self.made[0] = self.made[0] + 1
        for slot in self.slots:
            setattr(twin, slot, getattr(self, slot))
        return twin


def field_slot(field: str) -> str:
    return f"f_{field}"


Converter: TypeAlias = tuple[int, Callable[[Value], Any], type | None]
"""An argument's index, its conversion, and the class of the values that need none."""


class ProcedureValue:
    """A procedure, a built-in function or operator, or a record constructor."""

    __slots__ = (
        "arity",
        "as_shown",
        "callers",
        "code",
        "generates",
        "kind",
        "name",
        "takes_variables",
        "unconverted",
        "variable_code",
    )
    type_name: ClassVar[str] = "procedure"

    def __init__(
        self,
        name: str,
        kind: Literal["procedure", "function", "record constructor"],
        arity: int,
        code: Callable[..., Any],
        *,
        generates: bool = False,
        variable_code: Callable[..., Any] | None = None,
        takes_variables: bool = False,
        as_shown: Callable[[Sequence[Value]], Sequence[Value]] = tuple,
        unconverted: tuple[Callable[..., Any], Sequence[Converter]] | None = None,
    ) -> None:
        self.name = name
        self.kind = kind
        self.arity = arity
        """As `args` gives it: -n if the last of n parameters takes all remaining arguments."""
        self.code = code
        """Returns a value or `FAIL`. If `generates` is true, it returns an iterable of values."""
        self.generates = generates
        self.variable_code = variable_code or code
        """Like `code`, but does not dereference results."""
        self.takes_variables = takes_variables
        """Whether `variable_code` takes its arguments without dereferencing."""
        self.as_shown = as_shown
        """Converts the arguments to the form that a traceback shows."""
        self.unconverted = unconverted
        """If `code` converts arguments and passes them on: the function that gets them, and how."""
        self.callers: dict[int, Callable[..., Any]] = {}
        """By the number of arguments, a function that gives the results: see `callers`."""


class Expression:
    """A captured expression (TR 86-20): its code shares the locals of the call that captured it."""

    __slots__ = ("code", "serial", "text")
    type_name: ClassVar[str] = "expression"

    def __init__(self, code: Callable[[], Iterator[Value]], text: str) -> None:
        self.code = code
        """A generator function for the expression's results, which may be variables."""
        self.text = text
        self.serial = M.expressions = M.expressions + 1


PLAIN_TYPES = {type(None): "null", int: "integer", float: "real", str: "string"}


def type_name(value: Value) -> str:
    """The result of Icon's `type(value)`."""
    return PLAIN_TYPES.get(value.__class__) or value.type_name


def same(left: Value, right: Value) -> bool:
    """The test that `===` makes."""
    return left is right or (left.__class__ is right.__class__ and left == right)
