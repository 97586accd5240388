"""The slow way to a program: parse, link and compile it."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from icon_runtime.command.unit_cache import content
from icon_runtime.program.loader import Loader, file_name, linked_names
from icon_runtime.program.model import Program
from icon_runtime.syntax import files
from icon_runtime.syntax.source import Problem, Source

_EXCERPT = 200


def load(data: bytes, name: str, path: str | None, loader: Loader) -> Program:
    return loader.load(files.from_bytes(data, name, Path(os.path.abspath(path)) if path else None))


def report(problems: Sequence[Problem]) -> None:
    """In icont's layout, which editors know; on a terminal, with the place marked too."""
    for problem in problems:
        span = problem.span
        print("File {}; Line {} #".format(*span.reported), problem.message, file=sys.stderr)
        start = span.start - span.column + 1
        line = span.source.text[start : start + _EXCERPT + 1].partition("\n")[0]
        if sys.stderr.isatty() and len(line) <= _EXCERPT and line.expandtabs().isprintable():
            before = len(line[: span.column - 1].expandtabs())
            width = max(len(line[: span.end - start].expandtabs()) - before, 1)
            print(f"    {line.expandtabs()}\n    {' ' * before}{'^' * width}", file=sys.stderr)


def _sources(program: Program) -> Iterator[Source]:
    for module in program.modules:
        yield module.source
        yield from (inclusion.source for inclusion in module.directives.inclusions)


def _candidates(program: Program, loader: Loader) -> Iterable[str]:
    sources = list(_sources(program))
    names = {source.name for source in sources[1:]}
    for module in program.modules:
        for identifier in linked_names(module):
            name = file_name(identifier.name)
            for stem in (name, os.path.splitext(name)[0]):
                names |= {stem + ".icn", stem + ".u2"}
    folders = {folder for each in sources for folder in loader.search.link_folders(each.path)}
    return {os.path.join(folder, name) for folder in folders for name in names}


def dependencies(program: Program, loader: Loader) -> list[tuple[str, bytes | None]] | None:
    """Each file that a search might have found, with its content. None if one is changing."""
    found = {path: content(path) for path in _candidates(program, loader)}
    for source in list(_sources(program))[1:]:
        if source.path:
            data = found[str(source.path)] = content(str(source.path))
            if data is None or files.from_bytes(data, "").text != source.text:
                return None
    return list(found.items())
