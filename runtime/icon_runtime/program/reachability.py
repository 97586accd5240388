"""Which globals survive linking. icont drops those that `main` cannot reach by name."""

from __future__ import annotations

from collections.abc import Iterable

from icon_runtime.program.model import Program
from icon_runtime.syntax import tree


def linked_globals(program: Program, roots: Iterable[str] = ("main",)) -> list[str]:
    """The names that survive, built-in functions among them, in the order of icont's layout.

    `main` is always first, even if the program does not declare it.
    """
    names = list(dict.fromkeys(["main", *program.globals]))
    invocables = [
        declaration
        for module in program.modules
        for declaration in module.declarations
        if isinstance(declaration, tree.Invocable)
    ]
    if program.options.invocable or any(invocable.everything for invocable in invocables):
        return names
    pending = [*roots, *(each.name for invocable in invocables for each in invocable.names)]
    reached = set(pending)
    while pending:
        scope = program.procedures.get(pending.pop())
        if scope and not reached.issuperset(scope.globals):
            pending += scope.globals.keys() - reached
            reached.update(scope.globals)
    return [name for name in names if name in reached or name == "main"]
