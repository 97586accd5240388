"""Type conversions. If a value cannot be converted, `as_x` returns None and `to_x` raises."""

from __future__ import annotations

import re
from math import isfinite, log2

from icon_runtime.machine.values.core import Cset, Value, new_cset
from icon_runtime.machine.values.errors import IconError, reserve_integer

WORD = 1 << 63
"""Integers from -WORD to WORD - 1 fit in a machine word; others are large integers."""

_NUMBER = re.compile(
    r"\s*([+-]?)(?:(\d+)(?:[rR]([0-9A-Za-z]+))?|((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?))\s*",
    re.ASCII,
)
_DIGITS_PER_CHUNK = 600
"""Python may refuse to convert more than 640 digits at once."""


def _from_digits(digits: str, radix: int) -> int:
    if len(digits) <= _DIGITS_PER_CHUNK:
        return int(digits, radix)
    reserve_integer(len(digits) * log2(radix))
    half = len(digits) // 2
    scale: int = radix**half
    return _from_digits(digits[:-half], radix) * scale + _from_digits(digits[-half:], radix)


def integer_text(number: int) -> str:
    """The decimal digits of an integer of any size. `str` refuses very large ones."""
    if number.bit_length() <= 3 * _DIGITS_PER_CHUNK:
        return str(number)
    reserve_integer(number.bit_length())
    if number < 0:
        return "-" + integer_text(-number)
    half = number.bit_length() * 3 // 20
    high, low = divmod(number, 10**half)
    return integer_text(high) + integer_text(low).zfill(half)


def real_text(number: float) -> str:
    text = f"{number + 0.0:.10g}"
    return text if "." in text or "e" in text else text + ".0"


def parse_number(text: str) -> int | float | None:
    """The number that a string denotes in Icon's syntax, such as " -16rFF ", or None."""
    if text.isdecimal() and len(text) <= _DIGITS_PER_CHUNK:
        return int(text)
    found = _NUMBER.fullmatch(text)
    if not found:
        return None
    sign, whole, radix_digits, real = found.groups()
    number: int | float
    if real:
        number = float(real)
        if not isfinite(number):
            return None
    elif radix_digits:
        radix = _from_digits(whole, 10)
        if not 2 <= radix <= 36 or int(max(radix_digits.lower()), 36) >= radix:
            return None
        number = _from_digits(radix_digits, radix)
    else:
        number = _from_digits(whole, 10)
    return -number if sign == "-" else number


def as_string(value: Value) -> str | None:
    kind = value.__class__
    if kind is str:
        return value  # type: ignore[no-any-return]
    if kind is int:
        return f"{value}" if -1000000000 < value < 1000000000 else integer_text(value)
    if kind is float:
        return real_text(value)
    return value.text if kind is Cset else None


def as_numeric(value: Value) -> int | float | None:
    kind = value.__class__
    if kind is int or kind is float:
        return value  # type: ignore[no-any-return]
    if kind is str:
        return parse_number(value)
    return parse_number(value.text) if kind is Cset else None


def as_integer(value: Value) -> int | None:
    """An integer of any size. A real is truncated."""
    if value.__class__ is int:
        return value
    number = parse_number(value) if value.__class__ is str else as_numeric(value)
    if isinstance(number, float):
        return int(number) if isfinite(number) else None
    return number


def as_word(value: Value) -> int | None:
    """An integer that fits in a machine word, as positions and counts must."""
    number = as_integer(value)
    return number if number is not None and -WORD <= number < WORD else None


def as_real(value: Value) -> float | None:
    number = as_numeric(value)
    try:
        return None if number is None else float(number)
    except OverflowError:
        return None


_cset_cache: dict[str, Cset] = {}
_MAX_CACHED_CSETS = 2048


def cset_of(text: str) -> Cset:
    """The cset of a string's characters. Results are cached, so their search masks are reused."""
    if (cset := _cset_cache.get(text)) is None:
        cset = new_cset(text)
        if len(text) <= 512:
            if len(_cset_cache) >= _MAX_CACHED_CSETS:
                _cset_cache.clear()
            _cset_cache[text] = cset
    return cset


def as_cset(value: Value) -> Cset | None:
    if isinstance(value, Cset):
        return value
    text = as_string(value)
    return None if text is None else cset_of(text)


def to_string(value: Value) -> str:
    kind = value.__class__
    if kind is str:
        return value  # type: ignore[no-any-return]
    if kind is Cset:
        return value.text  # type: ignore[no-any-return]
    if kind is int and -1000000000 < value < 1000000000:
        return f"{value}"
    if (text := as_string(value)) is None:
        raise IconError(103, value)
    return text


def to_numeric(value: Value) -> int | float:
    if (number := as_numeric(value)) is None:
        raise IconError(102, value)
    return number


def to_integer(value: Value) -> int:
    if (number := as_integer(value)) is None:
        raise IconError(101, value)
    return number


def to_word(value: Value) -> int:
    if value.__class__ is int and -WORD <= value < WORD:
        return value
    if (number := as_word(value)) is None:
        raise IconError(101, value)
    return number


def to_real(value: Value) -> float:
    if (number := as_real(value)) is None:
        raise IconError(102, value)
    return number


def to_cset(value: Value) -> Cset:
    if (cset := as_cset(value)) is None:
        raise IconError(104, value)
    return cset


def position(index: int, size: int) -> int:
    """Normalise an Icon position, which may count from the right. Returns 0 if out of range."""
    if index > 0:
        return index if index <= size + 1 else 0
    return max(index + size + 1, 0)
