"""Finds the project around any file, and keeps what is known of it up to date."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from time import monotonic

from icon_runtime.program.loader import Loader, SearchPath, file_stamp
from icon_runtime.project import folders, manifest
from icon_runtime.project.builds import Build, read_build
from icon_runtime.project.discovery import Project
from icon_runtime.project.folders import Contents
from icon_runtime.project.graph import LinkGraph, OutlineCache

_SMALL = 1000
"""A project of so few entries is listed again for each question."""
_LARGE_RELISTED_AFTER = 2.0
"""Seconds, unless `refresh` is called."""
_KEPT = 64


@dataclass
class _Known:
    contents: Contents | None
    """None if the folder is too large to be a project."""
    listed_at: float
    builds: list[Build] = field(default_factory=list)
    project: Project | None = None
    edits: object = None
    """What the unsaved texts contributed to `project`."""


class Projects:
    def __init__(self, loader: Loader, *, changing: bool = False) -> None:
        """Unless files are `changing`, each project is examined once."""
        self.loader = loader
        self._changing = changing
        self._workspaces: tuple[Path, ...] = ()
        self._ipath: tuple[Path, ...] = ()
        self._cwd: Path | None = None
        self._outlines = OutlineCache(loader)
        self._known: dict[tuple[Path, bool], _Known] = {}
        self._roots: dict[Path, list[Path]] = {}
        self._listed: set[Path] | None = None
        """While several folders are being asked about, the roots that are up to date."""

    def configure(
        self, workspaces: Iterable[Path], ipath: Iterable[Path] = (), cwd: Path | None = None
    ) -> None:
        """`workspaces` are an editor's folders, or a command's current one.

        Unless `cwd` is given, they stand for the current folder in the search for modules.
        """
        settings = tuple(workspaces), tuple(ipath), cwd
        if settings != (self._workspaces, self._ipath, self._cwd):
            self._workspaces, self._ipath, self._cwd = settings
            self._known.clear()
            self._roots.clear()

    def refresh(self) -> None:
        """Files may have changed."""
        self._roots.clear()
        for known in self._known.values():
            known.listed_at = -_LARGE_RELISTED_AFTER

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
            # A hidden folder is under a root, and yet no part of its project.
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
        known = self._current(root, deep)
        if known.contents is None:
            return None
        unsaved = {
            source.path: real
            for real, source in self.loader.overlay.items()
            if source.path
            and (source.path.is_relative_to(root) if deep else source.path.parent == root)
        }
        if not known.project or known.edits != self._edits(known.project, unsaved):
            paths = [*map(Path, known.contents.sources)]
            graph = LinkGraph(self._outlines, self.search_in)
            if unsaved:
                saved = set(map(graph.real, paths))
                paths += [path for path, real in unsaved.items() if real not in saved]
            manifests = [manifest.read(Path(each)) for each in known.contents.manifests]
            if (above := manifest.nearest(root / "_")) and above.path.parent != root:
                manifests.append(above)
            known.project = Project(graph, paths, manifests, known.builds)
            known.edits = self._edits(known.project, unsaved)
        return known.project

    def _edits(self, project: Project, unsaved: dict[Path, Path]) -> object:
        """All in the unsaved texts that can change a program's files. Most edits change none."""
        found = {}
        for path, real in unsaved.items():
            if outline := self._outlines.get(path, real, project.graph.search_for(path)):
                wanted = outline.undefined(self.loader).intersection(project.declared_names)
                declared = outline.routines, outline.variables, outline.fields
                found[real] = declared, wanted, outline.links, outline.includes, outline.originals
        return found

    def _current(self, root: Path, deep: bool) -> _Known:
        known = self._known.pop((root, deep), None)
        is_fresh = not self._changing or root in (self._listed or ())
        if self._listed is not None:
            self._listed.add(root)
        if known is None or (not is_fresh and self._is_due(known)):
            contents = folders.contents(root, deep=deep)
            if known and contents == known.contents and all(map(_is_unchanged, known.builds)):
                known.listed_at = monotonic()
            else:
                builds = [read_build(Path(each)) for each in contents.builds] if contents else []
                known = _Known(contents, monotonic(), builds)
        self._known[root, deep] = known
        if self._changing and len(self._known) > _KEPT:
            del self._known[next(iter(self._known))]
        return known

    def _is_due(self, known: _Known) -> bool:
        is_small = known.contents is not None and known.contents.size <= _SMALL
        return is_small or monotonic() - known.listed_at > _LARGE_RELISTED_AFTER


def _is_unchanged(build: Build) -> bool:
    return all(file_stamp(path) == stamp for path, stamp in build.stamps.items())


def current_folder() -> list[Path]:
    """As the workspace of a command. There is none if it has been deleted."""
    try:
        return [Path(os.getcwd())]
    except OSError:
        return []
