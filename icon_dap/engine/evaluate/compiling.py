"""Compiles the user's expression into a running program, and works out what it may modify."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeVar

from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.evaluate.query import EvalQuery
from icon_dap.engine.inspect.stacks import CallFrame
from icon_dap.engine.running.run import Run
from icon_runtime.analysis.effects.reach import may_change_structures, reached
from icon_runtime.analysis.effects.summary import effects_of
from icon_runtime.compiler.options import CompileOptions
from icon_runtime.inspection.snippets import Snippet, load_snippet, with_fragment
from icon_runtime.machine.code import global_key, static_key
from icon_runtime.machine.state import M
from icon_runtime.program.expressions import definitions_in
from icon_runtime.program.model import Program, Scope
from icon_runtime.syntax.fragments import PROCEDURE_NAME, Fragment, parse_fragment

_T = TypeVar("_T")
_OPTIONS = CompileOptions(ticks=True, writes=True, checks_sizes=True)


class MayModify(NamedTuple):
    """What an expression may modify, and so what its dry run must save or guard."""

    structures: bool
    variables: list[str]
    """The namespace keys of the globals and statics."""
    calls: bool = True
    """Whether any of the program's own code may run."""


def _may_modify(program: Program, scope: Scope, namespace: Mapping[str, Any]) -> MayModify:
    names = reached(program, scope)
    scopes = [scope, *filter(None, map(program.procedures.get, names))]
    structures = may_change_structures(scopes)
    if structures or len(scopes) > 1:
        prefixes = global_key(""), static_key("", "")[:-1]
        return MayModify(structures, [key for key in namespace if key.startswith(prefixes)])
    return MayModify(False, [*map(global_key, names)], calls=False)


def parse_problem(text: str, program: Program) -> str | None:
    """The first error in an expression that does not depend on the call, or None."""
    definitions = {k: v for each in program.modules for k, v in definitions_in(each).items()}
    problems = with_fragment(program, parse_fragment(text, definitions=definitions), ()).problems
    return problems[0].message if problems else None


def parse_in(program: Program, text: str, procedure: str) -> Fragment:
    """Parse an expression with the `$define`s of a procedure's module."""
    module = program.procedures[procedure].module if procedure in program.procedures else None
    return parse_fragment(text, definitions=definitions_in(module or program.modules[0]))


def load_hidden(load: Callable[[], _T]) -> _T:
    """Hide whatever only an expression needs, so that the program cannot find it by name."""
    known = dict(M.globals)
    loaded = load()
    M.globals.clear()
    M.globals.update(known)
    return loaded


def compile_query(
    run: Run, query: EvalQuery, call: CallFrame, names: tuple[str, ...]
) -> tuple[Snippet, MayModify]:
    """Compile an expression with `names` as its locals. The result is cached in the run."""
    program, procedure, text = run.build.program, call.frame.routine.name, query.text
    key = text, procedure, names, query.may_define
    if key not in run.snippets:
        fragment = parse_in(program, text, procedure)
        wrapped = with_fragment(program, fragment, names)
        scope = wrapped.procedures[PROCEDURE_NAME]
        defined = effects_of(scope).initialized if query.may_define else ()
        if wrapped.problems:
            raise DebuggerError(wrapped.problems[0].message)
        if fragment.module.declarations:
            raise DebuggerError("a declaration cannot be added to a running program")
        for name, symbol in scope.symbols.items():
            if symbol.kind == "undeclared" and name not in defined:
                raise DebuggerError(f"there is no variable `{name}` here")
        snippet = load_hidden(partial(load_snippet, run.loaded, wrapped, _OPTIONS))
        run.snippets[key] = snippet, _may_modify(wrapped, scope, run.loaded.namespace)
    compiled: tuple[Snippet, MayModify] = run.snippets[key]
    return compiled
