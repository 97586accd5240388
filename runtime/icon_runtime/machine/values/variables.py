"""Variables as objects, made only where compiled code cannot tell which variable it holds."""

from __future__ import annotations

from collections.abc import Callable, MutableMapping
from typing import Any

from icon_runtime.machine.state import M
from icon_runtime.machine.values.conversions import position, to_string, to_word
from icon_runtime.machine.values.core import List, RecordValue, Table, Value, to_key
from icon_runtime.machine.values.errors import FatalError, IconError, reserve_string


class Variable:
    __slots__ = ()

    def get(self) -> Value:
        raise NotImplementedError

    def set(self, value: Value) -> bool:
        """Whether the assignment succeeds. Only one to `&pos` can fail."""
        raise NotImplementedError

    def place(self) -> tuple[object, ...]:
        """Equal for two objects that stand for one variable."""
        raise NotImplementedError

    def is_local(self) -> bool:
        """Whether it belongs to a call, so that a procedure's result is its value instead."""
        return False


class LocalVariable(Variable):
    """A parameter or local, reached through the cell of `closure`, a function that reads it."""

    __slots__ = ("cell", "name")

    def __init__(self, closure: Any, name: str) -> None:
        self.cell = closure.__closure__[0]
        self.name = name

    def get(self) -> Value:
        return self.cell.cell_contents

    def set(self, value: Value) -> bool:
        self.cell.cell_contents = value
        return True

    def place(self) -> tuple[object, ...]:
        return (id(self.cell),)

    def is_local(self) -> bool:
        return True


class GlobalVariable(Variable):
    """A global or a static."""

    __slots__ = ("key", "name", "namespace")

    def __init__(self, namespace: MutableMapping[str, Any], key: str, name: str) -> None:
        self.namespace = namespace
        self.key = key
        self.name = name

    def get(self) -> Value:
        return self.namespace[self.key]

    def set(self, value: Value) -> bool:
        self.namespace[self.key] = value
        return True

    def place(self) -> tuple[object, ...]:
        return (self.key,)


class ListElement(Variable):
    """An element of a list. It stays the same element when others come and go before it."""

    __slots__ = ("last", "list", "slot")
    list: List
    slot: int
    """Its index in `list.items`, plus `list.origin`."""
    last: Value
    """Its value once it has left the list."""

    @property
    def subscript(self) -> int:
        return self.slot - self.list.origin - self.list.before

    def get(self) -> Value:
        owner = self.list
        index = self.slot - owner.origin
        return owner.items[index] if 0 < index - owner.before <= owner.size else self.last

    def set(self, value: Value) -> bool:
        owner = self.list
        index = self.slot - owner.origin
        if 0 < index - owner.before <= owner.size:
            owner.items[index] = value
        self.last = value
        return True

    def place(self) -> tuple[object, ...]:
        return (self.list, self.slot)


def element(owner: List, index: int) -> ListElement:
    """`index` is into `owner.items`."""
    made = ListElement()
    made.list = owner
    made.slot = index + owner.origin
    made.last = owner.items[index]
    return made


def element_at(owner: List, slot: int, last: Value) -> ListElement:
    made = ListElement()
    made.list, made.slot, made.last = owner, slot, last
    return made


class TableEntry(Variable):
    """A table's value for a key. Only assignment inserts the key."""

    __slots__ = ("key", "table")

    def __init__(self, table: Table, key: Value) -> None:
        self.table = table
        self.key = key

    def get(self) -> Value:
        key, table = self.key, self.table
        return table.entries.get((key,) if key.__class__ is float else key, table.default)

    def set(self, value: Value) -> bool:
        key = self.key
        self.table.entries[(key,) if key.__class__ is float else key] = value
        return True

    def place(self) -> tuple[object, ...]:
        return (self.table, to_key(self.key))


class RecordField(Variable):
    __slots__ = ("record", "slot")

    def __init__(self, record: RecordValue, slot: str) -> None:
        self.record = record
        self.slot = slot

    def get(self) -> Value:
        return getattr(self.record, self.slot)

    def set(self, value: Value) -> bool:
        setattr(self.record, self.slot, value)
        return True

    def place(self) -> tuple[object, ...]:
        return (self.record, self.slot)


class DetachedValue(Variable):
    """Stands, in the report of an error, for a variable that compiled code has no object for."""

    __slots__ = ("value",)

    def __init__(self, value: Value) -> None:
        self.value = value

    def get(self) -> Value:
        return self.value


class Substring(Variable):
    """`length` characters of the string in another variable, after the first `start`."""

    __slots__ = ("base", "length", "start")

    def __init__(self, base: Variable, start: int, length: int) -> None:
        if isinstance(base, Substring):
            start += base.start
            base = base.base
        self.base: Variable = base
        self.start: int = start
        self.length = length

    def _whole(self, error: type[IconError]) -> str:
        text = self.base.get()
        if text.__class__ is str and self.start + self.length <= len(text):
            return text
        raise error(205) if text.__class__ is str else error(103, text)

    def get(self) -> Value:
        return self._whole(FatalError)[self.start : self.start + self.length]

    def set(self, value: Value) -> bool:
        part = to_string(value)
        text = self._whole(IconError)
        reserve_string(len(text) - self.length + len(part))
        self.base.set(text[: self.start] + part + text[self.start + self.length :])
        self.length = len(part)
        return True

    def place(self) -> tuple[object, ...]:
        return (*self.base.place(), self.start, self.length)

    def is_local(self) -> bool:
        return self.base.is_local()


class KeywordVariable(Variable):
    """A keyword that can be assigned to. Its value is the attribute of `M` of the same name."""

    __slots__ = ("attribute", "convert", "name")

    def __init__(self, attribute: str, convert: Callable[[Value], Any]) -> None:
        self.attribute = attribute
        self.name = "&" + attribute
        self.convert = convert

    def get(self) -> Value:
        return getattr(M, self.attribute)

    def set(self, value: Value) -> bool:
        setattr(M, self.attribute, self.convert(value))
        return True

    def place(self) -> tuple[object, ...]:
        return (self.name,)


class _Subject(KeywordVariable):
    __slots__ = ()

    def set(self, value: Value) -> bool:
        M.subject = self.convert(value)
        M.pos = 1
        return True


class _Pos(KeywordVariable):
    __slots__ = ()

    def set(self, value: Value) -> bool:
        if target := position(self.convert(value), len(M.subject)):
            M.pos = target
        return target > 0


KEYWORD_VARIABLES: dict[str, KeywordVariable] = {
    "subject": _Subject("subject", to_string),
    "pos": _Pos("pos", to_word),
    "progname": KeywordVariable("progname", to_string),
    **{name: KeywordVariable(name, to_word) for name in ("random", "error", "trace", "dump")},
}


def deref(result: Any) -> Value:
    """The value of a result, which may be a variable."""
    return result.get() if isinstance(result, Variable) else result


def peek(result: Any) -> Value:
    """The same for an onlooker, for whom a substring that is no longer there is just empty."""
    try:
        return deref(result)
    except IconError:
        return ""


def leaving(result: Any) -> Any:
    """A result as it leaves a procedure or co-expression, whose locals cannot be handed out."""
    return result.get() if isinstance(result, Variable) and result.is_local() else result
