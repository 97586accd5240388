"""Whole-program types for an expression that stands alone, with free names of unknown value."""

from __future__ import annotations

from dataclasses import replace

from icon_runtime.analysis import Analysis
from icon_runtime.analysis.effects.expressions import effects
from icon_runtime.analysis.inference import ProgramTypes, infer
from icon_runtime.program.model import Scope, Symbol
from icon_runtime.syntax import tree


def infer_alone(analysis: Analysis, scope: Scope, expr: tree.Expr) -> ProgramTypes | None:
    """Infer types from a new `main`, which calls `scope` with unknown arguments and globals.

    None if the expression may run unknown code, which could change any structure.
    """
    program, done = analysis.program, effects(analysis, scope, expr)
    if done.indirect or done.opaque or "main" in program.globals:
        return None
    span, callee = expr.span, Symbol(scope.procedure.name.name, "procedure", None)

    def unknown() -> tree.Expr:
        # This keyword may have any value, and has no effect.
        return tree.Keyword(span, span, "errorvalue")

    variables = {name: each for name, each in program.globals.items() if each.kind == "global"}
    body: list[tree.Expr] = [
        tree.Assignment(span, span, ":=", tree.Name(span, span, name), unknown())
        for name in variables
    ]
    arguments = tuple(unknown() for _ in scope.procedure.parameters)
    body.append(tree.Call(span, span, tree.Name(span, span, callee.name), arguments))
    heading = tree.Identifier(span, "main")
    main = tree.Procedure(span, heading, (), False, (), (), None, tuple(body), span)
    symbols = {**variables, callee.name: callee}
    return infer(
        replace(
            program,
            globals={**program.globals, **symbols, "main": Symbol("main", "procedure", heading)},
            procedures={**program.procedures, "main": Scope(main, scope.module, symbols)},
        )
    )
