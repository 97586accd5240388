"""Procedures, and the ways out of them.

One that never suspends is a plain function, which returns `FAIL` to fail. Another is a generator.
"""

from __future__ import annotations

import ast

from icon_runtime.compiler import flow, templates
from icon_runtime.compiler.lanes import with_lanes
from icon_runtime.compiler.loops import for_each_result
from icon_runtime.compiler.lowering import lower
from icon_runtime.compiler.output import Output
from icon_runtime.compiler.results import Dynamic, Named, Result, Value, Want
from icon_runtime.compiler.scanning import EXCHANGE
from icon_runtime.compiler.simplify import flatten
from icon_runtime.compiler.translator import Translator, translates
from icon_runtime.machine.code import Port, Routine, Site, code_key, local_key, static_key
from icon_runtime.machine.values.core import FAIL, field_slot
from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree


def finish(t: Translator, generates: bool) -> list[ast.stmt]:
    borrows = t.routine.kind == "capture"
    code = flatten(t.code, t.new_name, t.output.last_uses if t.merging else ())
    body, has_parts = lower(
        with_lanes(code, t.output) if t.output.options.fast_paths else code,
        t.new_name,
        stored_globals=t.stored_globals,
        generates=generates,
        borrows_locals=borrows,
    )
    if not (has_parts or borrows):
        for name, block, quicker in t.plain_forms:
            if name not in t.enclosed:
                block.body = quicker
    return body


def outgoing(t: Translator, result: Result) -> ast.expr:
    """A result as it leaves a call: a local gives its value, and other variables stay variables."""
    if isinstance(result, Dynamic):
        return t.keep(t.expr("leaving(x)", x=result))
    if isinstance(result, Value) or (isinstance(result, Named) and result.kind == "local"):
        return t.atom(result).expr
    return t.dynamic(result).expr


def yield_result(t: Translator, result: ast.expr) -> None:
    (statement,) = templates.statements("yield result", t.place, {"result": result})
    t.cursor.append(flow.Yield(statement))


def _result_want(t: Translator) -> Want:
    """Inside a scan, a result such as `&pos` is dereferenced after the caller's is back."""
    return Want.VARIABLE if t.variables or t.scans or t.output.tracing else Want.VALUE


def _handed_back(t: Translator, result: Result, verb: str) -> ast.expr:
    if t.output.tracing:
        t.do("trace_leaving(verb, result)", verb=verb, result=outgoing(t, result))
    return outgoing(t, result) if t.variables else t.take(t.load(result))


def _fail(t: Translator, node: tree.Expr | tree.Procedure) -> Result:
    t.report(Port.FAILED, node)
    t.leave_scans(node, 0)
    if t.output.tracing:
        t.do("trace_leaving('failed', FAIL)")
    generates = t.facts.suspends(t.scope.procedure)
    return t.leave(flow.Return(None if generates else templates.constant(FAIL)))


@translates(tree.Fail)
def _fail_expression(t: Translator, node: tree.Fail, want: Want) -> Result:
    t.at(node)
    return _fail(t, node)


@translates(tree.Return)
def _return(t: Translator, node: tree.Return, want: Want) -> Result:
    with t.aside():
        result = t.bounded(node.value, _result_want(t))
        t.at(node, "return")
        t.report(Port.RETURN, node, t.shown(result))
        t.leave_scans(node, 0)
        value = _handed_back(t, result, "returned")
        if t.facts.suspends(t.scope.procedure):
            yield_result(t, value)
            t.leave(flow.Return(None))
        else:
            t.leave(flow.Return(value))
    t.at(node)
    return _fail(t, node)


@translates(tree.Suspend)
def _suspend(t: Translator, node: tree.Suspend, want: Want) -> Result:
    def exchange_scans() -> None:
        if t.scans:
            subject, pos = map(templates.name, t.scans[0])
            t.do(EXCHANGE, subject=subject, pos=pos)

    def generate() -> None:
        result = t.translate(node.value, _result_want(t))
        t.at(node, "suspend")
        t.report(Port.SUSPEND, node, t.shown(result))
        exchange_scans()
        yield_result(t, _handed_back(t, result, "suspended"))
        exchange_scans()
        if t.output.tracing:
            t.do("trace_resumption()")
        t.tick()
        t.report(Port.RESUMED, node)

    return for_each_result(t, node, want, generate)


def _routine(output: Output, scope: Scope) -> Routine:
    def names(*kinds: str) -> tuple[str, ...]:
        return tuple(name for name, symbol in scope.symbols.items() if symbol.kind in kinds)

    return Routine(
        "procedure",
        scope.procedure.name.name,
        names("parameter"),
        names("local", "undeclared"),
        names("static"),
        scope.procedure if output.options.ports else None,
    )


def _clear(t: Translator, keys: list[str], into: list[ast.stmt] | flow.Code) -> None:
    for key in keys:
        into += templates.statements("x = None", t.place, {"x": templates.name(key)})


def translate_procedure(output: Output, scope: Scope, *, variables: bool) -> None:
    """Add its function. The version whose results stay `variables` shares the other's statics."""
    procedure, routine = scope.procedure, _routine(output, scope)
    t = Translator(output, scope, routine, procedure.name.span, variables=variables)
    start = t.place
    parameters = [local_key(name) for name in routine.parameters]
    begun = static_key(routine.name, "(initial)")
    if not variables:
        statics = [static_key(routine.name, name) for name in routine.statics]
        _clear(t, [begun, *statics] if procedure.initial else statics, output.functions)
    if procedure.variadic:
        t.do("rest = new_list(list(rest))", rest=templates.name(parameters[-1]))
    _clear(t, [local_key(name) for name in routine.locals], t.cursor)
    if output.tracing:
        t.do("trace_call()")
    t.tick()
    t.report(Port.CALL, procedure)
    if procedure.initial:
        with t.aside():
            t.require(t.expr("not begun", begun=templates.name(begun)))
            t.store(Named(templates.name(begun), "", "global"), True)
            t.statement(procedure.initial)
    for statement in procedure.body:
        t.statement(statement)
    t.place = templates.place(output.add_site(Site(*procedure.end.reported, routine)))
    _fail(t, procedure)
    body = finish(t, t.facts.suspends(procedure))
    title = code_key(routine.name, variables)
    output.functions.append(
        templates.function(title, parameters, body, start, variadic=procedure.variadic)
    )


def translate_record(output: Output, record: tree.Record) -> None:
    name, at = record.name.name, templates.NOWHERE
    fields = tuple(field.name for field in record.fields)
    given = {
        "record": templates.name("record"),
        "kind": output.link("record", name, fields),
        "made": output.link("records made", name, fields),
    }
    body = templates.statements("record = kind(); record.serial = made[0] = made[0] + 1", at, given)
    for field in fields:
        slot = ast.Attribute(given["record"], field_slot(field), templates.STORE, **at)
        body.append(ast.Assign([slot], templates.name(local_key(field)), **at))
    body += templates.statements("return record", at, given)
    output.functions.append(templates.function(code_key(name), [*map(local_key, fields)], body, at))
