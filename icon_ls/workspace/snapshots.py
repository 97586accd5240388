"""A file together with its loaded program, and the cache of loaded programs."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from icon_ls.rules import Diagnostic, diagnose
from icon_ls.rules import settings as settings_file
from icon_ls.workspace.options import EditorOptions
from icon_runtime.analysis import Analysis, analyze
from icon_runtime.analysis.inference import ProgramTypes
from icon_runtime.program.loader import Loader, SearchPath, UnreadableSource, real_path
from icon_runtime.program.model import Program
from icon_runtime.project import specs
from icon_runtime.project.discovery import Project
from icon_runtime.project.projects import Projects
from icon_runtime.project.specs import ProgramSpec
from icon_runtime.syntax import tree
from icon_runtime.syntax.source import Source

_ALWAYS_COMPARED = 4
"""How many of a file's programs are always checked; see `_programs_to_compare`."""

ProgramKey = tuple[Path, str]
"""The real path of a program's entry file, and the program's name."""


@dataclass(eq=False)
class FileSnapshot:
    """One version of a file, linked into its program: the input of every editor feature.

    The analysis and the diagnostics are computed on first use. An edit makes a new snapshot.
    """

    program: Program
    module: tree.Module
    """The file's module. For an included file, this has all the declarations of its includer."""
    settings: settings_file.ProjectSettings
    search: SearchPath
    options: EditorOptions
    specs: list[ProgramSpec]
    """The programs that the file belongs to. `program` is loaded from the first, if any."""
    spec: ProgramSpec | None
    """The spec that `program` was loaded from. None for a buffer that has no file."""
    load_others: Callable[[], tuple[Program, ...]]
    """Loads the current version of the file's other programs."""
    _diagnosed: tuple[tuple[tuple[Program, ...], bool], list[Diagnostic]] | None = None

    @property
    def source(self) -> Source:
        return self.module.source

    @property
    def program_key(self) -> Hashable:
        """Identifies the program across edits."""
        return key_of(self.spec) if self.spec else self.source.path or self.source.name

    @property
    def is_in_program(self) -> bool:
        """False for a module of no known program, whose callers are unknown."""
        return "main" in self.program.procedures and bool(self.specs or not self.spec)

    @cached_property
    def analysis(self) -> Analysis:
        return analyze(self.program, self.module)

    def diagnostics(
        self, checkpoint: Callable[[], None] = lambda: None, inferred: ProgramTypes | None = None
    ) -> list[Diagnostic]:
        """The file's diagnostics, recomputed if it has got types or another program has changed."""
        others = self.load_others()
        inputs = others, inferred is not None
        if self._diagnosed is None or self._diagnosed[0] != inputs:
            views = ((each, _module_for(each, self.source)) for each in others)
            analyses = [analyze(program, module) for program, module in views if module]
            found = diagnose(self.analysis, self.settings, checkpoint, analyses, inferred)
            self._diagnosed = inputs, found
        return self._diagnosed[1]


def _module_for(program: Program, source: Source) -> tree.Module | None:
    """The module that contains a source. For an included file, a copy with that `source`."""
    module = program.module_with(source)
    return module and (module if module.source is source else replace(module, source=source))


def key_of(spec: ProgramSpec) -> ProgramKey:
    return real_path(spec.entry), spec.name


class ProgramCache:
    """Loads programs and makes snapshots.

    The files of a program share one `Program`, and a reload reuses the unchanged parts.
    """

    def __init__(
        self, loader: Loader, projects: Projects, checkpoint: Callable[[], None] = lambda: None
    ) -> None:
        self.picked: list[ProgramKey] = []
        """The programs that the user has selected in the editor, most recent first."""
        self._loader = loader
        self._projects = projects
        self._checkpoint = checkpoint
        self._programs: dict[ProgramKey, Program] = {}
        """Ordered by last use, most recent last."""

    def take(
        self, source: Source, options: EditorOptions, previous: FileSnapshot | None = None
    ) -> FileSnapshot:
        """A snapshot of `source`. Returns `previous` if none of its inputs has changed."""
        loader, path = self._loader, source.path
        settings = settings_file.load(path)
        strict, disabled = settings.strict or options.strict, settings.disabled | options.disabled
        settings = replace(settings, strict=strict, disabled=disabled)
        project = self._projects.around(path) if path else None
        found = self._ranked(project.programs_of(path)) if project and path else []
        spec = found[0] if found else project.alone(path) if project and path else None
        program = spec and self.load(spec)
        if not (spec and program and program.module_with(source)):
            # The source is an unsaved buffer, or differs from the file that its program links. Load
            # it as a program of its own.
            found, spec = [], None
            loader.search = self._projects.search_in(path and path.parent)
            program = loader.load(source, previous.program if previous else None)
        search = loader.search
        if (
            previous
            and (previous.program, previous.source) == (program, source)
            and (previous.settings, previous.options, previous.specs) == (settings, options, found)
        ):
            return previous
        module = _module_for(program, source)
        assert module

        def load_others() -> tuple[Program, ...]:
            others = (
                _programs_to_compare(project, found, source)[1:] if project and found[1:] else ()
            )
            loaded = tuple(filter(None, map(self.load, others)))
            loader.search = search
            return loaded

        return FileSnapshot(program, module, settings, search, options, found, spec, load_others)

    def _ranked(self, found: list[ProgramSpec]) -> list[ProgramSpec]:
        """Move the program that the user selected most recently to the front."""
        by_key = {key_of(each): each for each in found} if self.picked else {}
        first = next((by_key[key] for key in self.picked if key in by_key), None)
        return sorted(found, key=lambda each: each is not first)

    def load(self, spec: ProgramSpec) -> Program | None:
        """The current version of a program, or None if its entry file cannot be read."""
        self._checkpoint()
        key = key_of(spec)
        try:
            program = specs.load(spec, self._loader, self._programs.pop(key, None))
        except UnreadableSource:
            return None
        self._programs[key] = program
        return program

    def retain(self, wanted: set[ProgramKey], latest: int = 0) -> None:
        """Evict every program that is neither in `wanted` nor among the `latest` used."""
        for key in list(self._programs)[: -latest or None]:
            if key not in wanted:
                del self._programs[key]

    def modules(self) -> list[tree.Module]:
        return [module for program in self._programs.values() for module in program.modules]


def _programs_to_compare(
    project: Project, found: list[ProgramSpec], source: Source
) -> list[ProgramSpec]:
    """The programs in which to check a file that many programs share.

    These are the first `_ALWAYS_COMPARED`, and each later one that declares a different subset of
    the names that the file uses.
    """
    outline = source.path and found[_ALWAYS_COMPARED:] and project.graph.outline(source.path)
    if not outline:
        return found
    words = outline.free_words
    kept: dict[object, ProgramSpec] = {}
    for index, spec in enumerate(found):
        outlines = filter(None, map(project.graph.outline, spec.modules))
        declared = frozenset[str]().union(*(words & (o.names | o.fields) for o in outlines))
        meaning = declared, spec.is_known
        kept.setdefault(index if index < _ALWAYS_COMPARED and meaning in kept else meaning, spec)
    return list(kept.values())
