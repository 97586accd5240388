"""What the routines of one compilation share: options, sites, links and finished functions."""

from __future__ import annotations

import ast
from itertools import count
from typing import Any

from icon_runtime.compiler import templates
from icon_runtime.compiler.assumptions import Assumptions
from icon_runtime.compiler.options import CompileOptions
from icon_runtime.machine.code import Site


class Output:
    def __init__(self, facts: Assumptions, options: CompileOptions, first_site: int) -> None:
        self.facts = facts
        self.options = options
        self.inline = not (options.checks_sizes or facts.features.errors_fail)
        self.tracing = options.tracing or facts.features.tracing
        self.sites: list[Site] = []
        self.links: dict[str, tuple[Any, ...]] = {}
        self.functions: list[ast.stmt] = []
        self.variable_versions: dict[str, None] = {}
        """The procedures of which some call needs the results as variables."""
        self.any_variable_version = False
        """Such a call is made through a value."""
        self.waking = {"alarm", "activate", "invoke", "invoke_on_variables"}
        """The Python names of functions during which the debugger may get control."""
        self.expected: dict[ast.AST, bool] = {}
        """How tests of types turn out, in the debug build, until the user changes something."""
        self.last_uses: set[ast.AST] = set()
        """The mentions of temporaries after which their values are not needed."""
        self._first_site = first_site
        self._linked: dict[tuple[Any, ...], str] = {}
        self._numbers = count()

    def add_site(self, site: Site) -> int:
        self.sites.append(site)
        return self._first_site + len(self.sites) - 1

    def site(self, number: int) -> Site:
        return self.sites[number - self._first_site]

    def replace_site(self, number: int, site: Site) -> None:
        self.sites[number - self._first_site] = site

    def unique(self, prefix: str) -> str:
        """A Python global's name that no earlier unit of the program has used."""
        return f"{prefix}{self._first_site}_{next(self._numbers)}"

    def link(self, *recipe: Any) -> ast.Name:
        """A Python global that the loader makes by this recipe."""
        if recipe not in self._linked:
            key = self._linked[recipe] = self.unique("k")
            self.links[key] = recipe
        return templates.name(self._linked[recipe])
