"""The `[programs]` entries for `icon-tools.toml` that would resolve an ambiguous program."""

from __future__ import annotations

import os
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from icon_runtime.project import manifest
from icon_runtime.project.specs import ProgramSpec
from icon_runtime.syntax.source import Source


class ManifestAddition(NamedTuple):
    title: str
    path: Path
    existing: Source | None
    """The settings file's source, or None if the file must be created."""
    text: str
    """The text to append to the file."""


def entries(spec: ProgramSpec) -> Iterator[ManifestAddition]:
    """One addition for each candidate list of files.

    Each goes in the nearest existing settings file, since a new file would hide that one.
    """
    nearest = manifest.nearest(spec.entry)
    path = nearest.path if nearest else spec.entry.parent / manifest.FILE_NAME
    before = nearest.source.text if nearest else ""
    for option in spec.ambiguity.options if spec.ambiguity else ():
        words = [Path(os.path.relpath(each, path.parent)).as_posix() for each in option]
        text = "\n" * bool(before.strip()) + manifest.entry_text(spec.name, words)
        try:
            tomllib.loads(before + text)
        except ValueError:
            continue
        added = ", ".join(each.name for each in option if each not in spec.files)
        title = f"List `{spec.name}` in {path.name}, with {added}"
        yield ManifestAddition(title, path, nearest.source if nearest else None, text)
