"""Evaluates an expression in a sandbox, without running its program, to show its results."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from types import CellType
from typing import Any, Literal, NamedTuple, NoReturn

from icon_runtime.compiler.options import CompileOptions
from icon_runtime.execution.loading import LoadedProgram
from icon_runtime.execution.running import run
from icon_runtime.inspection.snippets import (
    OverBudget,
    budget,
    capturing,
    context_problems,
    load_snippet,
)
from icon_runtime.machine.host.requests import Refused, RefusingHost
from icon_runtime.machine.reporting.image import image
from icon_runtime.machine.state import M, fresh_machine
from icon_runtime.machine.values.errors import IconError
from icon_runtime.machine.values.variables import deref
from icon_runtime.program.model import Program, Scope
from icon_runtime.syntax import tree
from icon_runtime.syntax.fragments import PROCEDURE_NAME

TICKS = 50_000
SECONDS = 0.3
LARGEST = 1 << 16
"""The most bytes or elements in one value."""
LARGEST_INTEGER = 1 << 16
"""In bits."""
SPACE = 48 << 20
"""The most memory that a preview may allocate, in bytes."""
_RESOURCE_ERRORS = (301, 306, 307)

Ended = Literal["exhausted", "cut short", "budget", "error", "refused"]


class Preview(NamedTuple):
    results: list[str]
    """The images of the first results."""
    ended: Ended
    """Why evaluation ended. "cut short" means that at least one more result exists."""
    error: IconError | None = None


class _Unknown:
    """The value of `&subject` and `&pos` outside the expression's own scans. Any use refuses."""

    def _refuse(self, *operands: object) -> NoReturn:
        raise Refused

    __getattr__ = __getitem__ = __len__ = __index__ = __hash__ = __eq__ = _refuse
    __add__ = __radd__ = __sub__ = __rsub__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse


_UNKNOWN: Any = _Unknown()


def preview(program: Program, scope: Scope, expr: tree.Expr, limit: int = 20) -> Preview:
    """Evaluate `expr` with every variable null. Call this under `system.stack.deep`."""
    if context_problems(expr):
        return Preview([], "refused")
    used = {node.name for node in tree.walk(expr) if isinstance(node, tree.Name)}
    symbols = {
        name: replace(symbol, kind="local") if symbol.kind == "parameter" else symbol
        for name, symbol in scope.symbols.items()
        if name in used
    }
    procedure = replace(capturing(scope.procedure, expr), parameters=())
    procedures = {**program.procedures, PROCEDURE_NAME: Scope(procedure, scope.module, symbols)}
    with fresh_machine(RefusingHost()):
        M.largest, M.largest_integer = LARGEST, LARGEST_INTEGER
        M.subject = M.pos = _UNKNOWN
        results: list[str] = []
        try:
            error = _evaluate(replace(program, procedures=procedures), results, limit + 1)
        except (OverBudget, MemoryError):
            return Preview(results, "budget")
        except Refused:
            return Preview(results, "refused")
        finally:
            M.scheduler.close()
    if error:
        if error.value is _UNKNOWN:
            return Preview(results, "refused")
        if error.number in _RESOURCE_ERRORS:
            return Preview(results, "budget")
        return Preview(results, "error", error.with_traceback(None))
    return Preview(results[:limit], "cut short" if len(results) > limit else "exhausted")


@contextmanager
def _refuse_unknown_subject() -> Iterator[None]:
    """Raise `Refused` in place of the `TypeError` that `str` methods raise for `_Unknown`."""
    try:
        yield
    except TypeError as error:
        if _Unknown.__name__ not in str(error):
            raise
        raise Refused from None


def _evaluate(program: Program, results: list[str], most: int) -> IconError | None:
    loaded = LoadedProgram()
    snippet = load_snippet(loaded, program, CompileOptions(ticks=True, checks_sizes=True))
    cells = {name: CellType(None) for name in snippet.names}
    with budget(loaded, TICKS, SECONDS, space=SPACE), _refuse_unknown_subject():
        ending = run(
            lambda: results.extend(image(deref(r)) for r in islice(snippet.results(cells), most))
        )
    if ending.exited:
        raise Refused
    return ending.error
