"""Functions that convert a value or say what it is."""

from __future__ import annotations

from collections.abc import Callable

from icon_runtime.builtins.declaration import MAYBE, Parameter, function
from icon_runtime.machine.reporting.image import image
from icon_runtime.machine.values import conversions
from icon_runtime.machine.values.core import FAIL, Value, type_name
from icon_runtime.machine.values.errors import reserve_string

_X = Parameter("x")


def _conversion(name: str, convert: Callable[[Value], Value], types: str, what: str) -> None:
    @function(
        name,
        _X,
        results=MAYBE,
        types=types,
        help=f"`x` as {what}. Fails if it cannot be converted.",
    )
    def converted(value: Value) -> Value:
        result = convert(value)
        return FAIL if result is None else result


_conversion("integer", conversions.as_integer, "integer", "an integer, without any fraction")
_conversion("real", conversions.as_real, "real", "a real number")
_conversion("numeric", conversions.as_numeric, "integer real", "an integer or a real number")
_conversion("string", conversions.as_string, "string", "a string")
_conversion("cset", conversions.as_cset, "cset", "a cset")

function("type", _X, types="string", help="The name of the type of `x`.")(type_name)


@function(
    "image",
    _X,
    types="string",
    help="A string that shows `x`: a literal if it has one, else its type, number and size.",
)
def image_(value: Value) -> str:
    text = image(value)
    reserve_string(len(text))
    return text


@function(
    "serial",
    _X,
    results=MAYBE,
    types="integer",
    help="The number that tells a structure or co-expression from others of its type. "
    "Fails for other values.",
)
def serial(value: Value) -> Value:
    return getattr(value, "serial", FAIL)
