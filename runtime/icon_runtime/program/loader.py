"""Loads a program: a main module, and all that it links and includes."""

from __future__ import annotations

import os
import re
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from pathlib import Path

from icon_runtime.program.model import Program
from icon_runtime.program.scopes import Resolver
from icon_runtime.program.search import SearchPath, candidates
from icon_runtime.program.ucode import read_ucode
from icon_runtime.syntax import files, tree
from icon_runtime.syntax.files import UnreadableSource
from icon_runtime.syntax.modules import ModuleParser
from icon_runtime.syntax.source import Problem, Source

__all__ = ["Loader", "SearchPath", "UnreadableSource", "load_file", "load_source", "load_text"]

_LINK_CODES = ("unresolved-link", "ucode-only")
_MAIN = re.compile(r"procedure\s+main\b")
_NOTHING = Source(os.devnull, "\n")
_SPARE_TEXT = 500_000
"""Characters. A tree takes some 50 bytes for each."""


def load_file(path: Path, search: SearchPath | None = None) -> Program:
    """Raises `UnreadableSource` if the file cannot be read. Other faults are in `problems`."""
    return load_source(files.read(path), search)


def load_text(text: str, name: str = "stdin", search: SearchPath | None = None) -> Program:
    return load_source(files.from_text(text.replace("\r\n", "\n"), name), search)


def load_source(source: Source, search: SearchPath | None = None) -> Program:
    return Loader(search).load(source)


class Loader:
    """Loads programs, and keeps each file's tree for as long as the file is unchanged."""

    def __init__(self, search: SearchPath | None = None) -> None:
        self.search = search or SearchPath.from_environment()
        self.overlay: dict[Path, Source] = {}
        """Texts to use in place of what is on disk, by real path."""
        self._sources: dict[Path, tuple[object, Source]] = {}
        self._parsers: dict[Path | str, ModuleParser] = {}

    def source(self, path: Path, name: str | None = None) -> Source:
        """A file's present text. Raises `UnreadableSource`."""
        real = real_path(path)
        if real in self.overlay:
            return self.overlay[real]
        try:
            status = os.stat(real)
            stamp: object = status.st_mtime_ns, status.st_ctime_ns, status.st_size
        except (OSError, ValueError):
            stamp = None
        known = self._sources.get(real)
        if known is None or known[0] != stamp:
            data = files.read_bytes(path, regular=True)
            known = self._sources[real] = stamp, files.from_bytes(data, name or path.name, path)
        return known[1]

    def module(self, source: Source) -> tree.Module:
        key = _key(source)
        parser = self._parsers.pop(key) if key in self._parsers else ModuleParser()
        self._parsers[key] = parser
        return parser.parse(source, self.include)

    def trim(self, in_use: Iterable[tree.Module]) -> None:
        """Drop other trees, but for the few that were used last."""
        kept, room = set(in_use), _SPARE_TEXT
        for key, parser in reversed(list(self._parsers.items())):
            if parser.module and parser.module not in kept:
                room -= len(parser.module.source.text)
                if room < 0:
                    del self._parsers[key]

    def forget(self, source: Source) -> None:
        """Drop what is kept of a file, or of a text with no path."""
        key = _key(source)
        self._parsers.pop(key, None)
        if isinstance(key, Path):
            self._sources.pop(key, None)

    def include(self, name: str, asker: Source) -> Source:
        if name in ("/dev/null", os.devnull):
            return _NOTHING
        folders = self.search.include_folders(asker.path)
        for path in candidates(folders, name):
            return self.source(path, name)
        raise UnreadableSource(self.search.not_found(f"`{name}` to include", folders))

    def load(self, main: Source | tree.Module, previous: Program | None = None) -> Program:
        """`previous` is an earlier version of the program, whose symbols and scopes are reused.

        If no file has changed, it is the result.
        """
        linking = _Linking(self, main if isinstance(main, tree.Module) else self.module(main))
        if previous and linking.is_that_of(previous):
            return previous
        resolver = Resolver(previous)
        resolver.resolve(linking.modules, linking.foreign)
        problems = [problem for module in linking.modules for problem in module.problems]
        partial = any(problem.code in ("unresolved-include", "unicon") for problem in problems)
        return Program(
            tuple(linking.modules),
            resolver.globals,
            resolver.procedures,
            resolver.records,
            (*problems, *linking.problems, *resolver.problems),
            not linking.problems and not partial,
            linking.links,
        )

    def find_link(self, name: str, origin: Path | None) -> Path | None:
        """The source of a linked module, or failing that its `.u2` file."""
        stem = _stem(name)
        folders = self.search.link_folders(origin)
        program = None
        for path in candidates(folders, stem + ".icn"):
            # A program may have the name of a module that it links.
            if not self._is_program(path):
                return path
            program = program or path
        return next(candidates(folders, stem + ".u2"), program)

    def _is_program(self, path: Path) -> bool:
        try:
            source = self.source(path)
            return bool(_MAIN.search(source.text)) and has_main(self.module(source))
        except UnreadableSource:
            return False


