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
        parser = self._parsers.pop(key, None) or _parser_for(source)
        self._parsers[key] = parser
        return parser.parse(source, self.include)

    def parse_once(self, source: Source) -> tree.Module:
        """A module whose tree is not kept."""
        return _parser_for(source).parse(source, self.include)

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
        if any(path.name == name for _, path in self.search.chosen if not path.exists()):
            raise UnreadableSource(f"`{name}` has not been generated yet; run the build")
        raise UnreadableSource(self.search.not_found(f"`{name}` to include", folders))

    def load(self, main: Source | tree.Module, previous: Program | None = None) -> Program:
        """One module, with all that it links."""
        return self.link([main], LinkOptions(), previous)

    def link(
        self,
        listed: Sequence[Source | tree.Module],
        options: LinkOptions,
        previous: Program | None = None,
    ) -> Program:
        """Modules as icont's command line joins them, with all that they link.

        `previous` is an earlier version of the program, whose symbols and scopes are reused. If
        nothing has changed, it is the result.
        """
        modules = [each if isinstance(each, tree.Module) else self.module(each) for each in listed]
        return Linker(self, modules).program(options, previous)

    def find_link(self, name: str, origin: Path | None) -> Path | None:
        """The source of a linked module, or its `.u2` file. One that the build names may be absent.

        In the user's folders and then in the libraries, source comes before ucode.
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
                # A program may have the name of a module that it links.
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
    """Parsing is slow, and a module often has a `main` in a comment or a string."""
    return bool(_MAIN.search(text)) and any(_MAIN_IN_CODE.findall(text))


def file_stamp(path: Path | str) -> tuple[int, int, int] | None:
    """It changes whenever the file does. None if there is no such file."""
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
