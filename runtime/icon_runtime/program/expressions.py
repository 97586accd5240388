"""Wraps a single expression as a procedure of a program, for prompts, watches and `icon-run -e`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from icon_runtime.program.model import Program, Scope
from icon_runtime.program.scopes import Resolver
from icon_runtime.syntax import tree
from icon_runtime.syntax.fragments import PROCEDURE_NAME, Fragment
from icon_runtime.syntax.preprocessor import PREDEFINED


def wrap(
    fragment: Fragment,
    program: Program | None = None,
    local_names: Iterable[str] = (),
    *,
    suspend: bool = True,
) -> tuple[Program, Scope]:
    """A copy of a program with one more procedure, made of a fragment's expressions.

    The procedure has `local_names` as its parameters, and `suspend fragment.expression` as its
    body, or the bare expressions. The copy shares the program's symbols, and has the fragment's
    problems too. The fragment's declarations are not added: load `fragment.module` for those.
    """
    program = program or Program((fragment.module,), {}, {}, {}, (), True)
    procedure = fragment.procedure
    place = procedure.name.span
    parameters = tuple(tree.Identifier(place, name) for name in local_names)
    body = procedure.body
    if suspend:
        expression = fragment.expression
        body = (tree.Suspend(procedure.span, expression.mark, expression, None),)
    resolver = Resolver()
    resolver.globals.update(program.globals)
    scope = resolver.scope(replace(procedure, parameters=parameters, body=body), fragment.module)
    problems = [each for each in fragment.problems if each not in program.problems]
    wrapped = replace(
        program,
        globals=resolver.globals,
        procedures={**program.procedures, PROCEDURE_NAME: scope},
        problems=(*program.problems, *problems),
    )
    return wrapped, scope


def definitions_in(module: tree.Module) -> dict[str, str]:
    """A module's `$define`s, for `parse_fragment`, so that a watch can use them."""
    return PREDEFINED | {macro.name: macro.value for macro in module.directives.definitions}
