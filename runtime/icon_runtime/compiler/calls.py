"""Invocation. A callee that cannot change is called directly."""

from __future__ import annotations

import ast
from collections.abc import Sequence

from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.builtins.declaration import INTEGER as WORD_CONVERSION
from icon_runtime.builtins.declaration import VARIABLE, BuiltinFunction, Effect, Parameter
from icon_runtime.compiler import scanning, shortcuts, templates
from icon_runtime.compiler.results import CSET, LIST, Dynamic, Result, Value, Want, literal
from icon_runtime.compiler.translator import Translator, translates
from icon_runtime.machine.code import Port, code_key
from icon_runtime.machine.values.core import Cset, List, Table
from icon_runtime.machine.values.errors import IconError
from icon_runtime.syntax import tree

_TYPE_OF_CLASS = {int: "integer", float: "real", str: "string"}
_TYPE_OF_CLASS |= {Cset: "cset", List: "list", Table: "table"}


def _fitted(arguments: Sequence[Value], count: int, variadic: bool) -> list[Value]:
    filled = [*arguments, *[literal(None)] * (count - len(arguments))]
    return filled if variadic else filled[:count]


def _converted(t: Translator, function: BuiltinFunction, index: int, argument: Value) -> ast.expr:
    parameter: Parameter = function.parameters[index]
    conversion = parameter.conversion
    if isinstance(argument.expr, ast.Constant):
        try:
            converted = parameter.convert(argument.expr.value)
        except IconError:
            pass
        else:
            if isinstance(converted, Cset):
                return t.output.link("cset", converted.text)
            if converted is None or isinstance(converted, (int, float, str)):
                return templates.constant(converted)
    if not conversion.convert and (
        parameter.default in (None, ...) or "null" not in argument.types
    ):
        return argument.expr
    slow = t.expr("f(x)", f=t.output.link("parameter", function.name, index), x=argument)
    tests = None
    if conversion is WORD_CONVERSION:
        tests = t.small(argument)
    elif conversion.unchanged is str and argument.types == CSET:
        return t.expr("x.text", x=argument)
    elif conversion.unchanged in _TYPE_OF_CLASS:
        tests = t.checks((argument, _TYPE_OF_CLASS[conversion.unchanged]))
    return t.choose(tests, argument.expr, slow)


def _function(t: Translator, node: tree.Call, function: BuiltinFunction, want: Want) -> Result:
    if match := scanning.matching(t, node, function.name, want):
        return match
    wants = [Want.VARIABLE if p.conversion is VARIABLE else Want.VALUE for p in function.fixed]
    results = t.operands(node.arguments, *wants)
    given = [
        Value(t.dynamic(result).expr)
        if wants[index : index + 1] == [Want.VARIABLE]
        else t.atom(result)
        for index, result in enumerate(results)
    ]
    arguments = _fitted(given, len(function.fixed), function.variadic)
    t.at(node, function.name + "()", *arguments)
    applied = t.expr("f, (*given,)", f=function.name, given=given)
    t.cursor += t.port(Port.APPLY, node, applied, form=function.name + "()")
    if t.inline and len(given) == 1 and function.name in scanning.INLINE:
        return scanning.INLINE[function.name](t, node, given[0], want)
    if found := scanning.analysis(t, node, function.name, given):
        return found
    code = t.output.link("implementation" if t.inline else "converting", function.name)
    if function.effects & Effect.HOST:
        t.output.waking.add(code.id)
    passed = [
        _converted(t, function, index, argument)
        if t.inline and index < len(function.fixed)
        else argument.expr
        for index, argument in enumerate(arguments)
    ]
    if t.inline and (quick := shortcuts.call(t, function, given, code, passed)):
        return quick
    if function.generates:
        outcome: ast.expr = t.generate(node, t.results_of(code, passed))
    else:
        outcome = t.perform(code, passed, can_fail=not function.results.least).expr
    return Dynamic(outcome) if function.variable else Value(outcome, function.types)


