"""Finds the project that contains a file, and caches each project until its files change."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from time import monotonic

from icon_runtime.program.loader import Loader, SearchPath, file_stamp
from icon_runtime.project import folders, manifest
from icon_runtime.project.builds import BuildFile, read_build
from icon_runtime.project.discovery import Project
from icon_runtime.project.folders import Contents
from icon_runtime.project.graph import LinkGraph, OutlineCache

_SMALL_PROJECT_SIZE = 1000
"""A project up to this `Contents.size` is listed again for every query."""
_RELIST_SECONDS = 2.0
"""A larger project is listed again after this many seconds, or after `refresh`."""
_MAX_CACHED_PROJECTS = 64


@dataclass
class _CachedProject:
    contents: Contents | None
    """None if the folder is too large to be a project."""
    listed_at: float
    builds: list[BuildFile] = field(default_factory=list)
    project: Project | None = None
    edits: object = None
    """The result of `Projects._edits` when `project` was built."""


class Projects:
    def __init__(self, loader: Loader, *, changing: bool = False) -> None:
        """With `changing`, cached projects are checked against the disk before reuse."""
        self.loader = loader
        self._changing = changing
        self._workspaces: tuple[Path, ...] = ()
        self._ipath: tuple[Path, ...] = ()
        self._cwd: Path | None = None
        self._outlines = OutlineCache(loader)
        self._cache: dict[tuple[Path, bool], _CachedProject] = {}
        self._roots: dict[Path, list[Path]] = {}
        self._listed: set[Path] | None = None
        """During `of_folders`, the roots that have already been listed."""

    def configure(
        self, workspaces: Iterable[Path], ipath: Iterable[Path] = (), cwd: Path | None = None
    ) -> None:
        """`workspaces` are an editor's folders, or a command's current folder.

        Unless `cwd` is given, they take the place of the current folder in the search for modules.
        """
        settings = tuple(workspaces), tuple(ipath), cwd
        if settings != (self._workspaces, self._ipath, self._cwd):
            self._workspaces, self._ipath, self._cwd = settings
            self._cache.clear()
            self._roots.clear()

    def refresh(self) -> None:
        """Make the next query check the disk for changes."""
        self._roots.clear()
        for cached in self._cache.values():
            cached.listed_at = -_RELIST_SECONDS

    def search_in(self, folder: Path | None) -> SearchPath:
        """The search path for the files of a folder."""
        nearest = manifest.nearest(folder and folder / "_")
        ipath = *(nearest.ipath if nearest else ()), *self._ipath
        if self._cwd:
            return SearchPath.from_environment(None, self._cwd, ipath)
        around = [each for each in self._workspaces if folder and folder.is_relative_to(each)]
        around.sort(key=lambda each: len(each.parts))
        search = SearchPath.from_environment(
            None, next(iter(around or self._workspaces), None), ipath
        )
        return replace(search, roots=self._workspaces) if len(self._workspaces) > 1 else search

    def around(self, path: Path) -> Project:
        """The project of a file, given by its absolute path."""
        return self.of_folder(path.parent)

    def of_folder(self, folder: Path) -> Project:
        if self._changing or folder not in self._roots:
            self._roots[folder] = folders.candidate_roots(folder, self._workspaces)
        for root in self._roots[folder]:
            # A hidden folder under a root is not part of that root's project.
            is_covered = folders.is_walked(folder.relative_to(root))
            if is_covered and (project := self._project(root, True)):
                return project
        project = self._project(folder, False)
        assert project
        return project

    def of_folders(self, places: Iterable[Path]) -> list[Project]:
        """The distinct projects, as they are now. Each is listed once."""
        self.refresh()
        self._listed = set()
        try:
            return list(dict.fromkeys(map(self.of_folder, places)))
        finally:
            self._listed = None

    def _project(self, root: Path, deep: bool) -> Project | None:
        cached = self._current(root, deep)
        if cached.contents is None:
            return None
        unsaved = {
            source.path: real
            for real, source in self.loader.overlay.items()
            if source.path
            and (source.path.is_relative_to(root) if deep else source.path.parent == root)
        }
        if not cached.project or cached.edits != self._edits(cached.project, unsaved):
            paths = [*map(Path, cached.contents.sources)]
            graph = LinkGraph(self._outlines, self.search_in)
            if unsaved:
                saved = set(map(graph.real, paths))
                paths += [path for path, real in unsaved.items() if real not in saved]
            manifests = [manifest.read(Path(each)) for each in cached.contents.manifests]
            if (above := manifest.nearest(root / "_")) and above.path.parent != root:
                manifests.append(above)
            cached.project = Project(graph, paths, manifests, cached.builds)
            cached.edits = self._edits(cached.project, unsaved)
        return cached.project

    def _edits(self, project: Project, unsaved: dict[Path, Path]) -> object:
        """A summary of everything in the unsaved texts that can affect which files form a program.

        Most edits leave the summary unchanged, and so the project is reused.
        """
        found = {}
        for path, real in unsaved.items():
            if outline := self._outlines.get(path, real, project.graph.search_for(path)):
                wanted = outline.undefined(self.loader).intersection(project.declared_names)
                declared = outline.routines, outline.variables, outline.fields
                found[real] = declared, wanted, outline.links, outline.includes, outline.originals
        return found

    def _current(self, root: Path, deep: bool) -> _CachedProject:
        """The cache entry for a root, listed again if it may be stale."""
        cached = self._cache.pop((root, deep), None)
        is_fresh = not self._changing or root in (self._listed or ())
        if self._listed is not None:
            self._listed.add(root)
        if cached is None or (not is_fresh and self._is_due(cached)):
            contents = folders.contents(root, deep=deep)
            if cached and contents == cached.contents and all(map(_is_unchanged, cached.builds)):
                cached.listed_at = monotonic()
            else:
                builds = [read_build(Path(each)) for each in contents.builds] if contents else []
                cached = _CachedProject(contents, monotonic(), builds)
        self._cache[root, deep] = cached
        if self._changing and len(self._cache) > _MAX_CACHED_PROJECTS:
            del self._cache[next(iter(self._cache))]
        return cached

    def _is_due(self, cached: _CachedProject) -> bool:
        is_small = cached.contents is not None and cached.contents.size <= _SMALL_PROJECT_SIZE
        return is_small or monotonic() - cached.listed_at > _RELIST_SECONDS


def _is_unchanged(build: BuildFile) -> bool:
    return all(file_stamp(path) == stamp for path, stamp in build.stamps.items())


def current_folder() -> list[Path]:
    """The current folder as a command's workspaces: an empty list if it has been deleted."""
    try:
        return [Path(os.getcwd())]
    except OSError:
        return []
