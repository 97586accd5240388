"""Functions on numbers."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator
from itertools import chain

from icon_runtime.builtins.declaration import (
    ENDLESS,
    INTEGER,
    LARGE_INTEGER,
    NUMBER,
    ONE,
    REAL,
    Effect,
    Inline,
    Parameter,
    function,
)
from icon_runtime.builtins.flows import Derived
from icon_runtime.machine.values.conversions import WORD
from icon_runtime.machine.values.errors import IconError, reserve_integer

_I, _J, _R = Parameter("i", LARGE_INTEGER), Parameter("j", LARGE_INTEGER), Parameter("r", REAL)


def _bitwise(result: str) -> tuple[Inline]:
    return (Inline(("integer", "integer"), result),)


function(
    "abs",
    Parameter("n", NUMBER),
    types="integer real",
    results=ONE,
    effects=Effect.NONE,
    gives=(Derived.NUMBER,),
    help="The absolute value of `n`.",
)(abs)
function(
    "iand",
    _I,
    _J,
    types="integer",
    results=ONE,
    effects=Effect.NONE,
    inline=_bitwise("x & y"),
    help="The bits set in both `i` and `j`.",
)(operator.and_)
function(
    "ior",
    _I,
    _J,
    types="integer",
    results=ONE,
    effects=Effect.NONE,
    inline=_bitwise("x | y"),
    help="The bits set in `i` or `j`.",
)(operator.or_)
function(
    "ixor",
    _I,
    _J,
    types="integer",
    results=ONE,
    effects=Effect.NONE,
    inline=_bitwise("x ^ y"),
    help="The bits in which `i` and `j` differ.",
)(operator.xor)
function(
    "icom",
    _I,
    types="integer",
    results=ONE,
    effects=Effect.NONE,
    help="`i` with every bit inverted.",
)(operator.invert)


@function(
    "ishift",
    _I,
    Parameter("j", INTEGER),
    types="integer",
    results=ONE,
    effects=Effect.NONE,
    inline=(Inline(("integer", "integer"), "x >> -y if y < 0 else x << y", "-64 < y and y < 64"),),
    help="`i` shifted left by `j` bits, or right if `j` is negative. The sign is kept.",
)
def ishift(number: int, bits: int) -> int:
    if bits < 0:
        return number >> -bits
    if bits > 64 and number:
        reserve_integer(number.bit_length() + bits)
    return number << bits


@function(
    "seq",
    Parameter("i", INTEGER, 1),
    Parameter("j", INTEGER, 1),
    results=ENDLESS,
    types="integer",
    effects=Effect.NONE,
    help="Generates the integers from `i` onwards, in steps of `j`.",
)
def seq(start: int, step: int) -> Iterator[int]:
    if not step:
        raise IconError(211, step)
    # Python counts fastest through a range that stays well inside a machine word.
    near = range(start, WORD // 4 if step > 0 else -WORD // 4, step)
    return chain(near, _until_overflow(near[-1] + step if near else start, step))


def _until_overflow(start: int, step: int) -> Iterator[int]:
    yield from range(start, WORD if step > 0 else -WORD - 1, step)
    raise IconError(203)


def _real_function(name: str, compute: Callable[[float], float], help: str) -> None:
    @function(name, _R, types="real", results=ONE, effects=Effect.NONE, help=help)
    def checked(number: float) -> float:
        try:
            return compute(number)
        except ValueError:
            raise IconError(205, number) from None


_real_function("sin", math.sin, "The sine of the angle `r`, in radians.")
_real_function("cos", math.cos, "The cosine of the angle `r`, in radians.")
_real_function("tan", math.tan, "The tangent of the angle `r`, in radians.")
_real_function("asin", math.asin, "The angle in radians whose sine is `r`, from -1 to 1.")
_real_function("acos", math.acos, "The angle in radians whose cosine is `r`, from -1 to 1.")
_real_function("sqrt", math.sqrt, "The square root of `r`, which must not be negative.")


@function(
    "dtor",
    _R,
    types="real",
    results=ONE,
    effects=Effect.NONE,
    help="The angle of `r` degrees, in radians.",
)
def dtor(degrees: float) -> float:
    return degrees * math.pi / 180


@function(
    "rtod",
    _R,
    types="real",
    results=ONE,
    effects=Effect.NONE,
    help="The angle of `r` radians, in degrees.",
)
def rtod(radians: float) -> float:
    return radians * 180 / math.pi


@function(
    "atan",
    Parameter("r1", REAL),
    Parameter("r2", REAL, None, "1.0"),
    types="real",
    results=ONE,
    effects=Effect.NONE,
    help="The angle in radians whose tangent is `r1 / r2`, in the quadrant that their signs give.",
)
def atan(rise: float, run: float | None) -> float:
    return math.atan(rise) if run is None else math.atan2(rise, run)


@function("exp", _R, types="real", results=ONE, effects=Effect.NONE, help="`&e` to the power `r`.")
def exp(power: float) -> float:
    try:
        result = math.exp(power)
    except OverflowError:
        raise IconError(204) from None
    if not result:
        raise IconError(204)
    return result


@function(
    "log",
    Parameter("r1", REAL),
    Parameter("r2", REAL, None, "&e"),
    types="real",
    results=ONE,
    effects=Effect.NONE,
    help="The logarithm of `r1` to the base `r2`.",
)
def log(number: float, base: float | None) -> float:
    if number <= 0:
        raise IconError(205, number)
    if base is None:
        return math.log(number)
    if base <= 1:
        raise IconError(205, base)
    return math.log(number) / math.log(base)
