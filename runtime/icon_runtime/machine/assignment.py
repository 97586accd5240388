"""Assignment and exchange, for targets that compiled code holds as objects."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from icon_runtime.machine.errors import IconError
from icon_runtime.machine.values import FAIL, Value
from icon_runtime.machine.variables import Substring, Variable


def _variable(target: Any) -> Variable:
    if not isinstance(target, Variable):
        raise IconError(111, target)
    return target


def assign(target: Any, value: Value) -> Any:
    if not isinstance(target, Variable):
        raise IconError(111, target)
    return target if target.set(value) else FAIL


def assign_reversibly(target: Any, value: Value) -> Iterator[Variable]:
    old = _variable(target).get()
    if target.set(value):
        yield target
        target.set(old)


def _set_beside(target: Variable, value: Value, other: Variable) -> bool:
    """Assign to `target`; if it and `other` are parts of one string, keep `other` on its text."""
    if not (
        isinstance(target, Substring)
        and isinstance(other, Substring)
        and other.start > target.start
        and target.base.place() == other.base.place()
    ):
        return target.set(value)
    length = target.length
    target.set(value)
    other.start += target.length - length
    return True


def _set_both(left: Variable, left_value: Value, right: Variable, right_value: Value) -> bool:
    return _set_beside(left, left_value, right) and _set_beside(right, right_value, left)


def swap(left: Any, right: Any) -> Any:
    first, second = _variable(left).get(), _variable(right).get()
    return left if _set_both(left, second, right, first) else FAIL


def swap_reversibly(left: Any, right: Any) -> Iterator[Variable]:
    first, second = _variable(left).get(), _variable(right).get()
    if _set_both(left, second, right, first):
        yield left
        _set_both(left, first, right, second)


class Box:
    """Lets compiled code treat any result as it treats a Python list or dict: `box[key] = x`."""

    __slots__ = ("target",)

    def __init__(self, target: Any) -> None:
        self.target = target

    def __getitem__(self, _: object) -> Value:
        return self.target.get() if isinstance(self.target, Variable) else self.target

    def __setitem__(self, _: object, value: Value) -> None:
        assign(self.target, value)


def boxed(result: Any) -> Any:
    return result if result is FAIL else Box(result)
