"""Functions that call one procedure value with one number of arguments.

`invoke` fits, converts and wraps anew on each call. A *caller* has that written out, so compiled
code tries `p.callers[2](x, y)` first. The caller of `left` for two arguments is like this:

    def caller(a0, a1):
        result = code(a0 if a0.__class__ is kind0 else convert0(a0), convert1(a1), default2)
        return () if result is ... else (result,)
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache
from types import CodeType
from typing import Any

from icon_runtime.machine.operations.invocation import invoke
from icon_runtime.machine.values.core import ProcedureValue, Value
from icon_runtime.machine.values.errors import IconError

_MOST_ARGUMENTS = 12


@cache
def _compiled(source: str) -> CodeType:
    return compile(source, "<caller>", "exec")


def _caller(procedure: ProcedureValue, count: int) -> Callable[..., Iterable[Value]]:
    code, converters = procedure.unconverted or (procedure.code, ())
    fixed = procedure.arity if procedure.arity >= 0 else -procedure.arity - 1
    given = [f"a{index}" for index in range(count)]
    passed = [*given, *["None"] * (fixed - count)][: fixed if procedure.arity >= 0 else None]
    names: dict[str, Any] = {"code": code}
    for index, convert, kind in converters:
        names |= {f"convert{index}": convert, f"kind{index}": kind}
        value = passed[index]
        passed[index] = f"convert{index}({value})"
        if index >= count:
            with suppress(IconError):
                names[f"default{index}"] = convert(None)
                passed[index] = f"default{index}"
        elif kind:
            passed[index] = f"{value} if {value}.__class__ is kind{index} else {passed[index]}"
    if procedure.generates and passed == given:
        return code
    call = f"code({', '.join(passed)})"
    results = call if procedure.generates else f"() if (result := {call}) is ... else (result,)"
    exec(_compiled(f"def caller({', '.join(given)}): return {results}"), names)
    caller: Callable[..., Iterable[Value]] = names["caller"]
    return caller


def invoke_first(callee: Value, arguments: Sequence[Value]) -> Iterable[Value]:
    """`invoke`, which also makes the caller that later calls will use."""
    if callee.__class__ is ProcedureValue and len(arguments) <= _MOST_ARGUMENTS:
        callee.callers[len(arguments)] = _caller(callee, len(arguments))
    return invoke(callee, arguments)
