"""The open documents, the workspace folders and the index of their files.

Correctness does not depend on file-change notifications. Each request checks the files that it
needs, and the loader parses again only those that have changed.
"""

from __future__ import annotations

import traceback
from collections.abc import Callable, Hashable, Iterator
from itertools import islice
from pathlib import Path

from icon_ls.workspace.documents import Document, LineEnds
from icon_ls.workspace.folders import modules_in, sources_in, walk_sources
from icon_ls.workspace.inferences import Inferences, ProgramInference
from icon_ls.workspace.options import EditorOptions
from icon_ls.workspace.snapshots import FileSnapshot, ProgramCache, key_of
from icon_ls.workspace.summaries import FileSummary, summarize
from icon_runtime.analysis.inference import ProgramTypes
from icon_runtime.program.loader import Loader, SearchPath, real_path
from icon_runtime.program.model import Program
from icon_runtime.project.projects import Projects
from icon_runtime.project.specs import ProgramSpec
from icon_runtime.syntax import tree
from icon_runtime.syntax.files import UnreadableSource
from icon_runtime.syntax.source import Source

_MOST_FILES = 5000
_MOST_FOLDERS = 20_000


class Workspace:
    def __init__(
        self, checkpoint: Callable[[], None], log_fault: Callable[[], None] = traceback.print_exc
    ) -> None:
        """`log_fault` reports the exception being handled, when work goes on without a result."""
        self.checkpoint = checkpoint
        """Called often during long work. Raises if the work is cancelled or interrupted."""
        self.loader = Loader()
        self.projects = Projects(self.loader, changing=True)
        self.program_cache = ProgramCache(self.loader, self.projects, checkpoint)
        self.folders: list[Path] = []
        self.options = EditorOptions()
        self.documents: dict[str, Document] = {}
        """The open documents by URI, ordered by last change, most recent last."""
        self.indexed: dict[Path, FileSummary] = {}
        """The last summary of each file. It may be stale; `summary` gives a current one."""
        self.revision = 0
        """Incremented by each change that may alter diagnostics."""
        self.index_revision = 0
        """Incremented by each change after which more files may need indexing."""
        self._snapshots: dict[str, FileSnapshot] = {}
        self._inferences = Inferences(checkpoint, log_fault)

    def note_disk_change(self) -> None:
        self.revision += 1
        self.index_revision += 1
        self.projects.configure(self.folders, self.options.ipath)
        self.projects.refresh()

    def pick(self, entry: Path, name: str) -> None:
        """Prefer this program for every file that belongs to several."""
        key = real_path(entry), name
        self.program_cache.picked = [
            key,
            *(each for each in self.program_cache.picked if each != key),
        ]
        self.revision += 1

    def set_folders(self, folders: list[Path]) -> None:
        self.folders = list(dict.fromkeys(folders))
        self.note_disk_change()

    def set_options(self, options: EditorOptions) -> None:
        if options != self.options:
            self.options = options
            self.note_disk_change()

    def update(self, document: Document) -> None:
        """Record a document that was opened or edited, so that its text overrides the file's."""
        self.index_revision += self.documents.pop(document.uri, None) is None
        self.revision += 1
        self.documents[document.uri] = document
        if document.path:
            self.loader.overlay[real_path(document.path)] = document.source

    def close(self, uri: str) -> None:
        self._snapshots.pop(uri, None)
        if document := self.documents.pop(uri, None):
            self.loader.overlay = {
                real_path(each.path): each.source for each in self.documents.values() if each.path
            }
            self.loader.forget(document.source)
            self.note_disk_change()

    def evict_unused(self) -> None:
        """Free the programs, types and syntax trees that no open document needs."""
        kept = self._snapshots.values()
        self._inferences.retain({each.program_key for each in kept})
        self.program_cache.retain(
            {key_of(s) for each in kept for s in [each.spec, *each.specs] if s}
        )
        own = [module for each in kept for module in each.program.modules]
        self.loader.trim([*own, *self.program_cache.modules()])

    def document_of(self, source: Source) -> Document | None:
        return next((each for each in self.documents.values() if each.source is source), None)

    def line_ends(self, source: Source) -> LineEnds:
        """Raises `UnreadableSource`."""
        if document := self.document_of(source):
            return document.line_ends
        return LineEnds.of_file(source.path) if source.path else LineEnds()

    def snapshot(self, document: Document) -> FileSnapshot:
        previous = self._snapshots.get(document.uri)
        snapshot = self._snapshots[document.uri] = self._take(document.source, previous)
        return snapshot

    def snapshot_of_file(self, path: Path) -> FileSnapshot:
        """Raises `UnreadableSource`."""
        source = self.loader.source(path)
        document = self.document_of(source)
        return self.snapshot(document) if document else self._take(source, None)

    def _take(self, source: Source, previous: FileSnapshot | None) -> FileSnapshot:
        return self.program_cache.take(source, self.options, previous)

    def types(self, snapshot: FileSnapshot) -> ProgramTypes | None:
        """The types of a snapshot's program, which are inferred now unless they are known.

        None for a module of no known program, for a program that lacks a module, and after a fault.
        """
        if not snapshot.is_in_program:
            return None
        return self._inference(snapshot.program_key).types(snapshot.program)

    def known_types(self, snapshot: FileSnapshot) -> ProgramTypes | None:
        """`types`, if they have been inferred already."""
        return None if self.awaits_types(snapshot) else self.types(snapshot)

    def awaits_types(self, snapshot: FileSnapshot) -> bool:
        """Whether `types` would have to run the inference."""
        return snapshot.is_in_program and not self._inferences.of(snapshot.program_key).is_finished(
            snapshot.program
        )

    def types_of_variant(self, snapshot: FileSnapshot, variant: Program) -> ProgramTypes | None:
        """The types of an altered copy of a snapshot's program. They are not kept."""
        if not snapshot.is_in_program:
            return None
        return self._inference(snapshot.program_key).types_of_variant(snapshot.program, variant)

    def types_of_spec(self, spec: ProgramSpec) -> ProgramTypes | None:
        """Load a program, which need not be open, and give its types."""
        program = self.program_cache.load(spec)
        return self._inference(key_of(spec)).types(program) if program else None

    def _inference(self, key: Hashable) -> ProgramInference:
        """A program's inference state. That of any other program that is not open is dropped."""
        self._inferences.retain({key, *(each.program_key for each in self._snapshots.values())})
        return self._inferences.of(key)

    def search_for(self, path: Path | None) -> SearchPath:
        return self.projects.search_in(path and path.parent)

    def is_installed(self, source: Source) -> bool:
        """Whether a file is in an installed library, or one on IPATH outside the workspace."""
        if source.path is None:
            return False
        folder, search = (
            real_path(source.path).parent,
            self.projects.search_in(self._settings_folder(source.path)),
        )
        if folder in map(real_path, search.libraries):
            return True
        # A folder that a symbolic link puts in the workspace is the user's own.
        spellings = [each for each in (*search.ipath, *search.lpath) if real_path(each) == folder]
        roots = [root for each in self.folders for root in (each, real_path(each))]
        is_own = any(each.is_relative_to(root) for each in (folder, *spellings) for root in roots)
        return not is_own and folder != real_path(search.cwd) and bool(spellings)

    def _settings_folder(self, path: Path) -> Path:
        """The folder whose settings apply to a file: its own, if that is in the workspace."""
        is_inside = any(path.is_relative_to(each) for each in self.folders)
        opened = (each.path.parent for each in reversed(self.documents.values()) if each.path)
        return (
            path.parent
            if is_inside
            else next(iter(self.folders), None) or next(opened, path.parent)
        )

    def module(self, source: Source) -> tree.Module:
        """Parse one file with its includes, without linking it."""
        self.checkpoint()
        self.loader.search = self.search_for(source.path)
        return self.loader.module(source)

    def summary(self, path: Path) -> FileSummary | None:
        """The current summary of a file, or None if the file cannot be read."""
        try:
            source = self.loader.source(path)
        except UnreadableSource:
            self.indexed.pop(path, None)
            return None
        known = self.indexed.get(path)
        if known and known.source is source and all(map(self.loader.is_current, known.sources[1:])):
            return known
        self.loader.search = self.search_for(path)
        if self.document_of(source):
            module = self.loader.module(source)
        else:
            module = self.loader.parse_once(source)
        summary = self.indexed[path] = summarize(module)
        return summary

    def summaries(self, paths: list[Path]) -> Iterator[FileSummary]:
        for path in paths:
            self.checkpoint()
            if summary := self.summary(path):
                yield summary

    def own_paths(self) -> list[Path]:
        """The sources in the workspace's folders, and beside open files that are outside them."""
        found: dict[Path, None] = {}
        for folder in self.folders:
            for batch in islice(walk_sources(folder), _MOST_FOLDERS):
                self.checkpoint()
                found.update(dict.fromkeys(batch))
                if len(found) > _MOST_FILES:
                    break
        for document in self.documents.values():
            path = document.path
            if path and path not in found and not self.is_installed(document.source):
                found.update(dict.fromkeys(sources_in(path.parent)))
        return list(found)[:_MOST_FILES]

    def own_summaries(self) -> list[FileSummary]:
        """Current summaries of the open documents and of the user's other files."""
        opened = [summarize(self.module(each.source)) for each in self.documents.values()]
        found = {each.source: each for each in [*opened, *self.summaries(self.own_paths())]}
        return list(found.values())

    def library_paths(self) -> list[Path]:
        """The modules that `link` finds from anywhere in the workspace."""
        origins = [each.path for each in self.documents.values()] or [None]
        searches = [self.search_for(origin) for origin in origins]
        folders = [f for each in searches for f in (*each.ipath, *each.libraries)]
        return modules_in(list(dict.fromkeys(folders)))[:_MOST_FILES]

    def paths_to_index(self) -> list[Path]:
        """The files that are new or have changed. Also removes deleted files from the index."""
        paths = dict.fromkeys([*self.own_paths(), *self.library_paths()])
        for path in [each for each in self.indexed if each not in paths]:
            source = self.indexed.pop(path).source
            if not self.document_of(source):
                self.loader.forget(source)
        stale = []
        for path in paths:
            self.checkpoint()
            if path not in self.indexed or not self.loader.is_current(self.indexed[path].source):
                stale.append(path)
        return stale
