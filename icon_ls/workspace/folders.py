"""Finds the Icon sources in a folder."""

from __future__ import annotations

import glob
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from icon_runtime.project.folders import is_source_name, walk


def walk_sources(folder: Path, *, follow_links: bool = True) -> Iterator[list[Path]]:
    """Yield the source files of each folder in a tree, in order, skipping hidden folders."""
    for parent, names in walk(folder, follow_links=follow_links):
        yield [Path(parent, name) for name in names if is_source_name(name)]


def sources_in(folder: Path) -> list[Path]:
    """The sources directly in a folder."""
    try:
        return [folder / name for name in sorted(os.listdir(folder)) if is_source_name(name)]
    except OSError:
        return []


def modules_in(folders: list[Path]) -> list[Path]:
    """The source files directly in some folders, then the ucode files that have no source."""
    sources = [path for folder in folders for path in sources_in(folder)]
    names = {path.stem for path in sources}
    ucode = (folder / name for folder in folders for name in glob.glob("*.u2", root_dir=folder))
    return [*sources, *sorted(path for path in ucode if path.stem not in names)]


def named_sources(paths: Iterable[Path], *, follow_links: bool = True) -> list[Path]:
    """The files that a command line names, and the sources under the folders that it names."""
    found: list[Path] = []
    for path in (each for given in paths for each in _expand_wildcards(given)):
        batches = walk_sources(path, follow_links=follow_links) if os.path.isdir(path) else [[path]]
        found += (each for batch in batches for each in batch)
    return list(dict.fromkeys(found))


def _expand_wildcards(path: Path) -> list[Path]:
    """Expand `*` and `?` in a path, which Windows shells leave to the command."""
    if os.path.lexists(path):
        return [path]
    return sorted(map(Path, glob.glob(str(path).replace("[", "[[]")))) or [path]
