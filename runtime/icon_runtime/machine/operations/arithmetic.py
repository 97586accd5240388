"""The numeric operators, on values of any type. Compiled code does the integer cases inline."""

from __future__ import annotations

import operator
from collections.abc import Callable
from math import fmod, isinf, log2
from typing import Any

from icon_runtime.machine.state import M
from icon_runtime.machine.values.conversions import as_real, to_numeric, to_word
from icon_runtime.machine.values.core import FAIL, Value
from icon_runtime.machine.values.errors import IconError, reserve_integer

BinaryFunction = Callable[[Value, Value], Value]
_LONG_POWER = 1 << 21
"""A power of more bits than this can take seconds."""


def _real(value: Value) -> float:
    if (number := as_real(value)) is None:
        raise IconError(102, value)
    return number


def _coerce(left: Value, right: Value) -> tuple[Any, Any]:
    """Convert two operands to a common type: both integers or both reals."""
    if left.__class__ is not int and left.__class__ is not float:
        plain = left.__class__ is str and left.isdecimal() and len(left) < 19
        left = int(left) if plain else to_numeric(left)
    if right.__class__ is not int and right.__class__ is not float:
        plain = right.__class__ is str and right.isdecimal() and len(right) < 19
        right = int(right) if plain else to_numeric(right)
    if left.__class__ is right.__class__:
        return left, right
    try:
        return float(left), float(right)
    except OverflowError:
        return _real(left), _real(right)


def _finite(number: float) -> float:
    if isinf(number):
        raise IconError(204)
    return number


def _check_size(bits: float) -> None:
    """Check the size limit before computing a product or a power of about this many bits."""
    if bits > min(M.largest_integer, 1 << 30):
        raise IconError(307)


def _arithmetic_operator(operate: BinaryFunction) -> BinaryFunction:
    """Make the Icon operator for Python's `+`, `-` or `*`."""

    def arithmetic(left: Value, right: Value) -> Value:
        if left.__class__ is not float or right.__class__ is not float:
            if left.__class__ is not int or right.__class__ is not int:
                left, right = _coerce(left, right)
            if left.__class__ is int:
                if operate is operator.mul:
                    _check_size(left.bit_length() + right.bit_length())
                return operate(left, right)
        if isinf(result := operate(left, right)):
            raise IconError(204)
        return result

    return arithmetic


add = _arithmetic_operator(operator.add)
subtract = _arithmetic_operator(operator.sub)
multiply = _arithmetic_operator(operator.mul)


def divide(left: Value, right: Value) -> Value:
    left, right = _coerce(left, right)
    if left.__class__ is float:
        if not right:
            raise IconError(204)
        return _finite(left / right)
    if not right:
        raise IconError(201)
    reserve_integer(left.bit_length())
    return left // right if (left < 0) == (right < 0) else -(-left // right)


def remainder(left: Value, right: Value) -> Value:
    """The result has the sign of the left operand."""
    left, right = _coerce(left, right)
    if left.__class__ is float:
        if not right or isinf(left):
            raise IconError(204)
        return fmod(left, right)
    if not right:
        raise IconError(202, 0)
    reserve_integer(left.bit_length())
    return left % abs(right) if left >= 0 else -(-left % abs(right))


def _integer_power(base: int, exponent: int) -> int:
    if base == 0 and exponent <= 0:
        raise IconError(204)
    if abs(base) <= 1:
        return base if exponent % 2 else abs(base)
    if exponent < 0:
        return 0
    _check_size(bits := log2(abs(base)) * min(exponent, 1 << 64))
    result: int = M.host.power(base, exponent) if bits > _LONG_POWER else base**exponent
    return result


def _real_power(base: float, exponent: int) -> float:
    """Uses repeated squaring, so that rounding matches Icon's."""
    if base == 0 and exponent <= 0:
        raise IconError(204)  # Real overflow, underflow or division by zero.
    result = 1.0
    if exponent < 0:
        result = base = 1 / base
        exponent = -1 - exponent  # One factor is already in `result`.
    for bit in reversed(f"{exponent:b}"):
        if bit == "1":
            result *= base
        base *= base
    return _finite(result)


def power(left: Value, right: Value) -> Value:
    if left.__class__ is int and right.__class__ is int and 0 < right < 64 and -64 < left < 1 << 64:
        return left**right
    base, exponent = to_numeric(left), to_numeric(right)
    if isinstance(exponent, int):
        if isinstance(base, int):
            return _integer_power(base, exponent)
        return _real_power(base, exponent)
    base = _real(base)
    if base < 0:
        raise IconError(206)
    try:
        return base**exponent
    except (OverflowError, ZeroDivisionError):
        raise IconError(204) from None


def negate(operand: Value) -> Value:
    return -to_numeric(operand)


def _comparison(predicate: BinaryFunction) -> BinaryFunction:
    def compare(left: Value, right: Value) -> Value:
        kind = left.__class__
        if kind is not right.__class__ or (kind is not int and kind is not float):
            left, right = _coerce(left, right)
        return right if predicate(left, right) else FAIL

    return compare


less = _comparison(operator.lt)
at_most = _comparison(operator.le)
equal = _comparison(operator.eq)
at_least = _comparison(operator.ge)
greater = _comparison(operator.gt)
unequal = _comparison(operator.ne)


def to_by(first: Value, last: Value, step: Value) -> range:
    first, last, step = to_word(first), to_word(last), to_word(step)
    if not step:
        raise IconError(211, 0)
    return range(first, last + (1 if step > 0 else -1), step)


def limit(count: Value) -> Value:
    r"""Check the `n` of `e \ n`. Fails for 0, so that `e` is not evaluated."""
    if (count := to_word(count)) < 0:
        raise IconError(205, count)
    return count or FAIL
