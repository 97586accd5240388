"""A program's list of files, as a manifest or an icont command gives it."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from icon_runtime import ucode
from icon_runtime.syntax.source import Span

Basis = Literal["table", "build", "links", "inferred"]
"""The evidence for a program, from strongest to weakest. "table" is the manifest's."""


@dataclass(frozen=True)
class Listing:
    name: str
    basis: Basis
    files: tuple[Path, ...]
    """Each is a source, or a `.u2` file where ucode was named."""
    place: Span | None = None
    """The line of the manifest or build file that lists the program."""
    invocable: bool = False
    folders: tuple[Path, ...] = ()
    """Where the command looks for linked modules: its own folder, and its IPATH and LPATH."""


def module_path(folder: Path, word: str) -> Path | None:
    """The file that a word on icont's command line names, or None if icont would refuse it."""
    path = os.path.normpath(os.path.join(folder, word))
    stem, suffix = os.path.splitext(path)
    if suffix.lower() in ucode.SUFFIXES:
        return Path(stem + ".u2")
    return Path(path) if suffix.lower() == ".icn" else None if suffix else Path(path + ".icn")


def stored_form(path: Path) -> Path | None:
    """The existing file for a module, or None. Source is preferred to ucode in the same folder."""
    source = path.with_suffix(".icn") if path.suffix == ".u2" else path
    return next((each for each in (source, path.with_suffix(".u2")) if os.path.isfile(each)), None)
