"""Calls whose target is known only at run time."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from icon_runtime.machine.operations.access import values_of
from icon_runtime.machine.operations.operators import OPERATORS
from icon_runtime.machine.state import M
from icon_runtime.machine.values.conversions import as_string, as_word
from icon_runtime.machine.values.core import FAIL, List, ProcedureValue, RecordValue, Value
from icon_runtime.machine.values.errors import IconError
from icon_runtime.machine.values.variables import deref


@cache
def _operator(name: str, arity: int) -> ProcedureValue:
    """An operator as a procedure value, for string invocation such as `"+"(1, 2)`."""
    operator = OPERATORS[name, arity]

    def call(*operands: Any) -> Any:
        kept = operator.variables
        return operator.function(*operands[:kept], *map(deref, operands[kept:]))

    def call_for_value(*operands: Any) -> Any:
        return (values_of if operator.generates else deref)(call(*operands))

    return ProcedureValue(
        name,
        "function",
        arity,
        call_for_value if operator.variables else operator.function,
        generates=operator.generates,
        variable_code=call,
        takes_variables=True,
    )


def built_in(name: str, arity: int) -> ProcedureValue | None:
    """The operator or built-in function with this name, even if the program redefines the name."""
    return _operator(name, arity) if (name, arity) in OPERATORS else M.function(name)


def procedure_named(name: str, arity: int) -> ProcedureValue | None:
    """The procedure that string invocation calls for `name`, or None."""
    if variable := M.globals.get(name):
        value = variable.get()
        return value if isinstance(value, ProcedureValue) else None
    return built_in(name, arity)


def fit_arguments(procedure: ProcedureValue, arguments: Sequence[Any]) -> Sequence[Any]:
    """The arguments, truncated or padded with null values to the procedure's arity."""
    wanted = procedure.arity if procedure.arity >= 0 else -procedure.arity - 1
    if len(arguments) < wanted:
        return (*arguments, *[None] * (wanted - len(arguments)))
    return arguments[:wanted] if procedure.arity >= 0 else arguments


def invoke(callee: Value, arguments: Sequence[Value]) -> Iterable[Value]:
    """The results of a call, where arguments and results are values."""
    if callee.__class__ is not ProcedureValue:
        if callee.__class__ is int and 0 < callee < 1000:
            return arguments[callee - 1 : callee]
        return values_of(invoke_on_variables(callee, arguments))
    if len(arguments) != callee.arity != -1:
        arguments = fit_arguments(callee, arguments)
    result = callee.code(*arguments)
    return result if callee.generates else () if result is FAIL else (result,)


def invoke_on_variables(callee: Value, arguments: Sequence[Any]) -> Iterable[Any]:
    """The results of a call, where arguments and results may be variables."""
    if callee.__class__ is not ProcedureValue:
        if (number := as_word(callee)) is not None:
            if 0 < abs(number) <= len(arguments):
                return (arguments[number - 1 if number > 0 else number],)
            return ()
        name = as_string(callee)
        if name is None or (callee := procedure_named(name, len(arguments))) is None:
            raise IconError(106, callee if name is None else name)
    if not callee.takes_variables:
        arguments = [deref(argument) for argument in arguments]
    result = callee.variable_code(*fit_arguments(callee, arguments))
    return result if callee.generates else () if result is FAIL else (result,)


def spread(value: Value) -> list[Value]:
    """The arguments that `p ! value` passes."""
    if value.__class__ is List:
        return value.items[value.before + 1 :]
    if not isinstance(value, RecordValue):
        raise IconError(126, value)
    return value.values()
