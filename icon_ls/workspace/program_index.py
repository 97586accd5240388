"""Finds the programs that contain a file, for features such as references and rename."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from icon_ls.workspace.snapshots import FileSnapshot
from icon_ls.workspace.summaries import FileSummary, summarize
from icon_ls.workspace.workspace import Workspace
from icon_runtime.analysis.inference import ProgramTypes
from icon_runtime.project.discovery import Project
from icon_runtime.project.specs import ProgramSpec
from icon_runtime.syntax.source import Source


@dataclass(eq=False)
class ProgramFiles:
    """The modules of one program, or a module of no known program with all that it links."""

    spec: ProgramSpec | None
    modules: list[FileSummary]
    snapshot: FileSnapshot | None = None
    """A snapshot of one of the files, if the program is already loaded."""


class ProgramIndex:
    """A lazy index from files to programs. It is valid for a single request."""

    def __init__(self, workspace: Workspace, snapshot: FileSnapshot) -> None:
        self._workspace = workspace
        self._snapshot = snapshot
        self._by_spec: dict[object, ProgramFiles] = {}
        self._summaries: dict[Path, FileSummary | None] = {}
        self.own = self._of_snapshot(snapshot)
        """The program of the file that the request is about."""
        self._by_spec[snapshot.spec and (snapshot.spec.files, snapshot.spec.name)] = self.own

    @cached_property
    def projects(self) -> list[Project]:
        """The projects that cover the user's files."""
        workspace, path = self._workspace, self._snapshot.source.path
        paths = workspace.own_paths()
        if path and not workspace.is_installed(self._snapshot.source):
            paths.insert(0, path)
        return workspace.projects.of_folders(dict.fromkeys(each.parent for each in paths))

    @cached_property
    def _unsaved(self) -> list[ProgramFiles]:
        """The programs of the documents that have no file."""
        workspace = self._workspace
        documents = [each for each in workspace.documents.values() if each.path is None]
        others = (each for each in documents if each.source is not self._snapshot.source)
        return [self._of_snapshot(workspace.snapshot(each)) for each in others]

    def _of_snapshot(self, snapshot: FileSnapshot) -> ProgramFiles:
        return ProgramFiles(
            snapshot.spec, [summarize(each) for each in snapshot.program.modules], snapshot
        )

    def types(self, program: ProgramFiles) -> ProgramTypes | None:
        """A program's types, which are inferred now unless they are known."""
        if program.snapshot:
            return self._workspace.types(program.snapshot)
        if program.spec and any(each.is_program for each in program.modules):
            return self._workspace.types_of_spec(program.spec)
        return None

    def summary(self, path: Path) -> FileSummary | None:
        if path not in self._summaries:
            self._workspace.checkpoint()
            self._summaries[path] = self._workspace.summary(path)
        return self._summaries[path]

    def containing(self, source: Source) -> list[ProgramFiles]:
        """The programs that contain a file, and the modules outside any program that link it."""
        found = [
            each
            for each in (self.own, *self._unsaved)
            if any(source in module.sources for module in each.modules)
        ]
        for project in self.projects if source.path else ():
            assert source.path
            self._workspace.checkpoint()
            users = project.modules_linking(source.path)
            orphans = [project.alone(each) for each in users if not project.programs_of(each)]
            found += map(self._files, [*project.programs_of(source.path), *orphans])
        return list(dict.fromkeys(found))

    def including(self, source: Source) -> list[ProgramFiles]:
        """Each module that is or includes `source`, as a group of one: the scope of a `$define`."""
        modules = {each.source: each for files in self.containing(source) for each in files.modules}
        return [ProgramFiles(None, [each]) for each in modules.values() if source in each.sources]

    def _files(self, spec: ProgramSpec) -> ProgramFiles:
        if (key := (spec.files, spec.name)) not in self._by_spec:
            self._by_spec[key] = ProgramFiles(
                spec, [*filter(None, map(self.summary, spec.modules))]
            )
        return self._by_spec[key]
