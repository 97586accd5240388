"""Subscripts, sections, fields, `!` and `?`: the operations that select part of a value.

Each takes a `subject` that may be a variable, and returns a variable where Icon does. The `_value`
and `_values` versions are faster, for results that are dereferenced at once.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from icon_runtime.machine.operations import randomness
from icon_runtime.machine.operations.randomness import below
from icon_runtime.machine.values import hashing
from icon_runtime.machine.values.conversions import as_integer, as_string, as_word, to_integer
from icon_runtime.machine.values.core import (
    FAIL,
    Cset,
    Expression,
    List,
    RecordValue,
    Set,
    Table,
    Value,
    field_slot,
    new_list,
    to_key,
)
from icon_runtime.machine.values.errors import IconError
from icon_runtime.machine.values.files import File, lines
from icon_runtime.machine.values.variables import (
    RecordField,
    Substring,
    TableEntry,
    Variable,
    deref,
    element,
)


def _index(subscript: Value, size: int) -> int:
    """Normalise a subscript to count from 1. Returns 0 if it is out of range."""
    if subscript.__class__ is not int:
        subscript = to_integer(subscript)
    index: int = subscript if subscript > 0 else subscript + size + 1
    return index if 0 < index <= size else 0


def _string_or_error(value: Value, error: int) -> str:
    if (text := as_string(value)) is None:
        raise IconError(error, value)
    return text


def _substring(subject: Any, text: str, start: int, length: int) -> Any:
    """A substring. It is a variable only if `subject` is a variable that holds a string."""
    if isinstance(subject, Variable) and subject.get().__class__ is str:
        return Substring(subject, start, length)
    return text[start : start + length]


def _record_subscript(record: RecordValue, key: Value) -> Any:
    """`record[key]`, where the key is a field's position or name."""
    if (number := as_word(key)) is not None:
        index = _index(number, len(record.slots))
        return RecordField(record, record.slots[index - 1]) if index else FAIL
    name = _string_or_error(key, 101)
    return RecordField(record, field_slot(name)) if name in record.field_names else FAIL


def subscript(subject: Any, key: Value) -> Any:
    value = subject.get() if isinstance(subject, Variable) else subject
    kind = value.__class__
    if kind is List:
        index = _index(key, value.size)
        return element(value, value.before + index) if index else FAIL
    if kind is Table:
        return TableEntry(value, key)
    if isinstance(value, RecordValue):
        return _record_subscript(value, key)
    text = _string_or_error(value, 114)
    index = _index(key, len(text))
    return _substring(subject, text, index - 1, 1) if index else FAIL


def list_index(value: Value, key: Value) -> int:
    """The index into `value.items` for a subscript, or -1 if that is out of range.

    Precondition: `value` is a list, or is of a type that cannot be subscripted.
    """
    if value.__class__ is not List:
        raise IconError(114, value)
    return value.before + index if (index := _index(key, value.size)) else -1


def string_index(text: str, key: Value) -> int:
    """The offset from 0 for a subscript, or -1 if that is out of range."""
    return _index(key, len(text)) - 1


def subscript_value(value: Value, key: Value) -> Value:
    kind = value.__class__
    if kind is str:
        index = _index(key, len(value))
        return value[index - 1] if index else FAIL
    if kind is Table:
        return value.entries.get(to_key(key), value.default)
    if kind is List:
        index = _index(key, value.size)
        return value.items[value.before + index] if index else FAIL
    return deref(subscript(value, key))


def between(first: Value, second: Value, size: int) -> tuple[int, int] | None:
    """Two Icon positions as ascending offsets from 0, or None if either is out of range."""
    start = first if first.__class__ is int else to_integer(first)
    end = second if second.__class__ is int else to_integer(second)
    start += size if start <= 0 else -1
    end += size if end <= 0 else -1
    if start > end:
        start, end = end, start
    return (start, end) if start >= 0 and end <= size else None


