"""Functions that convert a value or say what it is."""

from __future__ import annotations

from collections.abc import Callable

from icon_runtime.builtins.declaration import (
    MAYBE,
    ONE,
    SCALARS,
    Effect,
    Inline,
    Parameter,
    function,
    type_set,
)
from icon_runtime.builtins.flows import Derived
from icon_runtime.machine.reporting.image import image
from icon_runtime.machine.values import conversions
from icon_runtime.machine.values.core import FAIL, Value, type_name
from icon_runtime.machine.values.errors import reserve_string

_X = Parameter("x")


def _conversion(
    name: str,
    convert: Callable[[Value], Value],
    types: str,
    what: str,
    inline: tuple[Inline, ...] = (),
) -> None:
    is_text = types in ("string", "cset")

    @function(
        name,
        _X,
        results=MAYBE,
        failure=f"the value cannot be converted to {what.partition(',')[0]}",
        types=types,
        effects=Effect.NONE,
        gives=(Derived.NUMBER,) if name == "numeric" else None,
        converts=SCALARS if is_text else type_set(types),
        succeeds_for=lambda value: convert(value) is not None,
        inline=inline,
        help=f"`x` as {what}. Fails if it cannot be converted.",
    )
    def converted(value: Value) -> Value:
        result = convert(value)
        return FAIL if result is None else result


_conversion(
    "integer",
    conversions.as_integer,
    "integer",
    "an integer, without any fraction",
    (Inline(("integer",), "x"), Inline(("string",), "int(x)", "x.isdecimal() and len(x) < 19")),
)
_conversion("real", conversions.as_real, "real", "a real number")
_conversion("numeric", conversions.as_numeric, "integer real", "an integer or a real number")
_conversion(
    "string",
    conversions.as_string,
    "string",
    "a string",
    (
        Inline(("string",), "x"),
        Inline(("integer",), "str(x)", "-1000000000 < x and x < 1000000000"),
    ),
)
_conversion("cset", conversions.as_cset, "cset", "a cset")

function(
    "type",
    _X,
    types="string",
    results=ONE,
    effects=Effect.NONE,
    inline=(Inline(("any",), "PLAIN_TYPES.get(x.__class__) or x.type_name"),),
    intrinsic="type",
    gives=(Derived.TYPE_NAME,),
    help="The name of the type of `x`.",
)(type_name)


@function(
    "image",
    _X,
    types="string",
    results=ONE,
    effects=Effect.NONE,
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
    failure="the value is not a structure or a co-expression",
    types="integer",
    effects=Effect.NONE,
    help="The number that tells a structure or co-expression from others of its type. "
    "Fails for other values.",
)
def serial(value: Value) -> Value:
    return getattr(value, "serial", FAIL)
