"""Intrinsics for functions on strings."""

from __future__ import annotations

import ast
from collections.abc import Sequence

from icon_runtime.compiler.build.translator import Translator
from icon_runtime.compiler.emit.results import Rvalue
from icon_runtime.compiler.intrinsics.interface import BuiltinCall

_MAPPED = "x.encode('latin-1').translate(MAPPINGS[y][z]).decode('latin-1')"


def map_(t: Translator, call: BuiltinCall, passed: Sequence[ast.expr]) -> Rvalue | None:
    """Write `map(s1, s2, s3)` with the cached translation table of `s2` and `s3`."""
    if len(call.given) != 3:
        return None
    mapped = t.code.expr(_MAPPED, **dict(zip("xyz", passed, strict=True)))
    return Rvalue(t.code.spill(mapped), call.function.types)
