"""The state that all routines of one compilation share."""

from __future__ import annotations

import ast
from itertools import count
from typing import Any, Final

from icon_runtime.compiler.assumptions import Assumptions
from icon_runtime.compiler.emit.results import Rvalue
from icon_runtime.compiler.ir import templates
from icon_runtime.compiler.ir.ops import FunctionIR
from icon_runtime.compiler.options import CompileOptions
from icon_runtime.machine.code import CallableGlobal, Site
from icon_runtime.machine.values.conversions import cset_of


class UnitBuilder:
    """Collects the functions, sites and links of a `CompiledUnit`.

    The options and the three modes that follow from them never change after construction.
    """

    def __init__(
        self, assumptions: Assumptions, options: CompileOptions, first_site: int, *, keep_ir: bool
    ) -> None:
        self.assumptions: Final = assumptions
        self.options: Final = options
        self.first_site: Final = first_site
        self.inline: Final = not options.checks_sizes
        """Common cases are written in place. Otherwise each operation calls the runtime."""
        self.fuse: Final = self.inline and not options.ports
        """Several operations may become one piece of code, since no port lies between them."""
        self.tracing: Final = options.tracing or assumptions.features.tracing
        """The code supports `&trace`."""

        self.functions: list[ast.stmt] = []
        """The statements of the Python module: definitions, and the first values of statics."""
        self.sites: list[Site] = []
        self.links: dict[str, tuple[Any, ...]] = {}
        """The recipe of each Python global that the loader must make."""
        self.link_names: dict[tuple[Any, ...], str] = {}
        """The name for each recipe. Units of one program may share this dictionary."""
        self.entries: list[CallableGlobal] = []
        self.ir: list[FunctionIR] | None = [] if keep_ir else None
        """Each function's IR, if a listing is wanted."""

        self.variable_versions: set[str] = set()
        """The procedures that some call needs to return variables, not dereferenced values."""
        self.any_variable_version = False
        """Some indirect call needs variables, so any procedure may have to return them."""

        # The builder leaves these facts for the passes.
        self.debugger_entries = {"on_budget_spent", "activate", "invoke", "invoke_on_variables"}
        """The Python names of the functions during which the debugger may get control."""
        self.expected_outcomes: dict[ast.AST, bool] = {}
        """The outcome of each test that is constant unless the debugger's user edits a value."""
        self.last_uses: set[ast.AST] = set()
        """The reads of temporaries after which their values are dead."""

        self._numbers = count()

    def add_site(self, site: Site) -> int:
        """Return the new site's number, which its code takes as a Python line number."""
        self.sites.append(site)
        return self.first_site + len(self.sites) - 1

    def site(self, number: int) -> Site:
        return self.sites[number - self.first_site]

    def replace_site(self, number: int, site: Site) -> None:
        self.sites[number - self.first_site] = site

    def unique(self, prefix: str) -> str:
        """Return a name for a Python global that no earlier unit of the program has used."""
        return f"{prefix}{self.first_site}_{next(self._numbers)}"

    def link(self, *recipe: Any) -> ast.Name:
        """Return a Python global that the loader makes from a recipe, such as `("cset", "ab")`."""
        if recipe not in self.link_names:
            self.link_names[recipe] = self.unique("k")
        self.links[key := self.link_names[recipe]] = recipe
        return templates.name(key)

    def constant_value(self, value: Rvalue) -> Any:
        """Return the number, string or cset that `value` is known to be, or else None."""
        if isinstance(value.expr, ast.Name):
            recipe = self.links.get(value.expr.id)
            return cset_of(recipe[1]) if recipe and recipe[0] == "cset" else None
        return value.constant
