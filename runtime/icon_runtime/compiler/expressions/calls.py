"""Invocation. A callee that cannot change is called directly."""

from __future__ import annotations

import ast
from collections.abc import Sequence

from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.builtins.declaration import INTEGER as WORD_CONVERSION
from icon_runtime.builtins.declaration import VARIABLE, BuiltinFunction, Effect, Parameter
from icon_runtime.compiler.build.operands import (
    evaluate_operands,
    operand_values,
    preserves_variables,
)
from icon_runtime.compiler.build.translator import Translator, translates
from icon_runtime.compiler.emit.results import (
    CSET,
    LIST,
    DynamicResult,
    Result,
    Rvalue,
    Want,
    literal,
)
from icon_runtime.compiler.intrinsics import patterns, scanning_functions
from icon_runtime.compiler.ir import templates
from icon_runtime.machine.code import Port, code_key
from icon_runtime.machine.values.core import Cset, List, Table
from icon_runtime.machine.values.errors import IconError
from icon_runtime.syntax import tree

_TYPE_OF_CLASS = {int: "integer", float: "real", str: "string"}
_TYPE_OF_CLASS |= {Cset: "cset", List: "list", Table: "table"}


def _fitted(arguments: Sequence[Rvalue], count: int, variadic: bool) -> list[Rvalue]:
    filled = [*arguments, *[literal(None)] * (count - len(arguments))]
    return filled if variadic else filled[:count]


def _converted(t: Translator, function: BuiltinFunction, index: int, argument: Rvalue) -> ast.expr:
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
        parameter.default in (None, ...) or "null" not in argument.types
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


def _function(t: Translator, node: tree.Call, function: BuiltinFunction, want: Want) -> Result:
    if match := scanning_functions.matching(t, node, function.name, want):
        return match
    wants = [Want.VARIABLE if p.conversion is VARIABLE else Want.VALUE for p in function.fixed]
    results = evaluate_operands(t, node.arguments, *wants)
    given = [
        Rvalue(t.vars.as_dynamic(result).expr)
        if wants[index : index + 1] == [Want.VARIABLE]
        else t.vars.atom(result)
        for index, result in enumerate(results)
    ]
    arguments = _fitted(given, len(function.fixed), function.variadic)
    t.sites.at(node, function.name + "()", *arguments)
    applied = t.code.expr("f, (*given,)", f=function.name, given=given)
    t.code.extend(t.ports.code_for(Port.APPLY, node, applied, form=function.name + "()"))
    if t.unit.inline and len(given) == 1 and function.name in scanning_functions.INLINE:
        return scanning_functions.INLINE[function.name](t, node, given[0], want)
    if found := scanning_functions.analysis(t, node, function.name, given):
        return found
    code = t.unit.link("implementation" if t.unit.inline else "converting", function.name)
    if function.effects & Effect.HOST:
        t.unit.debugger_entries.add(code.id)
    passed = [
        _converted(t, function, index, argument)
        if t.unit.inline and index < len(function.fixed)
        else argument.expr
        for index, argument in enumerate(arguments)
    ]
    if t.unit.inline and (quick := patterns.call(t, function, given, code, passed)):
        return quick
    if function.generates:
        outcome: ast.expr = t.flow.generate(node, t.flow.call_generator(code, passed))
    else:
        outcome = t.flow.call(code, passed, can_fail=not function.results.least).expr
    return DynamicResult(outcome) if function.variable else Rvalue(outcome, function.types)


def _procedure(t: Translator, node: tree.Call, name: str, want: Want) -> Result:
    procedure = t.assumptions.program.procedures[name].procedure
    count = len(procedure.parameters) - procedure.variadic
    arguments = _fitted(
        [*map(t.vars.load, evaluate_operands(t, node.arguments))], count, procedure.variadic
    )
    variables = want > Want.VALUE and t.assumptions.returns_variables(name)
    if variables:
        t.unit.variable_versions.add(name)
    t.sites.at(node, name + "()")
    code = templates.name(code_key(name, variables))
    t.unit.debugger_entries.add(code.id)
    call = t.code.expr("code(*arguments)", code=code, arguments=arguments)
    if t.assumptions.suspends(procedure):
        # A procedure ticks whenever it is resumed, so the loop over its results need not.
        outcome = t.flow.generate(node, call, tick=False)
    else:
        outcome = (
            t.flow.unless_failed(call) if t.assumptions.call_can_fail(name) else t.code.spill(call)
        )
    return DynamicResult(outcome) if variables else Rvalue(outcome)


