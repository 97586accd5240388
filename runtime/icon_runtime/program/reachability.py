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
    if any(invocable.everything for invocable in invocables):
        return names
    pending = [*roots, *(each.name for invocable in invocables for each in invocable.names)]
    reached = {"main"}
    visited = set()
    while pending:
        name = pending.pop()
        reached.add(name)
        if name not in visited and (scope := program.procedures.get(name)):
            visited.add(name)
            pending += [
                used
                for used, symbol in scope.symbols.items()
                if program.globals.get(used) is symbol
            ]
    return [name for name in names if name in reached]
