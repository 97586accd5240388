"""Completes a program that has no build file, by adding sibling files that declare its undefined
names.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from icon_runtime.program.loader import SearchPath
from icon_runtime.project.graph import Closure, LinkGraph

_MAX_OPTIONS = 12


class Ambiguity(NamedTuple):
    name: str
    """A name that the program needs, and that several files declare."""
    candidates: tuple[Path, ...]
    options: tuple[tuple[Path, ...], ...]
    """The lists of files that the program could have."""


class Inferred(NamedTuple):
    files: tuple[Path, ...]
    ambiguity: Ambiguity | None


class Inference:
    def __init__(self, graph: LinkGraph, search: SearchPath, siblings: Sequence[Path]) -> None:
        self._graph = graph
        self._search = search
        self._declarers: dict[str, list[Path]] = {}
        for path in siblings:
            if (outline := graph.outline(path)) and not outline.has_main:
                for name in outline.names:
                    self._declarers.setdefault(name, []).append(path)

    def complete(self, files: tuple[Path, ...]) -> Inferred:
        files, name, candidates = self._extended(files)
        if not candidates:
            return Inferred(files, None)
        options = self._options(files, candidates)
        distinct: dict[frozenset[Path], tuple[Path, ...]] = {}
        while len(distinct) < _MAX_OPTIONS and (option := next(options, None)):
            distinct.setdefault(frozenset(option), option)
        return Inferred(files, Ambiguity(name, candidates, tuple(distinct.values())))

    def _options(
        self, files: tuple[Path, ...], candidates: tuple[Path, ...]
    ) -> Iterator[tuple[Path, ...]]:
        for candidate in candidates:
            extended, _, more = self._extended((*files, candidate))
            yield from self._options(extended, more) if more else [extended]

    def _extended(self, files: tuple[Path, ...]) -> tuple[tuple[Path, ...], str, tuple[Path, ...]]:
        """Repeatedly add any file that is the only one to declare a needed name.

        Returns the files, and then a name that several files declare, with those files, if one
        remains.
        """
        while self._declarers:
            closure = self._graph.closure(files, self._search)
            # If a link is unresolved, the missing module probably declares the missing names.
            choices = {} if closure.unresolved else self._choices(closure)
            only = next((paths for paths in choices.values() if len(paths) == 1), None)
            if not only:
                return files, *next(iter(choices.items()), ("", ()))
            files += only
        return files, "", ()

    def _choices(self, closure: Closure) -> dict[str, tuple[Path, ...]]:
        """For each undefined name, the siblings that declare it and could join without a clash."""
        graph, wanted = self._graph, set[str]()
        offered = self._declarers.keys() - closure.names()
        for path, outline in closure.modules.items() if offered else ():
            is_own = path.parent not in self._search.libraries
            # Parsing is slow, so a file is first searched for the names.
            if is_own and (outline.is_parsed or not offered.isdisjoint(outline.words)):
                wanted |= offered & graph.undefined(path)
        present, taken = {*map(graph.real, closure.modules)}, closure.routines()

        def fits(path: Path) -> bool:
            added = graph.closure([path], self._search).modules.items()
            return all(graph.real(p) in present or taken.isdisjoint(o.routines) for p, o in added)

        choices = {name: tuple(filter(fits, self._declarers[name])) for name in sorted(wanted)}
        return {name: paths for name, paths in choices.items() if paths}
