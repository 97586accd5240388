"""The graph of `link` declarations, over outlines."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from icon_runtime.program.loader import Loader, SearchPath, UnreadableSource, file_stamp, real_path
from icon_runtime.project import outlines
from icon_runtime.project.outlines import Outline


class OutlineCache:
    """Keeps each file's outline for as long as the file and all that it includes are unchanged."""

    def __init__(self, loader: Loader) -> None:
        self.loader = loader
        self._known: dict[Path, tuple[object, Outline]] = {}

    def get(self, path: Path, real: Path, search: SearchPath) -> Outline | None:
        """None if the file cannot be read."""
        loader, known = self.loader, self._known.get(real)
        loader.search = search
        try:
            version = file_stamp(path) if path.suffix == ".u2" else loader.source(path)
            if known and known[0] == version and all(map(loader.is_current, known[1].sources[1:])):
                return known[1]
            if path.suffix == ".u2":
                outline = outlines.of_ucode(path)
            elif real in loader.overlay:
                outline = outlines.of_module(loader.module(loader.overlay[real]))
            else:
                outline = outlines.of_source(loader.source(path), loader)
        except UnreadableSource:
            self._known.pop(real, None)
            return None
        self._known[real] = version, outline
        return outline


@dataclass
class Closure:
    """A set of modules with everything that they transitively link."""

    modules: dict[Path, Outline] = field(default_factory=dict)
    """Each module's outline, in link order."""
    absent: list[Path] = field(default_factory=list)
    """The files that were named and cannot be read."""
    unresolved: bool = False
    """Whether a link found nothing."""

    @property
    def main(self) -> Path | None:
        return next((path for path, each in self.modules.items() if each.has_main), None)

    def names(self) -> frozenset[str]:
        return frozenset[str]().union(*(each.names for each in self.modules.values()))

    def routines(self) -> frozenset[str]:
        return frozenset[str]().union(*(each.routines for each in self.modules.values()))

    def files(self) -> list[Path]:
        """The modules, the files that they include, and those from which they were generated."""
        more = (path for each in self.modules.values() for path in each.includes + each.originals)
        return list(dict.fromkeys([*self.modules, *more]))


class LinkGraph:
    """Resolves links. It examines each file once, so it is valid only until a file changes."""

    def __init__(self, known: OutlineCache, search_in: Callable[[Path], SearchPath]) -> None:
        """`search_in` gives the search path for the files of a folder."""
        self.loader = known.loader
        self.real = cache(real_path)
        self._known = known
        self._search_in = cache(search_in)
        self._outlines: dict[Path, Outline | None] = {}
        self._links: dict[SearchPath, dict[object, Path | None]] = {}

    def search_for(self, path: Path) -> SearchPath:
        return self._search_in(path.parent)

    def outline(self, path: Path) -> Outline | None:
        if path not in self._outlines:
            self._outlines[path] = self._known.get(path, self.real(path), self.search_for(path))
        return self._outlines[path]

    def undefined(self, path: Path) -> frozenset[str]:
        outline = self.outline(path)
        self.loader.search = self.search_for(path)
        return outline.undefined(self.loader) if outline else frozenset()

    def closure(self, listed: Iterable[Path], search: SearchPath) -> Closure:
        found, pending, seen = Closure(), list(listed), set()
        links = self._links.setdefault(search, {})
        for path in pending:
            if (real := self.real(path)) in seen:
                continue
            seen.add(real)
            if not (outline := self.outline(path)):
                found.absent += [] if os.path.lexists(path) else [path]
                found.unresolved = True
                continue
            found.modules[path] = outline
            for name in outline.links:
                if (key := (name, os.path.dirname(path))) not in links:
                    self.loader.search = search
                    links[key] = self.loader.find_link(name, path)
                if linked := links[key]:
                    pending.append(linked)
                found.unresolved |= not linked
        return found