def _record(t: Translator, node: tree.Call, name: str) -> Result:
    count = len(t.assumptions.program.records[name].fields)
    fields = _fitted([*map(t.vars.load, evaluate_operands(t, node.arguments))], count, False)
    t.sites.at(node, name + "()")
    made = t.code.expr("code(*fields)", code=templates.name(code_key(name)), fields=fields)
    return Rvalue(t.code.spill(made), frozenset({"record"}))


def _selection(t: Translator, node: tree.Call, number: int, want: Want) -> Result:
    """`2(a, b, c)`."""
    chosen: Result | None = None
    for index, argument in enumerate(node.arguments, 1):
        if index == number:
            at_once = want <= Want.VALUE and preserves_variables(t, *node.arguments[index:])
            chosen = t.translate(argument, want if at_once or not want else Want.VARIABLE)
        else:
            t.translate(argument, Want.NOTHING)
    t.sites.at(node)
    return chosen or t.code.leave()


def _invoke(
    t: Translator, node: tree.Expr, callee: Rvalue, arguments: ast.expr, want: Want
) -> Result:
    t.ports.report(Port.APPLY, node, t.code.expr("f, given", f=callee, given=arguments))
    if want <= Want.VALUE and not t.assumptions.features.passes_variables:
        return Rvalue(t.flow.generate(node, t.flow.call_generator("invoke", (callee, arguments))))
    t.unit.any_variable_version = True
    return DynamicResult(
        t.flow.generate(node, t.flow.call_generator("invoke_on_variables", (callee, arguments)))
    )


@translates(tree.Call)
def _call(t: Translator, node: tree.Call, want: Want) -> Result:
    if symbol := t.assumptions.fixed_callee(node.callee, t.scope):
        if symbol.kind == "function":
            return _function(t, node, FUNCTIONS[symbol.name], want)
        if symbol.kind == "record":
            return _record(t, node, symbol.name)
        return _procedure(t, node, symbol.name, want)
    if isinstance(node.callee, tree.NumberLiteral) and 0 <= node.callee.value < 1 << 32:
        return _selection(t, node, int(node.callee.value), want)
    # An integer selects an argument, and an operator may assign to one.
    variables = t.assumptions.features.passes_variables or (
        want > Want.VALUE and t.assumptions.types(node.callee) != {"procedure"}
    )
    wants = [Want.VALUE] + [Want.VARIABLE if variables else Want.VALUE] * len(node.arguments)
    first, *rest = evaluate_operands(t, (node.callee, *node.arguments), *wants)
    callee = t.vars.atom(first)
    arguments = [t.vars.as_dynamic(result) if variables else t.vars.atom(result) for result in rest]
    t.sites.at(node, "()", callee, *arguments)
    return _invoke(t, node, callee, t.code.expr("(*arguments,)", arguments=arguments), want)


@translates(tree.BraceCall)
def _brace_call(t: Translator, node: tree.BraceCall, want: Want) -> Result:
    callee, *arguments = operand_values(t, node.callee, *node.arguments)
    coexpressions = Rvalue(
        t.code.spill(t.code.expr("new_list([*arguments])", arguments=arguments)), LIST
    )
    t.sites.at(node, "()", callee, coexpressions)
    return _invoke(t, node, callee, t.code.expr("(x,)", x=coexpressions), want)


@translates(tree.Apply)
def _apply(t: Translator, node: tree.Apply, want: Want) -> Result:
    callee, structure = operand_values(t, node.callee, node.arguments)
    t.sites.at(node, "apply", callee, structure)
    return _invoke(t, node, callee, t.flow.call("spread", [structure]).expr, want)
