"""A linked program: its modules, its global names, and what each name in a procedure means."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple

from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Problem, Source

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
    """None for a built-in function or an undeclared local."""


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


class LinkOptions(NamedTuple):
    """What is known of a program beyond the text of its modules."""

    invocable: bool = False
    """Every procedure can be called by its name, as with `icont -fs`."""
    problems: tuple[Problem, ...] = ()
    """Faults in its list of files."""
    partial: bool = False
    """It may have modules that are not known."""
    nearby: frozenset[str] = frozenset()
    """For a module of no known program: the globals of the files beside it, and their fields
    with a dot before each."""


@dataclass(frozen=True, eq=False)
class Program:
    modules: tuple[tree.Module, ...]
    """The listed modules, then the linked ones, in the order in which icont links them."""
    globals: dict[str, Symbol]
    """Declared globals, procedures and records, and the built-in functions that are used."""
    procedures: dict[str, Scope]
    records: dict[str, tree.Record]
    problems: tuple[Problem, ...]
    """Those of every module, and those of linking. A program with any cannot run."""
    complete: bool
    """False while a module is missing or two declare one name, so that a name may be wrong."""
    links: dict[tree.Identifier, Path] = field(default_factory=dict)
    """The file that each name in a `link` declaration was found to mean."""
    listed: int = 1
    """How many of the modules were named directly, as on icont's command line."""
    options: LinkOptions = field(default_factory=LinkOptions)
    redeclared: frozenset[str] = frozenset()
    """The procedures and records that have two declarations."""

    @property
    def main_module(self) -> tree.Module:
        """The listed module that has `main`, or else the first."""
        main = self.procedures.get("main")
        is_listed = main and main.module in self.modules[: self.listed]
        return main.module if main and is_listed else self.modules[0]

    def may_be_declared(self, name: str) -> bool:
        """Whether a module that is not among these may declare a global, or a `.field`."""
        return not self.complete or name in self.options.nearby

    def sources(self) -> list[Source]:
        """Those of the modules, and then the files that they include."""
        included = [each.source for m in self.modules for each in m.directives.inclusions]
        return list(dict.fromkeys([*(module.source for module in self.modules), *included]))

    def module_with(self, source: Source) -> tree.Module | None:
        """The module that is a file, or else the first that includes it."""
        own = (module for module in self.modules if module.source is source)
        including = (
            module
            for module in self.modules
            if any(each.source is source for each in module.directives.inclusions)
        )
        return next(own, None) or next(including, None)
