"""Passes results out of a routine, and turns its finished IR into a Python function."""

from __future__ import annotations

import ast

from icon_runtime.compiler.build.translator import Translator
from icon_runtime.compiler.emit.results import DynamicResult, NamedLvalue, Result, Rvalue
from icon_runtime.compiler.ir import templates
from icon_runtime.compiler.ir.ops import FunctionIR, YieldOp
from icon_runtime.compiler.ir.templates import AstPosition
from icon_runtime.compiler.passes.catching import add_handlers
from icon_runtime.compiler.passes.fast_paths import FastPathFacts, add_fast_paths
from icon_runtime.compiler.passes.flatten import flatten
from icon_runtime.compiler.passes.lowering import lower
from icon_runtime.compiler.passes.straighten import straighten
from icon_runtime.compiler.passes.tracing import lower_tracing


def outgoing(t: Translator, result: Result) -> ast.expr:
    """Return a result as it leaves a routine: a local is dereferenced, and no other variable is."""
    if isinstance(result, DynamicResult):
        return t.code.spill(t.code.expr("deref_local(x)", x=result))
    if isinstance(result, Rvalue) or (isinstance(result, NamedLvalue) and result.kind == "local"):
        return t.vars.atom(result).expr
    return t.vars.as_dynamic(result).expr


def trace(t: Translator, call: str, **given: object) -> None:
    """Write a call that traces an event, if the build supports tracing."""
    if t.unit.tracing:
        with t.code.if_tracing():
            t.code.emit(call, **given)


def yield_result(t: Translator, result: ast.expr) -> None:
    (yielding,) = templates.statements("yield result", t.code.position, {"result": result})
    t.code.append(YieldOp(yielding))


def finish(
    t: Translator,
    title: str,
    parameters: list[str],
    start: AstPosition,
    *,
    generates: bool,
    variadic: bool = False,
) -> ast.FunctionDef:
    """Run the passes over all that `t` has written, and return the function's definition."""
    unit, borrows = t.unit, t.routine.kind == "capture"
    if t.assumptions.features.errors_as_failure:
        add_handlers(t.code.root, t.ports.on_error)
    code = flatten(t.code.root, t.temps.new_name, unit.last_uses if unit.fuse else ())
    if unit.tracing:
        code = lower_tracing(code, keep_all=borrows)
    if t.options.fast_paths:
        facts = FastPathFacts(unit.debugger_entries, unit.expected_outcomes, unit.last_uses)
        code = add_fast_paths(code, facts, lambda flags: unit.link("fast path", flags))
    if unit.ir is not None:
        unit.ir.append(FunctionIR(title, parameters, code))
    body, has_outlined = lower(
        straighten(code),
        t.temps.new_name,
        stored_globals=t.vars.stored_globals,
        generates=generates,
        borrows_locals=borrows,
    )
    if not (has_outlined or borrows):
        for name, block, faster in t.vars.uncaptured_forms:
            if name not in t.vars.captured_locals:
                block.body = faster
    return templates.function(title, parameters, body, start, variadic=variadic)
