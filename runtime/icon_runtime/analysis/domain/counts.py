"""The algebra of the lengths of result sequences (TR 85-25 §3).

A `Count` makes two claims of every evaluation: it produces no more than `most` results; and it
fails only if `ends`, after at least `least` results. An evaluation may always be cut short, by
an error or by leaving (`stop`, `return`, `break`), without breaking either claim.
"""

from __future__ import annotations

from math import inf
from typing import NamedTuple

_LARGEST = 10**100


class Count(NamedTuple):
    """Bounds on the length of a result sequence.

    `1 to 3` has `Count(3, 3)`, `x < y` has `Count(0, 1)`, and `stop()` has `Count(0, 0, False)`.
    """

    least: float
    """An integer, or infinity for an endless sequence."""
    most: float
    ends: bool = True
    """False if the expression never fails, however often it is resumed."""

    @property
    def can_fail(self) -> bool:
        return self.ends and self.least == 0


ONE = Count(1, 1)
MAYBE = Count(0, 1)
MANY = Count(0, inf)
FAILS = Count(0, 0)
ENDLESS = Count(inf, inf, ends=False)
NEVER = Count(0, 0, ends=False)
"""Control does not come back. This is the bottom of the lattice."""


def multiply(a: float, b: float) -> float:
    """The product of two bounds, where zero times infinity is zero."""
    return a * b if a and b else 0


def bounds(least: float, most: float, ends: bool = True) -> Count:
    """A count whose bounds are clamped, so that they cannot grow into huge integers."""
    if least != inf:
        least = min(least, _LARGEST)
    return Count(least, most if most <= _LARGEST else inf, ends)


def product(first: Count, then: Count) -> Count:
    """`then` is evaluated anew for each result of `first`, as in `first & then`."""
    if first is ONE:
        return then
    if then is ONE or not first.most:
        return first
    if then.ends:
        least, most = multiply(first.least, then.least), multiply(first.most, then.most)
        return bounds(least, most, first.ends)
    # `first` is never resumed.
    return Count(then.least if first.least else 0, then.most, first.can_fail)


def concatenation(first: Count, then: Count) -> Count:
    """`first | then`."""
    if not first.ends:
        return first
    if then == NEVER:
        return Count(max(first.least, 1), first.most, False) if first.most else NEVER
    return bounds(first.least + then.least, first.most + then.most, then.ends)


def either(a: Count, b: Count) -> Count:
    """The join of two counts: one sequence or the other, as in the branches of `if`."""
    if a == b or b == NEVER:
        return a
    if a == NEVER:
        return b
    most = max(a.most, b.most)
    if a.ends == b.ends:
        return Count(min(a.least, b.least), most, a.ends)
    ending, other = (a, b) if a.ends else (b, a)
    return Count(min(ending.least, max(other.least, 1)), most)


def limited(count: Count, least: float, most: float) -> Count:
    """The sequence cut to a length that lies between `least` and `most`."""
    ends = count.ends or count.most >= least
    return Count(min(count.least, least), min(count.most, most), ends)


def first(count: Count) -> Count:
    """The count of a bounded expression, which produces at most its first result."""
    if count is ONE or not count.most:
        return count
    return MAYBE if count.can_fail else ONE


def repeated(count: Count) -> Count:
    """`|e`, which ends when an evaluation of `e` has no result."""
    if not count.most or not count.ends:
        return count
    return ENDLESS if count.least else MANY


def or_failure(count: Count) -> Count:
    """The count of an operation that may also fail at any point."""
    return Count(0, count.most)
