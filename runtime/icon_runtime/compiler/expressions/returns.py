"""`return`, `suspend` and `fail`."""

from __future__ import annotations

import ast

from icon_runtime.compiler.build.functions import outgoing, yield_result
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


def _result_want(t: Translator) -> Want:
    """Inside a scan the result stays a variable: `&pos` is read after the caller's is restored."""
    return Want.VARIABLE if t.returns_variables or t.code.scans or t.unit.tracing else Want.VALUE


def _returned_value(t: Translator, result: Result, verb: str) -> ast.expr:
    """Trace a result if need be, and return the expression to return or yield for it."""
    if t.unit.tracing:
        t.code.emit("trace_leaving(verb, result)", verb=verb, result=outgoing(t, result))
    return outgoing(t, result) if t.returns_variables else t.vars.consume(t.vars.load(result))


def fail_procedure(t: Translator, node: tree.Expr | tree.Procedure) -> Result:
    """Write `fail`, or the failure at the end of a procedure."""
    t.ports.report(Port.FAILED, node)
    t.flow.leave_scans(node, 0)
    if t.unit.tracing:
        t.code.emit("trace_leaving('failed', FAIL)")
    generates = t.assumptions.suspends(t.scope.procedure)
    return t.code.leave(ReturnOp(None if generates else templates.constant(FAIL)))


@translates(tree.Fail)
def _fail_expression(t: Translator, node: tree.Fail, want: Want) -> Result:
    t.sites.at(node)
    return fail_procedure(t, node)


@translates(tree.Return)
def _return(t: Translator, node: tree.Return, want: Want) -> Result:
    with t.code.nested():
        result = bounded(t, node.value, _result_want(t))
        t.sites.at(node, "return")
        t.ports.report(Port.RETURN, node, t.ports.value_of(result))
        t.flow.leave_scans(node, 0)
        value = _returned_value(t, result, "returned")
        if t.assumptions.suspends(t.scope.procedure):
            yield_result(t, value)
            t.code.leave(ReturnOp(None))
        else:
            t.code.leave(ReturnOp(value))
    t.sites.at(node)
    return fail_procedure(t, node)


@translates(tree.Suspend)
def _suspend(t: Translator, node: tree.Suspend, want: Want) -> Result:
    def exchange_scans() -> None:
        if t.code.scans:
            subject, pos = map(templates.name, t.code.scans[0])
            t.code.emit(EXCHANGE, subject=subject, pos=pos)

    def generate() -> None:
        result = t.translate(node.value, _result_want(t))
        t.sites.at(node, "suspend")
        t.ports.report(Port.SUSPEND, node, t.ports.value_of(result))
        exchange_scans()
        yield_result(t, _returned_value(t, result, "suspended"))
        exchange_scans()
        if t.unit.tracing:
            t.code.emit("trace_resumption()")
        t.ticks.emit()
        t.ports.report(Port.RESUMED, node)

    return for_each_result(t, node, want, generate)
