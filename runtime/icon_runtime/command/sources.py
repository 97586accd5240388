"""Loads a program from source on a cache miss, reports its problems, and lists its inputs."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from icon_runtime.command.unit_cache import content
from icon_runtime.program.linker import linked_names, module_name
from icon_runtime.program.loader import Loader
from icon_runtime.program.model import Program
from icon_runtime.syntax import files
from icon_runtime.syntax.source import Problem
from icon_runtime.ucode import DecompiledSource

if TYPE_CHECKING:
    from icon_runtime.project.specs import ProgramSpec

_MAX_EXCERPT = 200


def load(
    data: bytes,
    name: str,
    path: str | None,
    spec: ProgramSpec | None,
    loader: Loader,
    previous: Program | None = None,
) -> Program:
    """Raises `UnreadableSource` if the file is damaged ucode."""
    source = files.from_bytes(data, name, files.absolute(path) if path else None)
    if spec is None:
        return loader.load(source, previous)
    from icon_runtime.project import specs

    return specs.load(spec, loader, previous, None if spec.entry.suffix == ".u2" else source)


def report(problems: Sequence[Problem]) -> None:
    """Print problems in icont's format, which editors parse. On a terminal, also underline them."""
    for problem in problems:
        span = problem.span
        print("File {}; Line {} #".format(*span.reported), problem.message, file=sys.stderr)
        start = span.start - span.column + 1
        line = span.source.text[start : start + _MAX_EXCERPT + 1].partition("\n")[0]
        if sys.stderr.isatty() and len(line) <= _MAX_EXCERPT and line.expandtabs().isprintable():
            before = len(line[: span.column - 1].expandtabs())
            width = max(len(line[: span.end - start].expandtabs()) - before, 1)
            print(f"    {line.expandtabs()}\n    {' ' * before}{'^' * width}", file=sys.stderr)


def _candidates(program: Program, loader: Loader) -> Iterable[str]:
    """Every path at which the search for a linked or included file could have found one."""
    names = {each.source.name for m in program.modules for each in m.directives.inclusions}
    for module in program.modules:
        for identifier in linked_names(module):
            names |= {module_name(identifier.name) + suffix for suffix in (".icn", ".u2")}
    search = loader.search
    folders = {folder for each in program.sources() for folder in search.link_folders(each.path)}
    return {os.path.join(folder, name) for folder in folders for name in names}


def dependencies(program: Program, loader: Loader) -> list[tuple[str, bytes | None]] | None:
    """The files that a cached unit depends on, each with its content, or None if absent.

    Returns None if a source has changed since it was read, so that the unit must not be cached.
    """
    found = {path: content(path) for path in _candidates(program, loader)}
    for source in program.sources():
        if isinstance(source, DecompiledSource) and source.path:
            for path in (str(source.path), str(source.path.with_suffix(".u1"))):
                found[path] = content(path)
            if not loader.is_current(source):
                return None
        elif source.path and os.path.isfile(source.path):
            data = found[str(source.path)] = content(str(source.path))
            if data is None or files.from_bytes(data, "").text != source.text:
                return None
        elif source is not program.main_module.source and source.path:
            return None
    return list(found.items())
