"""The Python locals that the compiler makes up."""

from __future__ import annotations

import ast

from icon_runtime.compiler.ir import templates


class Temporaries:
    """Allocates the temporaries of one routine, and records which names they are."""

    def __init__(self) -> None:
        self._names: set[str] = set()

    def __contains__(self, name: str) -> bool:
        return name in self._names

    def new_name(self) -> str:
        name = f"t{len(self._names)}"
        self._names.add(name)
        return name

    def new(self) -> ast.Name:
        return templates.name(self.new_name())

    def scratch(self) -> ast.Name:
        """Return the one local that all operations share. It is dead between operations."""
        return templates.name(templates.SCRATCH)
