"""Co-expressions and captured expressions, whose bodies become Python generators of their own.

A co-expression gets copies of its procedure's locals. A captured expression shares them.
"""

from __future__ import annotations

import ast

from icon_runtime.compiler.build.functions import finish, outgoing, trace, yield_result
from icon_runtime.compiler.build.translator import Translator, translates
from icon_runtime.compiler.emit.results import (
    FROM_VARIABLE,
    DynamicResult,
    NamedLvalue,
    Result,
    Rvalue,
    Want,
)
from icon_runtime.compiler.ir import templates
from icon_runtime.machine.code import Port, local_key
from icon_runtime.machine.values.core import FAIL
from icon_runtime.syntax import tree


def _body_translator(t: Translator, node: tree.Create | tree.Capture) -> Translator:
    """Return a translator for the body. It omits the locals that the body cannot observe."""
    used = {name.name for name in tree.walk(node) if isinstance(name, tree.Name)}
    outer, copies = t.routine, isinstance(node, tree.Create)
    everything = t.assumptions.features.reflective
    routine = outer._replace(
        kind="create" if copies else "capture",
        parameters=tuple(name for name in outer.parameters if copies or name in used),
        locals=tuple(name for name in outer.locals if name in used or (copies and everything)),
        node=node if outer.node else None,
    )
    return Translator(t.unit, t.scope, routine, node.mark, variables=True)


def _yield_to_activator(body: Translator, node: tree.Create, port: Port, result: ast.expr) -> None:
    """Pass a result, or `FAIL` once the body is exhausted, to the activating co-expression."""
    body.sites.at(node, "" if port is Port.PRODUCE else "exhausted")
    body.ports.report(
        port, node, body.ports.value_of(DynamicResult(result)) if port is Port.PRODUCE else None
    )
    trace(body, "trace_coexpression_result(result)", result=result)
    yield_result(body, result)
    body.sites.trace_line()
    body.ticks.emit()


@translates(tree.Create)
def _create(t: Translator, node: tree.Create, want: Want) -> Result:
    body = _body_translator(t, node)
    start = body.code.position
    body.ticks.emit()
    with body.code.nested():
        _yield_to_activator(
            body, node, Port.PRODUCE, outgoing(body, body.translate(node.body, Want.VARIABLE))
        )
    if t.unit.tracing or t.options.ports:
        # Each activation after exhaustion must be reported too.
        body.flow.loop()
        _yield_to_activator(body, node, Port.EXHAUSTED, templates.constant(FAIL))
    title = t.unit.unique("create")
    copies = [local_key(name) for name in body.routine.parameters + body.routine.locals]
    t.unit.functions.append(finish(body, title, copies, start, generates=True))
    t.sites.at(node, "create")
    made = t.code.expr(
        "CoExpression(body, (*copies,))"
        if t.routine.name == "main"
        else "create(body, (*copies,))",
        body=templates.name(title),
        copies=map(templates.name, copies),
    )
    return Rvalue(t.code.spill(made), frozenset({"co-expression"}))


def activation(t: Translator, node: tree.Expr, transmitted: Result, target: Result) -> Result:
    """Write `x @ c`."""
    coexpression = t.vars.atom(target)
    sent = Rvalue(outgoing(t, transmitted))
    if isinstance(transmitted, NamedLvalue) and transmitted.kind == "local":
        sent.origin = FROM_VARIABLE
    t.sites.at(node, "@", sent, coexpression)
    t.ports.report(Port.ACTIVATE, node, coexpression)
    trace(t, "trace_activation(sent, target)", sent=sent, target=coexpression)
    answer = t.flow.call("activate", (sent, coexpression), can_fail=True)
    t.sites.trace_line()
    t.ticks.emit()
    return DynamicResult(answer.expr)


@translates(tree.Capture)
def _capture(t: Translator, node: tree.Capture, want: Want) -> Result:
    body = _body_translator(t, node)
    start = body.code.position
    body.ticks.emit()
    result = body.vars.as_dynamic(body.translate(node.body, Want.VARIABLE))
    body.sites.at(node)
    yield_result(body, result.expr)
    body.ticks.emit()
    t.vars.captured_locals.update(body.routine.parameters, body.routine.locals)
    title = t.unit.unique("capture")
    t.code.append(finish(body, title, [], start, generates=True))
    made = t.code.expr(
        "Expression(body, text)", body=templates.name(title), text=node.body.span.text
    )
    return Rvalue(t.code.spill(made), frozenset({"expression"}))
