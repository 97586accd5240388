"""Compiles a program, or some of its globals, into a unit that `loading` can run."""

from __future__ import annotations

import ast
from collections.abc import Sequence

from icon_runtime.analysis import Analysis
from icon_runtime.analysis.effects.features import Features, features
from icon_runtime.compiler import assignment, calls, control, dispatch, primaries
from icon_runtime.compiler.assumptions import Assumptions
from icon_runtime.compiler.options import CompileOptions
from icon_runtime.compiler.output import Output
from icon_runtime.compiler.procedures import translate_procedure, translate_record
from icon_runtime.machine.code import CallableGlobal, CompiledUnit
from icon_runtime.program.model import Program

_FAMILIES = (assignment, calls, control, dispatch, primaries)
"""Importing these registers the handler of every kind of expression."""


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

    With an analysis they are the whole program. Without, they may join a program that is
    running, whose sites end before `first_site` and whose features are `also`.
    """
    scopes = [program.procedures[name] for name in names if name in program.procedures]
    used = Features(*map(max, features(scopes, analysis), also))
    # The debugger can give a variable a value of any type.
    facts = Assumptions(program, analysis, used, trust_types=not options.ports)
    if analysis:
        records = [program.records[name] for name in names if name in program.records]
        facts.fields = {field.name for record in records for field in record.fields}
    output = Output(facts, options, first_site)
    entries = []
    for name in names:
        if record := program.records.get(name):
            translate_record(output, record)
            entries.append(CallableGlobal(name, "record constructor", len(record.fields)))
        elif name in program.globals and program.globals[name].kind == "function":
            entries.append(CallableGlobal(name, "function"))
    for scope in scopes:
        procedure = scope.procedure
        translate_procedure(output, scope, variables=False)
        arity = len(procedure.parameters) * (-1 if procedure.variadic else 1)
        entries.append(
            CallableGlobal(procedure.name.name, "procedure", arity, facts.suspends(procedure))
        )
    waiting = {scope.procedure.name.name: scope for scope in scopes}
    while needed := [
        name
        for name in waiting
        if name in output.variable_versions
        or ((output.any_variable_version or not analysis) and facts.returns_variables(name))
    ]:
        for name in needed:
            translate_procedure(output, waiting.pop(name), variables=True)
    code = compile(ast.Module(output.functions, []), "<icon>", "exec", dont_inherit=True)
    return CompiledUnit(code, output.sites, output.links, entries, list(names))
