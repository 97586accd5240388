"""Reads and parses the files of programs, and finds those that `link` and `$include` name."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path

from icon_runtime import ucode
from icon_runtime.program.linker import Linker, has_main, module_name, real_path
from icon_runtime.program.model import LinkOptions, Program
from icon_runtime.program.search import SearchPath, candidates
from icon_runtime.syntax import files, tree
from icon_runtime.syntax.files import UnreadableSource
from icon_runtime.syntax.modules import ModuleParser
from icon_runtime.syntax.source import Source

__all__ = [
    "Loader",
    "SearchPath",
    "UnreadableSource",
    "load_file",
    "load_source",
    "load_text",
    "real_path",
]

_MAIN = re.compile(r"procedure\s+main\b")
_MAIN_IN_CODE = re.compile(
    rf"""#.*|"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'|\b({_MAIN.pattern})"""
)
_EMPTY_SOURCE = Source(os.devnull, "\n")
_UNUSED_TEXT_BUDGET = 500_000
"""How many characters of unused source `trim` keeps trees for, at about 50 bytes each."""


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
        self.parsers: dict[Path | str, ModuleParser] = {}
        """By real path, or by name for a text with no file. Each keeps its file's latest tree."""

    def source(self, path: Path, name: str | None = None) -> Source:
        """A file's present text, decompiled if it is a `.u2` file. Raises `UnreadableSource`."""
        real = real_path(path)
        if real in self.overlay:
            return self.overlay[real]
        is_ucode = path.suffix == ".u2"
        stamp = file_stamp(real), is_ucode and file_stamp(path.with_suffix(".u1"))
        known = self._sources.get(real)
        if known is None or known[0] != stamp:
            if is_ucode:
                source: Source = ucode.decompile(path)
            else:
                data = files.read_bytes(path, regular=True)
                source = files.from_bytes(data, name or path.name, path)
            known = self._sources[real] = stamp, source
        return known[1]

    def is_current(self, source: Source) -> bool:
        """Whether a text is still that of its file."""
        try:
            return source.path is None or self.source(source.path) is source
        except UnreadableSource:
            return False

    def module(self, source: Source) -> tree.Module:
        key = _key(source)
        parser = self.parsers.pop(key, None) or _parser_for(source)
        self.parsers[key] = parser
        return parser.parse(source, self.include)

    def parse_once(self, source: Source) -> tree.Module:
        """Parse a module without caching its tree."""
        return _parser_for(source).parse(source, self.include)

    def trim(self, in_use: Iterable[tree.Module]) -> None:
        """Evict the trees of modules that are not in use, except the most recently used."""
        kept, budget = set(in_use), _UNUSED_TEXT_BUDGET
        for key, parser in reversed(list(self.parsers.items())):
            if parser.module and parser.module not in kept:
                budget -= len(parser.module.source.text)
                if budget < 0:
                    del self.parsers[key]

    def forget(self, source: Source) -> None:
        """Evict the cached text and tree of a source."""
        key = _key(source)
        self.parsers.pop(key, None)
        if isinstance(key, Path):
            self._sources.pop(key, None)

    def include(self, name: str, asker: Source) -> Source:
        """The file that `$include name` means in the file `asker`. Raises `UnreadableSource`."""
        if name in ("/dev/null", os.devnull):
            return _EMPTY_SOURCE
        folders = self.search.include_folders(asker.path)
        for path in candidates(folders, name):
            return self.source(path, name)
        if any(path.name == name for _, path in self.search.chosen if not path.exists()):
            raise UnreadableSource(f"`{name}` has not been generated yet; run the build")
        raise UnreadableSource(self.search.not_found(f"`{name}` to include", folders))

    def load(self, main: Source | tree.Module, previous: Program | None = None) -> Program:
        """The program made of one module and everything that it links."""
        return self.link([main], LinkOptions(), previous)

    def link(
        self,
        listed: Sequence[Source | tree.Module],
        options: LinkOptions,
        previous: Program | None = None,
    ) -> Program:
        """Link modules as icont's command line would, with everything that they link.

        `previous` is an earlier version of the program, whose symbols and scopes are reused. If
        nothing has changed, `previous` itself is returned.
        """
        modules = [each if isinstance(each, tree.Module) else self.module(each) for each in listed]
        return Linker(self, modules).program(options, previous)

    def find_link(self, name: str, origin: Path | None) -> Path | None:
        """The path of a linked module's source or `.u2` file, or None.

        The user's folders are searched before the libraries, and within each group source is
        preferred to ucode. A path that the program's build names is returned even if the file is
        missing.
        """
        stem, search = module_name(name), self.search
        chosen = next((path for each, path in search.chosen if each == stem), None)
        if chosen and not self._is_program(chosen):
            return chosen
        folders, libraries = search.link_folders(origin), search.libraries
        last_own = max((n for n, each in enumerate(folders) if each not in libraries), default=0)
        program = None
        for group in (folders[: last_own + 1], folders[last_own + 1 :]):
            for path in candidates(group, stem + ".icn"):
                # Prefer a file without `main`: a program may share its name with a module it links.
                if not self._is_program(path):
                    return path
                program = program or path
            for path in candidates(group, stem + ".u2"):
                if not os.path.isfile(path.with_suffix(".icn")):
                    return path
        return program

    def _is_program(self, path: Path) -> bool:
        try:
            source = self.source(path)
            text = source.text
            return _may_have_main(text) and ("$" not in text or has_main(self.module(source)))
        except UnreadableSource:
            return False


@lru_cache(maxsize=256)
def _may_have_main(text: str) -> bool:
    """Whether the text has `procedure main` outside comments and literals. Faster than a parse."""
    return bool(_MAIN.search(text)) and any(_MAIN_IN_CODE.findall(text))


def file_stamp(path: Path | str) -> tuple[int, int, int] | None:
    """A value that changes whenever the file does, or None if there is no such file."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size


def _parser_for(source: Source) -> ModuleParser:
    # Ucode has been preprocessed already, so `_UNIX` there is an ordinary name.
    return ModuleParser({}) if isinstance(source, ucode.DecompiledSource) else ModuleParser()


def _key(source: Source) -> Path | str:
    return real_path(source.path) if source.path else source.name
