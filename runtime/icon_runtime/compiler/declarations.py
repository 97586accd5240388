"""Translates procedures and record constructors into Python functions.

A procedure that never suspends is a plain function, which returns `FAIL` to fail. Any other is a
Python generator.
"""

from __future__ import annotations

import ast

from icon_runtime.compiler.build.functions import finish, trace
from icon_runtime.compiler.build.operands import statement
from icon_runtime.compiler.build.translator import Translator
from icon_runtime.compiler.emit.results import NamedLvalue
from icon_runtime.compiler.emit.unit import UnitBuilder
from icon_runtime.compiler.expressions.returns import fail_procedure
from icon_runtime.compiler.ir import templates
from icon_runtime.machine.code import Port, Routine, code_key, initial_key, local_key, static_key
from icon_runtime.machine.values.core import field_slot
from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree


def _routine(unit: UnitBuilder, scope: Scope) -> Routine:
    def names(*kinds: str) -> tuple[str, ...]:
        return tuple(name for name, symbol in scope.symbols.items() if symbol.kind in kinds)

    return Routine(
        "procedure",
        scope.procedure.name.name,
        names("parameter"),
        names("local", "undeclared"),
        names("static"),
        scope.procedure if unit.options.ports else None,
    )


def _set_to_null(t: Translator, keys: list[str]) -> list[ast.stmt]:
    given = ({"x": templates.name(key)} for key in keys)
    return [line for x in given for line in templates.statements("x = None", t.code.position, x)]


def translate_procedure(unit: UnitBuilder, scope: Scope, *, variables: bool) -> None:
    """Add a procedure's function to the unit.

    With `variables` this is its second version, which does not dereference its results. The two
    versions share their statics.
    """
    procedure, routine = scope.procedure, _routine(unit, scope)
    t = Translator(unit, scope, routine, procedure.name.span, variables=variables)
    start = t.code.position
    parameters = [local_key(name) for name in routine.parameters]
    initialised = initial_key(routine.name)
    if not variables:
        statics = [static_key(routine.name, name) for name in routine.statics]
        unit.functions += _set_to_null(t, [initialised, *statics] if procedure.initial else statics)
    if procedure.variadic:
        t.code.emit("rest = new_list(list(rest))", rest=templates.name(parameters[-1]))
    t.code.extend([*_set_to_null(t, [local_key(name) for name in routine.locals])])
    trace(t, "trace_call()")
    t.ticks.emit()
    t.ports.report(Port.CALL, procedure)
    if procedure.initial:
        with t.code.nested():
            t.flow.require(t.code.expr("not initialised", initialised=templates.name(initialised)))
            t.vars.store(NamedLvalue(templates.name(initialised), "", "global"), True)
            statement(t, procedure.initial)
    for node in procedure.body:
        statement(t, node)
    t.sites.at_line(procedure.end.reported)
    fail_procedure(t, procedure)
    title, generates = code_key(routine.name, variables), t.assumptions.suspends(procedure)
    unit.functions.append(
        finish(t, title, parameters, start, generates=generates, variadic=procedure.variadic)
    )


def translate_record(unit: UnitBuilder, record: tree.Record) -> None:
    """Add a record's constructor to the unit."""
    name, at = record.name.name, templates.NOWHERE
    fields = tuple(field.name for field in record.fields)
    given = {
        "record": templates.name("record"),
        "kind": unit.link("record", name, fields),
        "made": unit.link("records made", name, fields),
    }
    body = templates.statements("record = kind(); record.serial = made[0] = made[0] + 1", at, given)
    for field in fields:
        slot = ast.Attribute(given["record"], field_slot(field), templates.STORE, **at)
        body.append(ast.Assign([slot], templates.name(local_key(field)), **at))
    body += templates.statements("return record", at, given)
    unit.functions.append(templates.function(code_key(name), [*map(local_key, fields)], body, at))
