"""Invocation. A callee that cannot change is called directly."""

from __future__ import annotations

import ast

from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.compiler.build.operands import (
    evaluate_operands,
    fit_arguments,
    operand_values,
    preserves_variables,
)
from icon_runtime.compiler.build.translator import Translator, translates
from icon_runtime.compiler.emit.results import LIST, DynamicResult, Result, Rvalue, Want
from icon_runtime.compiler.expressions.builtin_calls import call_builtin
from icon_runtime.compiler.ir import templates
from icon_runtime.machine.code import Port, code_key
from icon_runtime.syntax import tree


def _procedure(t: Translator, node: tree.Call, name: str, want: Want) -> Result:
    """Write a direct call of a procedure."""
    procedure = t.assumptions.program.procedures[name].procedure
    count = len(procedure.parameters) - procedure.variadic
    arguments = fit_arguments(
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
        # A procedure ticks between its results, so the loop over its results need not.
        outcome = t.flow.generate(node, call, tick=False)
    else:
        outcome = (
            t.flow.unless_failed(call) if t.assumptions.call_can_fail(name) else t.code.spill(call)
        )
    return DynamicResult(outcome) if variables else Rvalue(outcome)


def _record(t: Translator, node: tree.Call, name: str) -> Result:
    """Write a direct call of a record constructor."""
    count = len(t.assumptions.program.records[name].fields)
    fields = fit_arguments([*map(t.vars.load, evaluate_operands(t, node.arguments))], count, False)
    t.sites.at(node, name + "()")
    made = t.code.expr("code(*fields)", code=templates.name(code_key(name)), fields=fields)
    return Rvalue(t.code.spill(made), frozenset({"record"}))


def _selection(t: Translator, node: tree.Call, number: int, want: Want) -> Result:
    """Write `2(a, b, c)`, which evaluates every argument and produces one of them."""
    chosen: Result | None = None
    for index, argument in enumerate(node.arguments, 1):
        if index == number:
            at_once = want <= Want.VALUE and preserves_variables(t, *node.arguments[index:])
            chosen = t.translate(argument, want if at_once or not want else Want.VARIABLE)
        else:
            t.translate(argument, Want.NOTHING)
    t.sites.at(node)
    return chosen or t.code.leave()


def _through_caller(t: Translator, callee: Rvalue, arguments: ast.expr) -> ast.expr:
    """Return the results of an indirect call, from the callee's caller if it has one yet."""
    given = {"f": callee, "given": arguments}
    results = t.code.expr("invoke_first(f, given)", **given)
    if "integer" in callee.types and isinstance(arguments, ast.Tuple) and arguments.elts:
        is_first = t.code.expr("f.__class__ is int and f == 1", f=callee)
        results = t.types.choose([is_first], t.code.expr("(x,)", x=arguments.elts[0]), results)
    if "procedure" not in callee.types:
        return results
    if isinstance(arguments, ast.Tuple):
        count, passed = t.code.expr("n", n=len(arguments.elts)), arguments.elts
    else:
        count = t.code.expr("len(given)", **given)
        passed = [ast.Starred(arguments, templates.LOAD, **t.code.position)]
    tests = (
        [t.code.expr("f.__class__ is ProcedureValue", f=callee)] if len(callee.types) > 1 else []
    )
    tests.append(t.code.expr("n in f.callers", f=callee, n=count))
    direct = t.code.expr("f.callers[n](*passed)", f=callee, n=count, passed=passed)
    return t.types.choose(tests, direct, results)


def _invoke(
    t: Translator, node: tree.Expr, callee: Rvalue, arguments: ast.expr, want: Want
) -> Result:
    """Write an indirect call. `arguments` is an expression for a tuple."""
    t.ports.report(Port.APPLY, node, t.code.expr("f, given", f=callee, given=arguments))
    t.writes.indirect_call(node, callee, arguments)
    if want <= Want.VALUE and not t.assumptions.features.passes_variables:
        if t.unit.fuse:
            return Rvalue(t.flow.generate(node, _through_caller(t, callee, arguments)))
        return Rvalue(t.flow.generate(node, t.flow.call_generator("invoke", (callee, arguments))))
    t.unit.any_variable_version = True
    return DynamicResult(
        t.flow.generate(node, t.flow.call_generator("invoke_on_variables", (callee, arguments)))
    )


@translates(tree.Call)
def _call(t: Translator, node: tree.Call, want: Want) -> Result:
    if symbol := t.assumptions.fixed_callee(node.callee, t.scope):
        if symbol.kind == "function":
            return call_builtin(t, node, FUNCTIONS[symbol.name], want)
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