def _procedure(t: Translator, node: tree.Call, name: str, want: Want) -> Result:
    procedure = t.facts.program.procedures[name].procedure
    count = len(procedure.parameters) - procedure.variadic
    arguments = _fitted([*map(t.load, t.operands(node.arguments))], count, procedure.variadic)
    variables = want > Want.VALUE and t.facts.returns_variables(name)
    if variables:
        t.output.variable_versions[name] = None
    t.at(node, name + "()")
    code = templates.name(code_key(name, variables))
    t.output.waking.add(code.id)
    call = t.expr("code(*arguments)", code=code, arguments=arguments)
    if t.facts.suspends(procedure):
        outcome = t.generate(node, call)
    else:
        outcome = t.unless_failed(call) if t.facts.call_can_fail(name) else t.keep(call)
    return Dynamic(outcome) if variables else Value(outcome)


def _record(t: Translator, node: tree.Call, name: str) -> Result:
    count = len(t.facts.program.records[name].fields)
    fields = _fitted([*map(t.load, t.operands(node.arguments))], count, False)
    t.at(node, name + "()")
    made = t.expr("code(*fields)", code=templates.name(code_key(name)), fields=fields)
    return Value(t.keep(made), frozenset({"record"}))


def _selection(t: Translator, node: tree.Call, number: int, want: Want) -> Result:
    """`2(a, b, c)`."""
    chosen: Result | None = None
    for index, argument in enumerate(node.arguments, 1):
        if index == number:
            at_once = want <= Want.VALUE and t.is_calm(*node.arguments[index:])
            chosen = t.translate(argument, want if at_once or not want else Want.VARIABLE)
        else:
            t.translate(argument, Want.NOTHING)
    t.at(node)
    return chosen or t.leave()


def _invoke(
    t: Translator, node: tree.Expr, callee: Value, arguments: ast.expr, want: Want
) -> Result:
    t.report(Port.APPLY, node, t.expr("f, given", f=callee, given=arguments))
    if want <= Want.VALUE and not t.facts.features.passes_variables:
        return Value(t.generate(node, t.results_of("invoke", (callee, arguments))))
    t.output.any_variable_version = True
    return Dynamic(t.generate(node, t.results_of("invoke_on_variables", (callee, arguments))))


@translates(tree.Call)
def _call(t: Translator, node: tree.Call, want: Want) -> Result:
    if symbol := t.facts.fixed_callee(node.callee, t.scope):
        if symbol.kind == "function":
            return _function(t, node, FUNCTIONS[symbol.name], want)
        if symbol.kind == "record":
            return _record(t, node, symbol.name)
        return _procedure(t, node, symbol.name, want)
    if isinstance(node.callee, tree.NumberLiteral) and 0 <= node.callee.value < 1 << 32:
        return _selection(t, node, int(node.callee.value), want)
    # An integer selects an argument, and an operator may assign to one.
    variables = t.facts.features.passes_variables or (
        want > Want.VALUE and t.facts.types(node.callee) != {"procedure"}
    )
    wants = [Want.VALUE] + [Want.VARIABLE if variables else Want.VALUE] * len(node.arguments)
    first, *rest = t.operands((node.callee, *node.arguments), *wants)
    callee = t.atom(first)
    arguments = [t.dynamic(result) if variables else t.atom(result) for result in rest]
    t.at(node, "()", callee, *arguments)
    return _invoke(t, node, callee, t.expr("(*arguments,)", arguments=arguments), want)


@translates(tree.BraceCall)
def _brace_call(t: Translator, node: tree.BraceCall, want: Want) -> Result:
    callee, *arguments = t.values(node.callee, *node.arguments)
    coexpressions = Value(t.keep(t.expr("new_list([*arguments])", arguments=arguments)), LIST)
    t.at(node, "()", callee, coexpressions)
    return _invoke(t, node, callee, t.expr("(x,)", x=coexpressions), want)


@translates(tree.Apply)
def _apply(t: Translator, node: tree.Apply, want: Want) -> Result:
    callee, structure = t.values(node.callee, node.arguments)
    t.at(node, "apply", callee, structure)
    return _invoke(t, node, callee, t.perform("spread", [structure]).expr, want)