def real_path(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _key(source: Source) -> Path | str:
    return real_path(source.path) if source.path else source.name


def has_main(module: tree.Module) -> bool:
    return any(
        isinstance(each, tree.Procedure) and each.name.name == "main"
        for each in module.declarations
    )


def linked_names(module: tree.Module) -> Iterator[tree.Identifier]:
    for declaration in module.declarations:
        if isinstance(declaration, tree.Link):
            yield from declaration.modules


def file_name(name: str) -> str:
    """The system's form of a linked name. On Windows, `os.fsdecode` refuses what is not UTF-8."""
    return name.encode("latin-1").decode(sys.getfilesystemencoding(), "surrogateescape")


def _stem(name: str) -> str:
    name = file_name(name)
    stem, suffix = os.path.splitext(name)
    return stem if suffix in (".icn", ".u", ".u1", ".u2") else name


class _Linking:
    """The modules that one reaches by `link`, breadth first as in icont."""

    def __init__(self, loader: Loader, main: tree.Module) -> None:
        self.modules = [main]
        self.foreign: list[str] = []
        self.links: dict[tree.Identifier, Path] = {}
        self.problems: list[Problem] = []
        self._loader = loader
        self._seen = {real_path(main.source.path)} if main.source.path else set()
        self._pending = deque((each.name, each, main.source.path) for each in linked_names(main))
        while self._pending:
            name, identifier, origin = self._pending.popleft()
            try:
                self._link(name, identifier, origin)
            except UnreadableSource as error:
                self.problems.append(Problem(identifier.span, "unresolved-link", str(error)))

    def is_that_of(self, program: Program) -> bool:
        problems = [each for each in program.problems if each.code in _LINK_CODES]
        return (tuple(self.modules), self.problems) == (program.modules, problems) and all(
            name in program.globals for name in self.foreign
        )

    def _link(self, name: str, identifier: tree.Identifier, origin: Path | None) -> None:
        loader = self._loader
        path = loader.find_link(name, origin)
        if path is None:
            folders = loader.search.link_folders(origin)
            raise UnreadableSource(loader.search.not_found(f"the module `{_stem(name)}`", folders))
        self.links.setdefault(identifier, path)
        if (real := real_path(path)) in self._seen:
            return
        self._seen.add(real)
        if path.suffix == ".u2":
            ucode = read_ucode(path)
            self.foreign += ucode.names
            self._pending += [(each, identifier, path) for each in ucode.links]
            message = f"`{_stem(name)}` is present only as ucode ({path}); running needs its source"
            self.problems.append(Problem(identifier.span, "ucode-only", message))
        else:
            module = loader.module(loader.source(path))
            self.modules.append(module)
            self._pending += [(each.name, each, path) for each in linked_names(module)]
