"""Icon's values.

The null value is `None`; integers, reals and strings are `int`, `float` and `str`, a string's
bytes being code points 0 to 255. Files and co-expressions have modules of their own. Every class
of value has `__slots__`, so that a field reference to the wrong thing is an `AttributeError`.
Those that are made most often have a function to make them, which is twice as quick as `__init__`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar, Final, Literal, TypeAlias

from icon_runtime.machine.state import M

Value: TypeAlias = Any
Key: TypeAlias = Any

FAIL: Final[Any] = ...
"""What an operation returns when it fails. Python can hold it as a constant in compiled code."""


_BYTES = bytes(range(256))
_WINDOW = 256
SLACK = 32
"""A list keeps room at its front for this many more elements than it has, at most."""


class Cset:
    """A set of characters.

    It searches a string through a *mask*, with "1" for each member and "0" for each other
    character, and one more "0" at the end. It keeps the mask of the latest string, so that
    `mask.find(bit, start) if subject is text else find(text, bit, start)` is quick.
    """

    __slots__ = ("_bits", "_effort", "mask", "subject", "text")
    type_name: ClassVar[str] = "cset"
    text: str
    subject: str | None
    mask: str
    _bits: bytes
    _effort: int

    def find(self, text: str, bit: str, start: int) -> int:
        """The offset of the next member ("1"), or -1; or of the next other ("0"), or the end."""
        if self.subject is text:
            return self.mask.find(bit, start)
        if self.subject is None:
            members = self.text.encode("latin-1")
            self._bits = bytes.maketrans(_BYTES + members, b"0" * 256 + b"1" * len(members))
            self.subject, self.mask, self._effort = "", "0", 0
        # A long string is masked only once searches without a mask have cost as much.
        while self._effort + _WINDOW < len(text):
            self._effort += _WINDOW
            window = text[start : start + _WINDOW].encode("latin-1").translate(self._bits)
            if (found := window.find(ord(bit))) >= 0:
                return start + found
            if (start := start + _WINDOW) >= len(text):
                return -1 if bit == "1" else len(text)
        self.subject, self._effort = text, 0
        self.mask = mask = text.encode("latin-1").translate(self._bits).decode() + "0"
        return mask.find(bit, start)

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
    """A list with constant-time subscripts and constant amortised time at both ends.

    Element `i`, counting from 1, is `items[before + i]`, and the last element is `items[-1]`.
    A slot's index plus `origin` never changes, which lets a variable follow its element.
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
        """Give back the room before the first element."""
        del self.items[: self.before + 1]
        self.origin += self.before + 1
        self.before = -1

    def pull(self) -> Value:
        if not self.size:
            return FAIL
        self.size -= 1
        return self.items.pop()

    def indexes(self) -> Iterator[int]:
        """The indexes into `items` that `!` visits. It sees changes made meanwhile.

        It counts places from the front, but passes over elements pushed since it began.
        """
        front, place = self.before + self.origin, 1
        while (index := max(front - self.origin, self.before) + place) < len(self.items):
            yield index
            place += 1

    def __iter__(self) -> Iterator[Value]:
        """The values at `indexes`, which it repeats to save time."""
        front, place, items = self.before + self.origin, 1, self.items
        while True:
            if (first := front - self.origin) < self.before:
                first = self.before
            if first + place >= len(items):
                return
            yield items[first + place]
            place += 1


def new_list(items: list[Value]) -> List:
    """Takes over `items`."""
    made = List()
    made.items = items
    made.size = len(items)
    made.before = -1
    made.origin = 0
    made.serial = M.lists = M.lists + 1
    return made


def to_key(value: Value) -> Key:
    """A value as a key of `entries`. Python takes 1 and 1.0 for the same key; Icon does not."""
    return (value,) if value.__class__ is float else value


def from_key(key: Key) -> Value:
    return key[0] if key.__class__ is tuple else key


class Set:
    """Members are the keys of `entries`: added there directly, and removed by `hashing`."""

    __slots__ = ("entries", "layout", "serial")
    type_name: ClassVar[str] = "set"

    def __init__(self, entries: dict[Key, None]) -> None:
        self.entries = entries
        self.layout: Any = None
        """What `hashing` knows of the order of the entries."""
        self.serial = M.sets = M.sets + 1


class Table:
    """As for `Set`, entries are added directly and removed by `hashing`."""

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
    """One number: how many have been made. Assigning to a class would slow all its instances."""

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


class ProcedureValue:
    """A procedure, a built-in function or operator, or a record constructor."""

    __slots__ = (
        "arity",
        "as_shown",
        "code",
        "generates",
        "kind",
        "name",
        "takes_variables",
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
    ) -> None:
        self.name = name
        self.kind = kind
        self.arity = arity
        """As `args` gives it: -n if the last of n parameters takes all remaining arguments."""
        self.code = code
        """Returns a value or `FAIL`; or if it `generates`, an iterable of values."""
        self.generates = generates
        self.variable_code = variable_code or code
        """The same, but a result that is a variable stays one."""
        self.takes_variables = takes_variables
        self.as_shown = as_shown
        """Gives the arguments as the traceback of an error in it shows them."""


class Expression:
    """A captured expression (TR 86-20): its code shares the locals of the call that captured it."""

    __slots__ = ("code", "serial", "text")
    type_name: ClassVar[str] = "expression"

    def __init__(self, code: Callable[[], Iterator[Value]], text: str) -> None:
        self.code = code
        """Generates values and variables."""
        self.text = text
        self.serial = M.expressions = M.expressions + 1


PLAIN_TYPES = {type(None): "null", int: "integer", float: "real", str: "string"}


def type_name(value: Value) -> str:
    """What `type` gives."""
    return PLAIN_TYPES.get(value.__class__) or value.type_name


def same(left: Value, right: Value) -> bool:
    """The test that `===` makes."""
    return left is right or (left.__class__ is right.__class__ and left == right)
