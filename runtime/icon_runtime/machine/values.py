"""Icon's values.

The null value is `None`; integers, reals and strings are `int`, `float` and `str`, a string's
bytes being code points 0 to 255. Files and co-expressions have modules of their own. Every class
of value has `__slots__`, so that a field reference to the wrong thing is an `AttributeError`.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, ClassVar, Final, Literal, TypeAlias

from icon_runtime.machine.state import M

Value: TypeAlias = Any
Key: TypeAlias = Any
_Search: TypeAlias = Callable[..., re.Match[str] | None]

FAIL: Final[Any] = ...
"""What an operation returns when it fails. Python can hold it as a constant in compiled code."""


class Cset:
    """A set of characters, with the compiled searches that scanning needs made on first use."""

    __slots__ = ("search", "span", "text")
    type_name: ClassVar[str] = "cset"

    def __init__(self, characters: Iterable[str]) -> None:
        self.text = "".join(sorted({*characters}))
        self.search: _Search | None = None
        self.span: _Search | None = None

    def _pattern(self) -> str:
        return f"[{re.escape(self.text)}]" if self.text else "(?:(?!))"

    def searcher(self) -> _Search:
        """Makes `search`. `search(text, start[, end])` finds the next member."""
        self.search = re.compile(self._pattern()).search
        return self.search

    def spanner(self) -> _Search:
        """Makes `span`. `span(text, start[, end])` matches one or more members."""
        self.span = re.compile(self._pattern() + "+").match
        return self.span

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Cset) and self.text == other.text

    def __hash__(self) -> int:
        return hash(self.text)


class List:
    """A list with constant-time subscripts and constant amortised time at both ends.

    Element `i`, counting from 1, is `items[before + i]`, and the last element is `items[-1]`.
    A slot's index plus `origin` never changes, which lets a variable follow its element.
    """

    __slots__ = ("before", "items", "origin", "serial", "size")
    type_name: ClassVar[str] = "list"

    def __init__(self, items: list[Value]) -> None:
        """Takes over `items`."""
        self.items = items
        self.size = len(items)
        self.before = -1
        self.origin = 0
        self.serial = M.lists = M.lists + 1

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
        if first > self.size + 32:
            del items[: first + 1]
            self.origin += first + 1
            self.before = -1
        return value

    def pull(self) -> Value:
        if not self.size:
            return FAIL
        self.size -= 1
        return self.items.pop()

    def __iter__(self) -> Iterator[Value]:
        """The elements by position, as `!` gives them: it sees changes made meanwhile."""
        position = 0
        while position < self.size:
            position += 1
            yield self.items[self.before + position]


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


class Record:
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

    def copy(self) -> Record:
        twin = self.__class__()
        twin.serial = self.made[0] = self.made[0] + 1
        for slot in self.slots:
            setattr(twin, slot, getattr(self, slot))
        return twin


def field_slot(field: str) -> str:
    return f"f_{field}"


class Procedure:
    """A procedure, a built-in function or operator, or a record constructor."""

    __slots__ = ("arity", "code", "generates", "kind", "name", "takes_variables", "variable_code")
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
