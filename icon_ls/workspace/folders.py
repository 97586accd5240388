"""Finds the Icon sources in a folder."""

from __future__ import annotations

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
    for path in paths:
        found += (
            [each for batch in walk_sources(path) for each in batch] if path.is_dir() else [path]
        )
    return list(dict.fromkeys(found))
