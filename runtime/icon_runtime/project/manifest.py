"""Reads `icon-tools.toml`: the `ipath` setting and the `[programs]` table."""

from __future__ import annotations

import glob
import os
import re
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeGuard

from icon_runtime.project.listings import Listing, module_path
from icon_runtime.syntax import files
from icon_runtime.syntax.source import Source, Span

FILE_NAME = "icon-tools.toml"
_PROGRAM_KEYS = ("files", "invocable")
_EXAMPLE = 'as in [programs.shop] with files = ["shop.icn", "parts/*.icn"]'


@dataclass(frozen=True, eq=False)
class Manifest:
    source: Source
    table: dict[str, Any] = field(default_factory=dict)
    fault: str = ""
    """Why the file cannot be read at all."""

    @property
    def path(self) -> Path:
        assert self.source.path
        return self.source.path

    @property
    def ipath(self) -> tuple[Path, ...]:
        written = self.table.get("ipath")
        folders = written if is_strings(written) else []
        return tuple(self.path.parent / _expanded(each) for each in folders)

    @property
    def program_faults(self) -> list[str]:
        """The errors in `[programs]`. Each message starts with the manifest's path."""
        if self.fault:
            return [self.fault] if "programs" in self.source.text else []
        programs = self.table.get("programs", {})
        if not isinstance(programs, dict):
            return [f"{self.path}: `programs` must hold a table for each program, {_EXAMPLE}"]
        faults = (_entry_error(name, entry) for name, entry in programs.items())
        return [f"{self.path}: {each}" for each in dict.fromkeys(faults) if each]

    def listings(self) -> Iterator[Listing]:
        """The programs with valid entries. A pattern that matches nothing is kept as a path."""
        programs, folder = self.table.get("programs"), self.path.parent
        for name, entry in programs.items() if isinstance(programs, dict) else ():
            if not _entry_error(name, entry):
                words = (word for each in entry["files"] for word in _matches(folder, each))
                paths = dict.fromkeys(module_path(folder, word) or folder / word for word in words)
                invocable = entry.get("invocable", False)
                yield Listing(name, "table", tuple(paths), self._place(name), invocable, (folder,))

    def _place(self, name: str) -> Span:
        key = rf"^[ \t]*(?:\[\s*)?(?:programs\s*\.\s*)?[\"']?{re.escape(name)}[\"']?\s*[].=].*"
        found = re.search(key, self.source.text, re.MULTILINE)
        return self.source.span(*(found.span() if found else (0, 0)))


def nearest(source: Path | None) -> Manifest | None:
    """The manifest in a source file's folder, or in the nearest folder above that has one."""
    for folder in files.absolute(source).parents if source else ():
        if os.path.isfile(path := folder / FILE_NAME):
            return read(path)
    return None


def read(path: Path) -> Manifest:
    try:
        return _parse(path, files.read_bytes(path, regular=True))
    except files.UnreadableSource as error:
        return Manifest(files.from_text("", path.name, path), fault=str(error))


@lru_cache(maxsize=64)
def _parse(path: Path, data: bytes) -> Manifest:
    source = files.from_bytes(data, path.name, path)
    try:
        return Manifest(source, tomllib.loads(source.text))
    except (ValueError, RecursionError) as error:
        return Manifest(source, fault=f"{path}: not valid TOML: {error}")


def is_strings(value: object) -> TypeGuard[list[str]]:
    return isinstance(value, list) and all(isinstance(s, str) and "\0" not in s for s in value)


def unknown(what: str, word: str, known: Iterable[str]) -> str:
    """The message for an unknown word, with a suggestion from `known` if one is close."""
    close = get_close_matches(word.lower(), list(known), 1)
    return f"`{word}` is not a {what}" + (f"; did you mean `{close[0]}`?" if close else "")


def _entry_error(name: str, entry: object) -> str:
    """The error message for an invalid program entry, or ""."""
    if not isinstance(entry, dict):
        return f"`programs` must hold a table for each program, {_EXAMPLE}"
    where = f"in [programs.{name}], "
    for key in entry:
        if key not in _PROGRAM_KEYS:
            return where + unknown("setting of a program", key, _PROGRAM_KEYS)
    if not (is_strings(listed := entry.get("files")) and listed and all(listed)):
        return where + '`files` must list its files, as in files = ["shop.icn", "parts/*.icn"]'
    if not isinstance(entry.get("invocable", False), bool):
        return where + "`invocable` must be true or false"
    return ""


def _expanded(path: str) -> str:
    return os.path.expanduser(files.with_system_names(path))


def _matches(folder: Path, pattern: str) -> list[str]:
    """The sources and ucode that a pattern matches, or the pattern itself if there are none."""
    pattern = _expanded(pattern)
    if os.path.lexists(folder / pattern):
        return [pattern]
    found = glob.glob(pattern, root_dir=folder, recursive=True)
    return sorted(each for each in found if each.lower().endswith((".icn", ".u1", ".u2"))) or [
        pattern
    ]


def entry_text(name: str, words: Iterable[str]) -> str:
    """A program's entry, to add to the end of the file."""

    def quoted(text: str) -> str:
        return '"' + re.sub(r'["\\\x00-\x1f\x7f]', lambda c: f"\\u{ord(c[0]):04x}", text) + '"'

    key = name if re.fullmatch(r"[\w-]+", name, re.ASCII) else quoted(name)
    return f"[programs.{key}]\nfiles = [{', '.join(map(quoted, words))}]\n"
