"""Arizona's random sequence: a linear congruential generator whose state is `&random`."""

from __future__ import annotations

from math import floor

from icon_runtime.machine.state import M
from icon_runtime.machine.values.conversions import WORD

MULTIPLIER, INCREMENT, MASK, SCALE = 1103515245, 453816694, 0x7FFFFFFF, 4.65661286e-10
_DIGIT_BITS = 32


def fraction() -> float:
    """The next number, from 0 to just under 1."""
    M.random = state = (MULTIPLIER * M.random + INCREMENT) & MASK
    return state * SCALE


def below(size: int) -> int:
    """A random integer from 0 to `size - 1`. `fraction` is inlined for speed."""
    M.random = state = (MULTIPLIER * M.random + INCREMENT) & MASK
    return floor(state * SCALE * size)


def random_integer(limit: int) -> int:
    """From 1 to `limit`."""
    if limit < WORD:
        return below(limit) + 1
    # One more digit than the limit has, the least significant drawn first.
    shifts = range(0, limit.bit_length() + _DIGIT_BITS, _DIGIT_BITS)
    return sum(int(fraction() * (1 << _DIGIT_BITS)) << shift for shift in shifts) % limit + 1
