"""Expressions compiled into a program that is already loaded, and budgets for running them.

A snippet is compiled as a captured expression (`$e`). So its results are not dereferenced, its
locals are closure cells that the caller supplies, and it does not affect `&trace` or `&level`.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from math import inf
from types import CellType, CodeType, FunctionType
from typing import Any, NamedTuple

from icon_runtime.analysis.effects.features import Features
from icon_runtime.analysis.effects.reach import reached
from icon_runtime.compiler.options import CompileOptions
from icon_runtime.compiler.units import compile_unit
from icon_runtime.execution.loading import LoadedProgram
from icon_runtime.machine.code import code_key, global_key, local_key
from icon_runtime.machine.state import M
from icon_runtime.program.expressions import wrap
from icon_runtime.program.model import DYNAMIC, Program
from icon_runtime.syntax import tree
from icon_runtime.syntax.checks import check_statement
from icon_runtime.syntax.fragments import PROCEDURE_NAME, Fragment
from icon_runtime.syntax.source import Problem
from icon_runtime.system import memory

_CHECK_INTERVAL_SECONDS = 0.001


class Snippet(NamedTuple):
    code: CodeType
    namespace: dict[str, Any]
    names: tuple[str, ...]
    """The Icon locals that the expression uses."""

    def results(self, cells: Mapping[str, CellType]) -> Iterator[Any]:
        """The results, which may be variables. `cells` must have a cell for each of `names`."""
        by_key = {local_key(name): cells[name] for name in self.names}
        closure = tuple(by_key[key] for key in self.code.co_freevars)
        results: Iterator[Any] = FunctionType(self.code, self.namespace, closure=closure)()
        return results


def capturing(procedure: tree.Procedure, expression: tree.Expr) -> tree.Procedure:
    """A copy of `procedure` named `PROCEDURE_NAME`, whose whole body is `return $expression`."""
    span, mark = expression.span, expression.mark
    body = tree.Return(span, mark, tree.Capture(span, mark, expression))
    name = tree.Identifier(procedure.name.span, PROCEDURE_NAME)
    return replace(procedure, name=name, body=(body,), initial=None, variadic=False)


def context_problems(expression: tree.Expr) -> list[Problem]:
    """The uses of `return`, `break` and the like that would leave the expression."""
    problems: list[Problem] = []
    check_statement(tree.Capture(expression.span, expression.mark, expression), {}, problems)
    return [
        replace(each, message=f"`{each.span.text}` has no procedure or loop to leave here")
        for each in problems
        if each.code == "invalid-context"
    ]


def with_fragment(program: Program, fragment: Fragment, local_names: Iterable[str]) -> Program:
    """The program with the procedure that `load_snippet` needs, and the fragment's problems."""
    expression = fragment.expression
    held = replace(fragment, procedure=capturing(fragment.procedure, expression))
    wrapped = wrap(held, program, local_names, suspend=False)[0]
    return replace(wrapped, problems=wrapped.problems or tuple(context_problems(expression)))


def returning(program: Program, fragment: Fragment, parameters: Iterable[str]) -> Program:
    """The program with the procedure that `load_function` needs, which returns the fragment."""
    expression = fragment.expression
    body = tree.Return(expression.span, expression.mark, expression)
    held = replace(fragment, procedure=replace(fragment.procedure, body=(body,)))
    return wrap(held, program, parameters, suspend=False)[0]


def _load(
    loaded: LoadedProgram, program: Program, options: CompileOptions, also: Features
) -> Callable[..., Any]:
    """Compile and load the procedure `PROCEDURE_NAME`, and any unloaded globals that it needs."""
    scope, namespace = program.procedures[PROCEDURE_NAME], loaded.namespace
    missing = [name for name in reached(program, scope) if global_key(name) not in namespace]
    names = [*missing, PROCEDURE_NAME]
    loaded.load(compile_unit(program, names, options, first_site=loaded.next_site, also=also))
    del M.globals[PROCEDURE_NAME]
    function: Callable[..., Any] = namespace[code_key(PROCEDURE_NAME)]
    return function


def load_function(loaded: LoadedProgram, program: Program) -> Callable[..., Any]:
    """The code of the program's `returning` procedure. It has no ticks, and so no budget.

    Precondition: it names no procedure that has yet to be loaded, which would have no ticks either.
    """
    return _load(loaded, program, CompileOptions(), Features())


def load_snippet(
    loaded: LoadedProgram,
    program: Program,
    options: CompileOptions,
    also: Features = Features(),  # noqa: B008 - a tuple
) -> Snippet:
    """Compile and load the program's `capturing` procedure, and any unloaded globals it needs."""
    scope, namespace = program.procedures[PROCEDURE_NAME], loaded.namespace
    capture = _load(loaded, program, options, also)
    trace, made, M.trace = M.trace, M.expressions, 0
    try:
        # The budget keeps this call's tick from advancing the program's own clock.
        with budget(loaded, inf, inf):
            nulls = [None] * len(scope.procedure.parameters)
            captured = capture(*nulls)
    finally:
        M.trace, M.expressions = trace, made
    code = captured.code.__code__
    local_names = (name for name, symbol in scope.symbols.items() if symbol.kind in DYNAMIC)
    used = tuple(name for name in local_names if local_key(name) in code.co_freevars)
    return Snippet(code, namespace, used)


class OverBudget(BaseException):
    """An evaluation has exceeded its budget, or has been cancelled."""


class OutOfMemory(OverBudget):
    """An evaluation has exceeded its memory budget."""


@contextmanager
def budget(
    loaded: LoadedProgram,
    ticks: float,
    seconds: float,
    cancelled: Callable[[], bool] = lambda: False,
    space: int | None = None,
) -> Iterator[None]:
    """Raise `OverBudget` in the program's code once a limit is passed, or `cancelled()` is true.

    The code must be compiled with ticks. `space` is in bytes: memory use is checked at ticks, and
    twice `space` is a hard limit between them.
    """
    namespace, next_check = loaded.namespace, time.monotonic()
    # The time that it takes to compile a procedure at its first call does not count.
    deadline = next_check + seconds - loaded.seconds_compiling
    used = memory.in_use() if space else 0
    next_check += _CHECK_INTERVAL_SECONDS

    def on_budget_spent() -> None:
        nonlocal ticks, next_check
        ticks -= 1
        if (now := time.monotonic()) > next_check or ticks < 0:
            if ticks < 0 or now > deadline + loaded.seconds_compiling or cancelled():
                raise OverBudget
            if space and memory.in_use() > used + space:
                raise OutOfMemory
            next_check = now + _CHECK_INTERVAL_SECONDS

    outer = namespace["tick_budget"], namespace.get("on_budget_spent")
    namespace.update(tick_budget=iter(()), on_budget_spent=on_budget_spent)
    try:
        with memory.ceiling(used, 2 * space) if space else nullcontext():
            yield
    finally:
        namespace["tick_budget"], namespace["on_budget_spent"] = outer
