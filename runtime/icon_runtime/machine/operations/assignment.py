"""Assignment and exchange, for targets that compiled code holds as objects."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from icon_runtime.machine.values.conversions import as_string
from icon_runtime.machine.values.core import FAIL, Value
from icon_runtime.machine.values.errors import IconError
from icon_runtime.machine.values.variables import (
    DetachedValue,
    ListElement,
    Substring,
    TableEntry,
    Variable,
)


def _variable(target: Any) -> Variable:
    if not isinstance(target, Variable):
        raise IconError(111, target)
    return target


def assign(target: Any, value: Value) -> Any:
    if not isinstance(target, Variable):
        raise IconError(111, target)
    return target if target.set(value) else FAIL


def replaced(target: Any, value: Value) -> Value:
    """Assign, and return the variable's previous value, or `FAIL`."""
    if not isinstance(target, Variable):
        raise IconError(111, target)
    old = target.get()
    return old if target.set(value) else FAIL


def assign_reversibly(target: Any, value: Value) -> Iterator[Variable]:
    if (old := replaced(target, value)) is not FAIL:
        yield target
        target.set(old)


def appended(target: Any, tail: Value) -> bool:
    """Try `target ||:= tail` in place, for a string in a list or table. Returns whether it did.

    Clearing the variable first drops a reference, so CPython can extend the string without a copy.
    """
    if target.__class__ is not ListElement and target.__class__ is not TableEntry:
        return False
    if (text := target.get()).__class__ is not str or tail.__class__ is not str:
        return False
    target.set("")
    text += tail
    return target.set(text)


def _set_and_shift(target: Variable, value: Value, other: Variable) -> bool:
    """Assign to `target`. If `other` is a later part of the same string, adjust its start."""
    if not (
        isinstance(target, Substring)
        and isinstance(other, Substring)
        and other.start > target.start
        and target.base.identity() == other.base.identity()
    ):
        return target.set(value)
    length = target.length
    target.set(value)
    other.start += target.length - length
    return True


def _set_both(left: Variable, left_value: Value, right: Variable, right_value: Value) -> bool:
    return _set_and_shift(left, left_value, right) and _set_and_shift(right, right_value, left)


def swap(left: Any, right: Any) -> Any:
    first, second = _variable(left).get(), _variable(right).get()
    return left if _set_both(left, second, right, first) else FAIL


def swap_reversibly(left: Any, right: Any) -> Iterator[Variable]:
    first, second = _variable(left).get(), _variable(right).get()
    if _set_both(left, second, right, first):
        yield left
        _set_both(left, first, right, second)


def _with_operands_shown(operation: Callable[..., Any], left: Substring, right: Any) -> Any:
    """Run an operation that is expected to raise, and attach its operands for the traceback."""
    try:
        return operation(left, right)
    except IconError as error:
        raise error.showing(left, right) from None


def part_of(text: Value, start: int, length: int, value: Value) -> Value:
    """The substring that `value` is about to replace reversibly."""
    if text.__class__ is str and start + length <= len(text):
        return text[start : start + length]
    return _with_operands_shown(
        lambda part, _: part.get(), Substring(DetachedValue(text), start, length), value
    )


def spliced(text: Value, start: int, length: int, value: Value) -> Value:
    """The new value of a string variable after `value` is assigned to a substring of it."""
    part = value if value.__class__ is str else as_string(value)
    if part is not None and text.__class__ is str and start + length <= len(text):
        return f"{text[:start]}{part}{text[start + length :]}"
    return _with_operands_shown(assign, Substring(DetachedValue(text), start, length), value)


def swapped(text: Value, i: int, j: int) -> Value:
    """The new value of a string variable after a swap of the characters at two offsets."""
    if text.__class__ is str:
        if i < j:
            if j < len(text):
                return f"{text[:i]}{text[j]}{text[i + 1 : j]}{text[i]}{text[j + 1 :]}"
        elif i < len(text):
            return (
                f"{text[:j]}{text[i]}{text[j + 1 : i]}{text[j]}{text[i + 1 :]}" if j < i else text
            )
    return _with_operands_shown(
        swap, Substring(DetachedValue(text), i, 1), Substring(DetachedValue(text), j, 1)
    )


class Box:
    """Wraps any result, so that compiled code can use `box[key]` as it does on a list or a dict."""

    __slots__ = ("target",)

    def __init__(self, target: Any) -> None:
        self.target = target

    def __getitem__(self, _: object) -> Value:
        return self.target.get() if isinstance(self.target, Variable) else self.target

    def __setitem__(self, _: object, value: Value) -> None:
        assign(self.target, value)


def boxed(result: Any) -> Any:
    return result if result is FAIL else Box(result)
