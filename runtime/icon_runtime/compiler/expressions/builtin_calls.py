"""Calls of a built-in function that is known at compile time."""

from __future__ import annotations

import ast

from icon_runtime.builtins.declaration import INTEGER as WORD_CONVERSION
from icon_runtime.builtins.declaration import VARIABLE, BuiltinFunction, Effect, Parameter
from icon_runtime.compiler.build.operands import evaluate_operands, fit_arguments
from icon_runtime.compiler.build.translator import Translator
from icon_runtime.compiler.emit.results import CSET, DynamicResult, Result, Rvalue, Want
from icon_runtime.compiler.intrinsics import releasing
from icon_runtime.compiler.intrinsics.interface import BuiltinCall, Intrinsic
from icon_runtime.compiler.intrinsics.patterns import write_inline
from icon_runtime.compiler.intrinsics.registry import INTRINSICS
from icon_runtime.compiler.ir import templates
from icon_runtime.machine.code import Port
from icon_runtime.machine.values.core import FAIL, Cset, List, Table
from icon_runtime.machine.values.errors import IconError
from icon_runtime.machine.values.files import File
from icon_runtime.syntax import tree

_NO_INTRINSIC = Intrinsic()
_TYPE_OF_CLASS = {int: "integer", float: "real", str: "string"}
_TYPE_OF_CLASS |= {Cset: "cset", List: "list", Table: "table", File: "file"}


def call_builtin(t: Translator, node: tree.Call, function: BuiltinFunction, want: Want) -> Result:
    """Try the function's intrinsic, then its inline forms, and otherwise write an ordinary call."""
    inline = t.unit.inline
    intrinsic = INTRINSICS[function.intrinsic] if inline and function.intrinsic else _NO_INTRINSIC
    if intrinsic.unevaluated and (result := intrinsic.unevaluated(t, node, want)):
        return result

    call = BuiltinCall(node, function, _evaluate_arguments(t, node, function), want)
    arguments = fit_arguments(call.given, len(function.fixed), function.variadic)
    form = function.name + "()"
    t.sites.at(node, form, *arguments)
    for argument, value in zip(node.arguments, call.given, strict=True):
        releasing.note(t, argument, value)
    applied = t.code.expr("f, (*given,)", f=function.name, given=call.given)
    t.code.extend(t.ports.code_for(Port.APPLY, node, applied, form=form))
    t.writes.builtin_call(node, function, arguments)
    if intrinsic.evaluated and (result := intrinsic.evaluated(t, call)):
        return result

    code = t.unit.link("implementation" if inline else "converting", function.name)
    if function.effects & Effect.HOST:
        t.unit.debugger_entries.add(code.id)
    passed = [
        _converted(t, function, index, argument)
        if inline and index < len(function.fixed)
        else argument.expr
        for index, argument in enumerate(arguments)
    ]
    if intrinsic.converted and (result := intrinsic.converted(t, call, passed)):
        return result
    if inline and function.inline:
        ordinary = t.code.expr("f(*passed)", f=code, passed=passed)
        if result := write_inline(t, call, ordinary):
            if node.arguments and "string" in function.types:
                releasing.note(t, node.arguments[0], result)
            return result

    if function.generates:
        outcome: ast.expr = t.flow.generate(node, t.flow.call_generator(code, passed))
    else:
        outcome = t.flow.call(code, passed, can_fail=not function.results.least).expr
    if node.arguments and "string" in function.types:
        # Functions such as `trim` may give their argument itself.
        releasing.note(t, node.arguments[0], outcome)
    return DynamicResult(outcome) if function.variable else Rvalue(outcome, function.types)


def _evaluate_arguments(t: Translator, node: tree.Call, function: BuiltinFunction) -> list[Rvalue]:
    """For a parameter that takes a variable, the value is the `Variable` object."""
    wants = [Want.VARIABLE if p.conversion is VARIABLE else Want.VALUE for p in function.fixed]
    return [
        Rvalue(t.vars.as_dynamic(result).expr)
        if index < len(wants) and wants[index] is Want.VARIABLE
        else t.vars.atom(result)
        for index, result in enumerate(evaluate_operands(t, node.arguments, *wants))
    ]


def _converted(t: Translator, function: BuiltinFunction, index: int, argument: Rvalue) -> ast.expr:
    """Return an expression for an argument after its conversion, or for its default."""
    parameter: Parameter = function.parameters[index]
    conversion = parameter.conversion
    if isinstance(argument.expr, ast.Constant):
        try:
            converted = parameter.convert(argument.expr.value)
        except IconError:
            pass
        else:
            if isinstance(converted, Cset):
                return t.unit.link("cset", converted.text)
            if converted is None or isinstance(converted, (int, float, str)):
                return templates.constant(converted)
    if not conversion.convert and (
        parameter.default in (None, FAIL) or "null" not in argument.types
    ):
        return argument.expr
    slow = t.code.expr("f(x)", f=t.unit.link("parameter", function.name, index), x=argument)
    tests = None
    if conversion is WORD_CONVERSION:
        tests = t.types.small_integer(argument)
    elif conversion.unchanged is str and argument.types == CSET:
        return t.code.expr("x.text", x=argument)
    elif conversion.unchanged in _TYPE_OF_CLASS:
        tests = t.types.guards((argument, _TYPE_OF_CLASS[conversion.unchanged]))
    return t.types.choose(tests, argument.expr, slow)
