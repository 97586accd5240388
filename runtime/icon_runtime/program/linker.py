"""Joins modules into a program, following their `link` declarations."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Protocol

from icon_runtime import ucode
from icon_runtime.program.model import LinkOptions, Program
from icon_runtime.program.scopes import Resolver, redeclarations
from icon_runtime.program.search import SearchPath
from icon_runtime.syntax import tree
from icon_runtime.syntax.files import UnreadableSource, absolute, file_name
from icon_runtime.syntax.source import Problem, Source, Span

_LINK_CODES = ("unresolved-link", "ucode-only", "bad-ucode")
_HIDING_CODES = ("unresolved-include", "unicon")
"""A module with one of these problems has declarations that are not in its tree."""


class Modules(Protocol):
    """The part of `Loader` that the linker uses."""

    search: SearchPath

    def find_link(self, name: str, origin: Path | None) -> Path | None: ...
    def source(self, path: Path) -> Source: ...
    def module(self, source: Source) -> tree.Module: ...


def real_path(path: Path) -> Path:
    return Path(os.path.realpath(path if path.is_absolute() else absolute(path)))


def has_main(module: tree.Module) -> bool:
    return any(
        isinstance(each, tree.Procedure) and each.name.name == "main"
        for each in module.declarations
    )


def linked_names(module: tree.Module) -> Iterator[tree.Identifier]:
    for declaration in module.declarations:
        if isinstance(declaration, tree.Link):
            yield from declaration.modules


def module_name(name: str) -> str:
    """A name in a `link` declaration as a path without a suffix."""
    name = file_name(name)
    stem, suffix = os.path.splitext(name)
    return stem if suffix in (".icn", *ucode.SUFFIXES) else name


class Linker:
    """Finds the modules that the listed ones reach, breadth first as icont does."""

    def __init__(self, loader: Modules, listed: Sequence[tree.Module]) -> None:
        self._loader = loader
        self._modules: list[tree.Module] = []
        self._links: dict[tree.Identifier, Path] = {}
        self._problems: list[Problem] = []
        self._seen: set[Path] = set()
        self._found: dict[tuple[str, str | None], Path] = {}
        """The resolved file for each linked name, keyed with the folder of the linking module."""
        self._pending: deque[tuple[tree.Identifier, Path | None, Span]] = deque()
        """Each name still to link, the file that links it, and where to report a failure."""
        for module in listed:
            real = module.source.path and real_path(module.source.path)
            if real not in self._seen:
                self._seen.update([real] if real else [])
                self._add(module, module.source.span(0, 0))
        self._listed = len(self._modules)
        while self._pending:
            identifier, origin, span = self._pending.popleft()
            try:
                self._link(identifier, origin, span)
            except UnreadableSource as error:
                code = "bad-ucode" if isinstance(error, ucode.DamagedUcode) else "unresolved-link"
                self._problems.append(Problem(span, code, str(error)))

    def _link(self, identifier: tree.Identifier, origin: Path | None, span: Span) -> None:
        loader, name = self._loader, module_name(identifier.name)
        key = identifier.name, os.path.dirname(origin) if origin else None
        if key in self._found:
            self._links.setdefault(identifier, self._found[key])
            return
        path = loader.find_link(identifier.name, origin)
        if path is None:
            folders = loader.search.link_folders(origin)
            raise UnreadableSource(loader.search.not_found(f"the module `{name}`", folders))
        # A missing file that the build names is already reported in `LinkOptions.problems`.
        if os.path.lexists(path):
            self._found[key] = self._links.setdefault(identifier, path)
            if (real := real_path(path)) not in self._seen:
                self._seen.add(real)
                self._add(loader.module(loader.source(path)), span)

    def _add(self, module: tree.Module, span: Span) -> None:
        source = module.source
        is_ucode = isinstance(source, ucode.DecompiledSource)
        if isinstance(source, ucode.DecompiledSource) and source.path:
            if module.problems:
                cause = f"its code is not valid Icon ({module.problems[0].message})"
                fault = ucode.DamagedUcode(source.path.with_suffix(".u1"), cause)
                self._problems.append(Problem(span, "bad-ucode", str(fault)))
            elif not source.has_code:
                message = (
                    f"{source.path} has no `.u1` file beside it; running needs that, or source"
                )
                self._problems.append(Problem(span, "ucode-only", message))
        self._modules.append(module)
        for each in linked_names(module):
            self._pending.append((each, source.path, span if is_ucode else each.span))

    def program(self, options: LinkOptions, previous: Program | None) -> Program:
        """Resolve names and build the program. Returns `previous` itself if nothing has changed."""
        modules = tuple(self._modules)
        if previous and self._is_same(previous, options):
            return previous
        resolver = Resolver(previous)
        resolver.resolve(modules)
        sources = [each for each in modules if not isinstance(each.source, ucode.DecompiledSource)]
        module_problems = [problem for module in sources for problem in module.problems]
        hidden = any(each.code in _HIDING_CODES for each in module_problems) or any(
            module.directives.overflowed for module in sources
        )
        clashes = list(redeclarations(resolver.clashes))
        uncertain = self._problems or options.problems or any(each.other for each in clashes)
        return Program(
            modules,
            resolver.globals,
            resolver.procedures,
            resolver.records,
            (*module_problems, *options.problems, *self._problems, *clashes),
            not (hidden or uncertain or options.partial),
            self._links,
            self._listed,
            options,
            frozenset(later.name for later, _ in resolver.clashes),
        )

    def _is_same(self, program: Program, options: LinkOptions) -> bool:
        problems = [
            each
            for each in program.problems
            if each.code in _LINK_CODES and each not in options.problems
        ]
        now = tuple(self._modules), self._listed, options, self._problems
        return now == (program.modules, program.listed, program.options, problems)
