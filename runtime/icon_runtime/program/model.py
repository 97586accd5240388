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
    """A variable. Procedures, records and built-in functions are globals with an initial value.

    After an edit, a global with the same name and kind keeps its `Symbol`, with a new declaration.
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
    """Every name that the procedure declares or uses: parameters first, then in source order.

    A global's symbol is the one in `Program.globals`.
    """

    @cached_property
    def globals(self) -> dict[str, Symbol]:
        """The subset of `symbols` that is global."""
        return {name: each for name, each in self.symbols.items() if each.kind in _GLOBAL}

    @cached_property
    def undeclared(self) -> list[str]:
        return [name for name, each in self.symbols.items() if each.kind == "undeclared"]


class LinkOptions(NamedTuple):
    """What is known of a program beyond the text of its modules."""

    invocable: bool = False
    """Every procedure can be called by its name, as with `icont -fs`."""
    problems: tuple[Problem, ...] = ()
    """Problems in the program's list of files."""
    partial: bool = False
    """Whether the program may have further modules that are not known."""
    nearby: frozenset[str] = frozenset()
    """For a module of no known program: the globals and `.field`s of the files in its folder."""


@dataclass(frozen=True, eq=False)
class Program:
    """A set of linked modules, with every name resolved. It is the input of analysis and compiler.

    For example, if a.icn has `link b` and `procedure main(); f(); end`, and b.icn declares `f`,
    then `modules` is (a, b), `listed` is 1, and `procedures` has a `Scope` for `main` and for `f`.
    `procedures["main"].symbols["f"]` is the same object as `globals["f"]`.
    """

    modules: tuple[tree.Module, ...]
    """The listed modules, then the linked ones, in the order in which icont links them."""
    globals: dict[str, Symbol]
    """Declared globals, procedures and records, and the built-in functions that are used."""
    procedures: dict[str, Scope]
    records: dict[str, tree.Record]
    problems: tuple[Problem, ...]
    """The problems of every module, and of linking. A program with any cannot run."""
    complete: bool
    """False if a module is missing or two declare the same name, so resolution may be wrong."""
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

    def may_be_declared_elsewhere(self, name: str) -> bool:
        """Whether a module outside `modules` may declare this global, or this `.field`."""
        return not self.complete or name in self.options.nearby

    def sources(self) -> list[Source]:
        """The modules' sources, followed by the files that they include."""
        included = [each.source for m in self.modules for each in m.directives.inclusions]
        return list(dict.fromkeys([*(module.source for module in self.modules), *included]))

    def module_with(self, source: Source) -> tree.Module | None:
        """The module whose file is `source`, or else the first module that includes it."""
        own = (module for module in self.modules if module.source is source)
        including = (
            module
            for module in self.modules
            if any(each.source is source for each in module.directives.inclusions)
        )
        return next(own, None) or next(including, None)
