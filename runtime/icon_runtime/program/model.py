"""A linked program: its modules, its global names, and what each name in a procedure means."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal

from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Problem

Kind = Literal[
    "parameter", "local", "undeclared", "static", "global", "procedure", "record", "function"
]
_GLOBAL = ("global", "procedure", "record", "function")
DYNAMIC: frozenset[Kind] = frozenset({"parameter", "local", "undeclared"})
"""The kinds of variable that belong to one call of a procedure."""


@dataclass(eq=False, slots=True)
class Symbol:
    """A variable. Procedures, records and built-in functions are globals with a first value.

    After an edit, a global of the same name and kind is the same object, with a new declaration.
    """

    name: str
    kind: Kind
    declaration: tree.Identifier | None
    """None for a built-in function, an undeclared local, or a name known only from ucode."""


@dataclass(eq=False)
class Scope:
    """The names of one procedure.

    After an edit, a procedure whose text and symbols are unchanged keeps its scope.
    """

    procedure: tree.Procedure
    module: tree.Module
    symbols: dict[str, Symbol]
    """Every name that it declares or uses: its parameters first, then the rest in source order.

    A global's symbol is the one in `Program.globals`.
    """

    @cached_property
    def globals(self) -> dict[str, Symbol]:
        """Those of its symbols that are global."""
        return {name: each for name, each in self.symbols.items() if each.kind in _GLOBAL}

    @cached_property
    def undeclared(self) -> list[str]:
        return [name for name, each in self.symbols.items() if each.kind == "undeclared"]


@dataclass(frozen=True, eq=False)
class Program:
    modules: tuple[tree.Module, ...]
    """The main module, then the linked ones, in the order in which icont links them."""
    globals: dict[str, Symbol]
    """Declared globals, procedures and records, and the built-in functions that are used."""
    procedures: dict[str, Scope]
    records: dict[str, tree.Record]
    problems: tuple[Problem, ...]
    """Those of every module, and those of linking. A program with any cannot run."""
    complete: bool
    """False while a link is unresolved or has no source, so that a name may be missing."""
    links: dict[tree.Identifier, Path] = field(default_factory=dict)
    """The file that each name in a `link` declaration was found to mean."""