def list_section(value: List, first: Value, second: Value) -> Any:
    if second == 0 and first.__class__ is int is second.__class__ and 0 < first <= value.size:
        return new_list(value.items[value.before + first :])
    if not (bounds := between(first, second, value.size)):
        return FAIL
    offset = value.before + 1
    return new_list(value.items[offset + bounds[0] : offset + bounds[1]])


def section(subject: Any, first: Value, second: Value) -> Any:
    value = subject.get() if isinstance(subject, Variable) else subject
    if value.__class__ is List:
        return list_section(value, first, second)
    text = value if value.__class__ is str else _string_or_error(value, 110)
    if not (bounds := between(first, second, len(text))):
        return FAIL
    start, end = bounds
    return text[start:end] if subject is value else _substring(subject, text, start, end - start)


def field_error(value: Value) -> IconError:
    return IconError(207 if isinstance(value, RecordValue) else 107, value)


def field(value: Value, slot: str) -> RecordField:
    if not hasattr(value, slot):
        raise field_error(value)
    return RecordField(value, slot)


def _characters(variable: Variable) -> Iterator[Substring]:
    """`!s` for a variable. The string is read again each time, since assignments may change it."""
    start = 0
    while True:
        if (text := variable.get()).__class__ is not str:
            raise IconError(103, text)
        if start >= len(text):
            return
        yield Substring(variable, start, 1)
        start += 1


def elements(subject: Any) -> Iterable[Any]:
    """`!subject`."""
    value = deref(subject)
    kind = value.__class__
    if kind is List:
        return (element(value, index) for index in value.indexes())
    if kind is str and subject is not value:
        return _characters(subject)
    if kind is Table:
        return (TableEntry(value, key) for key in hashing.keys(value))
    if kind is Set:
        return hashing.keys(value)
    if kind is File:
        return lines(value)
    if kind is Expression:
        results: Iterator[Any] = value.code()
        return results
    if isinstance(value, RecordValue):
        return (RecordField(value, slot) for slot in value.slots)
    return _string_or_error(value, 116)


def values_of(results: Iterable[Any]) -> Iterator[Value]:
    for result in results:
        yield result.get() if isinstance(result, Variable) else result


def _character_values(variable: Variable) -> Iterator[str]:
    start = 0
    while (text := variable.get()).__class__ is str:
        if start >= len(text):
            return
        yield text[start]
        start += 1
    raise IconError(103, text)


def element_values(subject: Any) -> Iterable[Value]:
    """`!subject`, dereferenced. Precondition: a `subject` that is a variable holds a string."""
    if isinstance(subject, Variable):
        return _character_values(subject)
    kind = subject.__class__
    if kind is List or kind is str:
        return iter(subject)  # type: ignore[no-any-return]
    if kind is Table:
        return (subject.entries.get(to_key(key), subject.default) for key in hashing.keys(subject))
    return elements(subject) if kind is Set or kind is File else values_of(elements(subject))


def random(subject: Any) -> Any:
    """`?subject`."""
    value = subject.get() if isinstance(subject, Variable) else subject
    kind = value.__class__
    if kind is str or kind is Cset:
        text = value if kind is str else value.text
        if not text:
            return FAIL
        start = below(len(text))
        return text[start] if subject is value else _substring(subject, text, start, 1)
    if kind is List:
        return element(value, value.before + 1 + below(value.size)) if value.size else FAIL
    if kind is Table or kind is Set:
        if not value.entries:
            return FAIL
        key = hashing.nth_key(value, below(len(value.entries)))
        return key if kind is Set else TableEntry(value, key)
    if isinstance(value, RecordValue):
        return RecordField(value, value.slots[below(len(value.slots))]) if value.slots else FAIL
    if (number := value if kind is int else as_integer(value)) is None:
        raise IconError(113, value)
    if number < 0:
        raise IconError(205, number)
    return randomness.random_integer(number) if number else randomness.fraction()


def random_value(value: Value) -> Value:
    if value.__class__ is List:
        return value.items[value.before + 1 + below(value.size)] if value.size else FAIL
    if value.__class__ is int and 0 < value < 1000000000:
        return below(value) + 1
    chosen = random(value)
    return chosen.get() if isinstance(chosen, Variable) else chosen
