"""Works out the programs of one project from its tables, build files, links and names."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from icon_runtime.program.loader import SearchPath
from icon_runtime.project.builds import BuildFile
from icon_runtime.project.graph import Closure, LinkGraph
from icon_runtime.project.inference import Inference
from icon_runtime.project.listings import Listing, stored_form
from icon_runtime.project.manifest import FILE_NAME, Manifest
from icon_runtime.project.specs import Missing, ProgramSpec, display_path, with_modules
from icon_runtime.syntax.source import Span


class Project:
    """The programs under one root folder, valid for one state of the files.

    Programs listed in manifests and build files are found at construction. The others may need
    parsing, so they are inferred on demand.
    """

    def __init__(
        self,
        graph: LinkGraph,
        sources: Sequence[Path],
        manifests: Sequence[Manifest],
        builds: Sequence[BuildFile],
    ) -> None:
        self.graph = graph
        self.sources = sources
        self._builds = builds
        self._faulty_manifest_folders = [
            each.path.parent for each in manifests if each.program_faults
        ]
        self._generated = {path: at for each in builds for path, at in each.generated.items()}
        self._listed: list[ProgramSpec] = []
        for listing in (each for manifest in manifests for each in manifest.listings()):
            self._add(listing, BuildFile())
        manifest_mains = {self._main_of(each) for each in self._listed}
        for build in builds:
            for listing in build.listings:
                self._add(listing, build, manifest_mains)
        self._inferred: dict[Path, ProgramSpec] = {}
        self._programs_by_file: dict[Path, list[ProgramSpec]] = {}
        self._alone: dict[Path, ProgramSpec] = {}

    # Tables and build files

    def _add(
        self, listing: Listing, build: BuildFile, overruled: Iterable[Path | None] = ()
    ) -> None:
        """Add a listed program. One from a build file is dropped if it has no `main`, repeats an
        earlier program, or has its `main` in `overruled` (the programs of manifests).
        """
        graph, folder = self.graph, listing.folders[0]
        search = graph.search_for(listing.files[0] if listing.basis == "build" else folder / "_")
        search = replace(search, ipath=(*listing.folders, *search.ipath))
        made = self._made_in(listing.folders, build)
        named = [self._locate(path, made, search) for path in listing.files]
        files = tuple(dict.fromkeys(path for path in named if os.path.lexists(path)))
        search = with_modules(search, (*made.values(), *named))
        closure = graph.closure(named, search)
        if not files or (listing.basis == "build" and not (closure.main or closure.absent)):
            return
        spec = self._spec(listing, files, search, closure)
        main = self._main_of(spec)
        same_main = [each for each in self._listed if self._main_of(each) == main]
        if listing.basis == "build" and listing.place:
            same = (
                each
                for each in same_main
                if self._real_paths(each.modules) == self._real_paths(spec.modules)
            )
            if (main and main in overruled) or any(same):
                return
            if any(each.name == spec.name for each in same_main):
                place = f"{listing.place.source.name}:{listing.place.line}"
                spec = replace(spec, name=f"{spec.name} ({place})")
        self._listed.append(spec)

    def _made_in(self, folders: Sequence[Path], own: BuildFile) -> dict[str, Path]:
        """By module name, the sources that a build translates or generates for these folders."""
        near = [self._translated_in.get(folder, {}) for folder in reversed(folders)]
        pairs = [*(p for each in near for p in each.items()), *own.translated.items()]
        made = {ucode.stem: source for ucode, source in pairs}
        made |= {p.stem: p for p in own.generated if p.suffix == ".icn" and p.parent in folders}
        return {
            name: stored_form(path) or path
            for name, path in made.items()
            if stored_form(path) or path in self._generated
        }

    @cached_property
    def _translated_in(self) -> dict[Path, dict[Path, Path]]:
        """By folder: each `.u2` file that a build writes there, with its source."""
        found: dict[Path, dict[Path, Path]] = {}
        for ucode, source in (pair for each in self._builds for pair in each.translated.items()):
            found.setdefault(ucode.parent, {})[ucode] = source
        return found

    def _locate(self, path: Path, made: dict[str, Path], search: SearchPath) -> Path:
        """The file that a listed name means. Ucode is followed to its source, or along IPATH."""
        found = stored_form(path)
        if path.suffix != ".u2" or (found and found.suffix != ".u2"):
            return found or path
        self.graph.loader.search = search
        source = self._translated_in.get(path.parent, {}).get(path) or made.get(path.stem)
        if source and (stored_form(source) or not found):
            return stored_form(source) or source
        return found or self.graph.loader.find_link(path.stem, None) or path

    def _spec(
        self, listing: Listing, files: tuple[Path, ...], search: SearchPath, closure: Closure
    ) -> ProgramSpec:
        absent = dict.fromkeys(closure.absent)
        return ProgramSpec(
            listing.name,
            listing.basis,
            files,
            closure.main if closure.main and closure.main in files else files[0],
            search,
            tuple(closure.modules),
            tuple(dict.fromkeys([*files, *closure.files()])),
            listing.place,
            listing.invocable,
            tuple(Missing(path, self._generated.get(path)) for path in absent),
            closure.unresolved,
        )

    def _has_main(self, path: Path) -> bool:
        outline = self.graph.outline(path)
        return bool(outline and outline.has_main)

    def _main_of(self, spec: ProgramSpec) -> Path | None:
        """The real path of the module that has the program's `main`."""
        return next((self.graph.real(each) for each in spec.modules if self._has_main(each)), None)

    def _real_paths(self, paths: Iterable[Path]) -> set[Path]:
        return set(map(self.graph.real, paths))

    # Links

    @cached_property
    def _closures(self) -> dict[Path, Closure]:
        graph = self.graph
        return {path: graph.closure([path], graph.search_for(path)) for path in self.sources}

    @cached_property
    def _reached_from(self) -> dict[Path, list[Path]]:
        """By a file's real path: the file itself, and the sources that transitively link or include
        it.
        """
        found: dict[Path, list[Path]] = {}
        for path, closure in self._closures.items():
            for real in self._real_paths(closure.files()):
                found.setdefault(real, []).append(path)
        return found

    @cached_property
    def _listed_by(self) -> dict[Path, list[ProgramSpec]]:
        """By a file's real path, the listed programs that it is a member of."""
        found: dict[Path, list[ProgramSpec]] = {}
        for spec in self._listed:
            for real in self._real_paths(spec.members):
                found.setdefault(real, []).append(spec)
        return found

    @cached_property
    def _roots(self) -> dict[Path, None]:
        """The root files of the programs that no manifest or build file lists."""
        return dict.fromkeys(filter(self._is_root, self._closures))

    def _is_root(self, path: Path) -> bool:
        closure, real = self._closures[path], self.graph.real(path)
        if not closure.main:
            return False
        main = self.graph.real(closure.main)
        if any(self._main_of(each) == main for each in self._listed_by.get(real, ())):
            return False
        users = [each for each in self._reached_from[real] if self.graph.real(each) != real]
        if main != real:
            # This file links the `main`. In a cycle of links, the file with `main` is the root.
            return not users and real not in self._listed_by
        linked = self._real_paths(closure.files())
        outer = [self._closures[each] for each in users if self.graph.real(each) not in linked]
        if any(real not in self._real_paths(each.modules) for each in outer):
            # Another file includes this one, so it is not a module.
            return False
        # A `main` that other modules link is a program too, unless it needs their names.
        wrappers = [each for each in outer if each.main and self.graph.real(each.main) == real]
        lacking = self._undefined(closure) if wrappers else frozenset()
        return all(lacking.isdisjoint(each.names()) for each in wrappers)

    def _undefined(self, closure: Closure) -> frozenset[str]:
        """The names that the closure's non-library modules use, and that no module declares."""
        graph = self.graph
        libraries = graph.search_for(next(iter(closure.modules))).libraries
        own = (p for n, p in enumerate(closure.modules) if not n or p.parent not in libraries)
        return frozenset[str]().union(*map(graph.undefined, own)) - closure.names()

    # Inference

    @cached_property
    def _in_folder(self) -> dict[Path, list[Path]]:
        found: dict[Path, list[Path]] = {}
        for path in self.sources:
            found.setdefault(path.parent, []).append(path)
        return found

    def infer(self, root: Path, others: tuple[Path, ...] = ()) -> ProgramSpec:
        """The program rooted at a file, plus `others` and any modules that inference adds."""
        if not others and root in self._inferred:
            return self._inferred[root]
        graph = self.graph
        search = with_modules(graph.search_for(root), others)
        siblings = self._in_folder.get(root.parent, [])
        files, ambiguity = Inference(graph, search, siblings).complete((root, *others))
        is_inferred = ambiguity or len(files) > 1 + len(others)
        listing = Listing(root.stem, "inferred" if is_inferred else "links", files)
        closure = graph.closure(files, search)
        spec = self._spec(listing, files, search, closure)
        if ambiguity and not self._has_faulty_manifest(root):
            spec = replace(spec, ambiguity=ambiguity)
        else:
            spec = replace(spec, doubt=self._doubt(root, closure, self._orphan_names(root)))
        if not others:
            self._inferred[root] = spec
        return spec

    @cached_property
    def _orphans(self) -> list[Path]:
        """The modules that no program lists or links."""
        return [
            path
            for path in self.sources
            if (real := self.graph.real(path)) not in self._listed_by
            and not any(self._closures[each].main for each in self._reached_from.get(real, ()))
        ]

    def _orphan_names(self, root: Path) -> dict[str, Path]:
        """The names declared by orphan modules in folders that `link` in `root` does not search."""
        folders = set(self.graph.search_for(root).link_folders(root))
        return self._declarers(each for each in self._orphans if each.parent not in folders)

    def _declarers(self, paths: Iterable[Path]) -> dict[str, Path]:
        outlines = ((path, self.graph.outline(path)) for path in paths)
        return {name: path for path, each in outlines if each for name in each.names}

    def _has_faulty_manifest(self, path: Path) -> bool:
        return any(path.is_relative_to(folder) for folder in self._faulty_manifest_folders)

    def _doubt(self, path: Path, closure: Closure, declarers: dict[str, Path]) -> str:
        """A reason to think that the program has more files than are known, or ""."""
        if self._has_faulty_manifest(path):
            return f"the [programs] table of {FILE_NAME} has a fault"
        if not (declarers and closure.modules):
            return ""
        name = min(self._undefined(closure) & declarers.keys(), default=None)
        where = name and display_path(declarers[name], path.parent)
        return f"it uses `{name}` of {where}, which nothing joins to it" if name else ""

    # Queries

    def generator_of(self, path: Path) -> Span | None:
        """The command of a build file that writes a source."""
        return self._generated.get(path)

    def programs_of(self, path: Path) -> list[ProgramSpec]:
        """The programs that a file belongs to: first those whose entry it is, then by basis."""
        real = self.graph.real(path)
        if real not in self._programs_by_file:
            users = self._reached_from.get(real, [])
            roots = [each for each in users if each in self._roots]
            # Inference may add any module without a `main` to a program beside it.
            for folder in {each.parent for each in users if not self._closures[each].main}:
                roots += [each for each in self._in_folder[folder] if each in self._roots]
            inferred = map(self.infer, sorted(set(roots)))
            found = [
                *self._listed_by.get(real, ()),
                *(each for each in inferred if real in self._real_paths(each.members)),
            ]
            self._programs_by_file[real] = sorted(
                found, key=lambda each: self.graph.real(each.entry) != real
            )
        return self._programs_by_file[real]

    def alone(self, path: Path) -> ProgramSpec:
        """A spec for a file of no known program: the file or its includer, and their links."""
        if path not in self._alone:
            graph, real = self.graph, self.graph.real(path)
            includers = (
                each
                for each in self._reached_from.get(real, ())
                if real in self._real_paths(self._closures[each].modules[each].includes)
            )
            first = path if self._has_main(path) else next(includers, path)
            search = graph.search_for(first)
            closure = graph.closure([first], search)
            spec = self._spec(Listing(first.stem, "links", (first,)), (first,), search, closure)
            doubt = self._doubt(first, closure, self._all_declarers)
            nearby = frozenset[str]() if closure.main else self._names_in(first.parent)
            self._alone[path] = replace(spec, missing=(), doubt=doubt, nearby=nearby)
        return self._alone[path]

    def modules_linking(self, path: Path) -> list[Path]:
        """The sources that link or include a file, directly or not."""
        return self._reached_from.get(self.graph.real(path), [])

    @cached_property
    def _all_declarers(self) -> dict[str, Path]:
        return self._declarers(self.sources)

    @property
    def declared_names(self) -> Iterable[str]:
        return self._all_declarers.keys()

    def _names_in(self, folder: Path) -> frozenset[str]:
        outlines = filter(None, map(self.graph.outline, self._in_folder.get(folder, ())))
        return frozenset[str]().union(
            *(each.names | {"." + name for name in each.fields} for each in outlines)
        )
