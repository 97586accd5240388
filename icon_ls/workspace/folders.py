"""Finds the Icon sources in a folder."""

from __future__ import annotations

import glob
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

_FOREIGN = ("node_modules", "__pycache__", "site-packages")


def is_source_name(name: str) -> bool:
    return name.lower().endswith(".icn") and not name.startswith(".")


def walk_sources(folder: Path) -> Iterator[list[Path]]:
    """The sources of each folder under one, in order, leaving out hidden folders."""
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(f for f in folders if not f.startswith(".") and f not in _FOREIGN)
        yield [Path(parent, name) for name in sorted(names) if is_source_name(name)]


def sources_in(folder: Path) -> list[Path]:
    """The sources directly in a folder."""
    try:
        return [folder / name for name in sorted(os.listdir(folder)) if is_source_name(name)]
    except OSError:
        return []


def named_sources(paths: Iterable[Path]) -> list[Path]:
    """The files that a command line names, and the sources under the folders that it names."""
    found: list[Path] = []
    for path in (each for given in paths for each in _matches(given)):
        batches = walk_sources(path) if os.path.isdir(path) else [[path]]
        found += (each for batch in batches for each in batch)
    return list(dict.fromkeys(found))


def _matches(path: Path) -> list[Path]:
    """The shells of Windows leave `*` and `?` to the command."""
    if os.path.lexists(path):
        return [path]
    return sorted(map(Path, glob.glob(str(path).replace("[", "[[]")))) or [path]
