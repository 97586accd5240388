"""Code that runs apart from its procedure: co-expressions and captured expressions."""

from __future__ import annotations

import ast

from icon_runtime.compiler import flow, templates
from icon_runtime.compiler.procedures import finish, outgoing, yield_result
from icon_runtime.compiler.results import VARIABLE, Dynamic, Named, Result, Value, Want
from icon_runtime.compiler.translator import Translator, translates
from icon_runtime.machine.code import Port, local_key
from icon_runtime.machine.values.core import FAIL
from icon_runtime.syntax import tree


def _inner(t: Translator, node: tree.Create | tree.Capture) -> Translator:
    """A translator for the body. It has only the locals that the body can tell it has."""
    used = {name.name for name in tree.walk(node) if isinstance(name, tree.Name)}
    outer, copies = t.routine, isinstance(node, tree.Create)
    everything = t.facts.features.reflective
    routine = outer._replace(
        kind="create" if copies else "capture",
        parameters=tuple(name for name in outer.parameters if copies or name in used),
        locals=tuple(name for name in outer.locals if name in used or (copies and everything)),
        node=node if outer.node else None,
    )
    return Translator(t.output, t.scope, routine, node.mark, variables=True)


def _answer(body: Translator, node: tree.Create, port: Port, result: ast.expr) -> None:
    body.at(node, "" if port is Port.PRODUCE else "exhausted")
    body.report(port, node, body.shown(Dynamic(result)) if port is Port.PRODUCE else None)
    if body.output.tracing:
        body.do("trace_answer(result)", result=result)
    yield_result(body, result)
    body.note_line()
    body.tick()


@translates(tree.Create)
def _create(t: Translator, node: tree.Create, want: Want) -> Result:
    body = _inner(t, node)
    start = body.place
    body.tick()
    with body.aside():
        _answer(body, node, Port.PRODUCE, outgoing(body, body.translate(node.body, Want.VARIABLE)))
    if t.output.tracing or t.output.options.ports:
        body.loop(flow.Loop())
        _answer(body, node, Port.EXHAUSTED, templates.constant(FAIL))
    title = t.output.unique("create")
    copies = [local_key(name) for name in body.routine.parameters + body.routine.locals]
    t.output.functions.append(templates.function(title, copies, finish(body, True), start))
    t.at(node, "create")
    made = t.expr(
        "CoExpression(body, (*copies,))"
        if t.routine.name == "main"
        else "create(body, (*copies,))",
        body=templates.name(title),
        copies=map(templates.name, copies),
    )
    return Value(t.keep(made), frozenset({"co-expression"}))


def activation(t: Translator, node: tree.Expr, transmitted: Result, target: Result) -> Result:
    coexpression = t.atom(target)
    sent = Value(outgoing(t, transmitted))
    if isinstance(transmitted, Named) and transmitted.kind == "local":
        sent.origin = VARIABLE
    t.at(node, "@", sent, coexpression)
    t.report(Port.ACTIVATE, node, coexpression)
    if t.output.tracing:
        t.do("trace_activation(sent, target)", sent=sent, target=coexpression)
    answer = t.perform("activate", (sent, coexpression), can_fail=True)
    t.note_line()
    t.tick()
    return Dynamic(answer.expr)


@translates(tree.Capture)
def _capture(t: Translator, node: tree.Capture, want: Want) -> Result:
    body = _inner(t, node)
    start = body.place
    body.tick()
    result = body.dynamic(body.translate(node.body, Want.VARIABLE))
    body.at(node)
    yield_result(body, result.expr)
    body.tick()
    t.enclosed.update(body.routine.parameters, body.routine.locals)
    title = t.output.unique("capture")
    t.cursor.append(templates.function(title, [], finish(body, True), start))
    made = t.expr("Expression(body, text)", body=templates.name(title), text=node.body.span.text)
    return Value(t.keep(made), frozenset({"expression"}))
