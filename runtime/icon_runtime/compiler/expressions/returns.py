"""`return`, `suspend` and `fail`."""

from __future__ import annotations

import ast
from functools import partial

from icon_runtime.compiler.build.functions import outgoing, trace, yield_result
from icon_runtime.compiler.build.operands import bounded
from icon_runtime.compiler.build.translator import Translator, translates
from icon_runtime.compiler.emit.results import Result, Want
from icon_runtime.compiler.expressions.loops import for_each_result
from icon_runtime.compiler.expressions.scanning import EXCHANGE
from icon_runtime.compiler.ir import templates
from icon_runtime.compiler.ir.ops import ReturnOp
from icon_runtime.machine.code import Port
from icon_runtime.machine.values.core import FAIL
from icon_runtime.syntax import tree

_LITERALS = (tree.NumberLiteral, tree.StringLiteral)
_VERBS = {"return": "returned", "suspend": "suspended"}


def _sources(node: tree.Expr) -> list[tree.Expr]:
    """Return the parts of a node whose results become its own, with no operation in between."""
    match node:
        case tree.Parentheses() | tree.Compound():
            parts = [node.items[-1]]
        case tree.Conjunction():
            parts = [node.right]
        case tree.If():
            parts = [node.then, *filter(None, [node.otherwise])]
        case tree.Case():
            parts = [clause.body for clause in node.clauses]
        case tree.Alternation():
            parts = [node.left, node.right]
            while isinstance(last := parts[-1], tree.Alternation):
                parts[-1:] = last.left, last.right
        case _:
            return [node]
    # Literals may be compiled together, as one table.
    if all(isinstance(part, _LITERALS) for part in parts):
        return [node]
    return [source for part in parts for source in _sources(part)]


def _traces_at_sources(t: Translator) -> bool:
    """Whether each of `_sources` traces its own results.

    A trace shows a variable as one. Merging the sources first would need an object for it, even
    while tracing is off.
    """
    return t.unit.tracing and t.unit.fuse and not (t.returns_variables or t.code.scans)


def _trace_result(t: Translator, form: str, result: Result) -> None:
    with t.code.if_tracing():
        t.code.emit("trace_leaving(verb, result)", verb=_VERBS[form], result=outgoing(t, result))


def _traced_source(t: Translator, leaving: tree.Expr, form: str, source: tree.Expr) -> Result:
    callee = isinstance(source, tree.Call) and t.assumptions.fixed_callee(source.callee, t.scope)
    passed_on = bool(callee and callee.kind == "procedure")
    result = t.translate(source, Want.VALUE if passed_on else Want.VARIABLE)
    with t.sites.ahead_at(leaving, form):
        if passed_on:
            # If tracing is on, the callee has just traced the same result.
            trace(t, "trace_leaving(verb, M.traced_result)", verb=_VERBS[form])
        else:
            _trace_result(t, form, result)
        return t.vars.load(result)


def _prepare_result(t: Translator, node: tree.Return | tree.Suspend, form: str) -> Want:
    """Arrange for the result to be traced, and return what is wanted of it.

    Inside a scan it stays a variable: `&pos` is read after the caller's is restored.
    """
    if _traces_at_sources(t):
        t.overrides |= dict.fromkeys(_sources(node.value), partial(_traced_source, t, node, form))
        return Want.VALUE
    return Want.VARIABLE if t.returns_variables or t.code.scans or t.unit.tracing else Want.VALUE


def _returned_value(t: Translator, result: Result, form: str) -> ast.expr:
    """Trace a result if need be, and return the expression to return or yield for it."""
    if t.unit.tracing and not _traces_at_sources(t):
        _trace_result(t, form, result)
    return outgoing(t, result) if t.returns_variables else t.vars.consume(t.vars.load(result))


def fail_procedure(t: Translator, node: tree.Expr | tree.Procedure) -> Result:
    """Write `fail`, or the failure at the end of a procedure."""
    t.ports.report(Port.FAILED, node)
    t.flow.leave_scans(node, 0)
    trace(t, "trace_leaving('failed', FAIL)")
    generates = t.assumptions.suspends(t.scope.procedure)
    return t.code.leave(ReturnOp(None if generates else templates.constant(FAIL)))


@translates(tree.Fail)
def _fail_expression(t: Translator, node: tree.Fail, want: Want) -> Result:
    t.sites.at(node)
    return fail_procedure(t, node)


@translates(tree.Return)
def _return(t: Translator, node: tree.Return, want: Want) -> Result:
    with t.code.nested():
        result = bounded(t, node.value, _prepare_result(t, node, "return"))
        t.sites.at(node, "return")
        t.ports.report(Port.RETURN, node, t.ports.value_of(result))
        t.flow.leave_scans(node, 0)
        value = _returned_value(t, result, "return")
        if t.assumptions.suspends(t.scope.procedure):
            yield_result(t, value)
            t.code.leave(ReturnOp(None))
        else:
            t.code.leave(ReturnOp(value))
    t.sites.at(node)
    return fail_procedure(t, node)


def _ends_only_by_failing(node: tree.Suspend) -> bool:
    """Whether a resumption leads only to the operand's next result, or to its failure."""
    exits = (tree.Return, tree.Fail, tree.Suspend, tree.Break, tree.Next)
    return not (node.body or any(isinstance(each, exits) for each in tree.walk(node.value)))


@translates(tree.Suspend)
def _suspend(t: Translator, node: tree.Suspend, want: Want) -> Result:
    def exchange_scans() -> None:
        if t.code.scans:
            subject, pos = map(templates.name, t.code.scans[0])
            t.code.emit(EXCHANGE, subject=subject, pos=pos)

    def generate() -> None:
        result = t.translate(node.value, _prepare_result(t, node, "suspend"))
        t.sites.at(node, "suspend")
        t.ports.report(Port.SUSPEND, node, t.ports.value_of(result))
        exchange_scans()
        yield_result(t, _returned_value(t, result, "suspend"))
        exchange_scans()
        trace(t, "trace_resumption()")
        if not ticks_at_end:
            t.ticks.emit()
        t.ports.report(Port.RESUMED, node)

    if ticks_at_end := t.options.ticks and _ends_only_by_failing(node):
        # The operand ticks between its own results, so only the last needs a tick after it.
        with t.code.nested():
            for_each_result(t, node, Want.NOTHING, generate)
        t.ticks.emit()
        return t.code.leave()
    return for_each_result(t, node, want, generate)
