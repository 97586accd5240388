"""Variables as objects. Compiled code creates one only when it cannot identify the variable."""

from __future__ import annotations

from collections.abc import Callable, MutableMapping
from typing import Any

from icon_runtime.machine.registers import M
from icon_runtime.machine.values.conversions import position, to_string, to_word
from icon_runtime.machine.values.core import List, RecordValue, Table, Value, to_key
from icon_runtime.machine.values.errors import FatalError, IconError, reserve_string


class Variable:
    """An assignable location: a result that has not been dereferenced.

    For example, `x := 1` compiles to a plain Python assignment. But in `(x | L[i]) := 1` the target
    is known only at run time, so it may be a `LocalVariable` or a `ListElement`, on which the
    assignment calls `set(1)`. `deref` gives the value of any result.
    """

    __slots__ = ()

    def get(self) -> Value:
        raise NotImplementedError

    def set(self, value: Value) -> bool:
        """Assign, and return whether that succeeded. Only an assignment to `&pos` can fail."""
        raise NotImplementedError

    def identity(self) -> tuple[object, ...]:
        """A key that is equal for any two objects that refer to the same variable."""
        raise NotImplementedError

    def is_local(self) -> bool:
        """Whether this is a local variable, which is dereferenced when a procedure returns it."""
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

    def identity(self) -> tuple[object, ...]:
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

    def identity(self) -> tuple[object, ...]:
        return (self.key,)


class ListElement(Variable):
    """An element of a list. Adding or removing earlier elements does not change which one."""

    __slots__ = ("last", "list", "slot")
    list: List
    slot: int
    """The element's index in `list.items`, plus `list.origin`."""
    last: Value
    """The value to use once the element has been removed from the list."""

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

    def identity(self) -> tuple[object, ...]:
        return (self.list, self.slot)


def element(owner: List, index: int) -> ListElement:
    """The variable for `owner.items[index]`."""
    made = ListElement()
    made.list = owner
    made.slot = index + owner.origin
    made.last = owner.items[index]
    return made


def element_at(owner: List, slot: int, last: Value) -> ListElement:
    """The variable with the given `slot` and `last`; see `ListElement`."""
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

    def identity(self) -> tuple[object, ...]:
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

    def identity(self) -> tuple[object, ...]:
        return (self.record, self.slot)


class DetachedValue(Variable):
    """A read-only placeholder, in an error report, for a variable that has no object."""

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

    def _base_text(self, error: type[IconError]) -> str:
        text = self.base.get()
        if text.__class__ is str and self.start + self.length <= len(text):
            return text
        raise error(205) if text.__class__ is str else error(103, text)

    def get(self) -> Value:
        return self._base_text(FatalError)[self.start : self.start + self.length]

    def set(self, value: Value) -> bool:
        part = to_string(value)
        text = self._base_text(IconError)
        reserve_string(len(text) - self.length + len(part))
        self.base.set(text[: self.start] + part + text[self.start + self.length :])
        self.length = len(part)
        return True

    def identity(self) -> tuple[object, ...]:
        return (*self.base.identity(), self.start, self.length)

    def is_local(self) -> bool:
        return self.base.is_local()


class KeywordVariable(Variable):
    """An assignable keyword. Its value is stored in the field of `M` with the same name."""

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

    def identity(self) -> tuple[object, ...]:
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
    """Like `deref`, but never raises: a substring that is now out of range reads as empty."""
    try:
        return deref(result)
    except IconError:
        return ""


def deref_local(result: Any) -> Any:
    """Dereference a local variable that a procedure or co-expression is about to produce."""
    return result.get() if isinstance(result, Variable) and result.is_local() else result
