"""Compiles a program, or some of its globals, into a unit that `loading` can run."""

from __future__ import annotations

import ast
from collections.abc import Sequence

from icon_runtime.analysis import Analysis
from icon_runtime.analysis.effects.features import Features, features
from icon_runtime.compiler.assumptions import Assumptions
from icon_runtime.compiler.declarations import translate_procedure, translate_record
from icon_runtime.compiler.emit.unit import UnitBuilder
from icon_runtime.compiler.expressions import (
    access,
    assignment,
    calls,
    coexpressions,
    control,
    dispatch,
    loops,
    primaries,
    returns,
    scanning,
)
from icon_runtime.compiler.options import CompileOptions
from icon_runtime.machine.code import CallableGlobal, CompiledUnit, initial_key, static_key
from icon_runtime.program.model import Program, Scope

_FAMILIES = (
    access,
    assignment,
    calls,
    coexpressions,
    control,
    dispatch,
    loops,
    primaries,
    returns,
    scanning,
)
"""Importing these modules registers the handler of every kind of expression."""


def compile_unit(
    program: Program,
    names: Sequence[str],
    options: CompileOptions,
    *,
    analysis: Analysis | None = None,
    first_site: int = 1,
    also: Features = Features(),  # noqa: B008 - a tuple
) -> CompiledUnit:
    """Compile the globals with these names. Run it under `stack.deep`.

    With an analysis, they are the whole program. Without one, they may be added to a running
    program, whose sites end before `first_site` and whose features are `also`.
    """
    unit = build_unit(program, names, options, analysis=analysis, first_site=first_site, also=also)
    return finish(unit, names)


def build_unit(
    program: Program,
    names: Sequence[str],
    options: CompileOptions,
    *,
    analysis: Analysis | None,
    first_site: int = 1,
    also: Features = Features(),  # noqa: B008 - a tuple
    keep_ir: bool = False,
) -> UnitBuilder:
    """Do all of `compile_unit` except the step from Python `ast` to bytecode."""
    assumptions = assume(program, names, options, analysis, also)
    unit = UnitBuilder(assumptions, options, first_site, keep_ir=keep_ir)
    declare(unit, names)
    scopes = _scopes(program, names)
    for scope in scopes:
        if analysis:
            analysis.prepare(scope)
        translate_procedure(unit, scope, variables=False)
    _add_variable_versions(unit, scopes, whole_program=analysis is not None)
    return unit


def _scopes(program: Program, names: Sequence[str]) -> list[Scope]:
    return [program.procedures[name] for name in names if name in program.procedures]


def assume(
    program: Program,
    names: Sequence[str],
    options: CompileOptions,
    analysis: Analysis | None,
    also: Features = Features(),  # noqa: B008 - a tuple
) -> Assumptions:
    """What the code of these globals may rely on."""
    scopes = _scopes(program, names)
    used = Features(*map(max, features(scopes, analysis), also))
    # The debugger can give a variable a value of any type.
    assumptions = Assumptions(program, analysis, used, trust_types=not options.ports)
    if analysis:
        records = [program.records[name] for name in names if name in program.records]
        assumptions.fields = {field.name for record in records for field in record.fields}
    return assumptions


def declare(unit: UnitBuilder, names: Sequence[str]) -> None:
    """Add the record constructors, and an entry for each global that can be called."""
    program = unit.assumptions.program
    for name in names:
        if record := program.records.get(name):
            translate_record(unit, record)
            unit.entries.append(CallableGlobal(name, "record constructor", len(record.fields)))
        elif name in program.globals and program.globals[name].kind == "function":
            unit.entries.append(CallableGlobal(name, "function"))
    for scope in _scopes(program, names):
        procedure, name = scope.procedure, scope.procedure.name.name
        arity = len(procedure.parameters) * (-1 if procedure.variadic else 1)
        generates = unit.assumptions.suspends(procedure)
        statics = [static_key(name, each.name) for each in procedure.statics]
        statics += [initial_key(name)] if procedure.initial else []
        unit.entries.append(CallableGlobal(name, "procedure", arity, generates, tuple(statics)))


def finish(unit: UnitBuilder, names: Sequence[str]) -> CompiledUnit:
    """Compile a unit's Python `ast` to bytecode. `names` are the globals that it adds."""
    code = compile(ast.Module(unit.functions, []), "<icon>", "exec", dont_inherit=True)
    return CompiledUnit(code, unit.sites, unit.links, unit.entries, list(names), unit.first_site)


def _add_variable_versions(unit: UnitBuilder, scopes: list[Scope], *, whole_program: bool) -> None:
    """Translate a second time each procedure whose results some call needs as variables.

    One such version can call for others, so this repeats until none is missing.
    """

    def is_needed(name: str) -> bool:
        unknown_callers = unit.any_variable_version or not whole_program
        return name in unit.variable_versions or (
            unknown_callers and unit.assumptions.returns_variables(name)
        )

    waiting = {scope.procedure.name.name: scope for scope in scopes}
    while needed := list(filter(is_needed, waiting)):
        for name in needed:
            translate_procedure(unit, waiting.pop(name), variables=True)
