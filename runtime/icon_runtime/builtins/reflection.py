"""Functions through which a program looks at its own variables and procedures."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

from icon_runtime.builtins.declaration import (
    FILE,
    FUNCTIONS,
    INTEGER,
    MAYBE,
    ONE,
    STRING,
    VARIABLE,
    Effect,
    Needs,
    Parameter,
    Results,
    exactly,
    function,
)
from icon_runtime.builtins.flows import Derived
from icon_runtime.machine.operations.invocation import built_in, procedure_named
from icon_runtime.machine.reporting.frames import stack
from icon_runtime.machine.reporting.image import variable_name
from icon_runtime.machine.reporting.report import listing
from icon_runtime.machine.state import M
from icon_runtime.machine.values.conversions import as_string, to_word
from icon_runtime.machine.values.core import FAIL, ProcedureValue, Value
from icon_runtime.machine.values.errors import IconError, reserve_string
from icon_runtime.machine.values.files import File
from icon_runtime.machine.values.variables import KEYWORD_VARIABLES, Variable


@function(
    "args",
    Parameter("p", exactly(ProcedureValue, "procedure", 106)),
    types="integer",
    results=ONE,
    effects=Effect.NONE,
    help="How many parameters `p` has; negative if the last takes all remaining arguments.",
)
def _args(procedure: ProcedureValue) -> int:
    return procedure.arity


@function(
    "display",
    Parameter("i", INTEGER, None, "&level"),
    Parameter("f", FILE, None, "&errout"),
    types="null",
    effects=Effect.HOST | Effect.STATE,
    results=ONE,
    needs=Needs.NAMED_LOCALS,
    help="Writes to `f` the variables of the latest `i` procedure calls, and then the globals.",
)
def _display(levels: int | None, file: File | None) -> None:
    file = file or M.errout
    if not file.writable:
        raise IconError(213, file)
    if levels is not None and levels < 0:
        raise IconError(205, levels)
    heading = f"co-expression_{M.current.serial}({M.current.size})\n\n"
    file.write(heading + listing(islice(stack(), levels)))


@function(
    "function",
    results=Results(1, None),
    types="string",
    effects=Effect.NONE,
    help="Generates the names of the built-in functions.",
)
def _function() -> Iterator[str]:
    return iter(sorted(name for name, each in FUNCTIONS.items() if each.runs))


@function(
    "name",
    Parameter("v", VARIABLE),
    types="string",
    results=ONE,
    effects=Effect.NONE,
    help="The name of the variable `v`; for part of a structure, its form, such as `L[3]`.",
)
def _name(variable: Any) -> str:
    if not isinstance(variable, Variable):
        raise IconError(111, variable)
    text = variable_name(variable)
    reserve_string(len(text))
    return text


@function(
    "proc",
    Parameter("x"),
    Parameter("i", default=1),
    results=MAYBE,
    failure="there is no procedure or operator of that name",
    types="procedure",
    effects=Effect.STATE,
    gives=(Derived.PROCEDURE,),
    needs=Needs.PROCEDURES_BY_NAME,
    help="The procedure named `x`, or the operator `x` with `i` operands. If `i` is 0, the "
    "built-in function `x`, even where the program has redefined it.",
)
def _proc(value: Value, operands: Value) -> Value:
    if isinstance(value, ProcedureValue):
        return value
    if (name := as_string(value)) is None:
        return FAIL
    if not 0 <= (count := to_word(operands)) <= 3:
        raise IconError(205, count)
    return (procedure_named if count else built_in)(name, count) or FAIL


@function(
    "variable",
    Parameter("s", STRING),
    results=MAYBE,
    failure="there is no variable of that name",
    types="any",
    effects=Effect.STATE | Effect.READS_SCAN,
    variable=True,
    stores=(),
    needs=Needs.PROCEDURES_BY_NAME | Needs.VARIABLES_BY_NAME | Needs.NAMED_LOCALS,
    help="The variable named `s`: a local of this call, a global, or an assignable keyword.",
)
def _variable(name: str) -> Any:
    if name.startswith("&"):
        return KEYWORD_VARIABLES.get(name[1:], FAIL)
    return next(stack()).variables().get(name) or M.globals.get(name, FAIL)
